package modernc

import (
	"errors"

	"modernc.org/libc"
	lib "modernc.org/sqlite/lib"

	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
	"github.com/freqsql/freqsql/udf"
)

// These three lie in SQLite's memory, and start with the struct that it knows.
type (
	module struct {
		methods  lib.Tsqlite3_module
		function uintptr // a udf.Function
	}
	table struct {
		base     lib.Tsqlite3_vtab
		function uintptr
	}
	cursor struct {
		base lib.Tsqlite3_vtab_cursor
		rows uintptr // a held sqlitehost.Cursor
	}
)

// installTable adds a module without xCreate, which is a table with no CREATE VIRTUAL TABLE.
func installTable(tls *libc.TLS, db, name uintptr, f *udf.Function) int32 {
	m := allocate(tls, module{function: addressOf(f), methods: lib.Tsqlite3_module{
		FiVersion:    1,
		FxConnect:    callback(connect),
		FxBestIndex:  callback(bestIndex),
		FxDisconnect: callback(disconnect),
		FxOpen:       callback(openCursor),
		FxClose:      callback(closeCursor),
		FxFilter:     callback(filter),
		FxNext:       callback(next),
		FxEof:        callback(eof),
		FxColumn:     callback(column),
		FxRowid:      callback(rowID),
	}})
	if m == 0 {
		return lib.SQLITE_NOMEM
	}
	return lib.Xsqlite3_create_module_v2(tls, db, name, m, m, callback(lib.Xsqlite3_free))
}

func connect(tls *libc.TLS, db, m uintptr, _ int32, _, out, _ uintptr) int32 {
	function := at[module](m).function
	if code := declare(tls, db, sqlitehost.Schema(at[udf.Function](function))); code != lib.SQLITE_OK {
		return code
	}
	t := allocate(tls, table{function: function})
	if t == 0 {
		return lib.SQLITE_NOMEM
	}
	*at[uintptr](out) = t
	return lib.SQLITE_OK
}

// declare gives a virtual table its columns, and lets views and triggers use it.
func declare(tls *libc.TLS, db uintptr, declaration string) int32 {
	text := copyString(tls, declaration)
	if text == 0 {
		return lib.SQLITE_NOMEM
	}
	defer lib.Xsqlite3_free(tls, text)
	if code := lib.Xsqlite3_declare_vtab(tls, db, text); code != lib.SQLITE_OK {
		return code
	}
	return lib.Xsqlite3_vtab_config(tls, db, lib.SQLITE_VTAB_INNOCUOUS, 0)
}

func disconnect(tls *libc.TLS, t uintptr) int32 {
	lib.Xsqlite3_free(tls, t)
	return lib.SQLITE_OK
}

func bestIndex(_ *libc.TLS, t, indexInfo uintptr) int32 {
	info := at[lib.Tsqlite3_index_info](indexInfo)
	plan, ok := sqlitehost.PlanCall(at[udf.Function](at[table](t).function), constraintsOf(info))
	if !ok {
		return lib.SQLITE_CONSTRAINT
	}
	adopt(info, plan)
	return lib.SQLITE_OK
}

func constraintsOf(info *lib.Tsqlite3_index_info) []sqlitehost.Constraint {
	constraints := make([]sqlitehost.Constraint, info.FnConstraint)
	for i, c := range array[lib.Tsqlite3_index_constraint](info.FaConstraint, len(constraints)) {
		constraints[i] = sqlitehost.Constraint{
			Column: int(c.FiColumn), IsEquality: c.Fop == lib.SQLITE_INDEX_CONSTRAINT_EQ, IsUsable: c.Fusable != 0,
		}
	}
	return constraints
}

func adopt(info *lib.Tsqlite3_index_info, plan sqlitehost.Plan) {
	usage := array[lib.Tsqlite3_index_constraint_usage](info.FaConstraintUsage, int(info.FnConstraint))
	for arg, constraint := range plan.Arguments {
		usage[constraint].FargvIndex, usage[constraint].Fomit = int32(arg+1), 1
	}
	info.FestimatedCost, info.FestimatedRows = plan.Cost, plan.Rows
}

func openCursor(tls *libc.TLS, _, out uintptr) int32 {
	c := allocate(tls, cursor{})
	if c == 0 {
		return lib.SQLITE_NOMEM
	}
	at[cursor](c).rows = hold(new(sqlitehost.Cursor))
	*at[uintptr](out) = c
	return lib.SQLITE_OK
}

func closeCursor(tls *libc.TLS, c uintptr) int32 {
	release(tls, at[cursor](c).rows)
	lib.Xsqlite3_free(tls, c)
	return lib.SQLITE_OK
}

func rowsOf(c uintptr) *sqlitehost.Cursor { return at[sqlitehost.Cursor](at[cursor](c).rows) }

func filter(tls *libc.TLS, c uintptr, _ int32, _ uintptr, argc int32, argv uintptr) int32 {
	t := at[table](at[cursor](c).base.FpVtab)
	args, err := new(arguments).read(tls, argc, argv)
	if err == nil {
		err = rowsOf(c).Filter(at[udf.Function](t.function), args)
	}
	switch {
	case err == nil:
		return lib.SQLITE_OK
	case errors.Is(err, errNoMemory):
		return lib.SQLITE_NOMEM
	}
	lib.Xsqlite3_free(tls, t.base.FzErrMsg)
	t.base.FzErrMsg = copyString(tls, err.Error())
	return lib.SQLITE_ERROR
}

func next(_ *libc.TLS, c uintptr) int32 {
	rowsOf(c).Next()
	return lib.SQLITE_OK
}

func eof(_ *libc.TLS, c uintptr) int32 { return libc.Bool32(rowsOf(c).EOF()) }

func column(tls *libc.TLS, c, ctx uintptr, index int32) int32 {
	defer failOnPanic(tls, ctx)
	give(tls, ctx, rowsOf(c).Column(int(index)))
	return lib.SQLITE_OK
}

func rowID(_ *libc.TLS, c, out uintptr) int32 {
	*at[int64](out) = rowsOf(c).RowID()
	return lib.SQLITE_OK
}

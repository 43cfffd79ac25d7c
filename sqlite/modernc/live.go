package modernc

import (
	"cmp"

	"modernc.org/libc"
	lib "modernc.org/sqlite/lib"

	"github.com/freqsql/freqsql/sqlite/internal/livetable"
	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
)

// These two lie in SQLite's memory, and start with the struct that it knows.
type (
	liveTableHeader struct {
		base lib.Tsqlite3_vtab
		live uintptr // a held liveTable
	}
	liveCursorHeader struct {
		base lib.Tsqlite3_vtab_cursor
		rows uintptr // a held liveCursor
	}
)

type liveTable struct {
	*livetable.Table
	conn *connection
}

type liveCursor struct {
	rows *livetable.Rows
	row  int
}

func installLiveTables(tls *libc.TLS, db uintptr) int32 {
	name := copyString(tls, livetable.ModuleName)
	if name == 0 {
		return lib.SQLITE_NOMEM
	}
	defer lib.Xsqlite3_free(tls, name)
	m := allocate(tls, lib.Tsqlite3_module{
		FiVersion:    1,
		FxCreate:     callback(createLive),
		FxConnect:    callback(connectLive),
		FxBestIndex:  callback(planLive),
		FxDisconnect: callback(disconnectLive),
		FxDestroy:    callback(destroyLive),
		FxOpen:       callback(openLiveCursor),
		FxClose:      callback(closeLiveCursor),
		FxFilter:     callback(readLive),
		FxNext:       callback(nextLive),
		FxEof:        callback(eofLive),
		FxColumn:     callback(columnLive),
		FxRowid:      callback(rowIDLive),
		FxUpdate:     callback(updateLive),
		FxBegin:      callback(beginLive),
		FxSync:       callback(syncLive),
		FxRename:     callback(renameLive),
	})
	if m == 0 {
		return lib.SQLITE_NOMEM
	}
	return lib.Xsqlite3_create_module_v2(tls, db, name, m, m, callback(lib.Xsqlite3_free))
}

// liveAt returns a table that is ready to run statements.
func liveAt(tls *libc.TLS, header uintptr) *liveTable {
	t := at[liveTable](at[liveTableHeader](header).live)
	t.conn.tls = tls
	return t
}

// report returns the code of an error, which may be nil, and hands SQLite its message.
func report(tls *libc.TLS, message *uintptr, err error) int32 {
	if err == nil {
		return lib.SQLITE_OK
	}
	lib.Xsqlite3_free(tls, *message)
	*message = copyString(tls, err.Error())
	return int32(livetable.CodeOf(err))
}

func reportTo(tls *libc.TLS, header uintptr, err error) int32 {
	return report(tls, &at[liveTableHeader](header).base.FzErrMsg, err)
}

func createLive(tls *libc.TLS, db, _ uintptr, argc int32, argv, out, message uintptr) int32 {
	return openLive(tls, db, array[uintptr](argv, int(argc)), true, out, message)
}

func connectLive(tls *libc.TLS, db, _ uintptr, argc int32, argv, out, message uintptr) int32 {
	return openLive(tls, db, array[uintptr](argv, int(argc)), false, out, message)
}

func openLive(tls *libc.TLS, db uintptr, argv []uintptr, create bool, out, message uintptr) int32 {
	var args []string // the module, the schema, the table, and its options
	for _, arg := range argv {
		args = append(args, libc.GoString(arg))
	}
	conn := &connection{tls, db}
	t, err := livetable.Open(conn, args[1], args[2], args[3:], create)
	if err != nil {
		return report(tls, at[uintptr](message), err)
	}
	header := allocate(tls, liveTableHeader{})
	code := declare(tls, db, t.Declaration())
	if header == 0 || code != lib.SQLITE_OK {
		t.Close()
		lib.Xsqlite3_free(tls, header)
		return cmp.Or(code, lib.SQLITE_NOMEM)
	}
	at[liveTableHeader](header).live = hold(&liveTable{t, conn})
	*at[uintptr](out) = header
	return lib.SQLITE_OK
}

func disconnectLive(tls *libc.TLS, header uintptr) int32 {
	liveAt(tls, header).Close()
	release(tls, at[liveTableHeader](header).live)
	lib.Xsqlite3_free(tls, header)
	return lib.SQLITE_OK
}

func destroyLive(tls *libc.TLS, header uintptr) int32 {
	if err := liveAt(tls, header).Destroy(); err != nil {
		return reportTo(tls, header, err)
	}
	return disconnectLive(tls, header)
}

// beginLive is there since SQLite calls syncLive only for a table that has it.
func beginLive(*libc.TLS, uintptr) int32 { return lib.SQLITE_OK }

func syncLive(tls *libc.TLS, header uintptr) int32 {
	t := liveAt(tls, header)
	lastRowID := lib.Xsqlite3_last_insert_rowid(tls, t.conn.db)
	defer lib.Xsqlite3_set_last_insert_rowid(tls, t.conn.db, lastRowID)
	return reportTo(tls, header, t.Sync())
}

func renameLive(tls *libc.TLS, header, _ uintptr) int32 {
	return reportTo(tls, header, liveAt(tls, header).Rename())
}

func planLive(tls *libc.TLS, header, indexInfo uintptr) int32 {
	info := at[lib.Tsqlite3_index_info](indexInfo)
	var constraints []livetable.Constraint
	for i, c := range constraintsOf(info) {
		constraints = append(constraints, livetable.Constraint{Constraint: c})
		if c.IsEquality {
			constraints[i].Collation = libc.GoString(lib.Xsqlite3_vtab_collation(tls, indexInfo, int32(i)))
		}
	}
	plan, number, ok := liveAt(tls, header).PlanRead(constraints, info.FcolUsed)
	if !ok {
		return lib.SQLITE_CONSTRAINT
	}
	adopt(info, plan)
	info.FidxNum = int32(number)
	return lib.SQLITE_OK
}

func openLiveCursor(tls *libc.TLS, _, out uintptr) int32 {
	c := allocate(tls, liveCursorHeader{})
	if c == 0 {
		return lib.SQLITE_NOMEM
	}
	at[liveCursorHeader](c).rows = hold(new(liveCursor))
	*at[uintptr](out) = c
	return lib.SQLITE_OK
}

func closeLiveCursor(tls *libc.TLS, c uintptr) int32 {
	release(tls, at[liveCursorHeader](c).rows)
	lib.Xsqlite3_free(tls, c)
	return lib.SQLITE_OK
}

func liveCursorAt(c uintptr) *liveCursor { return at[liveCursor](at[liveCursorHeader](c).rows) }

// readAll borrows the values' bytes.
func readAll(tls *libc.TLS, argc int32, argv uintptr) ([]sqlitehost.Value, error) {
	values := make([]sqlitehost.Value, argc)
	for i, from := range array[uintptr](argv, len(values)) {
		if !readValue(tls, from, &values[i]) {
			return nil, errOutOfMemory
		}
	}
	return values, nil
}

func readLive(tls *libc.TLS, c uintptr, plan int32, _ uintptr, argc int32, argv uintptr) int32 {
	header := at[liveCursorHeader](c).base.FpVtab
	args, err := readAll(tls, argc, argv)
	if err == nil {
		cursor := liveCursorAt(c)
		cursor.row = 0
		cursor.rows, err = liveAt(tls, header).Read(int(plan), args)
	}
	return reportTo(tls, header, err)
}

func nextLive(_ *libc.TLS, c uintptr) int32 {
	liveCursorAt(c).row++
	return lib.SQLITE_OK
}

func eofLive(_ *libc.TLS, c uintptr) int32 {
	cursor := liveCursorAt(c)
	return libc.Bool32(cursor.rows == nil || cursor.row >= cursor.rows.Len())
}

func columnLive(tls *libc.TLS, c, ctx uintptr, index int32) int32 {
	defer failOnPanic(tls, ctx)
	cursor := liveCursorAt(c)
	give(tls, ctx, cursor.rows.Cell(cursor.row, int(index)))
	return lib.SQLITE_OK
}

func rowIDLive(_ *libc.TLS, c, out uintptr) int32 {
	cursor := liveCursorAt(c)
	*at[int64](out) = cursor.rows.RowID(cursor.row)
	return lib.SQLITE_OK
}

func updateLive(tls *libc.TLS, header uintptr, argc int32, argv, newRowID uintptr) int32 {
	t := liveAt(tls, header)
	*at[int64](newRowID) = lib.Xsqlite3_last_insert_rowid(tls, t.conn.db) // so that a command leaves that as it was
	args, err := readAll(tls, argc, argv)
	if err == nil {
		err = t.Update(args)
	}
	return reportTo(tls, header, err)
}

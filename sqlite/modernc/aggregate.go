package modernc

import (
	"unsafe"

	"modernc.org/libc"
	lib "modernc.org/sqlite/lib"

	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
)

// A group's aggregate context holds the address of its Aggregate, from the first row on.
const contextBytes = int32(unsafe.Sizeof(uintptr(0)))

func poolOf(tls *libc.TLS, ctx uintptr) *sqlitehost.Pool {
	return at[sqlitehost.Pool](lib.Xsqlite3_user_data(tls, ctx))
}

// started returns nil if the group has had no row.
func started(tls *libc.TLS, ctx uintptr) *sqlitehost.Aggregate {
	slot := at[uintptr](lib.Xsqlite3_aggregate_context(tls, ctx, 0))
	if slot == nil {
		return nil
	}
	return at[sqlitehost.Aggregate](*slot)
}

// step runs for every row, so it leaves recovering from a panic to the Aggregate, which does that once a batch.
func step(tls *libc.TLS, ctx uintptr, argc int32, argv uintptr) {
	slot := at[uintptr](lib.Xsqlite3_aggregate_context(tls, ctx, contextBytes))
	if slot == nil {
		fail(tls, ctx, errNoMemory)
		return
	}
	if *slot == 0 {
		*slot = hold(poolOf(tls, ctx).Start())
	}
	if err := addRow(tls, at[sqlitehost.Aggregate](*slot), argc, argv); err != nil {
		fail(tls, ctx, err)
	}
}

func addRow(tls *libc.TLS, a *sqlitehost.Aggregate, argc int32, argv uintptr) error {
	if argc == 2 {
		pair := at[[2]uintptr](argv)
		endsInInteger := lib.Xsqlite3_value_type(tls, pair[1]) == lib.SQLITE_INTEGER
		if endsInInteger && a.HasItemAnd(lib.Xsqlite3_value_int64(tls, pair[1])) {
			var item sqlitehost.Value
			if !readValue(tls, pair[0], &item) {
				return errNoMemory
			}
			return a.StepItem(&item)
		}
	}
	args, err := new(arguments).read(tls, argc, argv)
	if err != nil {
		return err
	}
	return a.Step(args)
}

func inverse(tls *libc.TLS, ctx uintptr, argc int32, argv uintptr) {
	defer failOnPanic(tls, ctx)
	a := started(tls, ctx)
	if a == nil {
		return
	}
	args, err := new(arguments).read(tls, argc, argv)
	if err == nil {
		err = a.Inverse(args)
	}
	if err != nil {
		fail(tls, ctx, err)
	}
}

func value(tls *libc.TLS, ctx uintptr) {
	defer failOnPanic(tls, ctx)
	f, a := poolOf(tls, ctx).Function(), started(tls, ctx)
	if a == nil {
		respond(tls, ctx, f, f.Empty(), nil)
		return
	}
	result, err := a.Value()
	respond(tls, ctx, f, result, err)
}

// SQLite also calls final to clean up after an error or an interrupt.
func final(tls *libc.TLS, ctx uintptr) {
	defer failOnPanic(tls, ctx)
	f, a := poolOf(tls, ctx).Function(), started(tls, ctx)
	if a == nil {
		respond(tls, ctx, f, f.Empty(), nil)
		return
	}
	defer release(tls, addressOf(a))
	result, err := a.Final()
	respond(tls, ctx, f, result, err)
}

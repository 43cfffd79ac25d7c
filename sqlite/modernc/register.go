// Package modernc adds freqsql's functions to modernc.org/sqlite, which needs no cgo.
//
// Call [Register] once, then use database/sql with the driver "sqlite" as usual.
package modernc

// The driver's own API allows one arity for a name, and has no table functions, JSON subtype
// or innocuous flag. So this package calls SQLite's C API, as the driver's package lib translates it.

import (
	"fmt"
	"sync"

	"modernc.org/libc"
	_ "modernc.org/sqlite" // registers the driver
	lib "modernc.org/sqlite/lib"

	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
	"github.com/freqsql/freqsql/udf"
)

// catalog keeps the functions alive, so SQLite may hold their addresses.
var catalog = udf.Catalog()

// registering keeps two first calls from starting SQLite at once.
var registering sync.Mutex

// Register gives the functions to every connection that the process opens through
// modernc.org/sqlite from now on. It may be called again, and from any goroutine.
//
// It starts SQLite, so the driver's RegisterPageCache must come before it.
func Register() error {
	registering.Lock()
	defer registering.Unlock()
	tls := libc.NewTLS()
	defer tls.Close()
	if code := lib.Xsqlite3_auto_extension(tls, callback(installAll)); code != lib.SQLITE_OK {
		return fmt.Errorf("freqsql: cannot register with SQLite: error %d", code)
	}
	return nil
}

// installAll is the entry point of an extension.
func installAll(tls *libc.TLS, db, errorMessage, _ uintptr) int32 {
	for _, f := range catalog {
		if code := install(tls, db, f); code != lib.SQLITE_OK {
			*at[uintptr](errorMessage) = copyString(tls,
				fmt.Sprintf("freqsql cannot add the function %s (SQLite error %d)", f.Name, code))
			return code
		}
	}
	return installLiveTables(tls, db)
}

func install(tls *libc.TLS, db uintptr, f *udf.Function) int32 {
	name := copyString(tls, f.Name)
	if name == 0 {
		return lib.SQLITE_NOMEM
	}
	defer lib.Xsqlite3_free(tls, name)
	if f.Result == udf.Rows {
		return installTable(tls, db, name, f)
	}
	flags := int32(lib.SQLITE_UTF8 | lib.SQLITE_DETERMINISTIC | lib.SQLITE_INNOCUOUS)
	if f.Result == udf.JSON {
		flags |= lib.SQLITE_RESULT_SUBTYPE
	}
	code := int32(lib.SQLITE_OK)
	for args := f.Required; args <= len(f.Params) && code == lib.SQLITE_OK; args++ {
		if f.IsAggregate() {
			pool := hold(sqlitehost.NewPool(f, args))
			code = lib.Xsqlite3_create_window_function(tls, db, name, int32(args), flags, pool,
				callback(step), callback(final), callback(value), callback(inverse), callback(release))
		} else {
			code = lib.Xsqlite3_create_function_v2(tls, db, name, int32(args),
				flags, addressOf(f), callback(callScalar), 0, 0, 0)
		}
	}
	return code
}

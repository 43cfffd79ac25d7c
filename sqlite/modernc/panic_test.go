package modernc

import (
	"strings"
	"testing"

	"modernc.org/libc"
	lib "modernc.org/sqlite/lib"
)

// No input is known to cause a panic, so the test installs a function that lacks its definition.
func TestAPanicFailsTheQueryAlone(t *testing.T) {
	tls := libc.NewTLS()
	defer tls.Close()
	var copies []uintptr
	defer func() {
		for _, address := range copies {
			lib.Xsqlite3_free(tls, address)
		}
	}()
	text := func(s string) uintptr {
		address := copyString(tls, s)
		copies = append(copies, address)
		return address
	}
	out := allocate(tls, uintptr(0))
	defer lib.Xsqlite3_free(tls, out)
	if code := lib.Xsqlite3_open(tls, text(":memory:"), out); code != lib.SQLITE_OK {
		t.Fatalf("error %d", code)
	}
	db := *at[uintptr](out)
	defer lib.Xsqlite3_close(tls, db)

	lib.Xsqlite3_create_function_v2(tls, db, text("broken"), 1, lib.SQLITE_UTF8, 0, callback(callScalar), 0, 0, 0)
	code := lib.Xsqlite3_exec(tls, db, text("SELECT broken(1)"), 0, 0, 0)
	message := libc.GoString(lib.Xsqlite3_errmsg(tls, db))
	if code != lib.SQLITE_ERROR || !strings.Contains(message, "internal error") {
		t.Errorf("got error %d: %s", code, message)
	}
	if code := lib.Xsqlite3_exec(tls, db, text("SELECT 1"), 0, 0, 0); code != lib.SQLITE_OK {
		t.Errorf("the next query gave error %d", code)
	}
}

// Package strictquotes makes a double-quoted name that matches no column an error.
// SQLite would take it for a constant text, and count that.
package strictquotes

/*
typedef struct sqlite3 sqlite3;
extern int sqlite3_auto_extension(void (*)(void));
extern int sqlite3_db_config(sqlite3 *, int, ...);

static int on_open(sqlite3 *db, char **error, const void *routines) {
	enum { DBCONFIG_DQS_DML = 1013 };
	return sqlite3_db_config(db, DBCONFIG_DQS_DML, 0, (int *)0);
}

static int use(void) { return sqlite3_auto_extension((void (*)(void))on_open); }
*/
import "C"

import (
	"fmt"

	_ "github.com/mattn/go-sqlite3" // links SQLite
)

// Use applies to every SQLite connection that the process opens from now on.
func Use() error {
	if code := C.use(); code != 0 {
		return fmt.Errorf("cannot configure SQLite: error %d", int(code))
	}
	return nil
}

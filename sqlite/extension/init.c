#include "../../internal/sqliteapi/sqlite_api.h"

// SQLite tries this name first, so the file may be called anything.
#ifdef _WIN32
__declspec(dllexport)
#endif
int sqlite3_extension_init(sqlite3 *db, char **error, const fq_routine *routines) {
	enum { SQLITE_OK_LOAD_PERMANENTLY = 256 }; // Go's runtime cannot be unloaded
	int code = freqsql_install(db, error, routines);
	return code == SQLITE_OK ? SQLITE_OK_LOAD_PERMANENTLY : code;
}

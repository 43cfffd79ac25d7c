// The command links SQLite, so it calls these routines directly, and needs no table of them.
#ifndef FREQSQL_LINKED_SQLITE_H
#define FREQSQL_LINKED_SQLITE_H

#include "../../../../internal/sqliteapi/sqlite_vtab.h"

#define X(slot, result, name, params) extern result sqlite3_##name params;
FQ_ROUTINES(X)
#undef X
extern int sqlite3_auto_extension(void (*)(void));
extern int sqlite3_vtab_distinct(index_info *);
extern int sqlite3_vtab_rhs_value(index_info *, int, sqlite3_value **);
extern const char *sqlite3_vtab_collation(index_info *, int);
extern int sqlite3_stricmp(const char *, const char *);
extern const unsigned char *sqlite3_value_text(sqlite3_value *);
extern int sqlite3_value_numeric_type(sqlite3_value *);

// The numbers of core.Kind.
enum { KIND_NULL, KIND_INT, KIND_REAL, KIND_DECIMAL, KIND_TEXT, KIND_BLOB };

#endif

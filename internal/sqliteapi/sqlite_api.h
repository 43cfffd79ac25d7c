// The part of SQLite's C interface that the bridge uses, declared here so that
// building needs no SQLite headers. SQLite keeps these layouts and numbers fixed.
#ifndef FREQSQL_SQLITE_API_H
#define FREQSQL_SQLITE_API_H

#include <stdint.h>

typedef struct sqlite3 sqlite3;
typedef struct sqlite3_context sqlite3_context;
typedef struct sqlite3_value sqlite3_value;
typedef struct sqlite3_stmt sqlite3_stmt;
struct fq_module;
struct fq_index_info;

enum { SQLITE_OK = 0, SQLITE_ERROR = 1, SQLITE_NOMEM = 7, SQLITE_CONSTRAINT = 19, SQLITE_ROW = 100, SQLITE_DONE = 101 };
enum { SQLITE_INTEGER = 1, SQLITE_FLOAT, SQLITE_TEXT, SQLITE_BLOB, SQLITE_NULL };
enum {
	SQLITE_UTF8 = 1,
	SQLITE_DETERMINISTIC = 0x800,
	SQLITE_DIRECTONLY = 0x80000,
	SQLITE_INNOCUOUS = 0x200000,
	SQLITE_RESULT_SUBTYPE = 0x1000000,
};

typedef void fq_destructor(void *);
typedef void fq_row_callback(sqlite3_context *, int, sqlite3_value **);
typedef void fq_result_callback(sqlite3_context *);
#define SQLITE_TRANSIENT ((fq_destructor *)-1)

// Each routine, with its slot in the table that SQLite hands to an extension.
#define FQ_ROUTINES(X) \
	X(0, void *, aggregate_context, (sqlite3_context *, int)) \
	X(3, int, bind_double, (sqlite3_stmt *, int, double)) \
	X(5, int, bind_int64, (sqlite3_stmt *, int, long long)) \
	X(6, int, bind_null, (sqlite3_stmt *, int)) \
	X(22, int, column_count, (sqlite3_stmt *)) \
	X(39, sqlite3_value *, column_value, (sqlite3_stmt *, int)) \
	X(50, int, declare_vtab, (sqlite3 *, const char *)) \
	X(53, const char *, errmsg, (sqlite3 *)) \
	X(57, int, finalize, (sqlite3_stmt *)) \
	X(58, void, free, (void *)) \
	X(61, void *, get_auxdata, (sqlite3_context *, int)) \
	X(65, long long, last_insert_rowid, (sqlite3 *)) \
	X(67, int, libversion_number, (void)) \
	X(69, char *, mprintf, (const char *, ...)) \
	X(77, int, reset, (sqlite3_stmt *)) \
	X(79, void, result_double, (sqlite3_context *, double)) \
	X(80, void, result_error, (sqlite3_context *, const char *, int)) \
	X(83, void, result_int64, (sqlite3_context *, long long)) \
	X(84, void, result_null, (sqlite3_context *)) \
	X(89, void, result_value, (sqlite3_context *, sqlite3_value *)) \
	X(92, void, set_auxdata, (sqlite3_context *, int, void *, fq_destructor *)) \
	X(94, int, step, (sqlite3_stmt *)) \
	X(101, void *, user_data, (sqlite3_context *)) \
	X(102, const void *, value_blob, (sqlite3_value *)) \
	X(103, int, value_bytes, (sqlite3_value *)) \
	X(105, double, value_double, (sqlite3_value *)) \
	X(107, long long, value_int64, (sqlite3_value *)) \
	X(113, int, value_type, (sqlite3_value *)) \
	X(116, int, prepare_v2, (sqlite3 *, const char *, int, sqlite3_stmt **, const char **)) \
	X(119, int, create_module_v2, (sqlite3 *, const char *, const struct fq_module *, void *, fq_destructor *)) \
	X(137, void, result_error_nomem, (sqlite3_context *)) \
	X(162, int, create_function_v2, (sqlite3 *, const char *, int, int, void *, \
		fq_row_callback *, fq_row_callback *, fq_result_callback *, fq_destructor *)) \
	X(177, int, vtab_config, (sqlite3 *, int, ...)) \
	X(193, int, bind_blob64, (sqlite3_stmt *, int, const void *, unsigned long long, fq_destructor *)) \
	X(194, int, bind_text64, (sqlite3_stmt *, int, const char *, unsigned long long, fq_destructor *, unsigned char)) \
	X(201, void, result_blob64, (sqlite3_context *, const void *, unsigned long long, fq_destructor *)) \
	X(202, void, result_text64, (sqlite3_context *, const char *, unsigned long long, fq_destructor *, unsigned char)) \
	X(204, sqlite3_value *, value_dup, (const sqlite3_value *)) \
	X(205, void, value_free, (sqlite3_value *)) \
	X(209, void, result_subtype, (sqlite3_context *, unsigned)) \
	X(216, void, set_last_insert_rowid, (sqlite3 *, long long)) \
	X(224, const char *, vtab_collation, (struct fq_index_info *, int)) \
	X(239, int, create_window_function, (sqlite3 *, const char *, int, int, void *, \
		fq_row_callback *, fq_result_callback *, fq_result_callback *, fq_row_callback *, fq_destructor *))

typedef void (*fq_routine)(void);

// Adds the functions to a connection. routines is laid out as SQLite's table.
int freqsql_install(sqlite3 *db, char **error, const fq_routine *routines);

#endif

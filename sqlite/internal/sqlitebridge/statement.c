// Lets Go run statements on the connection that has called it.
#include "bridge.h"

int fq_prepare(sqlite3 *db, const char *sql, int length, sqlite3_stmt **out, int *columns) {
	int code = SQL(prepare_v2)(db, sql, length, out, NULL);
	*columns = SQL(column_count)(*out);
	return code;
}

int fq_bind(sqlite3_stmt *statement, int place, int kind, uint64_t word, const char *bytes) {
	union { uint64_t word; double real; } number = {word};
	if (bytes == NULL) {
		bytes = ""; // a null pointer would give NULL
	}
	switch (kind) {
	case FQ_INT:
		return SQL(bind_int64)(statement, place, (long long)word);
	case FQ_REAL:
		return SQL(bind_double)(statement, place, number.real);
	case FQ_TEXT:
		return SQL(bind_text64)(statement, place, bytes, word, SQLITE_TRANSIENT, SQLITE_UTF8);
	case FQ_BLOB:
		return SQL(bind_blob64)(statement, place, bytes, word, SQLITE_TRANSIENT);
	default:
		return SQL(bind_null)(statement, place);
	}
}

// It also reads the row, which saves Go a call for each column.
int fq_step(sqlite3_stmt *statement, fq_value *row, int columns) {
	int code = SQL(step)(statement);
	for (int i = 0; code == SQLITE_ROW && i < columns; i++) {
		if (!fq_read(SQL(column_value)(statement, i), &row[i])) {
			return SQLITE_NOMEM;
		}
	}
	return code;
}

void fq_reset(sqlite3_stmt *statement) { SQL(reset)(statement); }

void fq_finalize(sqlite3_stmt *statement) { SQL(finalize)(statement); }

const char *fq_message(sqlite3 *db) { return SQL(errmsg)(db); }

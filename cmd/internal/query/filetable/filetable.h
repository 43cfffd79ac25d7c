// What the C of a file's virtual table and its Go share.
#ifndef FREQSQL_FILETABLE_H
#define FREQSQL_FILETABLE_H

#include <stdbool.h>
#include <stddef.h>
#include "../../../../internal/sqliteapi/sqlite_api.h"

// The layout of core.Column.
typedef struct {
	uint8_t *kinds;
	uint64_t *words;
	char *bytes;
	size_t rows, byte_count;
} ft_column;

typedef struct {
	long long rows;
	const uint64_t *rowids;
	ft_column *columns; // the kinds of one that is not read are NULL
} ft_batch;

// A value to compare a column with. Its kind is that of core.Kind, or 0 if it is none of these.
typedef struct {
	int kind;
	long long integer;
	double real;
	const char *text;
	int length;
} ft_value;

int filetable_register(void);
int filetable_add_functions(sqlite3 *db);

// These set a function's result: to a row of a column, or to an error.
void filetable_give(sqlite3_context *ctx, int kind, uint64_t word, const char *bytes, bool is_json);
void filetable_fail(sqlite3_context *ctx, const char *message);

#endif

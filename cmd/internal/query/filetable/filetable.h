// What the C of a file's virtual table and its Go share.
#ifndef FREQSQL_FILETABLE_H
#define FREQSQL_FILETABLE_H

#include "../../../../internal/sqliteapi/sqlite_api.h"

typedef struct {
	long long rows;
	const uint64_t *rowids;
	fq_batch *columns;      // the kinds of one that is not read are NULL
	int is_one_row;         // whose values are pointers to the columns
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

#endif

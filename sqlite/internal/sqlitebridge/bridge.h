// What the bridge's C files and its Go share.
#ifndef FREQSQL_BRIDGE_H
#define FREQSQL_BRIDGE_H

#include <stddef.h>
#include "../../../internal/sqliteapi/sqlite_api.h"

#define X(slot, result, name, params) typedef result fq_##name##_type params; enum { fq_##name##_slot = slot };
FQ_ROUTINES(X)
#undef X

extern const fq_routine *fq_routines;
#define SQL(name) ((fq_##name##_type *)fq_routines[fq_##name##_slot])

// The work on a row is short enough for a call to show in it, and -O2 alone inlines too little.
#define FQ_PER_ROW inline __attribute__((always_inline))
#define FQ_RARE __attribute__((noinline, cold))

enum { FQ_MAX_ARGS = 6 };

// The numbers of core.Kind.
enum { FQ_NULL = 0, FQ_INT = 1, FQ_REAL = 2, FQ_TEXT = 4, FQ_BLOB = 5 };

typedef struct {
	uint8_t kind;
	uint64_t word; // an integer, the bits of a real, or the length of bytes
	const char *bytes;
} fq_value;

// A column has the layout of core.Column.
typedef struct {
	uint8_t *kinds;
	uint64_t *words;
	char *bytes;
	size_t used, size;
} fq_column;

typedef enum { FQ_SCALAR, FQ_AGGREGATE, FQ_TABLE, FQ_FEED } fq_form;

// A signature describes one function of the catalog.
typedef struct {
	int index;
	const char *name;
	fq_form form;
	int least_args, most_args;
	unsigned constants; // a bit for each constant argument
	int gives_json;
	int looks_up; // an item in a state, which is worth keeping decoded
	const char *schema; // of a table function, whose arguments follow its columns
	int columns;
} fq_signature;

// A group holds the rows of one aggregate call that Go has not seen yet.
typedef struct fq_group {
	const fq_signature *signature;
	uintptr_t accumulator; // a Go handle, 0 at first
	int args, rows;
	int most_rows, batches;
	size_t most_bytes;
	int is_long; // then Go may read one set of columns while SQLite fills the other
	int constants_changed; // since Go last looked
	int failed;
	int is_item_and_integer; // the arguments: an item, and a constant that is an integer
	fq_value constants[FQ_MAX_ARGS]; // with their own copies of any bytes
	fq_column columns[FQ_MAX_ARGS], handed_over[FQ_MAX_ARGS];
	struct fq_group *next_spare;
} fq_group;

// Reads a value, whose bytes it borrows. It returns 0 if memory ran out.
static FQ_PER_ROW int fq_read(sqlite3_value *from, fq_value *to) {
	int type = SQL(value_type)(from);
	to->bytes = NULL;
	if (type == SQLITE_INTEGER) {
		to->kind = FQ_INT;
		to->word = (uint64_t)SQL(value_int64)(from);
	} else if (type == SQLITE_TEXT || type == SQLITE_BLOB) {
		// Asking for the length turns UTF-16 into UTF-8. value_blob then
		// spares the copy that value_text makes to add a terminator.
		to->kind = type == SQLITE_TEXT ? FQ_TEXT : FQ_BLOB;
		to->word = (uint64_t)SQL(value_bytes)(from);
		to->bytes = SQL(value_blob)(from);
		return to->bytes != NULL || to->word == 0;
	} else if (type == SQLITE_FLOAT) {
		union { double real; uint64_t word; } number = {SQL(value_double)(from)};
		to->kind = FQ_REAL;
		to->word = number.word;
	} else {
		to->kind = FQ_NULL;
		to->word = 0;
	}
	return 1;
}

// In a child forked after loading, nothing may call Go: calls fail, and what Go holds is left alone.
extern int fq_is_forked;
void fq_watch_forks(void);
#define FQ_FORKED_MESSAGE \
	"freqsql cannot run in a process that was forked after loading it; load it only after forking, or use spawn"

// Fails the call and returns 1 in such a child.
static inline int fq_refuse_if_forked(sqlite3_context *ctx) {
	if (fq_is_forked) {
		SQL(result_error)(ctx, FQ_FORKED_MESSAGE, -1);
	}
	return fq_is_forked;
}

int fq_install_aggregate(sqlite3 *db, const fq_signature *signature, int args, int flags);
int fq_install_table(sqlite3 *db, const fq_signature *signature);
int fq_install_live_tables(sqlite3 *db);

// A term of a query on a live table. Go sets argument to its place among the arguments of a read, from 1.
typedef struct {
	int column, is_equality, is_usable, argument;
	const char *collation;
} fq_constraint;

// For Go to run statements. Each that returns an int gives SQLite's code.
int fq_prepare(sqlite3 *db, const char *sql, int length, sqlite3_stmt **out, int *columns);
int fq_bind(sqlite3_stmt *statement, int place, int kind, uint64_t word, const char *bytes);
int fq_step(sqlite3_stmt *statement, fq_value *row, int columns);
void fq_reset(sqlite3_stmt *statement);
void fq_finalize(sqlite3_stmt *statement);
const char *fq_message(sqlite3 *db);

// For Go, which cannot call through a pointer.
void fq_give(sqlite3_context *ctx, int kind, uint64_t word, const char *bytes, int is_json);
void fq_fail(sqlite3_context *ctx, const char *message, int length);
void *fq_allocate(sqlite3_context *ctx, size_t size); // or fails the call, and returns NULL
void fq_lend(sqlite3_context *ctx, void *state, size_t size);

#endif

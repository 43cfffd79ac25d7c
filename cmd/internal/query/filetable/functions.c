// The SQL functions by which values leave SQLite in a batch, and finished aggregates enter it.
#include <stdlib.h>
#include <string.h>
#include "_cgo_export.h"
#include "linked_sqlite.h"

void filetable_give(sqlite3_context *ctx, int kind, uint64_t word, const char *bytes, bool is_json) {
	union { uint64_t word; double real; } value = {word};
	switch (kind) {
	case KIND_INT:
		sqlite3_result_int64(ctx, (long long)word);
		break;
	case KIND_REAL:
		sqlite3_result_double(ctx, value.real);
		break;
	// SQLite must copy the bytes: min, max and a bare column keep a static text beyond its batch.
	case KIND_DECIMAL:
	case KIND_TEXT:
		sqlite3_result_text64(ctx, bytes + (word >> 32), (uint32_t)word, SQLITE_TRANSIENT, SQLITE_UTF8);
		break;
	case KIND_BLOB:
		sqlite3_result_blob64(ctx, bytes + (word >> 32), (uint32_t)word, SQLITE_TRANSIENT);
		break;
	}
	if (is_json) {
		sqlite3_result_subtype(ctx, 'J');
	}
}

void filetable_fail(sqlite3_context *ctx, const char *message) { sqlite3_result_error(ctx, message, -1); }

typedef struct {
	long long id;
	ft_column values;
	size_t row_room, byte_room;
} collection;

static bool grow(void **memory, size_t bytes) {
	void *grown = realloc(*memory, bytes);
	if (grown != NULL) {
		*memory = grown;
	}
	return grown != NULL;
}

// A row's word has 32 bits for the offset of its bytes.
static bool make_room(collection *c, size_t more_bytes) {
	ft_column *v = &c->values;
	if (v->rows == c->row_room) {
		c->row_room = 2 * c->row_room + 1024;
		if (!grow((void **)&v->kinds, c->row_room) || !grow((void **)&v->words, 8 * c->row_room)) {
			return false;
		}
	}
	if (v->byte_count + more_bytes > c->byte_room) {
		c->byte_room = 2 * (v->byte_count + more_bytes) + (16 << 10);
		return c->byte_room <= UINT32_MAX / 4 && grow((void **)&v->bytes, c->byte_room);
	}
	return true;
}

static void collect(sqlite3_context *ctx, int count, sqlite3_value **args) {
	collection *c = sqlite3_aggregate_context(ctx, sizeof *c);
	int type = sqlite3_value_type(args[1]);
	bool has_bytes = type == SQLITE_TEXT || type == SQLITE_BLOB;
	const void *bytes = has_bytes ? sqlite3_value_blob(args[1]) : NULL;
	size_t length = has_bytes ? sqlite3_value_bytes(args[1]) : 0;
	if (c == NULL || !make_room(c, length)) {
		sqlite3_result_error_nomem(ctx);
		return;
	}
	ft_column *v = &c->values;
	if (v->rows == 0) {
		c->id = sqlite3_value_int64(args[0]);
	}
	union { uint64_t word; double real; } value = {0};
	int kind = KIND_NULL;
	if (has_bytes) {
		kind = type == SQLITE_TEXT ? KIND_TEXT : KIND_BLOB;
		value.word = (uint64_t)v->byte_count << 32 | length;
		if (length > 0) {
			memcpy(v->bytes + v->byte_count, bytes, length);
		}
		v->byte_count += length;
	} else if (type == SQLITE_INTEGER) {
		kind = KIND_INT;
		value.word = sqlite3_value_int64(args[1]);
	} else if (type == SQLITE_FLOAT) {
		kind = KIND_REAL;
		value.real = sqlite3_value_double(args[1]);
	}
	v->kinds[v->rows] = kind;
	v->words[v->rows] = value.word;
	v->rows++;
}

static void finish_collecting(sqlite3_context *ctx) {
	collection *c = sqlite3_aggregate_context(ctx, 0);
	if (c == NULL) {
		return;
	}
	filetableCollected(c->id, &c->values);
	free(c->values.kinds);
	free(c->values.words);
	free(c->values.bytes);
}

typedef struct {
	long long id, rowid;
	int aggregate, rows;
} pick;

static void pick_result(sqlite3_context *ctx, int count, sqlite3_value **args) {
	pick *p = sqlite3_aggregate_context(ctx, sizeof *p);
	if (p == NULL) {
		sqlite3_result_error_nomem(ctx);
		return;
	}
	p->id = sqlite3_value_int64(args[0]);
	p->aggregate = (int)sqlite3_value_int64(args[1]);
	p->rowid = sqlite3_value_int64(args[2]);
	p->rows++;
}

static void give_result(sqlite3_context *ctx) {
	pick *p = sqlite3_aggregate_context(ctx, 0);
	if (p == NULL || p->rows != 1) {
		filetable_fail(ctx, "internal error: SQLite has grouped the rows in another way than the files' reader");
		return;
	}
	filetableResult(ctx, p->id, p->aggregate, p->rowid);
}

static void as_number(sqlite3_context *ctx, int count, sqlite3_value **args) {
	int type = sqlite3_value_numeric_type(args[0]);
	if (type == SQLITE_INTEGER) {
		sqlite3_result_int64(ctx, sqlite3_value_int64(args[0]));
	} else if (type != SQLITE_NULL) {
		sqlite3_result_double(ctx, sqlite3_value_double(args[0]));
	}
}

int filetable_add_functions(sqlite3 *db) {
	enum { PRIVATE = SQLITE_UTF8 | SQLITE_DIRECTONLY, GIVES_JSON = PRIVATE | SQLITE_RESULT_SUBTYPE };
	int code = sqlite3_create_function_v2(db, "freqsql_number", 1, PRIVATE, NULL, as_number, NULL, NULL, NULL);
	if (code == SQLITE_OK) {
		code = sqlite3_create_function_v2(db, "freqsql_collect", 2, PRIVATE, NULL, NULL, collect, finish_collecting, NULL);
	}
	for (int args = 3; args <= 4 && code == SQLITE_OK; args++) {
		code = sqlite3_create_function_v2(db, "freqsql_result", args, GIVES_JSON, NULL, NULL, pick_result, give_result, NULL);
	}
	return code;
}

// Gathers the rows of an aggregate into columns, and calls Go once a batch.
#include <stdlib.h>
#include <string.h>
#include "_cgo_export.h"

enum {
	BATCH_ROWS = 2048,
	BATCH_BYTES = 128 << 10, // columns this large are handed over early
	// After this many batches a group counts as long, and its batches grow by the same factor,
	// which makes them worth handing to another core.
	LONG_BATCHES = 24,
	MOST_SPARES = 8,
};

// A pool keeps finished groups, with their buffers and their bound constants,
// for the next groups of one function on one connection. SQLite ends the calls
// of a query in the order that it starts them, so with a queue each call gets back the group that it used before.
typedef struct {
	const fq_signature *signature;
	fq_group *spares;
} pool;

static int is_constant(const fq_group *g, int arg) { return g->signature->constants >> arg & 1; }

static int size_column(fq_column *c, size_t rows) {
	free(c->kinds);
	free(c->words);
	c->kinds = malloc(rows);
	c->words = malloc(rows * sizeof *c->words);
	return c->kinds != NULL && c->words != NULL;
}

static void free_column(fq_column *c) {
	free(c->kinds);
	free(c->words);
	free(c->bytes);
}

static void free_group(fq_group *g) {
	if (g->accumulator != 0 && !fq_is_forked) {
		freqsqlReleaseGroup(g->accumulator);
	}
	for (int i = 0; i < g->args; i++) {
		free((void *)g->constants[i].bytes);
		free_column(&g->columns[i]);
		free_column(&g->handed_over[i]);
	}
	free(g);
}

static fq_group *take_group(pool *p, int args) {
	fq_group *g = p->spares;
	if (g != NULL) {
		p->spares = g->next_spare;
		return g;
	}
	g = calloc(1, sizeof *g);
	if (g == NULL) {
		return NULL;
	}
	g->signature = p->signature;
	g->args = args;
	g->most_rows = BATCH_ROWS;
	g->most_bytes = BATCH_BYTES;
	g->constants_changed = 1;
	for (int i = 0; i < args; i++) {
		if (!is_constant(g, i) && !size_column(&g->columns[i], BATCH_ROWS)) {
			free_group(g);
			return NULL;
		}
	}
	return g;
}

static void return_group(pool *p, fq_group *g) {
	int spares = 0, worth_keeping = !g->failed && !g->is_long;
	fq_group **last = &p->spares;
	for (; *last != NULL; last = &(*last)->next_spare) {
		spares++;
	}
	for (int i = 0; i < g->args; i++) {
		worth_keeping &= g->columns[i].size <= BATCH_BYTES;
	}
	if (!worth_keeping || spares >= MOST_SPARES) {
		free_group(g);
		return;
	}
	g->batches = 0;
	g->next_spare = NULL;
	*last = g;
}

static void free_pool(void *data) {
	pool *p = data;
	while (p->spares != NULL) {
		free_group(take_group(p, 0));
	}
	free(p);
}

static void drop_rows(fq_group *g) {
	g->rows = 0;
	for (int i = 0; i < g->args; i++) {
		g->columns[i].used = 0;
	}
}

// Switches a group to large batches, in two sets of columns: C fills one while Go counts the other.
// Returns 0 if memory ran out.
static int make_long(fq_group *g) {
	g->is_long = 1;
	g->most_rows *= LONG_BATCHES;
	g->most_bytes *= LONG_BATCHES;
	int ok = 1;
	for (int i = 0; i < g->args && ok; i++) {
		ok = is_constant(g, i) ||
			(size_column(&g->columns[i], g->most_rows) && size_column(&g->handed_over[i], g->most_rows));
	}
	return ok;
}

// Returns 0 if memory ran out.
static int flush(sqlite3_context *ctx, fq_group *g) {
	freqsqlStep(ctx, g);
	int ok = 1;
	if (g->is_long) {
		for (int i = 0; i < g->args; i++) {
			fq_column filled = g->columns[i];
			g->columns[i] = g->handed_over[i];
			g->handed_over[i] = filled;
		}
	} else if (g->signature->form == FQ_AGGREGATE) {
		g->batches++;
		if (g->batches == LONG_BATCHES) {
			ok = make_long(g);
		}
	}
	drop_rows(g);
	return ok;
}

static inline int same_value(const fq_value *a, const fq_value *b) {
	return a->kind == b->kind && a->word == b->word && (a->bytes == NULL || memcmp(a->bytes, b->bytes, a->word) == 0);
}

static int set_constant(fq_group *g, int arg, fq_value v) {
	if (v.bytes != NULL) {
		char *copy = malloc(v.word + 1);
		if (copy == NULL) {
			return 0;
		}
		v.bytes = memcpy(copy, v.bytes, v.word);
	}
	free((void *)g->constants[arg].bytes);
	g->constants[arg] = v;
	g->constants_changed = 1;
	return 1;
}

// Asks early for memory that is about to be written, which the core that counts may still have in its cache.
static inline void prefetch_for_write(const void *near) {
	const char *ahead = (const char *)((uintptr_t)near + 1024);
#ifdef __x86_64__
	__asm__("prefetchw (%0)" : : "r"(ahead)); // the builtin would only read, without a compiler flag
#else
	__builtin_prefetch(ahead, 1);
#endif
}

// Returns 0 if memory ran out.
static FQ_RARE int grow_bytes(fq_column *c, size_t least) {
	size_t size = c->size < 4096 ? 4096 : 2 * c->size;
	if (size < least) {
		size = least;
	}
	char *bytes = realloc(c->bytes, size);
	if (bytes == NULL) {
		return 0;
	}
	c->bytes = bytes;
	c->size = size;
	return 1;
}

// For the usual lengths this is a few overlapping moves, where memcpy would branch on the length.
static FQ_PER_ROW void copy_bytes(char *to, const char *from, size_t length) {
	if (length >= 8 && length <= 16) {
		memcpy(to, from, 8);
		memcpy(to + length - 8, from + length - 8, 8);
	} else if (length > 16 && length <= 64) {
		size_t second = length < 32 ? length - 16 : 16, third = length < 32 ? 0 : length - 32;
		memcpy(to, from, 16);
		memcpy(to + second, from + second, 16);
		memcpy(to + third, from + third, 16);
		memcpy(to + length - 16, from + length - 16, 16);
	} else if (length >= 4 && length < 8) {
		memcpy(to, from, 4);
		memcpy(to + length - 4, from + length - 4, 4);
	} else if (length > 0) {
		memcpy(to, from, length);
	}
}

// Returns 0 if memory ran out. It reads the column's fields before it writes a byte,
// after which the compiler would have to read them again.
static FQ_PER_ROW int append(fq_column *c, int row, fq_value v) {
	uint8_t *kind = c->kinds + row;
	uint64_t *word = c->words + row;
	if (row % 8 == 0) {
		prefetch_for_write(word);
		prefetch_for_write(kind);
	}
	if (v.bytes == NULL) {
		*word = v.word;
		*kind = v.kind;
		return 1;
	}
	size_t used = c->used;
	if (used + v.word > c->size && !grow_bytes(c, used + v.word)) {
		return 0;
	}
	char *to = c->bytes + used;
	c->used = used + v.word;
	*word = (uint64_t)used << 32 | v.word;
	*kind = v.kind;
	prefetch_for_write(to);
	copy_bytes(to, v.bytes, v.word);
	return 1;
}

// Returns 0 if memory ran out.
static inline int follow_constants(sqlite3_context *ctx, fq_group *g, sqlite3_value **argv) {
	fq_value v;
	for (unsigned rest = g->signature->constants & ((1u << g->args) - 1); rest != 0; rest &= rest - 1) {
		int i = __builtin_ctz(rest);
		if (!fq_read(argv[i], &v)) {
			return 0;
		}
		if (!same_value(&v, &g->constants[i])) {
			// Flush the earlier rows first, so that Go sees both values and can decide whether the change is allowed.
			if (g->rows > 0 && !flush(ctx, g)) {
				return 0;
			}
			if (!set_constant(g, i, v)) {
				return 0;
			}
		}
	}
	return 1;
}

// Counts a row that has brought the columns to so many bytes. Returns 0 if memory ran out.
static FQ_PER_ROW int end_row(sqlite3_context *ctx, fq_group *g, size_t bytes) {
	g->rows++;
	int is_full = g->rows == g->most_rows || bytes >= g->most_bytes;
	return is_full && !g->failed ? flush(ctx, g) : 1;
}

// Returns 0 if memory ran out.
static inline int add_row(sqlite3_context *ctx, fq_group *g, sqlite3_value **argv) {
	if (!follow_constants(ctx, g, argv)) {
		return 0;
	}
	fq_value v;
	size_t bytes = 0;
	for (unsigned rest = ~g->signature->constants & ((1u << g->args) - 1); rest != 0; rest &= rest - 1) {
		int i = __builtin_ctz(rest);
		if (!fq_read(argv[i], &v) || !append(&g->columns[i], g->rows, v)) {
			return 0;
		}
		bytes += g->columns[i].used;
	}
	return end_row(ctx, g, bytes);
}

// Adds the arguments from first up to end, of which none is a constant. Returns 0 if memory ran out.
static FQ_PER_ROW int add_values(sqlite3_context *ctx, fq_group *g, sqlite3_value **argv, int first, int end) {
	fq_value v;
	size_t bytes = 0;
	for (int i = first; i < end; i++) {
		if (!fq_read(argv[i], &v) || !append(&g->columns[i], g->rows, v)) {
			return 0;
		}
		bytes += g->columns[i].used;
	}
	return end_row(ctx, g, bytes);
}

static FQ_RARE void fail_for_memory(sqlite3_context *ctx, fq_group *g) {
	g->failed = 1;
	SQL(result_error_nomem)(ctx);
}

// Adds any row of any call, and starts the group at its first.
static __attribute__((noinline)) void step_any(sqlite3_context *ctx, fq_group **slot, int argc, sqlite3_value **argv) {
	if (fq_refuse_if_forked(ctx)) {
		return;
	}
	if (slot != NULL && *slot == NULL) {
		*slot = take_group(SQL(user_data)(ctx), argc);
	}
	if (slot == NULL || *slot == NULL) {
		SQL(result_error_nomem)(ctx);
		return;
	}
	fq_group *g = *slot;
	if (g->failed) {
		return;
	}
	int ok = add_row(ctx, g, argv);
	if (!ok) {
		fail_for_memory(ctx, g);
	}
	g->is_item_and_integer = argc == 2 && !is_constant(g, 0) && is_constant(g, 1) && g->constants[1].kind == FQ_INT;
}

static FQ_PER_ROW int is_integer(sqlite3_value *value, uint64_t word) {
	return SQL(value_type)(value) == SQLITE_INTEGER && (uint64_t)SQL(value_int64)(value) == word;
}

// The commonest call has an item and an integer constant, as topk(x, 100) does, and needs none of add_row's loops.
static void step(sqlite3_context *ctx, int argc, sqlite3_value **argv) {
	fq_group **slot = SQL(aggregate_context)(ctx, sizeof *slot);
	fq_group *g = slot == NULL ? NULL : *slot;
	int may_be_plain = g != NULL && g->is_item_and_integer && !g->failed && !fq_is_forked;
	if (!may_be_plain || !is_integer(argv[1], g->constants[1].word)) {
		step_any(ctx, slot, argc, argv);
	} else if (!add_values(ctx, g, argv, 0, 1)) {
		fail_for_memory(ctx, g);
	}
}

// A feed's one constant is a literal in our own SQL, so once a batch is often enough to read it.
static void step_feed(sqlite3_context *ctx, int argc, sqlite3_value **argv) {
	fq_group **slot = SQL(aggregate_context)(ctx, sizeof *slot);
	fq_group *g = slot == NULL ? NULL : *slot;
	if (g == NULL || g->rows == 0 || g->failed || fq_is_forked) {
		step_any(ctx, slot, argc, argv);
	} else if (!add_values(ctx, g, argv, 1, argc)) {
		fail_for_memory(ctx, g);
	}
}

// Gives the answer for a window's frame.
static void value(sqlite3_context *ctx) {
	if (fq_refuse_if_forked(ctx)) {
		return;
	}
	fq_group **slot = SQL(aggregate_context)(ctx, 0);
	if (slot == NULL || *slot == NULL) {
		freqsqlEmpty(ctx, (fq_signature *)((pool *)SQL(user_data)(ctx))->signature);
	} else if (!(*slot)->failed) {
		freqsqlValue(ctx, *slot);
		drop_rows(*slot);
	}
}

// Takes the oldest row out of a window's frame.
static void inverse(sqlite3_context *ctx, int argc, sqlite3_value **argv) {
	if (fq_refuse_if_forked(ctx)) {
		return;
	}
	fq_group **slot = SQL(aggregate_context)(ctx, 0);
	if (slot == NULL || *slot == NULL || (*slot)->failed) {
		return;
	}
	// Go asks for the values only if it has not kept the frame.
	int dropped = freqsqlDrop(ctx, *slot);
	drop_rows(*slot);
	fq_value args[FQ_MAX_ARGS];
	for (int i = 0; i < argc && !dropped; i++) {
		if (!fq_read(argv[i], &args[i])) {
			fail_for_memory(ctx, *slot);
			return;
		}
	}
	if (!dropped) {
		freqsqlSubtract(ctx, *slot, args);
	}
}

// SQLite also calls this to clean up after an error or an interrupt.
static void final(sqlite3_context *ctx) {
	if (fq_refuse_if_forked(ctx)) {
		return;
	}
	pool *p = SQL(user_data)(ctx);
	fq_group **slot = SQL(aggregate_context)(ctx, 0);
	if (slot == NULL || *slot == NULL) {
		freqsqlEmpty(ctx, (fq_signature *)p->signature);
		return;
	}
	fq_group *g = *slot;
	*slot = NULL;
	if (!g->failed) {
		freqsqlFinal(ctx, g);
	}
	drop_rows(g);
	return_group(p, g);
}

int fq_install_aggregate(sqlite3 *db, const fq_signature *signature, int args, int flags) {
	pool *p = calloc(1, sizeof *p);
	if (p == NULL) {
		return SQLITE_NOMEM;
	}
	p->signature = signature;
	if (signature->form == FQ_FEED) {
		return SQL(create_function_v2)(db, signature->name, args, flags, p, NULL, step_feed, final, free_pool);
	}
	return SQL(create_window_function)(db, signature->name, args, flags, p, step, final, value, inverse, free_pool);
}

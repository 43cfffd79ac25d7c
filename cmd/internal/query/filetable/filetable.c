// A virtual table that serves batches of rows from Go, and calls Go only when a batch runs out.
#include <stdlib.h>
#include "_cgo_export.h"
#include "linked_sqlite.h"

typedef struct fq_table table;
typedef struct fq_cursor cursor;

struct fq_table {
	const struct fq_module *module; // these three are sqlite3_vtab
	int references;
	char *error;
	long long id;
	int width;
};

struct fq_cursor {
	table *table; // this is sqlite3_vtab_cursor
	uintptr_t scan; // a Go handle
	long long row;
	ft_batch batch;
};

static int connect_table(sqlite3 *db, void *data, int argc, const char *const *argv, table **out, char **error) {
	long long id = argc == 4 ? strtoll(argv[3], NULL, 10) : 0;
	int width = 0;
	char *schema = filetableSchema(id, &width);
	if (schema == NULL) {
		*error = sqlite3_mprintf("%s serves only the files on the command line", argv[0]);
		return SQLITE_ERROR;
	}
	int code = sqlite3_declare_vtab(db, schema);
	free(schema);
	if (code != SQLITE_OK) {
		return code;
	}
	*out = calloc(1, sizeof **out);
	if (*out == NULL) {
		return SQLITE_NOMEM;
	}
	(*out)->id = id;
	(*out)->width = width;
	sqlite3_vtab_config(db, VTAB_INNOCUOUS);
	return SQLITE_OK;
}

// If xCreate and xConnect were the same function, SQLite would expose the module itself as an eponymous table.
static int create_table(sqlite3 *db, void *data, int argc, const char *const *argv, table **out, char **error) {
	return connect_table(db, data, argc, argv, out, error);
}

static int disconnect_table(table *t) {
	free(t);
	return SQLITE_OK;
}

static ft_value value_of(sqlite3_value *from) {
	switch (sqlite3_value_type(from)) {
	case SQLITE_INTEGER:
		return (ft_value){.kind = KIND_INT, .integer = sqlite3_value_int64(from)};
	case SQLITE_FLOAT:
		return (ft_value){.kind = KIND_REAL, .real = sqlite3_value_double(from)};
	case SQLITE_TEXT: {
		const char *text = (const char *)sqlite3_value_text(from);
		int kind = text == NULL ? KIND_NULL : KIND_TEXT;
		return (ft_value){.kind = kind, .text = text, .length = sqlite3_value_bytes(from)};
	}
	}
	return (ft_value){.kind = KIND_NULL};
}

// Offers Go a term of WHERE, if it compares a column with a literal byte for byte.
static int offer_constraint(uintptr_t request, index_info *info, int at) {
	sqlite3_value *literal = NULL;
	if (!info->constraints[at].usable || info->constraints[at].column < 0 ||
		sqlite3_vtab_rhs_value(info, at, &literal) != SQLITE_OK ||
		sqlite3_stricmp(sqlite3_vtab_collation(info, at), "BINARY") != 0) {
		return 0;
	}
	ft_value value = value_of(literal);
	return filetableOfferFilter(request, info->constraints[at].column, info->constraints[at].op, &value);
}

static int offer_order(uintptr_t request, index_info *info) {
	enum { WANTS_DISTINCT_ROWS = 2 };
	if (info->order_count == 0 || sqlite3_vtab_distinct(info) >= WANTS_DISTINCT_ROWS) {
		return 0;
	}
	for (int i = 0; i < info->order_count; i++) {
		if (info->orders[i].column < 0) { // the rowid
			return 0;
		}
	}
	int taken = 1;
	for (int i = 0; i < info->order_count && taken; i++) {
		taken = filetableOfferKey(request, info->orders[i].column, info->orders[i].descending);
	}
	return taken;
}

// Go keeps what each plan asks of a scan. The plan's text names the table, for those who read EXPLAIN.
static int best_index(table *t, index_info *info) {
	enum { MOST_OMITTED = 16 }; // SQLite would check any further term itself
	uintptr_t request = filetablePlan(t->id, info->columns_used, &info->plan);
	int filters = 0;
	for (int i = 0; i < info->constraint_count && filters < MOST_OMITTED; i++) {
		int accepted = offer_constraint(request, info, i);
		if (accepted) {
			filters++;
			info->usage[i].argument = filters;
			info->usage[i].omit = 1;
		}
	}
	// A term that is left to SQLite may leave few rows to sort, and then its own sort is the cheaper.
	info->ordered = filters == info->constraint_count && offer_order(request, info);
	filetableRelease(request);

	info->plan_text = sqlite3_mprintf("file %lld", t->id);
	info->free_plan_text = 1;
	// This is SQLite's default estimate for a stored table, so joins get the same order.
	info->rows = 1 << 20;
	info->cost = 3.0 * info->rows;
	return info->plan_text == NULL ? SQLITE_NOMEM : SQLITE_OK;
}

static int open_cursor(table *t, cursor **out) {
	cursor *c = calloc(1, sizeof *c + t->width * sizeof(ft_column));
	if (c == NULL) {
		return SQLITE_NOMEM;
	}
	c->batch.columns = (ft_column *)(c + 1);
	*out = c;
	return SQLITE_OK;
}

static void end_scan(cursor *c) {
	if (c->scan != 0) {
		filetableEnd(c->scan);
	}
	c->scan = 0;
	c->row = c->batch.rows = 0;
}

static int close_cursor(cursor *c) {
	end_scan(c);
	free(c);
	return SQLITE_OK;
}

static int next_batch(cursor *c) {
	c->row = c->batch.rows = 0;
	char *error = filetableNext(c->scan, &c->batch);
	if (error == NULL) {
		return SQLITE_OK;
	}
	sqlite3_free(c->table->error);
	c->table->error = sqlite3_mprintf("%s", error);
	free(error);
	return SQLITE_ERROR;
}

static int filter(cursor *c, int plan, const char *plan_text, int argc, sqlite3_value **argv) {
	end_scan(c);
	c->scan = filetableStart(c->table->id, plan);
	return next_batch(c);
}

static int next(cursor *c) {
	c->row++;
	return c->row < c->batch.rows ? SQLITE_OK : next_batch(c);
}

static int eof(cursor *c) { return c->row >= c->batch.rows; }

static int column(cursor *c, sqlite3_context *ctx, int at) {
	const ft_column *from = &c->batch.columns[at];
	if (from->kinds == NULL) {
		sqlite3_result_error(ctx, "internal error: the SQL reads a column of a file that was not foreseen", -1);
		return SQLITE_ERROR;
	}
	filetable_give(ctx, from->kinds[c->row], from->words[c->row], from->bytes, false);
	return SQLITE_OK;
}

static int rowid(cursor *c, long long *out) {
	*out = (long long)c->batch.rowids[c->row];
	return SQLITE_OK;
}

static const struct fq_module module = {
	.version = 1,
	.create = create_table,
	.connect = connect_table,
	.best_index = best_index,
	.disconnect = disconnect_table,
	.destroy = disconnect_table,
	.open = open_cursor,
	.close = close_cursor,
	.filter = filter,
	.next = next,
	.eof = eof,
	.column = column,
	.rowid = rowid,
};

static int on_open(sqlite3 *db, char **error, const void *routines) {
	int code = sqlite3_create_module_v2(db, "freqsql_file", &module, NULL, NULL);
	return code == SQLITE_OK ? filetable_add_functions(db) : code;
}

int filetable_register(void) { return sqlite3_auto_extension((void (*)(void))on_open); }

// Runs a table function as an eponymous virtual table, whose hidden columns are its arguments.
#include <stdlib.h>
#include "_cgo_export.h"
#include "../../../internal/sqliteapi/sqlite_vtab.h"

typedef struct fq_table table;
typedef struct fq_cursor cursor;

struct fq_table {
	const struct fq_module *module; // these three are sqlite3_vtab
	int references;
	char *error;
	const fq_signature *signature;
};

struct fq_cursor {
	table *table; // this is sqlite3_vtab_cursor
	uintptr_t rows; // a Go handle
	int row, row_count;
	sqlite3_value *args[FQ_MAX_ARGS];
};

static int connect_table(sqlite3 *db, void *data, int argc, const char *const *argv, table **out, char **error) {
	const fq_signature *signature = data;
	int code = SQL(declare_vtab)(db, signature->schema);
	if (code != SQLITE_OK) {
		return code;
	}
	*out = calloc(1, sizeof **out);
	if (*out == NULL) {
		return SQLITE_NOMEM;
	}
	(*out)->signature = signature;
	SQL(vtab_config)(db, VTAB_INNOCUOUS);
	return SQLITE_OK;
}

static int disconnect_table(table *t) {
	free(t);
	return SQLITE_OK;
}

static int best_index(table *t, index_info *info) {
	for (int arg = 0; arg < t->signature->most_args; arg++) {
		int given = 0, usable = -1;
		for (int i = 0; i < info->constraint_count && usable < 0; i++) {
			if (info->constraints[i].column == t->signature->columns + arg &&
				info->constraints[i].op == INDEX_CONSTRAINT_EQ) {
				given = 1;
				usable = info->constraints[i].usable ? i : -1;
			}
		}
		if (!given && arg < t->signature->least_args) {
			// SQLite also asks about one branch of an OR alone. If this plan is
			// chosen in spite of its cost, filter reports the missing argument.
			info->cost = 1e30;
			return SQLITE_OK;
		}
		if (!given) {
			break;
		}
		if (usable < 0) {
			return SQLITE_CONSTRAINT; // the argument comes from a table that must be read first
		}
		info->usage[usable].argument = arg + 1;
		info->usage[usable].omit = 1;
	}
	info->cost = 100;
	info->rows = 100;
	return SQLITE_OK;
}

static int open_cursor(table *t, cursor **out) {
	*out = calloc(1, sizeof **out);
	return *out == NULL ? SQLITE_NOMEM : SQLITE_OK;
}

static void clear_cursor(cursor *c) {
	if (c->rows != 0 && !fq_is_forked) {
		freqsqlRelease(c->rows);
	}
	for (int i = 0; i < FQ_MAX_ARGS; i++) {
		SQL(value_free)(c->args[i]);
	}
	*c = (cursor){.table = c->table};
}

static int close_cursor(cursor *c) {
	clear_cursor(c);
	free(c);
	return SQLITE_OK;
}

static int fail_table(table *t, const char *message) {
	SQL(free)(t->error);
	t->error = SQL(mprintf)("%s", message);
	return SQLITE_ERROR;
}

static int filter(cursor *c, int plan, const char *plan_text, int argc, sqlite3_value **argv) {
	if (fq_is_forked) {
		return fail_table(c->table, FQ_FORKED_MESSAGE);
	}
	clear_cursor(c);
	fq_value args[FQ_MAX_ARGS];
	for (int i = 0; i < argc; i++) {
		c->args[i] = SQL(value_dup)(argv[i]);
		if (c->args[i] == NULL || !fq_read(argv[i], &args[i])) {
			return SQLITE_NOMEM;
		}
	}
	char *error = freqsqlRows((fq_signature *)c->table->signature, args, argc, &c->rows, &c->row_count);
	if (error == NULL) {
		return SQLITE_OK;
	}
	int code = fail_table(c->table, error);
	free(error);
	return code;
}

static int next(cursor *c) {
	c->row++;
	return SQLITE_OK;
}

static int eof(cursor *c) { return c->row >= c->row_count; }

static int column(cursor *c, sqlite3_context *ctx, int at) {
	if (fq_refuse_if_forked(ctx)) {
		return SQLITE_ERROR;
	}
	const fq_signature *signature = c->table->signature;
	int arg = at - signature->columns;
	if (arg < 0) {
		freqsqlCell(ctx, c->rows, c->row, at);
	} else if (arg >= signature->most_args) { // the function's own hidden columns follow its arguments
		freqsqlCell(ctx, c->rows, c->row, at - signature->most_args);
	} else if (c->args[arg] != NULL) {
		SQL(result_value)(ctx, c->args[arg]);
	}
	return SQLITE_OK;
}

static int rowid(cursor *c, long long *out) {
	*out = c->row + 1;
	return SQLITE_OK;
}

static const struct fq_module module = {
	.version = 1,
	.connect = connect_table,
	.best_index = best_index,
	.disconnect = disconnect_table,
	.open = open_cursor,
	.close = close_cursor,
	.filter = filter,
	.next = next,
	.eof = eof,
	.column = column,
	.rowid = rowid,
};

int fq_install_table(sqlite3 *db, const fq_signature *signature) {
	return SQL(create_module_v2)(db, signature->name, &module, (void *)signature, NULL);
}

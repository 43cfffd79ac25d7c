// The module of live tables. All that it does is decided in Go, by package livetable.
#include <stdlib.h>
#include "_cgo_export.h"
#include "../../../internal/sqliteapi/sqlite_vtab.h"

typedef struct fq_table table;
typedef struct fq_cursor cursor;

struct fq_table {
	const struct fq_module *module; // these three are sqlite3_vtab
	int references;
	char *error;
	sqlite3 *db;
	uintptr_t live; // a Go handle
};

struct fq_cursor {
	table *table; // this is sqlite3_vtab_cursor
	uintptr_t rows; // a Go handle
	int row, row_count;
};

// Hands SQLite the message, if any, that Go gave with a code.
static int report(char **to, int code, char *message) {
	if (message != NULL) {
		SQL(free)(*to);
		*to = SQL(mprintf)("%s", message);
		free(message);
	}
	return code;
}

static int refuse_forked(char **to) {
	SQL(free)(*to);
	*to = SQL(mprintf)(FQ_FORKED_MESSAGE);
	return SQLITE_ERROR;
}

static int disconnect_table(table *t) {
	if (!fq_is_forked) {
		freqsqlCloseLive(t->live);
	}
	free(t);
	return SQLITE_OK;
}

static int open_table(sqlite3 *db, int argc, const char *const *argv, int create, table **out, char **error) {
	if (fq_is_forked) {
		return refuse_forked(error);
	}
	table *t = calloc(1, sizeof *t);
	if (t == NULL) {
		return SQLITE_NOMEM;
	}
	t->db = db;
	char *text = NULL; // the declaration, or else the error
	int code = freqsqlOpenLive(db, (char **)argv, argc, create, &t->live, &text);
	if (code != SQLITE_OK) {
		free(t);
		return report(error, code, text);
	}
	code = SQL(declare_vtab)(db, text);
	free(text);
	if (code != SQLITE_OK) {
		disconnect_table(t);
		return code;
	}
	SQL(vtab_config)(db, VTAB_INNOCUOUS);
	*out = t;
	return SQLITE_OK;
}

static int create_table(sqlite3 *db, void *data, int argc, const char *const *argv, table **out, char **error) {
	return open_table(db, argc, argv, 1, out, error);
}

static int connect_table(sqlite3 *db, void *data, int argc, const char *const *argv, table **out, char **error) {
	return open_table(db, argc, argv, 0, out, error);
}

static int destroy_table(table *t) {
	if (fq_is_forked) {
		return refuse_forked(&t->error);
	}
	char *message = NULL;
	int code = freqsqlDestroyLive(t->live, &message);
	return code == SQLITE_OK ? disconnect_table(t) : report(&t->error, code, message);
}

static int rename_table(table *t, const char *name) {
	if (fq_is_forked) {
		return refuse_forked(&t->error);
	}
	char *message = NULL;
	int code = freqsqlRenameLive(t->live, &message);
	return report(&t->error, code, message);
}

static int best_index(table *t, index_info *info) {
	if (fq_is_forked) {
		return refuse_forked(&t->error);
	}
	fq_constraint *terms = calloc(info->constraint_count + 1, sizeof *terms);
	if (terms == NULL) {
		return SQLITE_NOMEM;
	}
	for (int i = 0; i < info->constraint_count; i++) {
		terms[i].column = info->constraints[i].column;
		terms[i].is_equality = info->constraints[i].op == INDEX_CONSTRAINT_EQ;
		terms[i].is_usable = info->constraints[i].usable;
		terms[i].collation = terms[i].is_equality ? SQL(vtab_collation)(info, i) : NULL;
	}
	int code = freqsqlPlanLive(t->live, terms, info->constraint_count, info->columns_used,
		&info->plan, &info->cost, &info->rows);
	for (int i = 0; i < info->constraint_count; i++) {
		info->usage[i].argument = terms[i].argument;
		info->usage[i].omit = terms[i].argument != 0;
	}
	free(terms);
	return code;
}

static int open_cursor(table *t, cursor **out) {
	*out = calloc(1, sizeof **out);
	return *out == NULL ? SQLITE_NOMEM : SQLITE_OK;
}

static void clear_cursor(cursor *c) {
	if (c->rows != 0 && !fq_is_forked) {
		freqsqlRelease(c->rows);
	}
	*c = (cursor){.table = c->table};
}

static int close_cursor(cursor *c) {
	clear_cursor(c);
	free(c);
	return SQLITE_OK;
}

enum { MOST_VALUES = 16 }; // two rowids, and the columns

static int read_all(int count, sqlite3_value **from, fq_value *to) {
	for (int i = 0; i < count; i++) {
		if (i >= MOST_VALUES || !fq_read(from[i], &to[i])) {
			return 0;
		}
	}
	return 1;
}

static int filter(cursor *c, int plan, const char *plan_text, int argc, sqlite3_value **argv) {
	if (fq_is_forked) {
		return refuse_forked(&c->table->error);
	}
	clear_cursor(c);
	fq_value args[MOST_VALUES];
	if (!read_all(argc, argv, args)) {
		return SQLITE_NOMEM;
	}
	char *message = NULL;
	int code = freqsqlReadLive(c->table->live, plan, args, argc, &c->rows, &c->row_count, &message);
	return report(&c->table->error, code, message);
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
	freqsqlLiveCell(ctx, c->rows, c->row, at);
	return SQLITE_OK;
}

static int rowid(cursor *c, long long *out) {
	if (fq_is_forked) {
		return refuse_forked(&c->table->error);
	}
	*out = freqsqlLiveRowID(c->rows, c->row);
	return SQLITE_OK;
}

static int update(table *t, int argc, sqlite3_value **argv, long long *new_rowid) {
	if (fq_is_forked) {
		return refuse_forked(&t->error);
	}
	fq_value args[MOST_VALUES];
	if (!read_all(argc, argv, args)) {
		return SQLITE_NOMEM;
	}
	*new_rowid = SQL(last_insert_rowid)(t->db); // so that a command leaves that as it was
	char *message = NULL;
	int code = freqsqlUpdateLive(t->live, args, argc, &message);
	return report(&t->error, code, message);
}

// SQLite calls sync_table only for a table that has this.
static int begin(table *t) { return SQLITE_OK; }

static int sync_table(table *t) {
	if (fq_is_forked) {
		return SQLITE_OK;
	}
	long long last_rowid = SQL(last_insert_rowid)(t->db);
	char *message = NULL;
	int code = freqsqlSyncLive(t->live, &message);
	SQL(set_last_insert_rowid)(t->db, last_rowid);
	return report(&t->error, code, message);
}

static const struct fq_module module = {
	.version = 1,
	.create = create_table,
	.connect = connect_table,
	.best_index = best_index,
	.disconnect = disconnect_table,
	.destroy = destroy_table,
	.open = open_cursor,
	.close = close_cursor,
	.filter = filter,
	.next = next,
	.eof = eof,
	.column = column,
	.rowid = rowid,
	.update = update,
	.begin = begin,
	.sync = sync_table,
	.rename = rename_table,
};

int fq_install_live_tables(sqlite3 *db) { return SQL(create_module_v2)(db, "freqsql", &module, NULL, NULL); }

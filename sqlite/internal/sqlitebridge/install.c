// Adds the catalog to a connection, and runs its scalar functions.
#include <stdlib.h>
#include "_cgo_export.h"

const fq_routine *fq_routines;

void fq_give(sqlite3_context *ctx, int kind, uint64_t word, const char *bytes, int is_json) {
	union { uint64_t word; double real; } number = {word};
	if (bytes == NULL) {
		bytes = ""; // a null pointer would give NULL
	}
	switch (kind) {
	case FQ_INT:
		SQL(result_int64)(ctx, (long long)word);
		break;
	case FQ_REAL:
		SQL(result_double)(ctx, number.real);
		break;
	case FQ_TEXT:
		SQL(result_text64)(ctx, bytes, word, SQLITE_TRANSIENT, SQLITE_UTF8);
		if (is_json) {
			SQL(result_subtype)(ctx, 'J'); // json_object and the like then nest it
		}
		break;
	case FQ_BLOB:
		SQL(result_blob64)(ctx, bytes, word, SQLITE_TRANSIENT);
		break;
	default:
		SQL(result_null)(ctx);
	}
}

void fq_fail(sqlite3_context *ctx, const char *message, int length) { SQL(result_error)(ctx, message, length); }

void *fq_allocate(sqlite3_context *ctx, size_t size) {
	void *buffer = malloc(size);
	if (buffer == NULL) {
		SQL(result_error_nomem)(ctx);
	}
	return buffer;
}

static void take_back(void *state) {
	if (!fq_is_forked) {
		freqsqlTakeBack(state);
	}
}

void fq_lend(sqlite3_context *ctx, void *state, size_t size) { SQL(result_blob64)(ctx, state, size, take_back); }

static void release_handle(void *handle) {
	if (!fq_is_forked) {
		freqsqlRelease((uintptr_t)handle);
	}
}

static void call_scalar(sqlite3_context *ctx, int argc, sqlite3_value **argv) {
	if (fq_refuse_if_forked(ctx)) {
		return;
	}
	fq_value args[FQ_MAX_ARGS];
	for (int i = 0; i < argc; i++) {
		if (!fq_read(argv[i], &args[i])) {
			SQL(result_error_nomem)(ctx);
			return;
		}
	}
	fq_signature *signature = SQL(user_data)(ctx);
	if (!signature->looks_up) {
		freqsqlEval(ctx, signature, args, argc);
		return;
	}
	uintptr_t to_keep = freqsqlLookUp(ctx, signature, args, (uintptr_t)SQL(get_auxdata)(ctx, 0));
	if (to_keep != 0) {
		SQL(set_auxdata)(ctx, 0, (void *)to_keep, release_handle);
	}
}

static int install(sqlite3 *db, const fq_signature *signature) {
	if (signature->form == FQ_TABLE) {
		return fq_install_table(db, signature);
	}
	int flags = SQLITE_UTF8 | SQLITE_DETERMINISTIC | SQLITE_INNOCUOUS |
		(signature->gives_json ? SQLITE_RESULT_SUBTYPE : 0);
	if (signature->form == FQ_FEED) {
		flags = SQLITE_UTF8 | SQLITE_DIRECTONLY;
	}
	int code = SQLITE_OK;
	for (int args = signature->least_args; args <= signature->most_args && code == SQLITE_OK; args++) {
		if (signature->form != FQ_SCALAR) {
			code = fq_install_aggregate(db, signature, args, flags);
		} else {
			code = SQL(create_function_v2)(db, signature->name, args, flags, (void *)signature,
				call_scalar, NULL, NULL, NULL);
		}
	}
	return code;
}

int freqsql_install(sqlite3 *db, char **error, const fq_routine *routines) {
	fq_mprintf_type *format = (fq_mprintf_type *)routines[fq_mprintf_slot];
	if (((fq_libversion_number_type *)routines[fq_libversion_number_slot])() < 3031000) {
		*error = format("freqsql needs SQLite 3.31 or later");
		return SQLITE_ERROR;
	}
	if (fq_is_forked) {
		*error = format(FQ_FORKED_MESSAGE);
		return SQLITE_ERROR;
	}
	const fq_routine *adopted = NULL;
	int is_first = __atomic_compare_exchange_n(&fq_routines, &adopted, routines, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
	if (!is_first && adopted != routines) {
		*error = format("freqsql is already loaded into another copy of SQLite in this process");
		return SQLITE_ERROR;
	}
	if (is_first) {
		fq_watch_forks();
	}
	for (const fq_signature *signature = freqsqlSignatures(); signature->name != NULL; signature++) {
		int code = install(db, signature);
		if (code != SQLITE_OK) {
			*error = format("freqsql cannot add the function %s (SQLite error %d)", signature->name, code);
			return code;
		}
	}
	return fq_install_live_tables(db);
}

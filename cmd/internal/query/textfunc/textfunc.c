// Reads the arguments and sets the result, so that a row costs one call into Go and no allocation for them.
#include <stdlib.h>
#include "_cgo_export.h"
#include "../../../../internal/sqliteapi/sqlite_api.h"

#define X(slot, result, name, params) extern result sqlite3_##name params;
FQ_ROUTINES(X)
#undef X
extern int sqlite3_auto_extension(void (*)(void));
extern const unsigned char *sqlite3_value_text(sqlite3_value *);

static void call(sqlite3_context *ctx, int count, sqlite3_value **values) {
	int function = (int)(intptr_t)sqlite3_user_data(ctx);
	tf_text args[3] = {[2] = {"0", 1}}; // the default group
	for (int i = 0; i < count; i++) {
		if (sqlite3_value_type(values[i]) == SQLITE_NULL) {
			return; // the result is NULL too
		}
		args[i].bytes = (const char *)sqlite3_value_text(values[i]);
		if (args[i].bytes == NULL) {
			sqlite3_result_error_nomem(ctx);
			return;
		}
		args[i].length = sqlite3_value_bytes(values[i]);
	}
	tf_span span = textfuncCall(function, args);
	if (span.error != NULL) {
		sqlite3_result_error(ctx, span.error, -1);
		free(span.error);
	} else if (function == TF_REGEXP || function == TF_IP_IN) {
		sqlite3_result_int64(ctx, span.start >= 0);
	} else if (span.text != NULL) {
		sqlite3_result_text64(ctx, span.text, span.end, free, SQLITE_UTF8);
	} else {
		sqlite3_result_text64(ctx, args[0].bytes + span.start, span.end - span.start, SQLITE_TRANSIENT, SQLITE_UTF8);
	}
}

static int on_open(sqlite3 *db, char **error, const void *routines) {
	static const struct {
		const char *name;
		int args;
		intptr_t function;
	} all[] = {
		{"regexp", 2, TF_REGEXP},
		{"regexp_extract", 2, TF_REGEXP_EXTRACT},
		{"regexp_extract", 3, TF_REGEXP_EXTRACT},
		{"split_part", 3, TF_SPLIT_PART},
		{"regexp_replace", 3, TF_REGEXP_REPLACE},
		{"ip_in", 2, TF_IP_IN},
	};
	int code = SQLITE_OK;
	for (size_t i = 0; i < sizeof all / sizeof *all && code == SQLITE_OK; i++) {
		code = sqlite3_create_function_v2(db, all[i].name, all[i].args,
			SQLITE_UTF8 | SQLITE_DETERMINISTIC | SQLITE_INNOCUOUS,
			(void *)all[i].function, call, NULL, NULL, NULL);
	}
	return code;
}

int textfunc_register(void) { return sqlite3_auto_extension((void (*)(void))on_open); }

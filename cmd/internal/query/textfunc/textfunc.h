// What the C of the text functions and their Go share.
#ifndef FREQSQL_TEXTFUNC_H
#define FREQSQL_TEXTFUNC_H

enum { TF_REGEXP, TF_REGEXP_EXTRACT, TF_SPLIT_PART, TF_REGEXP_REPLACE, TF_IP_IN };

// The bytes of an argument, which belong to SQLite.
typedef struct {
	const char *bytes;
	int length;
} tf_text;

// The part of the text that a function found. REGEXP and ip_in have a start of -1 for no match.
typedef struct {
	int start, end;
	char *text;  // for C to free, or NULL if the part is of the first argument
	char *error; // for C to free, or NULL
} tf_span;

int textfunc_register(void);

#endif

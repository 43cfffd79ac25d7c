// SQLite's interface for virtual tables. A file that includes this defines its own
// struct fq_table and struct fq_cursor, which start as sqlite3_vtab and sqlite3_vtab_cursor do.
#ifndef FREQSQL_SQLITE_VTAB_H
#define FREQSQL_SQLITE_VTAB_H

#include "sqlite_api.h"

enum { INDEX_CONSTRAINT_EQ = 2, VTAB_INNOCUOUS = 2 };

struct fq_table;
struct fq_cursor;

// sqlite3_index_info.
typedef struct fq_index_info {
	int constraint_count;
	struct { int column; unsigned char op, usable; int term; } *constraints;
	int order_count;
	struct { int column; unsigned char descending; } *orders;
	struct { int argument; unsigned char omit; } *usage;
	int plan;
	char *plan_text;
	int free_plan_text, ordered;
	double cost;
	long long rows;
	int flags;
	unsigned long long columns_used;
} index_info;

// Version 1 of sqlite3_module.
struct fq_module {
	int version;
	int (*create)(sqlite3 *, void *, int, const char *const *, struct fq_table **, char **);
	int (*connect)(sqlite3 *, void *, int, const char *const *, struct fq_table **, char **);
	int (*best_index)(struct fq_table *, index_info *);
	int (*disconnect)(struct fq_table *);
	int (*destroy)(struct fq_table *);
	int (*open)(struct fq_table *, struct fq_cursor **);
	int (*close)(struct fq_cursor *);
	int (*filter)(struct fq_cursor *, int, const char *, int, sqlite3_value **);
	int (*next)(struct fq_cursor *);
	int (*eof)(struct fq_cursor *);
	int (*column)(struct fq_cursor *, sqlite3_context *, int);
	int (*rowid)(struct fq_cursor *, long long *);
	int (*update)(struct fq_table *, int, sqlite3_value **, long long *);
	int (*begin)(struct fq_table *);
	int (*sync)(struct fq_table *);
	void *commit, *rollback, *find_function;
	int (*rename)(struct fq_table *, const char *);
	void *later_versions[5]; // SQLite reads the first of these, whatever the version, if there is a begin
};

#endif

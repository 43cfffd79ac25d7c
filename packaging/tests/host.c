// Loads an extension into a SQLite of its own, and prints the first column of some SQL: host EXTENSION SQL
#include <stdio.h>
#include "sqlite3-binding.h"

static int print(void *unused, int count, char **values, char **names) { return puts(values[0]) < 0; }

int main(int argc, char **argv) {
	sqlite3 *db;
	char *error = NULL;
	if (sqlite3_open("host.db", &db) || sqlite3_enable_load_extension(db, 1) ||
		sqlite3_load_extension(db, argv[1], NULL, &error) || sqlite3_exec(db, argv[2], print, NULL, &error)) {
		fprintf(stderr, "%s\n", error ? error : "SQLite does not start");
		return 1;
	}
	return sqlite3_close(db);
}

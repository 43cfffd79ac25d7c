//go:build unix

#include <sys/resource.h>

static struct rlimit host_limit;
static int is_saved;

// The priority puts this before the constructor that starts Go's runtime.
__attribute__((constructor(101))) static void save_file_limit(void) {
	is_saved = getrlimit(RLIMIT_NOFILE, &host_limit) == 0;
}

void freqsql_restore_file_limit(void) {
	if (is_saved) {
		setrlimit(RLIMIT_NOFILE, &host_limit);
	}
}

package query

import (
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

// limitFileSize makes writes fail as they would in a full folder, until the test ends.
func limitFileSize(t *testing.T, bytes uint64) {
	var before syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_FSIZE, &before); err != nil {
		t.Fatal(err)
	}
	if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: bytes, Max: before.Max}); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &before); err != nil {
			t.Error(err)
		}
	})
}

// inOwnProcess runs the test again in a new process, and reports whether this is that process. A limit on files
// would otherwise also hit the log that "go test" keeps for its cache.
func inOwnProcess(t *testing.T) bool {
	const marker = "FREQSQL_TEST_OWN_PROCESS"
	if os.Getenv(marker) != "" {
		return true
	}
	command := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
	command.Env = append(os.Environ(), marker+"=1")
	output, err := command.CombinedOutput()
	if err != nil || !strings.Contains(string(output), "--- PASS: "+t.Name()) {
		t.Errorf("%v\n%s", err, output)
	}
	return false
}

func TestAFullTemporaryFolderIsNamed(t *testing.T) {
	if !inOwnProcess(t) {
		return
	}
	log, folder := logOf(manyRows, ""), t.TempDir()
	path, database := writeFile(t, "t.csv", log), writeFile(t, "app.db", "")
	t.Setenv("TMPDIR", folder)
	t.Setenv("SQLITE_TMPDIR", "")
	limitFileSize(t, 4<<20) // above the log of opened files that go test keeps
	const wide, advice = "printf('%s%0200d', url, rowid)", "; set TMPDIR to a folder that has room"
	for _, c := range []struct{ sql, file, database, ending string }{
		{"SELECT " + wide + " FROM t ORDER BY 1", path, "", advice},
		{"SELECT count(DISTINCT " + wide + ") FROM t", path, database, advice},
		{"PRAGMA max_page_count = 3; CREATE TABLE z AS SELECT url FROM t", path, "", advice},
		{"CREATE TABLE z AS SELECT " + wide + " FROM t", path, database, advice + ", or make room for " + database},
		{"SELECT " + wide + " FROM t", "t=-", "", advice}, // held in a file of our own
	} {
		_, _, err := run(t, Request{
			SQL: c.sql, Files: []string{c.file}, Database: c.database, Stdin: strings.NewReader(log),
		})
		if err == nil || !strings.Contains(err.Error(), " "+folder) || !strings.HasSuffix(err.Error(), c.ending) {
			t.Errorf("%s: got %v", c.sql, err)
		}
	}
}

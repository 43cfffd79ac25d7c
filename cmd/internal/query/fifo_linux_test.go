package query

import (
	"os"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"
)

func TestOneWriterFillsPipesInTurn(t *testing.T) {
	const rows = 10 * manyRows // more than is read ahead
	log := []byte(logOf(rows, ""))
	for _, names := range [][]string{{"a", "b", "b"}, {"a", "a", "a", "a", "b"}} {
		var files, paths []string
		for i, name := range names {
			path := filepath.Join(t.TempDir(), strconv.Itoa(i))
			if err := syscall.Mkfifo(path, 0o600); err != nil {
				t.Fatal(err)
			}
			files, paths = append(files, name+"="+path), append(paths, path)
		}
		go func() {
			for _, path := range paths {
				_ = os.WriteFile(path, log, 0o600) // a failure shows in the count
			}
		}()
		got, _, err := run(t, Request{
			SQL: "SELECT (SELECT count(*) FROM b) + (SELECT count(*) FROM a) AS n", Files: files,
		})
		if want := "n\n" + strconv.Itoa(rows*len(names)) + "\n"; got != want || err != nil {
			t.Errorf("%v: got %q, %v", names, got, err)
		}
	}
}

//go:build browser

package browser

import (
	"io/fs"
	"os"
	"testing"
)

func TestPageIsUnder200kB(t *testing.T) {
	files := os.DirFS("../../cmd/internal/pg/web/page")
	size := 0
	check(t, fs.WalkDir(files, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := fs.ReadFile(files, path)
		size += len(content)
		return err
	}))
	t.Logf("the page's files have %d bytes", size)
	if size == 0 || size >= 200_000 {
		t.Error("want some, and under 200,000")
	}
}

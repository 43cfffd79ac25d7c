// Package sqlitefile names a database file for mattn/go-sqlite3.
package sqlitefile

import (
	"net/url"
	"os"
	"path/filepath"
	"strings"
)

// URI escapes the ?, # and % that SQLite would read as URI syntax, and forbids it to
// create the file. The driver's default would weaken SQLite's own durability, hence _sync.
func URI(path string) (string, error) {
	if _, err := os.Stat(path); os.IsNotExist(err) {
		return "", os.ErrNotExist
	}
	if !filepath.IsAbs(path) {
		// Not filepath.Abs, whose cleaning takes link/.. to the wrong folder.
		dir, err := os.Getwd()
		if err != nil {
			return "", err
		}
		path = dir + string(filepath.Separator) + path
	}
	uri := url.URL{
		Scheme:   "file",
		Path:     "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"),
		RawQuery: "mode=rw&_sync=FULL",
	}
	return uri.String(), nil
}

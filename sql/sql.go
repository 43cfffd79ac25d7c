// Package sql holds the Postgres sink's schema as numbered migrations. The
// worked queries in its folder queries are for reading, and are run by the tests.
package sql

import (
	"embed"
	"io/fs"
)

//go:embed migrations/*.sql
var files embed.FS

// Migrations returns the scripts in order. Script i takes the schema freqsql
// from version i to version i+1. A released script never changes.
func Migrations() []string {
	// Neither call can fail on embedded files.
	names, _ := fs.Glob(files, "migrations/*.sql")
	scripts := make([]string, len(names))
	for i, name := range names {
		script, _ := files.ReadFile(name)
		scripts[i] = string(script)
	}
	return scripts
}

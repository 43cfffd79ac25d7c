package files

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// parseArgs groups the files of FILE and NAME=FILE arguments into tables, in order of first mention.
func parseArgs(args []string, options *Options, progress input.Meter) ([]*Table, error) {
	var tables []*Table
	byName := map[string]*Table{}
	stdinTaken := false
	for _, arg := range args {
		givenName, pattern, err := splitArg(arg)
		if err != nil {
			return nil, err
		}
		for _, path := range expand(pattern) {
			if path == input.StdinPath {
				if stdinTaken {
					return nil, errors.New("standard input (-) is given twice, but can be read only once")
				}
				stdinTaken = true
			}
			name := givenName
			if name == "" {
				name = defaultName(path)
			}
			table := byName[input.FoldCase(name)]
			if table == nil {
				table = &Table{Name: name, meter: progress, findings: findings{schema: newSchema(options)}}
				byName[input.FoldCase(name)] = table
				tables = append(tables, table)
			}
			table.sources = append(table.sources, &file{Source: &input.Source{Path: path}})
		}
	}
	return tables, nil
}

// splitArg returns an empty name for a plain FILE, which may itself hold "=", as day=1/log.csv does.
func splitArg(arg string) (name, path string, err error) {
	name, path, named := strings.Cut(arg, "=")
	if !named || strings.ContainsAny(name, `/\`) || exists(arg) {
		return "", arg, nil
	}
	if name == "" || path == "" {
		return "", "", fmt.Errorf("argument %q: want FILE or NAME=FILE", arg)
	}
	return name, path, nil
}

// expand does for NAME=*.csv what a shell does only for *.csv. A pattern that matches nothing is
// returned as it is, to be reported as a missing file.
func expand(pattern string) []string {
	if !exists(pattern) {
		if matches, err := filepath.Glob(pattern); err == nil && len(matches) > 0 {
			return matches
		}
	}
	return []string{pattern}
}

func defaultName(path string) string {
	if path == input.StdinPath {
		return "stdin"
	}
	name, _, _ := strings.Cut(strings.TrimLeft(filepath.Base(path), "."), ".")
	return name
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

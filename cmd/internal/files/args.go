package files

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/csv"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// A fileArg is one file of the command line, and the name of its table.
type fileArg struct {
	path, table string
	isNamed     bool // with NAME=
	// note is empty for a file. Otherwise the path is not read, but is worth telling of.
	note       string
	isInFolder bool // or matched by **
}

// parseArgs groups the files of FILE and NAME=FILE arguments into tables, in order of first mention.
func parseArgs(args []string, options *Options, progress input.Meter) ([]*Table, error) {
	var all []fileArg
	for _, arg := range args {
		found, err := filesOfArg(arg)
		if err != nil {
			return nil, err
		}
		all = append(all, found...)
	}
	if options.IsNamed != nil {
		joinRotatedLogs(all, options.IsNamed)
	}
	var tables []*Table
	byName := map[string]*Table{}
	isGiven := map[fileArg]bool{}
	stdinTaken := false
	for _, arg := range all {
		if arg.path == input.StdinPath && stdinTaken {
			return nil, errors.New("standard input (-) is given twice, but can be read only once")
		}
		stdinTaken = stdinTaken || arg.path == input.StdinPath
		name := cmp.Or(options.OneTable, arg.table)
		table := byName[input.FoldCase(name)]
		if table == nil {
			table = &Table{Name: name, meter: progress, findings: findings{schema: newSchema(options)}}
			byName[input.FoldCase(name)] = table
			tables = append(tables, table)
		}
		if arg.note != "" {
			table.listingNotes = append(table.listingNotes, arg.path+arg.note)
			continue
		}
		given := fileArg{path: filepath.Clean(arg.path), table: input.FoldCase(name)}
		if isGiven[given] {
			table.listingNotes = append(
				table.listingNotes,
				arg.path+" is given more than once, and is counted each time",
			)
		}
		isGiven[given] = true
		table.isFolder = table.isFolder || arg.isInFolder
		table.sources = append(table.sources, &file{Source: &input.Source{Path: arg.path}})
	}
	return slices.DeleteFunc(tables, func(t *Table) bool { return len(t.sources) == 0 }), nil
}

func filesOfArg(arg string) ([]fileArg, error) {
	givenName, pattern, err := splitArg(arg)
	if err != nil {
		return nil, err
	}
	found, err := expand(pattern)
	for i := range found {
		found[i].table = cmp.Or(givenName, found[i].table, defaultName(found[i].path))
		found[i].isNamed = givenName != ""
	}
	return found, err
}

// rotation matches a log's name that ends in a number, a date or a time.
var rotation = regexp.MustCompile(`^(.+?)([-_]\d|\d{6})[-_\dT:]*Z?$`)

// joinRotatedLogs puts access_log-20240112 in the table access_log, if the SQL names that and none of the dated ones.
func joinRotatedLogs(all []fileArg, isNamed func(table string) bool) {
	families := map[string][]*fileArg{}
	for i := range all {
		arg := &all[i]
		match := rotation.FindStringSubmatch(arg.table)
		if match != nil && !arg.isNamed && !arg.isInFolder && csv.HasLogName(arg.path) {
			families[match[1]] = append(families[match[1]], arg)
		}
	}
	for name, members := range families {
		if !isNamed(name) || slices.ContainsFunc(members, func(arg *fileArg) bool { return isNamed(arg.table) }) {
			continue
		}
		for _, arg := range members {
			arg.table = name
		}
	}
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

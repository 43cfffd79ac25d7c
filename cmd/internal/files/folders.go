package files

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// expand does for NAME=*.csv what a shell does only for *.csv, and lists the files of each folder.
// A pattern that matches nothing is returned as it is, to be reported as a missing file.
func expand(pattern string) ([]fileArg, error) {
	matches := []string{pattern}
	switch {
	case pattern == input.StdinPath:
		return []fileArg{{path: pattern}}, nil
	case exists(pattern):
	case strings.Contains(pattern, "**"):
		return matchBelow(pattern)
	default:
		if found, err := filepath.Glob(pattern); err == nil && len(found) > 0 {
			matches = found
		}
	}
	var all []fileArg
	for _, match := range matches {
		if info, err := os.Stat(match); err != nil || !info.IsDir() {
			all = append(all, fileArg{path: match})
			continue
		}
		absolute, err := filepath.Abs(match)
		if err != nil {
			return nil, err
		}
		name := defaultName(absolute)
		err = walk(match, nil, func(path, note string) {
			all = append(all, fileArg{path: path, table: name, isInFolder: true, note: note})
		})
		if err != nil {
			return nil, err
		}
	}
	if !slices.ContainsFunc(all, func(arg fileArg) bool { return arg.note == "" }) {
		return nil, fmt.Errorf("%s has no files, apart from any whose names start with . or _", pattern)
	}
	return all, nil
}

func matchBelow(pattern string) (all []fileArg, err error) {
	base, rest := doublestar.SplitPattern(filepath.ToSlash(pattern))
	if !doublestar.ValidatePattern(rest) {
		return nil, fmt.Errorf("%s is not a valid pattern", pattern)
	}
	base = filepath.FromSlash(base)
	var passedOver []fileArg
	err = walk(base, nil, func(path, note string) {
		if note != "" {
			passedOver = append(passedOver, fileArg{path: path, note: note})
			return
		}
		below, err := filepath.Rel(base, path)
		if err == nil && doublestar.MatchUnvalidated(rest, filepath.ToSlash(below)) {
			all = append(all, fileArg{path: path, isInFolder: true})
		}
	})
	if err == nil && len(all) == 0 {
		return nil, fmt.Errorf("%s: %w", pattern, os.ErrNotExist)
	}
	for i := 0; i < len(passedOver) && err == nil; i++ {
		passedOver[i].table = defaultName(all[0].path)
	}
	return append(all, passedOver...), err
}

// walk visits the files below a folder in the order of their names. It follows links, but not to a folder above.
// It also visits, with a note, what it passes over though that bears on the rows.
func walk(folder string, above []os.FileInfo, visit func(path, note string)) error {
	info, err := os.Stat(folder)
	if err != nil || slices.ContainsFunc(above, func(outer os.FileInfo) bool { return os.SameFile(outer, info) }) {
		return err
	}
	entries, err := os.ReadDir(folder)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		name := entry.Name()
		path := filepath.Join(folder, name)
		switch {
		case name == "_delta_log" || name == ".hoodie":
			visit(path, " is not read, so files that the table has since replaced are counted too")
		case name[0] == '_' && strings.Contains(name, "="):
			visit(path, " is not read, since its name starts with _; to count it, name it")
		}
		if name[0] == '.' || name[0] == '_' {
			continue
		}
		kind := entry.Type()
		if kind&os.ModeSymlink != 0 {
			target, err := os.Stat(path)
			if err != nil {
				return err
			}
			kind = target.Mode()
		}
		switch {
		case kind.IsRegular():
			visit(path, "")
		case kind.IsDir():
			err = walk(path, append(above, info), visit)
		default:
			err = fmt.Errorf(
				"%s is neither a file nor a folder; leave it out with a pattern, as in FOLDER/**/*.csv",
				path,
			)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

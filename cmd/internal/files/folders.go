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
		err = walk(match, nil, func(path string) { all = append(all, fileArg{path: path, table: name, isInFolder: true}) })
		if err != nil {
			return nil, err
		}
	}
	if len(all) == 0 {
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
	err = walk(base, nil, func(path string) {
		below, err := filepath.Rel(base, path)
		if err == nil && doublestar.MatchUnvalidated(rest, filepath.ToSlash(below)) {
			all = append(all, fileArg{path: path, isInFolder: true})
		}
	})
	if err == nil && len(all) == 0 {
		return nil, fmt.Errorf("%s: %w", pattern, os.ErrNotExist)
	}
	return all, err
}

// walk visits the files below a folder in the order of their names. It follows links, but not to a folder above.
func walk(folder string, above []os.FileInfo, visit func(path string)) error {
	info, err := os.Stat(folder)
	if err != nil || slices.ContainsFunc(above, func(outer os.FileInfo) bool { return os.SameFile(outer, info) }) {
		return err
	}
	entries, err := os.ReadDir(folder)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		if name := entry.Name(); name[0] == '.' || name[0] == '_' {
			continue
		}
		path := filepath.Join(folder, entry.Name())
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
			visit(path)
		case kind.IsDir():
			err = walk(path, append(above, info), visit)
		default:
			err = fmt.Errorf("%s is neither a file nor a folder; leave it out with a pattern, as in FOLDER/**/*.csv", path)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

package files

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
)

// assignSkipLines gives each source the lines that --skip-line names in it.
func assignSkipLines(args []string, tables []*Table) error {
	var sources []*file
	for _, t := range tables {
		sources = append(sources, t.sources...)
	}
	for _, s := range sources {
		s.IsOneOfSeveral = len(sources) > 1
	}
	for _, arg := range args {
		path, lines, err := parseSkipLine(arg)
		if err != nil {
			return err
		}
		isUsed := path == ""
		for _, s := range sources {
			if path == "" || filepath.Clean(path) == filepath.Clean(s.Path) {
				s.SkipLines = append(s.SkipLines, lines...)
				isUsed = true
			}
		}
		if !isUsed {
			return fmt.Errorf("--skip-line is %q, but %q is not among the files; write its path as it is given there",
				arg, path)
		}
	}
	return nil
}

// parseSkipLine reads N or FILE:N, where N may be a list with commas. The path is empty for every file.
func parseSkipLine(arg string) (path string, lines []int, err error) {
	colon := strings.LastIndexByte(arg, ':')
	for number := range strings.SplitSeq(arg[colon+1:], ",") {
		line, err := strconv.Atoi(number)
		if err != nil || line < 1 || colon == 0 {
			return "", nil, fmt.Errorf("--skip-line is %q; want a line number, from 1, as in 3 or FILE:3", arg)
		}
		lines = append(lines, line)
	}
	return arg[:max(colon, 0)], lines, nil
}

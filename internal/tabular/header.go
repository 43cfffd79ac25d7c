package tabular

import (
	"fmt"
	"strings"
)

// matchHeader returns, for each field of a file's header, the position of its column in the table.
func (t *Table) matchHeader(header []string) ([]int, error) {
	names := columnNames(header)
	if t.Columns == nil {
		for _, name := range names {
			t.Columns = append(t.Columns, Column{Name: name})
		}
	}
	unmatched := make(map[string]int, len(t.Columns))
	for i, column := range t.Columns {
		unmatched[foldCase(column.Name)] = i
	}
	const rule = "the files of one table must have the same columns"
	positions := make([]int, len(names))
	for i, name := range names {
		position, ok := unmatched[foldCase(name)]
		if !ok {
			return nil, fmt.Errorf("column %q is not in %s; %s", name, t.sources[0], rule)
		}
		delete(unmatched, foldCase(name))
		positions[i] = position
	}
	for _, column := range t.Columns {
		if _, missing := unmatched[foldCase(column.Name)]; missing {
			return nil, fmt.Errorf("column %q of %s is missing; %s", column.Name, t.sources[0], rule)
		}
	}
	return positions, nil
}

// columnNames makes a header's names usable in SQL: a blank third name becomes column3, and a
// second "id" becomes id_2. A made-up name never takes one that the header itself uses.
func columnNames(header []string) []string {
	names := make([]string, len(header))
	taken := make(map[string]bool, len(header))
	for i, field := range header {
		if name := strings.TrimSpace(field); name != "" && !taken[foldCase(name)] {
			names[i], taken[foldCase(name)] = name, true
		}
	}
	repeats := map[string]int{}
	for i, field := range header {
		if names[i] != "" {
			continue
		}
		base := strings.TrimSpace(field)
		if base == "" {
			base = fmt.Sprintf("column%d", i+1)
		}
		name := base
		for taken[foldCase(name)] {
			repeats[base]++
			name = fmt.Sprintf("%s_%d", base, repeats[base]+1)
		}
		names[i], taken[foldCase(name)] = name, true
	}
	return names
}

// foldCase maps names that SQL takes for one identifier to one string. Only ASCII letters fold.
func foldCase(name string) string {
	folded := []byte(name)
	for i, c := range folded {
		if 'A' <= c && c <= 'Z' {
			folded[i] = c - 'A' + 'a'
		}
	}
	return string(folded)
}

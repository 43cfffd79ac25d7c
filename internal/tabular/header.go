package tabular

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// maxColumns is the most that a table of SQLite has.
const maxColumns = 2000

var errTooManyColumns = fmt.Errorf("there are more than %d columns; --input lines reads each line as one value", maxColumns)

// matchHeader returns, for each name in a file's header, the position of its field in the table.
func (t *Table) matchHeader(header []string, s *source) ([]int, error) {
	const rule = "the files of one table must have the same columns"
	if t.firstHeader == nil {
		t.firstHeader = s
	}
	positions := make([]int, len(header))
	for i, name := range columnNames(header) {
		f, unnamed := t.byName[foldCase(name)], isBlank(header[i])
		if f == nil {
			if !unnamed && s != t.firstHeader {
				return nil, fmt.Errorf("column %q is not in %s; %s", name, t.firstHeader, rule)
			}
			var err error
			if f, err = t.addField(name); err != nil {
				return nil, err
			}
			if f.unnamed = unnamed; !unnamed {
				t.required = append(t.required, f)
			}
		}
		positions[i] = f.position
	}
	for _, f := range t.required {
		if !slices.Contains(positions, f.position) {
			return nil, fmt.Errorf("column %q of %s is missing; %s", f.Name, t.firstHeader, rule)
		}
	}
	return positions, nil
}

// matchKey returns the position of the field for a key of JSON, in which case matters.
func (t *Table) matchKey(key string, at place) (int, error) {
	if f := t.byKey[key]; f != nil {
		return f.position, nil
	}
	base := strings.TrimSpace(key)
	if base == "" {
		base = fmt.Sprintf("column%d", len(t.fields)+1)
	}
	name := base
	f := t.byName[foldCase(name)]
	for n := 2; f != nil && f.keyed; n++ {
		name = fmt.Sprintf("%s_%d", base, n)
		f = t.byName[foldCase(name)]
	}
	if name != base {
		t.note(at, "the key %.40q is the column %.40q, since SQL takes its name for that of another", key, name)
	}
	if f == nil {
		var err error
		if f, err = t.addField(name); err != nil {
			return 0, err
		}
	}
	f.keyed, t.byKey[strings.Clone(key)] = true, f
	return f.position, nil
}

func (t *Table) addField(name string) (*field, error) {
	if t.Columns != nil {
		return nil, errors.New("the file changed while it was being read")
	}
	if len(t.fields) == maxColumns {
		return nil, errTooManyColumns
	}
	f := &field{Column: Column{Name: strings.Clone(name)}, position: len(t.fields)}
	f.keptAsText = t.options.allText ||
		slices.ContainsFunc(t.options.textColumns, func(c string) bool { return foldCase(c) == foldCase(name) })
	t.fields, t.byName[foldCase(name)] = append(t.fields, f), f
	return f, nil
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

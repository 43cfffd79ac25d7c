package files

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// maxColumns is the most that a table of SQLite has.
const maxColumns = 2000

var errTooManyColumns = fmt.Errorf("there are more than %d columns; --input lines reads each line as one value", maxColumns)

// maxNameBytes limits the names of all columns together. Each row of JSON may bring new ones, which are kept.
const maxNameBytes = maxRecordBytes

var errNamesTooLong = fmt.Errorf("the names of the columns take more than %d MiB; --input lines reads each line as one value", maxNameBytes>>20)

// matchHeader gives each name in a file's header a field of the table.
func (t *Table) matchHeader(header []string, s *source) error {
	const rule = "the files of one table must have the same columns"
	if t.firstHeader == nil {
		t.firstHeader = s
	}
	named := make(map[*field]bool, len(header))
	for i, name := range columnNames(header) {
		f, unnamed := t.byName[FoldCase(name)], isBlank(header[i])
		if f == nil {
			if !unnamed && s != t.firstHeader {
				return fmt.Errorf("column %q is not in %s; %s", name, t.firstHeader, rule)
			}
			var err error
			f, err = t.addField(name)
			if err != nil {
				return err
			}
			f.unnamed = unnamed
			if !unnamed {
				t.required = append(t.required, f)
			}
		}
		named[f] = true
	}
	for _, f := range t.required {
		if !named[f] {
			return fmt.Errorf("column %q of %s is missing; %s", f.Name, t.firstHeader, rule)
		}
	}
	return nil
}

// matchKey returns the field for a key of JSON, in which case matters.
func (t *Table) matchKey(key string, at place) (*field, error) {
	if f := t.byKey[key]; f != nil {
		return f, nil
	}
	base := strings.TrimSpace(key)
	if base == "" {
		base = fmt.Sprintf("column%d", len(t.fields)+1)
	}
	name := base
	f := t.byName[FoldCase(name)]
	for n := 2; f != nil && f.keyed; n++ {
		name = fmt.Sprintf("%s_%d", base, n)
		f = t.byName[FoldCase(name)]
	}
	if name != base {
		t.notes.add(at, "the key %.40q is the column %.40q, since SQL takes its name for that of another", key, name)
	}
	if f == nil {
		var err error
		f, err = t.addField(name)
		if err != nil {
			return nil, err
		}
	}
	f.keyed = true
	t.byKey[key] = f
	return f, nil
}

var errChanged = errors.New("the file changed while it was being read")

func (t *Table) addField(name string) (*field, error) {
	if t.isChecked {
		return nil, errChanged
	}
	if len(t.fields) == maxColumns {
		return nil, errTooManyColumns
	}
	if t.nameBytes+len(name) > maxNameBytes {
		return nil, errNamesTooLong
	}
	t.nameBytes += len(name)
	f := &field{Name: name}
	f.keptAsText = t.options.allText ||
		slices.ContainsFunc(t.options.textColumns, func(c string) bool { return FoldCase(c) == FoldCase(name) })
	t.fields = append(t.fields, f)
	t.byName[FoldCase(name)] = f
	return f, nil
}

// columnNames makes a header's names usable in SQL: a blank third name becomes column3, and a
// second "id" becomes id_2. A made-up name never takes one that the header itself uses.
func columnNames(header []string) []string {
	names := make([]string, len(header))
	taken := make(map[string]bool, len(header))
	for i, field := range header {
		if name := strings.TrimSpace(field); name != "" && !taken[FoldCase(name)] {
			names[i], taken[FoldCase(name)] = name, true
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
		for taken[FoldCase(name)] {
			repeats[base]++
			name = fmt.Sprintf("%s_%d", base, repeats[base]+1)
		}
		names[i], taken[FoldCase(name)] = name, true
	}
	return names
}

// FoldCase maps names that SQL takes for one identifier to one string. Only ASCII letters fold.
func FoldCase(name string) string {
	folded := []byte(name)
	for i, c := range folded {
		if 'A' <= c && c <= 'Z' {
			folded[i] = c - 'A' + 'a'
		}
	}
	return string(folded)
}

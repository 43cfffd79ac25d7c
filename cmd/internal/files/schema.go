package files

import (
	"fmt"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/infer"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// A schema is a table's fields, as the headers and keys of its files have named them so far.
type schema struct {
	options *Options

	fields        []*field
	nameBytes     int // of all the fields
	byName, byKey map[string]*field
	firstHeader   *input.Source
	required      []*field // the fields that every header must name

	isChecked bool // every row has been read, and none is broken, so no field is still to come
	notes     cell.Notes
}

func newSchema(options *Options) schema {
	return schema{options: options, byName: map[string]*field{}, byKey: map[string]*field{}}
}

var errNamesTooLong = fmt.Errorf(
	"the names of the columns take more than %d MiB; --input lines reads each line as one value", cell.MaxNameBytes>>20)

// matchHeader gives each name in a file's header a field of the table.
func (s *schema) matchHeader(header []string, from *input.Source) error {
	const rule = "the files of one table must have the same columns"
	if s.firstHeader == nil {
		s.firstHeader = from
	}
	named := make(map[*field]bool, len(header))
	for i, name := range cell.ColumnNames(header) {
		f, unnamed := s.byName[input.FoldCase(name)], input.IsBlank(header[i])
		if f == nil {
			if !unnamed && from != s.firstHeader {
				return fmt.Errorf("column %q is not in %s; %s", name, s.firstHeader, rule)
			}
			var err error
			f, err = s.addField(name)
			if err != nil {
				return err
			}
			f.unnamed = unnamed
			if !unnamed {
				s.required = append(s.required, f)
			}
		}
		named[f] = true
	}
	for _, f := range s.required {
		if !named[f] {
			return fmt.Errorf("column %q of %s is missing; %s", f.Name, s.firstHeader, rule)
		}
	}
	return nil
}

// matchKey returns the field for a key of JSON, in which case matters.
func (s *schema) matchKey(key string, at input.Place) (*field, error) {
	if f := s.byKey[key]; f != nil {
		return f, nil
	}
	base := strings.TrimSpace(key)
	if base == "" {
		base = fmt.Sprintf("column%d", len(s.fields)+1)
	}
	name := base
	f := s.byName[input.FoldCase(name)]
	for n := 2; f != nil && f.keyed; n++ {
		name = fmt.Sprintf("%s_%d", base, n)
		f = s.byName[input.FoldCase(name)]
	}
	if name != base {
		s.notes.Add(at, "the key %.40q is the column %.40q, since SQL takes its name for that of another", key, name)
	}
	if f == nil {
		var err error
		f, err = s.addField(name)
		if err != nil {
			return nil, err
		}
	}
	f.keyed = true
	s.byKey[key] = f
	return f, nil
}

func (s *schema) addField(name string) (*field, error) {
	if s.isChecked {
		return nil, errChanged
	}
	if len(s.fields) == cell.MaxColumns {
		return nil, cell.ErrTooManyColumns
	}
	if s.nameBytes+len(name) > cell.MaxNameBytes {
		return nil, errNamesTooLong
	}
	s.nameBytes += len(name)
	f := &field{Field: infer.Field{Name: name}}
	f.KeptAsText = s.options.AllText ||
		slices.ContainsFunc(s.options.TextColumns, func(c string) bool {
			return input.FoldCase(c) == input.FoldCase(name)
		})
	s.fields = append(s.fields, f)
	s.byName[input.FoldCase(name)] = f
	return f, nil
}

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
	// partitions are the path columns of a folder. They win over columns of the files, as in Hive and DuckDB.
	partitions []PathColumn

	fields        []*field
	nameBytes     int // of all the fields
	byName, byKey map[string]*field
	firstHeader   *input.Source
	firstNames    []string
	required      []*field // the fields that some header names

	isChecked bool // every row has been read, and none is broken, so no field is still to come
	notes     cell.Notes
}

func newSchema(options *Options) schema {
	return schema{options: options, byName: map[string]*field{}, byKey: map[string]*field{}}
}

var errNamesTooLong = fmt.Errorf(
	"the names of the columns take more than %d MiB; --input lines reads each line as one value", cell.MaxNameBytes>>20)

// An absence says that a file lacks a column which another has.
type absence struct {
	lacking *input.Source
	// The error is about the later of the two files.
	at    string
	cause string
}

func (a *absence) asError() error {
	return fmt.Errorf(
		"%s: %s; the files of one table must all have the columns in use, unless they are given as a folder",
		a.at,
		a.cause,
	)
}

// matchHeader gives each name in a file's header a field of the table. at is the header's place.
func (s *schema) matchHeader(header []string, from *input.Source, at string) error {
	if s.firstHeader == nil {
		s.firstHeader = from
		s.firstNames = header
	} else if slices.Equal(header, s.firstNames) {
		return nil // any field that it lacks has an absence already
	}
	named := make(map[*field]bool, len(header))
	sharesAField := from == s.firstHeader
	for i, name := range cell.ColumnNames(header) {
		f, unnamed := s.byName[input.FoldCase(name)], input.IsBlank(header[i])
		if f == nil {
			var err error
			f, err = s.addField(name)
			if err != nil {
				return err
			}
			f.unnamed = unnamed
			if !unnamed && !f.isFromPath {
				s.required = append(s.required, f)
			}
			if !unnamed && !f.isFromPath && from != s.firstHeader {
				f.absence = &absence{s.firstHeader, at, fmt.Sprintf("column %q is not in %s", name, s.firstHeader)}
			}
		}
		named[f] = true
		sharesAField = sharesAField || f.absence == nil || f.absence.lacking != s.firstHeader
	}
	for _, f := range s.required {
		if !named[f] && f.absence == nil {
			f.absence = &absence{from, at, fmt.Sprintf("column %q of %s is missing", f.Name, s.firstHeader)}
		}
	}
	if !sharesAField {
		s.notes = append(s.notes, fmt.Sprintf("%s: this file has none of the columns of %s, but its rows are counted",
			at, s.firstHeader))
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
	isIt := func(c PathColumn) bool { return input.FoldCase(c.Name) == input.FoldCase(name) }
	if place := slices.IndexFunc(s.partitions, isIt); place > 0 { // the first is _file
		return s.addPathField(s.partitions, place)
	}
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
	f.KeptAsText = s.options.keepsAsText(name) || s.options.IsVerbatim
	s.fields = append(s.fields, f)
	s.byName[input.FoldCase(name)] = f
	return f, nil
}

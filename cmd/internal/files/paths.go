package files

import (
	"context"
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/infer"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
)

// fileColumn is the hidden column that has the path of a row's file.
const fileColumn = "_file"

// A PathColumn is a hidden column whose value comes from the path of each file: _file, or a name=value folder.
type PathColumn struct {
	Column
	// lookalike is a value such as 01, 2.5 or true, if all the values look like numbers but the column is text.
	lookalike string
}

// readPaths gives the table its path columns, and each file its values of them.
func (t *Table) readPaths() {
	t.PathColumns = []PathColumn{{Column: Column{fileColumn, cell.Text}}}
	places := map[string]int{}
	for _, f := range t.sources {
		f.pathValues = []core.Item{core.Text(f.Path)}
		for folder := range strings.SplitSeq(filepath.ToSlash(filepath.Dir(f.Path)), "/") {
			name, value, isPartition := cutPartition(folder)
			if !isPartition {
				continue
			}
			place, isKnown := places[input.FoldCase(name)]
			if !isKnown {
				place = len(t.PathColumns)
				places[input.FoldCase(name)] = place
				t.PathColumns = append(t.PathColumns, PathColumn{Column: Column{Name: name}})
			}
			f.pathValues = append(f.pathValues, make([]core.Item, len(t.PathColumns)-len(f.pathValues))...)
			f.pathValues[place] = value
		}
	}
	for _, f := range t.sources {
		f.pathValues = append(f.pathValues, make([]core.Item, len(t.PathColumns)-len(f.pathValues))...)
	}
	for _, place := range places {
		t.decidePathType(place)
	}
	if t.isFolder {
		t.partitions = t.PathColumns
	}
}

// cutPartition reads a folder's name as Hive, Spark and DuckDB write it.
func cutPartition(folder string) (name string, value core.Item, isPartition bool) {
	name, text, _ := strings.Cut(folder, "=")
	if name == "" || strings.Count(folder, "=") != 1 || input.FoldCase(name) == fileColumn {
		return "", value, false
	}
	if text != "__HIVE_DEFAULT_PARTITION__" && text != "NULL" {
		value = core.Text(unescapePath(text))
	}
	return unescapePath(name), value, true
}

// unescapePath leaves a name alone whose percent signs are not escapes.
func unescapePath(written string) string {
	text, err := url.PathUnescape(written)
	if err != nil || !utf8.ValidString(text) || strings.Contains(text, "\x00") {
		return written
	}
	return text
}

// decidePathType makes a column one of integers if that changes the spelling of no value.
func (t *Table) decidePathType(place int) {
	column := &t.PathColumns[place]
	hasValues := false
	var lookalike string
	for _, f := range t.sources {
		value := f.pathValues[place]
		if value.Kind() == core.KindNull {
			continue
		}
		hasValues = true
		n, err := strconv.ParseInt(value.Text(), 10, 64)
		if err == nil && strconv.FormatInt(n, 10) == value.Text() {
			continue
		}
		lookalike = value.Text()
		if err != nil && !infer.IsPointNumber(lookalike) && lookalike != "true" && lookalike != "false" {
			return
		}
	}
	column.lookalike = lookalike
	if lookalike != "" || !hasValues || t.options.keepsAsText(column.Name) {
		return
	}
	column.Type = cell.Integer
	for _, f := range t.sources {
		if n, err := strconv.ParseInt(f.pathValues[place].Text(), 10, 64); err == nil {
			f.pathValues[place] = core.Int(n)
		}
	}
}

// PathValues returns the path columns, with a row for each file.
func (t *Table) PathValues() []core.Column {
	columns := make([]core.Column, len(t.PathColumns))
	for _, f := range t.sources {
		for i, value := range f.pathValues {
			columns[i].Append(value)
		}
	}
	return columns
}

// KeepFiles leaves out the files that are not among some rows of [Table.PathValues]. It must come before the table
// is started. One file stays in any case, to name the columns.
func (t *Table) KeepFiles(rows []int32) {
	t.allSources = t.sources
	t.sources = nil
	for _, row := range rows {
		t.sources = append(t.sources, t.allSources[row])
	}
	hasBytes := func(f *file) bool { return f.Size > 0 || f.IsPipe() }
	if !slices.ContainsFunc(t.sources, hasBytes) {
		t.sources = []*file{t.allSources[max(slices.IndexFunc(t.allSources, hasBytes), 0)]}
	}
}

// RestoreFiles undoes [Table.KeepFiles], and starts the table over.
func (t *Table) RestoreFiles(ctx context.Context) error {
	t.sources = t.allSources
	t.startOver("")
	return t.guess(ctx)
}

// Paths lists the table's files.
func (t *Table) Paths() (paths []string) {
	for _, f := range t.sources {
		paths = append(paths, f.String())
	}
	return paths
}

// addPathField needs no survey, so it may follow one.
func (s *schema) addPathField(columns []PathColumn, place int) (*field, error) {
	if len(s.fields) == cell.MaxColumns {
		return nil, cell.ErrTooManyColumns
	}
	column := columns[place]
	f := &field{isSurveyed: true, isFromPath: true, pathPlace: place}
	f.Name, f.Type = column.Name, column.Type
	f.KeptAsText = true // no row can change its type
	if column.lookalike != "" && !s.options.keepsAsText(f.Name) {
		f.Notes = cell.Notes{fmt.Sprintf("column %q is text because a folder has %q; "+
			"compare it with '%[2]s', CAST it in SQL, or give --text %[3]s",
			f.Name, column.lookalike, input.ShellWord(f.Name))}
	}
	s.fields = append(s.fields, f)
	s.byName[input.FoldCase(f.Name)] = f
	return f, nil
}

// fillWith gives each of so many rows one value.
func fillWith(c *cell.Column, value core.Item, rows int) {
	c.Text = append(c.Text[:0], value.Text()...)
	word := uint64(len(c.Text))
	if value.Kind() == core.KindInt {
		word = uint64(value.Int())
	}
	c.Values = core.Column{
		Kinds: slices.Grow(c.Values.Kinds[:0], rows)[:rows], Words: slices.Grow(c.Values.Words[:0], rows)[:rows],
		Bytes: c.Text,
	}
	columnar.Fill(c.Values.Kinds, value.Kind())
	columnar.Fill(c.Values.Words, word)
}

// Package tabular reads the files named on a command line as typed tables. It knows no SQL engine.
//
// A table is one or more sources with the same columns. A source is the bytes of one file, which are
// unpacked, decoded and cut into lines; a recordReader for its layout makes records of text cells.
// Every source is read twice: [Open] checks each record and surveys each field's values to decide how
// they are read, and [Table.Rows] converts. So a bad row is reported before anything is loaded, and
// memory does not grow with the input.
//
// What can be read in two ways is an error that names the flag which settles it. What is read in
// the likelier way, or is probably not what the user expects, gets a note.
package tabular

import (
	"context"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/freqsql/freqsql/core"
)

// A Meter is told how far reading has come, in bytes. A total of 0 is unknown.
type Meter interface {
	Start(label string, total int64)
	Add(n int64)
}

// A Column has a name that no other in its table has, whatever the case, and a type that holds
// all of its values.
type Column struct {
	Name string
	Type Type
}

// A Table is the rows of all the files given one name.
type Table struct {
	Name    string
	Columns []Column

	sources []*source
	options *Options
	notes   []string

	fields        []*field
	shown         []*field // the field of each column
	byName, byKey map[string]*field
	firstHeader   *source
	required      []*field // the fields that every header must name
}

// Tables is every table of a command line.
type Tables []*Table

// Open reads the FILE and NAME=FILE arguments through once and returns their tables, which the
// caller must close.
func Open(ctx context.Context, args []string, options Options, stdin io.Reader, meter Meter) (Tables, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	tables, err := parseArgs(args, &options)
	if err != nil {
		return nil, err
	}
	if err = tables.prepare(ctx, stdin, meter); err == nil {
		err = tables.checkNames(options.textColumns)
	}
	if err != nil {
		tables.Close()
		return nil, err
	}
	return tables, nil
}

func (ts Tables) prepare(ctx context.Context, stdin io.Reader, meter Meter) error {
	meter.Start("reading", 0)
	for s := range ts.sources() {
		if err := s.locate(ctx, stdin, meter); err != nil {
			return err
		}
	}
	meter.Start("checking", ts.Size())
	for _, t := range ts {
		if err := t.decideTypes(ctx, meter); err != nil {
			return err
		}
	}
	return nil
}

func (ts Tables) checkNames(textColumns []string) error {
	for _, name := range textColumns {
		if !slices.ContainsFunc(ts, func(t *Table) bool { return t.byName[foldCase(name)] != nil }) {
			return fmt.Errorf("--text is %q, but no file has such a column; give the flag once for each column", name)
		}
	}
	return nil
}

// Size is the number of bytes that a meter is told of when the rows of every table are read.
func (ts Tables) Size() int64 {
	var size int64
	for s := range ts.sources() {
		size += s.size
	}
	return size
}

// Close frees the disk space that holds piped input.
func (ts Tables) Close() {
	for s := range ts.sources() {
		s.close()
	}
}

func (ts Tables) sources() iter.Seq[*source] {
	return func(yield func(*source) bool) {
		for _, t := range ts {
			for _, s := range t.sources {
				if !yield(s) {
					return
				}
			}
		}
	}
}

// Rows yields the rows in file order, reusing one slice. An error ends the sequence.
func (t *Table) Rows(ctx context.Context, meter Meter) iter.Seq2[[]core.Item, error] {
	return func(yield func([]core.Item, error) bool) {
		row := make([]core.Item, len(t.Columns))
		for rec, err := range t.records(ctx, meter) {
			if err == nil {
				err = t.convert(rec, row)
			}
			if err != nil {
				yield(nil, err)
				return
			}
			if !yield(row, nil) {
				return
			}
		}
	}
}

func (t *Table) convert(rec *record, row []core.Item) (err error) {
	for i, f := range t.shown {
		if row[i], err = f.convert(rec.cells[f.position], t.options); err != nil {
			return fmt.Errorf("%s: the file changed while it was being read: %w", rec.place, err)
		}
	}
	return nil
}

func (t *Table) decideTypes(ctx context.Context, meter Meter) error {
	var strayHeader witness
	for rec, err := range t.records(ctx, meter) {
		if err != nil {
			return err
		}
		if rec.likeHeader {
			strayHeader.see(rec.place, "")
			continue
		}
		for i, c := range rec.cells {
			switch f := t.fields[i]; {
			case t.options.isNull(c):
			case f.keptAsText:
				f.survey.values++
			default:
				f.survey.add(c, rec.place)
			}
		}
	}
	if len(t.fields) == 0 {
		return fmt.Errorf("%s has no keys; want a JSON object on each line", t.sources[0])
	}
	hasValues := slices.ContainsFunc(t.fields, func(f *field) bool { return f.survey.values > 0 })
	for _, f := range t.fields {
		if err := t.decide(f); err != nil {
			return err
		}
		// Among text such a row may be data. Among numbers or dates it is the seam of two joined files.
		if strayHeader.seen() && (f.Type != Text || f.isDate) {
			return fmt.Errorf("%s: this row looks like a second header; give joined files one by one as NAME=FILE, or leave it out with --skip-line %d; if the file has no header, give --no-header",
				strayHeader.place, strayHeader.line)
		}
	}
	if strayHeader.seen() {
		t.note(strayHeader.place, "this row repeats the header, and is counted as data; leave it out with --skip-line %d, or if the file has no header, give --no-header",
			strayHeader.line)
	}
	for _, f := range t.fields {
		if !f.unnamed || f.survey.values > 0 || !hasValues {
			t.shown, t.Columns = append(t.shown, f), append(t.Columns, f.Column)
		}
	}
	return nil
}

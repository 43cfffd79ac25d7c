// Package tabular reads the files named on a command line as typed tables. It knows no SQL engine.
//
// A table is one or more sources with the same columns. A source is the bytes of one file, and a
// recordReader cuts them into records of text fields. Every source is read twice: [Open] checks
// each record and decides the columns' types, and [Table.Rows] converts. So a bad row is reported
// before anything is loaded, and memory does not grow with the input.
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
}

// Tables is every table of a command line.
type Tables []*Table

// Open reads the FILE and NAME=FILE arguments through once and returns their tables, which the
// caller must close.
func Open(ctx context.Context, args []string, stdin io.Reader, meter Meter) (Tables, error) {
	tables, err := parseArgs(args)
	if err != nil {
		return nil, err
	}
	if err := tables.prepare(ctx, stdin, meter); err != nil {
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

func (t *Table) convert(rec record, row []core.Item) error {
	for i, column := range t.Columns {
		item, err := column.Type.parse(rec.fields[i])
		if err != nil {
			return fmt.Errorf("%s: the file changed while it was being read: %w", rec.place(), err)
		}
		row[i] = item
	}
	return nil
}

func (t *Table) decideTypes(ctx context.Context, meter Meter) error {
	var (
		seen        []shapes
		strayHeader string // the place of the first row that looks like a header
	)
	for rec, err := range t.records(ctx, meter) {
		if err != nil {
			return err
		}
		if seen == nil {
			seen = make([]shapes, len(rec.fields))
		}
		if rec.likeHeader {
			if strayHeader == "" {
				strayHeader = rec.place()
			}
			continue
		}
		for i, field := range rec.fields {
			seen[i].add(field)
		}
	}
	for i, s := range seen {
		t.Columns[i].Type = s.narrowestType()
	}
	// Among text such a row may be data. Among numbers it is the seam of two joined files or the
	// true header under a title, and would turn every column to text.
	if strayHeader != "" && slices.ContainsFunc(t.Columns, func(c Column) bool { return c.Type != Text }) {
		return fmt.Errorf("%s: this row looks like a second header; a file must have one, on its first line", strayHeader)
	}
	return nil
}

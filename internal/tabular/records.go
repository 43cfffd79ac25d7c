package tabular

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
)

// A recordReader cuts one file format into records, of which the first is the header.
type recordReader interface {
	// next returns a record, valid until the next call, and the line on which it starts. After the
	// last record it returns io.EOF. With any other error, line is where the fault lies.
	next() (fields []string, line int, err error)
}

// A record is one row of a source, with its fields in the order of the table's columns.
type record struct {
	fields     []string
	source     *source
	line       int
	likeHeader bool
}

func (r record) place() string { return fmt.Sprintf("%s:%d", r.source, r.line) }

var errStopped = errors.New("the caller wants no more records")

// records yields the records of every source. The first header ever read names the table's columns.
func (t *Table) records(ctx context.Context, meter Meter) iter.Seq2[record, error] {
	return func(yield func(record, error) bool) {
		for _, s := range t.sources {
			err := s.read(ctx, meter, func(content io.Reader) error {
				text, err := decode(content)
				if err != nil {
					return fmt.Errorf("%s: %w", s, err)
				}
				return t.yieldRecords(s, newCSVReader(text), yield)
			})
			if err != nil {
				if !errors.Is(err, errStopped) {
					yield(record{}, err)
				}
				return
			}
		}
	}
}

func (t *Table) yieldRecords(s *source, reader recordReader, yield func(record, error) bool) error {
	rec := record{source: s}
	var (
		header    []string
		positions []int
		// A spreadsheet pads a title with empty fields, and the true header is the first full row.
		maybeTitle bool
	)
	for {
		fields, line, err := reader.next()
		rec.line = line
		switch {
		case errors.Is(err, io.EOF) && header == nil:
			return fmt.Errorf("%s is empty; want a header row that names the columns", s)
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return fmt.Errorf("%s: %w", rec.place(), err)
		}
		if err := checkText(fields); err != nil {
			return fmt.Errorf("%s: %w", rec.place(), err)
		}
		if header == nil {
			header = slices.Clone(fields)
			if positions, err = t.matchHeader(header); err != nil {
				return fmt.Errorf("%s: %w", rec.place(), err)
			}
			maybeTitle = slices.Contains(header, "")
			rec.fields = make([]string, len(header))
			continue
		}
		if len(fields) != len(header) {
			return fmt.Errorf("%s: wrong number of fields: this row has %d and the header has %d",
				rec.place(), len(fields), len(header))
		}
		for i, field := range fields {
			rec.fields[positions[i]] = field
		}
		rec.likeHeader = slices.Equal(fields, header)
		if maybeTitle && !slices.Contains(fields, "") {
			maybeTitle = false
			rec.likeHeader = !slices.ContainsFunc(fields, func(f string) bool { return shapeOf(f) != other })
		}
		if !yield(rec, nil) {
			return errStopped
		}
	}
}

package tabular

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
)

// An origin is what a file's format says about the type of a cell.
type origin uint8

const (
	absent     origin = iota
	untyped           // a field of CSV: NULL if empty, and perhaps a number or a date
	jsonNumber        // never text, unless a number type would lose digits
	jsonString        // never a number, but perhaps a date
	verbatim          // always text
)

type cell struct {
	text   string
	origin origin
}

// A place is a line of a source. The zero value is nowhere.
type place struct {
	source *source
	line   int
}

func (p place) String() string { return fmt.Sprintf("%s:%d", p.source, p.line) }

// A record is one row of a source, with a cell for each of the table's fields so far.
type record struct {
	place
	cells      []cell
	likeHeader bool
}

func (r *record) widen(width int) {
	for len(r.cells) < width {
		r.cells = append(r.cells, cell{})
	}
}

// A recordReader cuts one file format into records.
type recordReader interface {
	// next fills in a record, or returns io.EOF. With any other error, rec.line is where the fault lies.
	next(rec *record) error
}

var (
	errStopped  = errors.New("the caller wants no more records")
	errNoHeader = errors.New("no header")
)

// records yields the records of every source, each valid until the next.
func (t *Table) records(ctx context.Context, meter Meter) iter.Seq2[*record, error] {
	return func(yield func(*record, error) bool) {
		for _, s := range t.sources {
			err := s.read(ctx, meter, func(content io.Reader) error { return t.yieldRecords(s, content, yield) })
			if err != nil {
				if !errors.Is(err, errStopped) {
					yield(nil, err)
				}
				return
			}
		}
	}
}

func (t *Table) yieldRecords(s *source, content io.Reader, yield func(*record, error) bool) error {
	unpacked, err := decompress(content)
	if err != nil {
		return fmt.Errorf("%s: %w", s, err)
	}
	defer unpacked.Close()
	lines, err := decode(unpacked, t.options.encoding)
	if err != nil {
		return fmt.Errorf("%s: %w", s, err)
	}
	reader, err := t.newReader(s, lines)
	if err != nil {
		return err
	}
	rec := &record{place: place{source: s}, cells: make([]cell, len(t.fields))}
	var total *record // held back until it is known whether it is the last
	for {
		switch err := reader.next(rec); {
		case errors.Is(err, errNoHeader):
			return fmt.Errorf("%s is empty; want a header row that names the columns", s)
		case errors.Is(err, io.EOF):
			if total == nil || t.options.skipTotal {
				return nil
			}
			t.note(total.place, "the last row looks like a total, and is counted as data; --skip-total leaves it out")
			if !yield(total, nil) {
				return errStopped
			}
			return nil
		case err != nil:
			return fmt.Errorf("%s: %w", rec.place, err)
		case t.skips(rec.line):
			continue
		}
		if total != nil && !yield(total, nil) {
			return errStopped
		}
		if total = nil; s.layout.format == formatCSV && isTotal(rec.cells) {
			total = &record{place: rec.place, cells: slices.Clone(rec.cells)}
		} else if !yield(rec, nil) {
			return errStopped
		}
	}
}

func (t *Table) newReader(s *source, lines *lineReader) (_ recordReader, err error) {
	if s.layout == nil {
		if s.layout, err = t.detectLayout(s, lines.sample); err != nil {
			return nil, err
		}
	}
	switch s.layout.format {
	case formatJSONL:
		return &jsonReader{t, lines}, nil
	case formatLines:
		positions, err := t.matchHeader([]string{"line"}, s)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", s, err)
		}
		return &plainReader{lines, positions[0]}, nil
	}
	fields := splitter{dialect: s.layout.dialect, nextLine: lines.next}
	return &delimitedReader{splitter: fields, table: t, lines: lines, firstLine: s.layout.firstLine}, nil
}

func (t *Table) skips(line int) bool { return slices.Contains(t.options.skipLines, line) }

// Package render prints query results: as a table for people, as lossless JSON, or as CSV that is
// safe to open in a spreadsheet. Rows stream through, so memory does not grow with the result.
package render

import (
	"bufio"
	"errors"
	"io"
	"iter"

	"github.com/freqsql/freqsql/core"
)

// A Format is a way to print results. A pointer to one is a command-line flag value.
type Format string

// The formats.
const (
	Table Format = "table"
	CSV   Format = "csv"
	JSON  Format = "json"
	// RawCSV is CSV without the guard against formulas. A flag of its own chooses it.
	RawCSV Format = "raw csv"
)

// IsForPeople reports whether a format is the table, which is also that of the zero value.
func (f Format) IsForPeople() bool { return f == Table || f == "" }

func (f *Format) String() string { return string(*f) }

// Type names the flag's values in help text.
func (f *Format) Type() string { return "table|csv|json" }

// Set accepts the name of a format.
func (f *Format) Set(name string) error {
	switch format := Format(name); format {
	case Table, CSV, JSON:
		*f = format
		return nil
	}
	return errors.New("want table, csv or json")
}

// A Column describes one column of a result.
type Column struct {
	Name string
	// MaybeJSON says that a summary function may have produced the column. Only then is an empty
	// result or a summary's description told from text that reads the same.
	MaybeJSON bool
	// MaybeBounds says the same of summary_bounds.
	MaybeBounds bool
}

// Rows yields the rows of a result, and may reuse the slice. An error ends the sequence.
type Rows = iter.Seq2[[]core.Item, error]

// A Printer prints one result after another in one format.
type Printer struct {
	out     *bufio.Writer
	format  Format
	width   int
	printed bool
}

// NewPrinter returns a printer that writes to w.
func NewPrinter(w io.Writer, format Format) *Printer {
	return &Printer{out: bufio.NewWriterSize(w, 64<<10), format: format, width: TerminalWidth(w)}
}

// PrintRows is [Printer.Print] for plain columns, and rows that are in memory.
func (p *Printer) PrintRows(names []string, rows [][]core.Item) error {
	columns := make([]Column, len(names))
	for i, name := range names {
		columns[i].Name = name
	}
	return p.Print(columns, func(yield func([]core.Item, error) bool) {
		for _, row := range rows {
			if !yield(row, nil) {
				return
			}
		}
	})
}

// Print writes one result. If rows fails, some of the rows before the failure may have been written.
func (p *Printer) Print(columns []Column, rows Rows) error {
	if p.printed && p.format != JSON {
		if err := p.out.WriteByte('\n'); err != nil {
			return err
		}
	}
	p.printed = true

	var err error
	switch p.format {
	case CSV, RawCSV:
		err = writeCSV(p.out, columns, rows, p.format == CSV)
	case JSON:
		err = writeJSON(p.out, columns, rows)
	default:
		err = writeTable(p.out, columns, rows, p.width)
	}
	if flushErr := p.out.Flush(); err == nil {
		return flushErr
	}
	return err
}

package weblog

import (
	"bytes"
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/internal/columnar"
)

// LineColumn is the name of the column that holds a log's whole line.
const LineColumn = "line"

// ClaimsLines reports whether a source has the extension of a log.
func ClaimsLines(s *input.Source, _ string) bool { return s.Extension() == "log" }

// NewLines returns the format that reads each line that is not blank as a row of one text column.
func NewLines() cell.Format { return new(linesFormat) }

type linesFormat struct {
	request *cell.Request
	header  *cell.Header
}

func (f *linesFormat) Open(r *cell.Request, w *cell.Workspace, to *cell.Batch) (input.Block, error) {
	f.request, f.header = r, cell.NewHeader([]string{LineColumn}, 0, r.SlotNames)
	to.Header = f.header
	return f.Cut(w, to), nil
}

func (f *linesFormat) Cut(w *cell.Workspace, _ *cell.Batch) input.Block { return f.request.CutLines(w) }

func (*linesFormat) CutsLines() {}

func (f *linesFormat) Parse(_ *cell.Workspace, b input.Block, to *cell.Batch) {
	lines := input.NewLogReader(b, f.request.Text.TextForm)
	for {
		line, ok := f.request.NextLine(&lines, to)
		if !ok {
			return
		}
		to.Lines = append(to.Lines, lines.Number)
		for slot, position := range f.header.Positions {
			if position == cell.NoPosition {
				to.Columns[slot].Add("", cell.Absent)
			} else {
				to.Columns[slot].Add(line, cell.Verbatim)
			}
		}
	}
}

// NewVerbatim is [NewLines] with every line, and every byte of it. A log's unended last line may be left out.
func NewVerbatim(isLog bool) cell.Format { return &verbatimFormat{isLog: isLog} }

type verbatimFormat struct {
	linesFormat
	isLog bool
}

func (f *verbatimFormat) Parse(_ *cell.Workspace, b input.Block, to *cell.Batch) {
	count := b.LineCount
	if count > 0 && f.isLog && f.request.LeavesOutAsUnended(to, b.FirstLine+count-1) {
		count--
	}
	to.Lines = slices.Grow(to.Lines, count)[:count]
	for row := range to.Lines {
		to.Lines[row] = b.FirstLine + row
	}
	for slot := range f.header.Positions {
		c := &to.Columns[slot]
		c.Text = append(c.Text, b.Text...)
		c.Spans = slices.Grow(c.Spans, count)[:count]
		start := 0
		for row := range c.Spans {
			length := bytes.IndexByte(b.Text[start:], f.request.Text.LineEnd)
			c.Spans[row] = uint64(start)<<32 | uint64(length)
			start += length + 1
		}
		c.Origins = slices.Grow(c.Origins, count)[:count]
		columnar.Fill(c.Origins, cell.Verbatim)
		c.IsTidy = !f.request.Options.Trim && !f.request.Options.NFC // there is nothing to note about a line's spaces
	}
	if b.End != nil {
		to.StopAt(b.FirstLine+b.LineCount, b.End)
	}
}

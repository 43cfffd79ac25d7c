package weblog

import (
	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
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

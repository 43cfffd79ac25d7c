package files

// lineColumn is the name of the column that holds a log's whole line.
const lineColumn = "line"

// claimsLines reports whether a source has the extension of a log.
func claimsLines(s *source, _ string) bool { return s.extension() == "log" }

// newLines returns the format that reads each line that is not blank as a row of one text column.
func newLines() Format { return new(linesFormat) }

type linesFormat struct {
	request *request
	header  *header
}

func (f *linesFormat) Open(r *request, w *workspace, to *batch) (block, error) {
	f.request, f.header = r, newHeader([]string{lineColumn}, 0, r.slotNames)
	to.header = f.header
	return f.Cut(w, to), nil
}

func (f *linesFormat) Cut(w *workspace, _ *batch) block { return f.request.cutLines(w) }

func (f *linesFormat) Parse(_ *workspace, b block, to *batch) {
	lines := newLogReader(b, f.request.text.textForm)
	for {
		line, ok := f.request.nextLine(&lines, to)
		if !ok {
			return
		}
		to.lines = append(to.lines, lines.number)
		for slot, position := range f.header.positions {
			if position == noPosition {
				to.columns[slot].add("", absent)
			} else {
				to.columns[slot].add(line, verbatim)
			}
		}
	}
}

package tabular

import (
	"fmt"
	"io"

	"github.com/freqsql/freqsql/internal/render"
)

// maxNotes keeps a table of many files or columns from filling the screen.
const maxNotes = 20

// note records a remark on the first pass, and drops its repeat on the second.
func (t *Table) note(at place, format string, args ...any) {
	if t.Columns == nil {
		t.notes = append(t.notes, at.String()+": "+fmt.Sprintf(format, args...))
	}
}

// PrintNotes writes what a user should know about how the files were read, a line each.
func (ts Tables) PrintNotes(w io.Writer) {
	for _, t := range ts {
		for i, note := range t.notes {
			if i == maxNotes {
				fmt.Fprintf(w, "note: and %d more on table %q\n", len(t.notes)-i, t.Name)
				break
			}
			fmt.Fprintln(w, "note:", render.Escape(note))
		}
	}
}

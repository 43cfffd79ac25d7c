package files

import (
	"fmt"
	"io"
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/output/render"
)

// maxNotes keeps a table of many files or columns from filling the screen.
const maxNotes = 20

// allNotes lists the notes about the table's files, and then those about the columns in use.
func (t *Table) allNotes() cell.Notes {
	all := slices.Concat(t.listingNotes, t.tallies.Notes(t.isChecked), t.logNotes())
	listed := map[string]bool{}
	for _, note := range t.notes {
		// Each scan of a file makes the same notes.
		if !listed[note] {
			all = append(all, note)
		}
		listed[note] = true
	}
	for _, f := range t.fields {
		if f.isUsed {
			all = append(all, f.Notes...)
		}
		if f.isUsed && f.absence != nil {
			all = append(
				all,
				fmt.Sprintf("column %q is NULL in the files that lack it, such as %s", f.Name, f.absence.lacking),
			)
		}
	}
	if at := t.repeatedHeader; at.Source != nil {
		all.Add(at, "this row repeats the header, and is counted as data; "+
			"leave it out with %s, or if the file has no header, give --no-header", at.SkipFlag())
	}
	return all
}

func (t *Table) printNotes(w io.Writer) {
	all := t.allNotes()
	for i, note := range all {
		if i == maxNotes {
			fmt.Fprintf(w, "note: and %d more on table %q\n", len(all)-i, t.Name)
			break
		}
		fmt.Fprintln(w, "note:", render.Escape(note))
	}
}

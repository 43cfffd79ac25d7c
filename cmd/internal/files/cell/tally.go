package cell

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// remarkWords has what is counted, and the note, which takes the count and the list of lines.
var remarkWords = [remarkKinds]struct{ noun, format string }{
	skippedRow: {"bad row", "left out %s (%s)"},
	PaddedRow:  {"short row", "filled %s with NULL (%s)"},
	SuspectQuote: {"row", "in %s, a quoted field runs over lines that look like rows (%s); " +
		"if the quotes are ordinary characters, give --no-quotes"},
	notUTF8: {"line", "found bytes that are not UTF-8 in %s (%s), and kept them; " +
		"if the whole file is in a code page, name it with --encoding"},
	unendedLine: {"last line", "left out %s (%s), which has no line end, and so may be half written"},
	LeadingNULs: {"line", "dropped the NUL bytes at the start of %s (%s), as rotating a log can leave them"},
}

// listedRemarks is how many rows a note names.
const listedRemarks = 5

// A tally sums up the remarks of one kind.
type tally struct {
	count  int
	listed [listedRemarks]struct {
		input.Place
		lastLine int
	}
	firstFault string
}

// Tallies has a tally for each kind of remark.
type Tallies [remarkKinds]tally

func (ts *Tallies) Add(b *Batch) {
	for _, r := range b.Remarks {
		t := &ts[r.Kind]
		if t.count == 0 && r.Kind == skippedRow {
			t.firstFault = b.firstFault
		}
		if t.count < listedRemarks {
			t.listed[t.count].Place = b.Source.At(r.Line)
			t.listed[t.count].lastLine = r.LastLine
		}
		t.count++
	}
}

// KeepFurthest takes the tallies of a pass if it has come further than those before it. All passes start
// at the first row, so a row counts once however often it is read.
func (ts *Tallies) KeepFurthest(ofPass *Tallies) {
	for kind := range ts {
		if ofPass[kind].count > ts[kind].count {
			ts[kind] = ofPass[kind]
		}
	}
}

func (ts *Tallies) Notes(isComplete bool) (all Notes) {
	for kind, t := range ts {
		if t.count == 0 {
			continue
		}
		words := remarkWords[kind]
		count := fmt.Sprintf("%d %s", t.count, words.noun)
		if t.count > 1 {
			count += "s"
		}
		note := fmt.Sprintf(words.format, count, t.lineList())
		if t.firstFault != "" {
			note += "; on this line, " + t.firstFault
		}
		if !isComplete {
			note += "; the table was not read to its end"
		}
		all.Add(t.listed[0].Place, "%s", note)
	}
	return all
}

// lineList names a file only where it is not that of the line before, as in "lines 3, 7-9, b.csv:2, ...".
func (t *tally) lineList() string {
	var items []string
	previous := t.listed[0].Source
	for _, row := range t.listed[:min(t.count, listedRemarks)] {
		item := strconv.Itoa(row.Line)
		if row.Source != previous {
			item = row.String()
		}
		if row.lastLine > row.Line {
			item += "-" + strconv.Itoa(row.lastLine)
		}
		items = append(items, item)
		previous = row.Source
	}
	if t.count > listedRemarks {
		items = append(items, "...")
	}
	if first := t.listed[0]; t.count == 1 && first.lastLine == first.Line {
		return "line " + items[0]
	}
	return "lines " + strings.Join(items, ", ")
}

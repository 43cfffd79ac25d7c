package files

import (
	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/weblog"
)

// A log that has fields may also be a file that is read as lines, such as access.log. Its table then
// has the one column "line" until [Table.Reveal] reads it in its own format.

// hiddenLog returns what the first files show of a log, if the table is read as lines.
func (t *Table) hiddenLog() weblog.Fields {
	if t.logFormat != weblog.LinesName {
		return weblog.Fields{}
	}
	log := t.sources[0].layout.log
	// A log that was just rotated may hold only a stray line so far.
	if log.Format == "" && len(t.sources) > 1 {
		return weblog.DetectInLines(t.sampleOf(t.sources[1]))
	}
	return log
}

// sampleOf returns nothing for a pipe, which it must not wait for, and after an error, which a scan will report.
func (t *Table) sampleOf(f *file) string {
	if f.IsPipe() {
		return ""
	}
	text, err := f.OpenText(&t.options.Options, nil)
	if err != nil {
		return ""
	}
	defer text.Close()
	return text.Sample
}

// logNotes are about the lines of a log that are not what a user may expect.
func (t *Table) logNotes() cell.Notes {
	all := weblog.UnfitNotes(t.unfit, func(column string) bool {
		f := t.byName[column]
		return f != nil && f.isUsed
	})
	if t.hiddenLog().Format == weblog.W3CName {
		all.Add(t.sources[0].At(1),
			"read as lines, with its comments; --input w3c gives the fields of its #Fields line as columns")
	}
	return all
}

package files

import (
	"context"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/weblog"
)

// A log that has fields may also be a file that is read as lines, such as access.log. Its table then
// has the one column "line" until [Table.AddHiddenColumns] reads it in its own format.

// hiddenLog returns what the first files show of a log, if the table is read as lines.
func (t *Table) hiddenLog() weblog.Fields {
	if t.logFormat != weblog.LinesName {
		return weblog.Fields{}
	}
	log := t.sources[0].layout.log
	// A log that was just rotated may hold only a stray line so far.
	if log.Format == "" && len(t.sources) > 1 {
		return weblog.DetectAccess(t.sampleOf(t.sources[1]))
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

// HiddenColumns returns the names that [Table.AddHiddenColumns] would add.
func (t *Table) HiddenColumns() []string { return t.hiddenLog().Names }

// AddHiddenColumns starts the table over, with the fields of a log that was read as lines. The
// comments of a log with a #Fields line are then no longer rows. It must come before any scan.
func (t *Table) AddHiddenColumns(ctx context.Context) error {
	log := t.hiddenLog()
	if log.Format == "" {
		return nil
	}
	*t = Table{
		Name: t.Name, sources: t.sources, meter: t.meter, logFormat: log.Format,
		findings: findings{schema: newSchema(t.options)},
	}
	if log.Format == weblog.W3CName {
		if _, err := t.addField(weblog.LineColumn); err != nil {
			return err
		}
	}
	return t.guess(ctx)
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

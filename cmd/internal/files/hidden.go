package files

import (
	"cmp"
	"context"
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/cmd/internal/files/weblog"
)

// HiddenLogFields returns the fields of a log that is read as lines.
func (t *Table) HiddenLogFields() []string { return t.hiddenLog().Names }

// MayHideOtherFields reports whether later rows of a log may have fields that [Table.HiddenLogFields] does not list.
func (t *Table) MayHideOtherFields() bool { return t.hiddenLog().Format == weblog.LogfmtName }

// IsFolder reports whether some of the table's files were given as a folder, or with **.
func (t *Table) IsFolder() bool { return t.isFolder }

// FolderColumns returns the columns of the name=value folders, if the table was given as a folder.
func (t *Table) FolderColumns() (names []string) {
	for _, column := range t.PathColumns[1:] {
		if t.isFolder {
			names = append(names, column.Name)
		}
	}
	return names
}

// HiddenColumns returns all the names that [Table.Reveal] can add.
func (t *Table) HiddenColumns() []string {
	names := slices.Clone(t.HiddenLogFields())
	if t.isAccessLog() {
		names = append(names, weblog.ExtraColumn)
	}
	for _, column := range t.PathColumns {
		if !containsName(names, column.Name) {
			names = append(names, column.Name)
		}
	}
	return slices.DeleteFunc(names, func(name string) bool {
		return t.byName[input.FoldCase(name)] != nil && t.hiddenLog().Format != weblog.W3CName
	})
}

func (t *Table) isAccessLog() bool {
	return t.logFormat == weblog.AccessName || t.hiddenLog().Format == weblog.AccessName
}

func containsName(names []string, name string) bool {
	return slices.ContainsFunc(names, func(other string) bool { return input.FoldCase(other) == input.FoldCase(name) })
}

// Reveal adds some hidden columns, and returns the names of all that the table has gained: the fields of a log come
// together. The comments of a log with a #Fields line are then no longer rows. It must come before any scan, and once.
func (t *Table) Reveal(ctx context.Context, names []string) (gained []string, err error) {
	before := slices.Clone(t.Columns)
	log := t.hiddenLog()
	wantsExtra := t.isAccessLog() && containsName(names, weblog.ExtraColumn)
	wantsLog := slices.ContainsFunc(log.Names, func(name string) bool { return containsName(names, name) })
	if wantsLog || wantsExtra {
		if err := t.readAsLog(ctx, cmp.Or(log.Format, t.logFormat), wantsExtra); err != nil {
			return nil, err
		}
	}
	for place, column := range t.PathColumns {
		if containsName(names, column.Name) && t.byName[input.FoldCase(column.Name)] == nil {
			f, err := t.addPathField(t.PathColumns, place)
			if err != nil {
				return nil, err
			}
			f.keyed = !t.isFolder // so that a later key of that name gets another
		}
	}
	t.decideColumns()
	for _, column := range t.Columns {
		if !slices.ContainsFunc(before, func(earlier Column) bool { return earlier.Name == column.Name }) {
			gained = append(gained, column.Name)
		}
	}
	return gained, nil
}

func (t *Table) readAsLog(ctx context.Context, format string, withExtra bool) error {
	t.startOver(format)
	if format != weblog.AccessName { // which has it anyway
		line, err := t.addField(weblog.LineColumn)
		if err != nil {
			return err
		}
		line.keyed = format == weblog.LogfmtName // so that a key of that name gets another
	}
	if withExtra {
		if _, err := t.addField(weblog.ExtraColumn); err != nil {
			return err
		}
	}
	return t.guess(ctx)
}

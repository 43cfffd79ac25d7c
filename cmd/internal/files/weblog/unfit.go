package weblog

import (
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
)

const oddities cell.ColumnSet = 1<<oddBeforeTime | 1<<oddBeforeRequest | 1<<oddAfterBytes

// withOddities adds the marks of the unknown fields that could have been taken for some columns.
func withOddities(columns cell.ColumnSet) cell.ColumnSet {
	if columns&(1<<accessIP|1<<accessUser) != 0 {
		columns |= 1 << oddBeforeTime
	}
	if columns&columnsFrom(accessMethod) != 0 {
		columns |= 1 << oddBeforeRequest
	}
	if columns&(1<<accessBytes|1<<accessReferrer|1<<accessAgent) != 0 && columns&(1<<accessExtra) == 0 {
		columns |= 1 << oddAfterBytes
	}
	return columns
}

func addUnfit(to *cell.Batch, unread cell.ColumnSet, line int) {
	to.Unfit.Add(cell.UnfitLines{Unread: unread, Count: 1, First: to.Source.At(line)})
}

// UnfitNotes counts the lines that were not wholly understood, as far as that concerns the columns in use.
// It takes the tally of each pass.
func UnfitNotes(byPass []cell.UnfitTally, isUsed func(column string) bool) (all cell.Notes) {
	var used cell.ColumnSet
	for column, name := range append(slices.Clip(accessNames), ExtraColumn) {
		if isUsed(name) {
			used |= 1 << column
		}
	}
	const outcome = `NULL stands for what could not be read, and the column "line" has the text`
	const advice = "--log-format takes the server's own definition"
	for _, kind := range []struct {
		columns            cell.ColumnSet
		one, many, outcome string
	}{
		{used, "does not fit an access log", "do not fit an access log", outcome + "; " + advice},
		{
			withOddities(used) & oddities,
			"has fields that were not understood", "have fields that were not understood",
			`they are left out, and the column "extra" has those at the end; ` + advice,
		},
		{1 << unfitDefinition, "does not fit --log-format", "do not fit --log-format", outcome},
		{1 << unfitLogfmt, "has text that is not key=value", "have text that is not key=value", "it is left out"},
	} {
		// Each pass looked only at its own columns, and some at only the first rows.
		var most cell.UnfitLines
		for _, tally := range byPass {
			if sum := tally.Affecting(kind.columns); sum.Count > most.Count {
				most = sum
			}
		}
		switch {
		case most.Count == 1:
			all.Add(most.First, "1 line %s; %s", kind.one, kind.outcome)
		case most.Count > 1:
			all.Add(most.First, "%d lines %s, and this is the first; %s", most.Count, kind.many, kind.outcome)
		}
	}
	return all
}

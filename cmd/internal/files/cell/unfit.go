package cell

import (
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// A ColumnSet has a bit for each column of a format whose columns are fixed, such as an access log.
type ColumnSet uint32

// UnfitLines counts the lines in which the same columns could not be read.
type UnfitLines struct {
	Unread ColumnSet
	Count  int
	First  input.Place
}

// An UnfitTally is in the order of the first lines.
type UnfitTally []UnfitLines

func (t *UnfitTally) Add(all ...UnfitLines) {
	for _, lines := range all {
		at := slices.IndexFunc(*t, func(other UnfitLines) bool { return other.Unread == lines.Unread })
		if at < 0 {
			*t = append(*t, lines)
		} else {
			(*t)[at].Count += lines.Count
		}
	}
}

// Affecting sums the lines in which any of some columns could not be read.
func (t UnfitTally) Affecting(columns ColumnSet) (sum UnfitLines) {
	for _, lines := range slices.Backward(t) {
		if lines.Unread&columns != 0 {
			sum = UnfitLines{sum.Unread | lines.Unread&columns, sum.Count + lines.Count, lines.First}
		}
	}
	return sum
}

package cell

import (
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
)

// A Restriction is a test on one column that every row which a scan's reader wants will pass.
// A format may leave out rows that fail it, and need not.
type Restriction struct {
	Column int  // of the table, or in a Request the slot
	Type   Type // as which the column is read
	// WantsNull says that only NULL passes. Otherwise a value passes if it is in one of the ranges.
	WantsNull bool
	Ranges    []Range
}

// A Range is of numbers or of text, as its column is. An end that is NULL is no limit.
type Range struct {
	Low, High                 core.Item
	ExcludesLow, ExcludesHigh bool
}

// AdmitsAnyOf reports whether some value from low to high may pass. An end that is NULL is no limit.
func (r Restriction) AdmitsAnyOf(low, high core.Item) bool {
	return slices.ContainsFunc(r.Ranges, func(wanted Range) bool {
		return mayPrecede(wanted.Low, high, wanted.ExcludesLow) && mayPrecede(low, wanted.High, wanted.ExcludesHigh)
	})
}

func mayPrecede(a, b core.Item, isStrict bool) bool {
	if a.Kind() == core.KindNull || b.Kind() == core.KindNull {
		return true
	}
	order := columnar.Compare(core.ColumnOf(a), 0, core.ColumnOf(b), 0)
	return order < 0 || order == 0 && !isStrict
}

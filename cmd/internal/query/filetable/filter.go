package filetable

import (
	"bytes"
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/query/grouping"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
)

// comparisons has SQLite's numbers for its operators, and whether each holds for less, equal and greater.
var comparisons = map[int][3]bool{
	2:  {false, true, false}, // =
	4:  {false, false, true}, // >
	8:  {true, true, false},  // <=
	16: {true, false, false}, // <
	32: {false, true, true},  // >=
	68: {true, false, true},  // <>
}

// A filter compares a column with a literal of the column's own type.
type filter struct {
	column  int
	holds   [3]bool
	literal core.Item
	text    []byte
}

// newFilter leaves to SQLite any comparison in which affinity or rounding could play a part.
func newFilter(column int, columnType string, operator int, literal core.Item) (filter, bool) {
	const exactAsReal = 1 << 53
	isExactInteger := literal.Kind() == core.KindInt && -exactAsReal <= literal.Int() && literal.Int() <= exactAsReal
	if columnType == "REAL" && isExactInteger {
		literal = core.Real(float64(literal.Int()))
	}
	kinds := map[string]core.Kind{"TEXT": core.KindText, "INTEGER": core.KindInt, "REAL": core.KindReal}
	kind, isTyped := kinds[columnType]
	holds, isComparison := comparisons[operator]
	return filter{column, holds, literal, []byte(literal.Text())}, isComparison && isTyped && literal.Kind() == kind
}

// keep leaves only the rows that pass, in place. NULL passes no comparison.
func (f *filter) keep(rows []int, column *core.Column) []int {
	integer, number := f.literal.Int(), f.literal.Real()
	kept := 0
	for _, row := range rows {
		var order int
		switch word := column.Words[row]; column.Kinds[row] {
		case core.KindNull:
			continue
		case core.KindInt:
			order = cmp.Compare(int64(word), integer)
		case core.KindReal:
			order = cmp.Compare(math.Float64frombits(word), number)
		default:
			order = bytes.Compare(column.BytesAt(row), f.text)
		}
		rows[kept] = row
		if f.holds[order+1] {
			kept++
		}
	}
	return rows[:kept]
}

// filteredRows yields the rows that pass every filter.
type filteredRows struct {
	input   grouping.Rows
	filters []filter
	kept    []int
}

func (r *filteredRows) Next(ctx context.Context) ([]core.Column, []uint64, error) {
	for {
		columns, rowids, err := r.input.Next(ctx)
		if err != nil {
			return nil, nil, err
		}
		r.kept = slices.Grow(r.kept[:0], len(rowids))[:len(rowids)]
		for row := range r.kept {
			r.kept[row] = row
		}
		for i := range r.filters {
			r.kept = r.filters[i].keep(r.kept, &columns[r.filters[i].column])
		}
		if len(r.kept) == 0 {
			continue
		}
		for i := range columns {
			columnar.Keep(&columns[i], r.kept)
		}
		for i, row := range r.kept {
			rowids[i] = rowids[row]
		}
		return columns, rowids[:len(r.kept)], nil
	}
}

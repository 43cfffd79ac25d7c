package udf

import (
	"slices"

	"github.com/freqsql/freqsql/core"
)

// A ColumnType is what a column of a table function holds, besides NULL.
type ColumnType uint8

// The types of column.
const (
	ItemColumn  ColumnType = iota + 1 // any item
	CountColumn                       // integers or reals, as the weights were
	IntegerColumn
	RealColumn
)

// A Column is one of a table function's.
type Column struct {
	Name string
	Type ColumnType
	// IsHidden says that * does not list the column. Such columns come last.
	IsHidden bool
}

// Columns returns the columns of a table function, and nothing for another function.
func (f *Function) Columns() []Column { return slices.Clone(f.columns) }

// AsksForHidden reports whether a table function's arguments ask for its hidden columns.
// A host that cannot hide a column has them only then. It may give NULL for an argument that it does not know yet.
func (f *Function) AsksForHidden(args []core.Item) bool {
	given := arguments{params: f.Params, values: args}.get("options")
	return parseOptions(given, allQuestions).wantsShare()
}

// A Table is the result of a table function.
type Table struct {
	rows int
	cell func(row, column int) core.Item
}

// Len returns the number of rows.
func (t Table) Len() int { return t.rows }

// Cell takes the index of a row, and that of a column among the function's.
func (t Table) Cell(row, column int) core.Item { return t.cell(row, column) }

// Table runs a table function.
func (f *Function) Table(args []core.Item) (_ Table, err error) {
	if err := f.checkCall(f.table != nil, "a table function", len(args)); err != nil {
		return Table{}, err
	}
	defer f.guard(&err)
	return f.table(arguments{params: f.Params, values: args})
}

var rowColumns = []Column{
	{Name: "pos", Type: IntegerColumn},
	{Name: "item", Type: ItemColumn},
	{Name: "count", Type: CountColumn},
	{Name: "low", Type: CountColumn},
	{Name: "high", Type: CountColumn},
	{Name: "certain", Type: IntegerColumn},
	{Name: "residual", Type: CountColumn},
	{Name: "rate", Type: RealColumn},
	{Name: "share", Type: RealColumn, IsHidden: true},
}

// table works out a share only when it is read.
func (l listing) table() Table {
	return Table{len(l.rows), func(row, column int) core.Item {
		if rowColumns[column].IsHidden {
			return l.shareOf(&l.rows[row])
		}
		return l.rows[row].Values(row + 1)[column]
	}}
}

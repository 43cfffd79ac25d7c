package sqlitehost

import (
	"slices"
	"strings"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

// A table function is an eponymous virtual table, whose hidden columns are its arguments.

var rowColumns = len(udf.Columns())

// columnTypes makes SQLite compare these columns as numbers with text, such as a parameter from a URL.
// The counts are integers or reals, and have no type, since CREATE TABLE AS would then turn one into the other.
var columnTypes = map[string]string{"pos": " INTEGER", "certain": " INTEGER", "rate": " REAL"}

// Schema declares the table. It gives the arguments names that cannot clash with a column's,
// so that summary_rows(state) can mean another table's column.
func Schema(f *udf.Function) string {
	columns := udf.Columns()
	for i, name := range columns {
		columns[i] += columnTypes[name]
	}
	for _, p := range f.Params {
		columns = append(columns, "_"+p.Name+" HIDDEN")
	}
	return "CREATE TABLE x(" + strings.Join(columns, ", ") + ")"
}

// A Constraint is a term of a query on a column of the table.
type Constraint struct {
	Column               int
	IsEquality, IsUsable bool
}

// A Plan answers xBestIndex.
type Plan struct {
	// Arguments has for each argument the index of the constraint that gives it, which SQLite need not check.
	Arguments []int
	Cost      float64
	Rows      int64
}

// PlanCall finds the arguments among the constraints. It returns false, for SQLITE_CONSTRAINT,
// if one comes from a table that must be read first.
func PlanCall(f *udf.Function, constraints []Constraint) (Plan, bool) {
	plan := Plan{Cost: 100, Rows: 100}
	for arg := range f.Params {
		gives := func(c Constraint) bool { return c.Column == rowColumns+arg && c.IsEquality }
		if !slices.ContainsFunc(constraints, gives) {
			if arg < f.Required {
				// SQLite also asks about one branch of an OR alone. If this plan is
				// chosen in spite of its cost, Filter reports the missing argument.
				plan.Cost = 1e30
			}
			break
		}
		usable := slices.IndexFunc(constraints, func(c Constraint) bool { return gives(c) && c.IsUsable })
		if usable < 0 {
			return Plan{}, false
		}
		plan.Arguments = append(plan.Arguments, usable)
	}
	return plan, true
}

// Rows runs a table function.
func Rows(f *udf.Function, args []Value) ([]udf.Row, error) { return f.Rows(callArguments(f, args)) }

// Cell returns a column of the row with the given index.
func Cell(rows []udf.Row, row, column int) core.Item { return rows[row].Values(row + 1)[column] }

// A Cursor reads the rows of a table function. The zero Cursor has none.
type Cursor struct {
	args []core.Item
	rows []udf.Row
	row  int
}

// Filter runs the function, and moves to its first row.
func (c *Cursor) Filter(f *udf.Function, args []Value) (err error) {
	*c = Cursor{args: Items(args)}
	c.rows, err = Rows(f, args)
	return err
}

// Next moves to the next row.
func (c *Cursor) Next() { c.row++ }

// EOF reports whether the cursor is past the last row.
func (c *Cursor) EOF() bool { return c.row >= len(c.rows) }

// RowID returns the row's place, from 1.
func (c *Cursor) RowID() int64 { return int64(c.row) + 1 }

// Column returns a column of the row, or an argument for a hidden one.
func (c *Cursor) Column(at int) core.Item {
	switch arg := at - rowColumns; {
	case arg < 0:
		return Cell(c.rows, c.row, at)
	case arg < len(c.args):
		return c.args[arg]
	}
	return core.Item{}
}

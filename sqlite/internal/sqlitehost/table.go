package sqlitehost

import (
	"slices"
	"strings"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

// A table function is an eponymous virtual table, whose hidden columns are its arguments.

// columnTypes makes SQLite compare these columns as numbers with text, such as a parameter from a URL.
// The counts are integers or reals, and have no type, since CREATE TABLE AS would then turn one into the other.
var columnTypes = map[udf.ColumnType]string{udf.IntegerColumn: " INTEGER", udf.RealColumn: " REAL"}

// ShownColumns returns how many columns come before the arguments. The function's own hidden
// ones follow those, since SQLite gives a call's arguments to the first hidden columns.
func ShownColumns(f *udf.Function) int {
	return len(slices.DeleteFunc(f.Columns(), func(c udf.Column) bool { return c.IsHidden }))
}

// Schema declares the table. It gives the arguments names that cannot clash with a column's,
// so that summary_rows(state) can mean another table's column.
func Schema(f *udf.Function) string {
	var shown, arguments, hidden []string
	for _, c := range f.Columns() {
		if c.IsHidden {
			hidden = append(hidden, c.Name+columnTypes[c.Type]+" HIDDEN")
		} else {
			shown = append(shown, c.Name+columnTypes[c.Type])
		}
	}
	for _, p := range f.Params {
		arguments = append(arguments, "_"+p.Name+" HIDDEN")
	}
	return "CREATE TABLE x(" + strings.Join(slices.Concat(shown, arguments, hidden), ", ") + ")"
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
	shown := ShownColumns(f)
	for arg := range f.Params {
		gives := func(c Constraint) bool { return c.Column == shown+arg && c.IsEquality }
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

// Table runs a table function.
func Table(f *udf.Function, args []Value) (udf.Table, error) { return f.Table(callArguments(f, args)) }

// A Cursor reads the rows of a table function. The zero Cursor has none.
type Cursor struct {
	args  []core.Item // one for each that the function may have
	shown int
	rows  udf.Table
	row   int
}

// Filter runs the function, and moves to its first row.
func (c *Cursor) Filter(f *udf.Function, args []Value) (err error) {
	*c = Cursor{args: make([]core.Item, len(f.Params)), shown: ShownColumns(f)}
	copy(c.args, Items(args))
	c.rows, err = Table(f, args)
	return err
}

// Next moves to the next row.
func (c *Cursor) Next() { c.row++ }

// EOF reports whether the cursor is past the last row.
func (c *Cursor) EOF() bool { return c.row >= c.rows.Len() }

// RowID returns the row's place, from 1.
func (c *Cursor) RowID() int64 { return int64(c.row) + 1 }

// Column returns a column of the row, or an argument for a hidden one.
func (c *Cursor) Column(at int) core.Item {
	switch arg := at - c.shown; {
	case arg < 0:
		return c.rows.Cell(c.row, at)
	case arg < len(c.args):
		return c.args[arg]
	}
	return c.rows.Cell(c.row, at-len(c.args))
}

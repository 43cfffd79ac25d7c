package enginefix

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// A scopeGauge finds out which row a table function's arguments were planned for.
//
// The planner numbers their columns for a row of the enclosing queries alone, but
// a join hands its right side that row with the left side's columns appended. A
// subquery puts its own columns after the row that it gets, so it would read the
// wrong ones. The gauge is planned as one more subquery, and never run: the offset
// given to its own column is the width that the planner assumed.
type scopeGauge struct {
	fields   []sql.Expression // its own column, then the outer columns that the arguments read
	children []sql.Node       // the source of its own column
}

const (
	gaugeColumn = "freqsql_scope_gauge"
	unplaced    = -1 // the offset that a column keeps if the planner cannot reach it
)

// NewScopeGauge returns one more child for a table function, or nil if its arguments do not depend on the row.
func NewScopeGauge(ctx *sql.Context, args []sql.Expression) *plan.Subquery {
	fields := []sql.Expression{expression.NewGetField(0, types.Int64, gaugeColumn, true)}
	hasSubquery := false
	for _, arg := range args {
		sql.Inspect(ctx, arg, func(ctx *sql.Context, e sql.Expression) bool {
			switch e := e.(type) {
			case *expression.GetField:
				fields = append(fields, e.WithIndex(unplaced))
			case *plan.Subquery:
				hasSubquery = true
				fields = append(fields, outerFields(ctx, e.Query, e.Correlated())...)
			}
			return true
		})
	}
	if !hasSubquery && len(fields) == 1 {
		return nil
	}
	return plan.NewSubquery(&scopeGauge{fields, []sql.Node{&scopeGauge{}}}, gaugeColumn)
}

func outerFields(ctx *sql.Context, query sql.Node, outer sql.ColSet) []sql.Expression {
	var fields []sql.Expression
	transform.InspectExpressions(ctx, query, func(ctx *sql.Context, e sql.Expression) bool {
		switch e := e.(type) {
		case *expression.GetField:
			if outer.Contains(e.Id()) {
				fields = append(fields, e.WithIndex(unplaced))
			}
		case *plan.Subquery:
			fields = append(fields, outerFields(ctx, e.Query, outer)...)
		}
		return true
	})
	return fields
}

// PlannedRow returns the row that a call's arguments were planned for, given its gauge as the planner left it.
func PlannedRow(gauge *plan.Subquery, function string, row sql.Row) (sql.Row, error) {
	if gauge == nil {
		return row, nil
	}
	for n := gauge.Query; len(n.Children()) > 0; n = n.Children()[0] { // the planner may wrap it
		if g, ok := n.(*scopeGauge); ok {
			return g.fit(function, row)
		}
	}
	return nil, fmt.Errorf("%s: the engine cannot plan the call here; write (SELECT * FROM %[1]s(...)) instead",
		function)
}

func (g *scopeGauge) fit(function string, row sql.Row) (sql.Row, error) {
	for _, e := range g.fields[1:] {
		field, ok := e.(*expression.GetField)
		switch {
		case !ok || (field.Index() != unplaced && field.Index() < len(row)):
		case field.Table() == "" && strings.Contains(field.Name(), "("):
			return nil, fmt.Errorf("%s: an aggregate cannot be an argument in FROM; "+
				"use a subquery, as in %[1]s((SELECT topk_state(x, 10) FROM t))", function)
		default:
			return nil, fmt.Errorf("%s: the engine cannot pass the column %s to this call; "+
				"join its table to LATERAL (SELECT * FROM %[1]s(...)) instead", function, field)
		}
	}
	own, ok := g.fields[0].(*expression.GetField)
	if !ok {
		return nil, fmt.Errorf("%s: the planner replaced a column with %s", function, g.fields[0])
	}
	fitted := make(sql.Row, own.Index())
	copy(fitted, row)
	return fitted, nil
}

func (g *scopeGauge) Resolved() bool                { return true }
func (g *scopeGauge) IsReadOnly() bool              { return true }
func (g *scopeGauge) String() string                { return gaugeColumn }
func (g *scopeGauge) Children() []sql.Node          { return g.children }
func (g *scopeGauge) Expressions() []sql.Expression { return g.fields }

func (g *scopeGauge) Schema(*sql.Context) sql.Schema {
	return sql.Schema{{Name: gaugeColumn, Type: types.Int64, Nullable: true}}
}

func (g *scopeGauge) WithChildren(_ *sql.Context, children ...sql.Node) (sql.Node, error) {
	return &scopeGauge{g.fields, slices.Clone(children)}, nil
}

func (g *scopeGauge) WithExpressions(_ *sql.Context, fields ...sql.Expression) (sql.Node, error) {
	return &scopeGauge{slices.Clone(fields), g.children}, nil
}

package gms

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function/aggregation"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/freqsql/freqsql/gms/internal/planwalk"
	"github.com/freqsql/freqsql/udf"
)

// itemColumns follows the item of summary_rows through aliases, derived tables and subqueries.
type itemColumns struct{ ids sql.ColSet }

func findItemColumns(ctx *sql.Context, root sql.Node) *itemColumns {
	items := &itemColumns{}
	for known := -1; known < items.ids.Len(); { // each pass follows them one step further
		known = items.ids.Len()
		planwalk.VisitNodes(ctx, root, func(n sql.Node) { items.addFrom(ctx, n) })
	}
	return items
}

func (c *itemColumns) addFrom(ctx *sql.Context, n sql.Node) {
	if table, ok := n.(plan.TableIdNode); ok {
		position := 0
		table.Columns().ForEach(func(id sql.ColumnId) {
			if c.isOutput(ctx, n, position) {
				c.ids.Add(id)
			}
			position++
		})
	}
	planwalk.VisitOwnExpressions(n, func(e sql.Expression) {
		if named, ok := e.(sql.IdExpression); ok && named.Id() != 0 && c.isItem(ctx, e) {
			c.ids.Add(named.Id())
		}
	})
}

func (c *itemColumns) isItem(ctx *sql.Context, e sql.Expression) bool {
	switch e := e.(type) {
	case *expression.GetField:
		return c.ids.Contains(e.Id()) && types.IsTextOnly(e.Type(ctx))
	case *expression.Alias, *aggregation.Min, *aggregation.Max, *aggregation.AnyValue:
		return c.isItem(ctx, e.Children()[0])
	case *plan.Subquery:
		return len(e.Query.Schema(ctx)) == 1 && c.isOutput(ctx, e.Query, 0)
	}
	return false
}

// isOutput reports whether a query's column at a position holds items.
func (c *itemColumns) isOutput(ctx *sql.Context, n sql.Node, position int) bool {
	if planwalk.IsTableCall(n) {
		return position == slices.Index(udf.Columns(), "item") // as in every table function
	}
	switch n := n.(type) {
	case *plan.Project:
		return position < len(n.Projections) && c.isItem(ctx, n.Projections[position])
	case *plan.SetOp:
		return c.isOutput(ctx, n.Left(), position) || c.isOutput(ctx, n.Right(), position)
	case *plan.SubqueryAlias, *plan.TableAlias, *plan.Distinct, *plan.Sort, *plan.Limit, *plan.Offset:
		return c.isOutput(ctx, n.Children()[0], position)
	}
	return false
}

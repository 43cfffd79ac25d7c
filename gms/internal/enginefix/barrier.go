package enginefix

import (
	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/freqsql/freqsql/gms/internal/planwalk"
)

// A Barrier has the value of its child. The planner's rewrites do not recognize
// the child through it, and it gives a copy of a decimal, which its parent may change.
type Barrier struct{ expression.UnaryExpressionStub }

func newBarrier(child sql.Expression) *Barrier {
	if already, ok := child.(*Barrier); ok {
		return already
	}
	return &Barrier{expression.UnaryExpressionStub{Child: child}}
}

func (b *Barrier) String() string                 { return b.Child.String() }
func (b *Barrier) Type(ctx *sql.Context) sql.Type { return b.Child.Type(ctx) }

func (b *Barrier) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	if len(children) != 1 {
		return nil, sql.ErrInvalidChildrenNumber.New(b, len(children), 1)
	}
	return newBarrier(children[0]), nil
}

func (b *Barrier) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	value, err := b.Child.Eval(ctx, row)
	if decimal, ok := value.(*apd.Decimal); ok && decimal != nil {
		return new(apd.Decimal).Set(decimal), err
	}
	return value, err
}

// hideInFilters puts a barrier before each part of a filter's condition that the planner must not recognize.
func hideInFilters(
	ctx *sql.Context, root sql.Node, mustHide func(sql.Expression) bool,
) (sql.Node, transform.TreeIdentity, error) {
	rewriteNode := func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		if _, isFilter := n.(*plan.Filter); !isFilter {
			return n, transform.SameTree, nil
		}
		return planwalk.Replace(ctx, n, func(e sql.Expression) sql.Expression {
			if mustHide(e) {
				return newBarrier(e)
			}
			return nil
		})
	}
	return planwalk.RewriteNodes(ctx, root, rewriteNode)
}

// copyBeforeRounding keeps FLOOR and CEIL from rounding a decimal in the row, or the table, that holds it.
func copyBeforeRounding(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	rewriteExpression := func(ctx *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
		switch e.(type) {
		case *function.Floor, *function.Ceil:
			return planwalk.WithChild(ctx, e, 0, newBarrier(e.Children()[0]))
		}
		return e, transform.SameTree, nil
	}
	return planwalk.RewriteExpressions(ctx, root, rewriteExpression)
}

// keepAggregatesNested stops the planner from merging an EXISTS or a correlated IN with the outer
// query where it aggregates without GROUP BY. That gives a row even over no rows, and a join does not.
func keepAggregatesNested(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	return hideInFilters(ctx, root, func(e sql.Expression) bool {
		subquery := mergeableSubquery(e)
		return subquery != nil && aggregatesAllRows(ctx, subquery.Query)
	})
}

func mergeableSubquery(e sql.Expression) *plan.Subquery {
	switch e := e.(type) {
	case *plan.ExistsSubquery:
		return e.Query
	case *plan.InSubquery:
		if subquery, ok := e.RightChild.(*plan.Subquery); ok && !subquery.Correlated().Empty() {
			return subquery
		}
	}
	return nil
}

func aggregatesAllRows(ctx *sql.Context, query sql.Node) bool {
	found := false
	transform.InspectWithOpaque(ctx, query, func(_ *sql.Context, n sql.Node) bool {
		groupBy, ok := n.(*plan.GroupBy)
		found = found || ok && len(groupBy.GroupByExprs) == 0
		return !found
	})
	return found
}

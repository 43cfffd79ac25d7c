package enginefix

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// keepOuterConditions protects a subquery's conditions on the outer row alone, as in
// (SELECT topk(x, 1) FROM t WHERE outer.g > 1), from two faults of the planner.
//
//   - It moves them out of the subquery, though an aggregate gives a row even where they are false,
//     and then forgets which outer columns the rest of the subquery reads. So that rule is not run.
//   - It matches columns to indexes by name, and would scan an index of t.g for outer.g > 1.
//     So each is put behind a barrier.
func keepOuterConditions(ctx *sql.Context, root sql.Node, _ boundRule) (sql.Node, transform.TreeIdentity, error) {
	return hideOuterConditions(ctx, root, sql.ColSet{})
}

func hideOuterConditions(ctx *sql.Context, root sql.Node, outer sql.ColSet) (sql.Node, transform.TreeIdentity, error) {
	return transform.Node(ctx, root, func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		n, sameInside, err := hideInSubqueries(ctx, n, outer)
		if err != nil {
			return nil, transform.SameTree, err
		}
		same := transform.SameTree
		switch node := n.(type) {
		case *plan.SubqueryAlias:
			n, same, err = hideInChildren(ctx, n, outer.Union(node.Correlated))
		case *plan.SetOp:
			n, same, err = hideInChildren(ctx, n, outer)
		case *plan.Filter:
			n, same, err = hideInCondition(ctx, n, node.Expression, outer)
		case *plan.JoinNode:
			n, same, err = hideInCondition(ctx, n, node.Filter, outer)
		}
		return n, sameInside && same, err
	})
}

func hideInSubqueries(ctx *sql.Context, n sql.Node, outer sql.ColSet) (sql.Node, transform.TreeIdentity, error) {
	rewriteExpression := func(ctx *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
		subquery, ok := e.(*plan.Subquery)
		if !ok {
			return e, transform.SameTree, nil
		}
		query, same, err := hideOuterConditions(ctx, subquery.Query, outer.Union(subquery.Correlated()))
		if err != nil || same {
			return e, transform.SameTree, err
		}
		return subquery.WithQuery(query), transform.NewTree, nil
	}
	return transform.OneNodeExpressions(ctx, n, rewriteExpression)
}

// hideInChildren enters a node that transform.Node does not.
func hideInChildren(ctx *sql.Context, n sql.Node, outer sql.ColSet) (sql.Node, transform.TreeIdentity, error) {
	var children []sql.Node
	allSame := transform.SameTree
	for _, child := range n.Children() {
		child, same, err := hideOuterConditions(ctx, child, outer)
		if err != nil {
			return nil, transform.SameTree, err
		}
		children = append(children, child)
		allSame = allSame && same
	}
	if allSame {
		return n, transform.SameTree, nil
	}
	n, err := n.WithChildren(ctx, children...)
	return n, transform.NewTree, err
}

func hideInCondition(
	ctx *sql.Context, n sql.Node, condition sql.Expression, outer sql.ColSet,
) (sql.Node, transform.TreeIdentity, error) {
	holder, ok := n.(sql.Expressioner)
	if !ok || condition == nil || outer.Empty() {
		return n, transform.SameTree, nil
	}
	hidden, same := hideComparisons(ctx, condition, outer)
	if same {
		return n, transform.SameTree, nil
	}
	n, err := holder.WithExpressions(ctx, hidden)
	return n, transform.NewTree, err
}

func hideComparisons(
	ctx *sql.Context, condition sql.Expression, outer sql.ColSet,
) (sql.Expression, transform.TreeIdentity) {
	switch c := condition.(type) {
	case *Barrier:
		return c, transform.SameTree
	case *expression.And:
		left, sameLeft := hideComparisons(ctx, c.LeftChild, outer)
		right, sameRight := hideComparisons(ctx, c.RightChild, outer)
		return expression.NewAnd(left, right), sameLeft && sameRight
	case *expression.Or:
		left, sameLeft := hideComparisons(ctx, c.LeftChild, outer)
		right, sameRight := hideComparisons(ctx, c.RightChild, outer)
		return expression.NewOr(left, right), sameLeft && sameRight
	case *expression.Not:
		child, same := hideComparisons(ctx, c.Child, outer)
		return expression.NewNot(child), same
	}
	if readsOnly(ctx, condition, outer) {
		return newBarrier(condition), transform.NewTree
	}
	return condition, transform.SameTree
}

// readsOnly reports whether an expression reads some of these columns and nothing else.
func readsOnly(ctx *sql.Context, e sql.Expression, columns sql.ColSet) bool {
	some, other := false, false
	sql.Inspect(ctx, e, func(_ *sql.Context, e sql.Expression) bool {
		switch e := e.(type) {
		case *expression.GetField:
			some = true
			other = other || !columns.Contains(e.Id())
		case *plan.Subquery:
			other = true
		}
		return !other
	})
	return some && !other
}

// Package planwalk visits and rewrites a whole plan, with the subqueries that the engine's own walkers
// leave out, and finds the calls of our functions in it.
package planwalk

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/freqsql/freqsql/udf"
)

// VisitNodes calls visit for each node of a plan, of its derived tables and of its subqueries.
func VisitNodes(ctx *sql.Context, root sql.Node, visit func(sql.Node)) {
	transform.InspectWithOpaque(ctx, root, func(ctx *sql.Context, n sql.Node) bool {
		visit(n)
		VisitOwnExpressions(n, func(e sql.Expression) {
			if subquery, ok := e.(*plan.Subquery); ok {
				VisitNodes(ctx, subquery.Query, visit)
			}
		})
		return true
	})
}

// VisitExpressions calls visit for each part of each expression of the nodes that VisitNodes finds.
func VisitExpressions(ctx *sql.Context, root sql.Node, visit func(sql.Expression)) {
	VisitNodes(ctx, root, func(n sql.Node) { VisitOwnExpressions(n, visit) })
}

func VisitOwnExpressions(n sql.Node, visit func(sql.Expression)) {
	if holder, ok := n.(sql.Expressioner); ok {
		for _, e := range holder.Expressions() {
			VisitParts(e, visit)
		}
	}
}

func VisitParts(e sql.Expression, visit func(sql.Expression)) {
	if e == nil {
		return
	}
	visit(e)
	for _, child := range e.Children() {
		VisitParts(child, visit)
	}
}

// RewriteNodes applies f to the nodes that VisitNodes finds, each after its children and subqueries.
func RewriteNodes(ctx *sql.Context, root sql.Node, f transform.NodeFunc) (sql.Node, transform.TreeIdentity, error) {
	rewriteNode := func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		rewriteExpression := func(ctx *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
			subquery, ok := e.(*plan.Subquery)
			if !ok {
				return e, transform.SameTree, nil
			}
			query, same, err := RewriteNodes(ctx, subquery.Query, f)
			if same || err != nil {
				return e, transform.SameTree, err
			}
			return subquery.WithQuery(query), transform.NewTree, nil
		}
		n, sameSubqueries, err := transform.OneNodeExpressions(ctx, n, rewriteExpression)
		if err != nil {
			return nil, transform.SameTree, err
		}
		n, same, err := f(ctx, n)
		return n, same && sameSubqueries, err
	}
	return transform.NodeWithOpaque(ctx, root, rewriteNode)
}

// RewriteExpressions applies f to the expressions that VisitExpressions finds.
func RewriteExpressions(
	ctx *sql.Context, root sql.Node, f transform.ExprFunc,
) (sql.Node, transform.TreeIdentity, error) {
	return RewriteNodes(ctx, root, func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		return transform.OneNodeExpressions(ctx, n, f)
	})
}

// Replace applies f to one node's own expressions, from the leaves up. Where f gives nil, the expression stays.
func Replace(
	ctx *sql.Context, n sql.Node, f func(sql.Expression) sql.Expression,
) (sql.Node, transform.TreeIdentity, error) {
	replace := func(_ *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
		if replacement := f(e); replacement != nil {
			return replacement, transform.NewTree, nil
		}
		return e, transform.SameTree, nil
	}
	return transform.OneNodeExpressions(ctx, n, replace)
}

// WithChild replaces one operand.
func WithChild(
	ctx *sql.Context, e sql.Expression, position int, child sql.Expression,
) (sql.Expression, transform.TreeIdentity, error) {
	children := slices.Clone(e.Children())
	children[position] = child
	e, err := e.WithChildren(ctx, children...)
	return e, transform.NewTree, err
}

// A Call is an expression that calls one of our functions.
type Call interface {
	CatalogFunction() *udf.Function
}

// CallsCatalog reports whether a plan uses any of our functions.
func CallsCatalog(ctx *sql.Context, root sql.Node) bool {
	found := false
	VisitExpressions(ctx, root, func(e sql.Expression) {
		if _, ok := e.(Call); ok {
			found = true
		}
	})
	return found
}

// IsTableFunction reports whether an expression calls one of our table functions.
func IsTableFunction(e sql.Expression) bool {
	c, ok := e.(Call)
	return ok && c.CatalogFunction().Result == udf.Rows
}

// IsTableCall reports whether a node is one of our table functions in FROM.
func IsTableCall(n sql.Node) bool {
	alias, ok := n.(*plan.TableAlias)
	if !ok {
		return false
	}
	function, ok := alias.Child.(sql.TableFunction)
	return ok && slices.ContainsFunc(function.Expressions(), IsTableFunction)
}

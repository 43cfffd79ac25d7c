package gms

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/freqsql/freqsql/udf"
)

// visitNodes calls visit for each node of a plan, of its derived tables and of its subqueries.
func visitNodes(ctx *sql.Context, root sql.Node, visit func(sql.Node)) {
	transform.InspectWithOpaque(ctx, root, func(ctx *sql.Context, n sql.Node) bool {
		visit(n)
		visitOwnExpressions(n, func(e sql.Expression) {
			if subquery, ok := e.(*plan.Subquery); ok {
				visitNodes(ctx, subquery.Query, visit)
			}
		})
		return true
	})
}

// visitExpressions calls visit for each part of each expression of the nodes that visitNodes finds.
func visitExpressions(ctx *sql.Context, root sql.Node, visit func(sql.Expression)) {
	visitNodes(ctx, root, func(n sql.Node) { visitOwnExpressions(n, visit) })
}

func visitOwnExpressions(n sql.Node, visit func(sql.Expression)) {
	if holder, ok := n.(sql.Expressioner); ok {
		for _, e := range holder.Expressions() {
			visitParts(e, visit)
		}
	}
}

func visitParts(e sql.Expression, visit func(sql.Expression)) {
	if e == nil {
		return
	}
	visit(e)
	for _, child := range e.Children() {
		visitParts(child, visit)
	}
}

// rewriteNodes applies f to the nodes that visitNodes finds, each after its children and subqueries.
func rewriteNodes(ctx *sql.Context, root sql.Node, f transform.NodeFunc) (sql.Node, transform.TreeIdentity, error) {
	return transform.NodeWithOpaque(ctx, root, func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		n, sameSubqueries, err := transform.OneNodeExpressions(ctx, n, func(ctx *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
			subquery, ok := e.(*plan.Subquery)
			if !ok {
				return e, transform.SameTree, nil
			}
			query, same, err := rewriteNodes(ctx, subquery.Query, f)
			if same || err != nil {
				return e, transform.SameTree, err
			}
			return subquery.WithQuery(query), transform.NewTree, nil
		})
		if err != nil {
			return nil, transform.SameTree, err
		}
		n, same, err := f(ctx, n)
		return n, same && sameSubqueries, err
	})
}

// rewriteExpressions applies f to the expressions that visitExpressions finds.
func rewriteExpressions(ctx *sql.Context, root sql.Node, f transform.ExprFunc) (sql.Node, transform.TreeIdentity, error) {
	return rewriteNodes(ctx, root, func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		return transform.OneNodeExpressions(ctx, n, f)
	})
}

// withChild replaces one operand.
func withChild(ctx *sql.Context, e sql.Expression, position int, child sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
	children := slices.Clone(e.Children())
	children[position] = child
	e, err := e.WithChildren(ctx, children...)
	return e, transform.NewTree, err
}

// A catalogCall is an expression that calls one of our functions.
type catalogCall interface {
	CatalogFunction() *udf.Function
}

// callsCatalog reports whether a plan uses any of our functions.
func callsCatalog(ctx *sql.Context, root sql.Node) bool {
	found := false
	visitExpressions(ctx, root, func(e sql.Expression) {
		if _, ok := e.(catalogCall); ok {
			found = true
		}
	})
	return found
}

// isTableFunction reports whether an expression calls one of our table functions.
func isTableFunction(e sql.Expression) bool {
	c, ok := e.(catalogCall)
	return ok && c.CatalogFunction().Result == udf.Rows
}

// isTableCall reports whether a node is one of our table functions in FROM.
func isTableCall(n sql.Node) bool {
	alias, ok := n.(*plan.TableAlias)
	if !ok {
		return false
	}
	function, ok := alias.Child.(sql.TableFunction)
	return ok && slices.ContainsFunc(function.Expressions(), isTableFunction)
}

package enginefix

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/freqsql/freqsql/gms/internal/planwalk"
)

// keepUnmatchedRows corrects LEFT JOIN LATERAL, which the planner treats as an inner join in two ways.
// It moves conditions into either side, and it makes a cross join of one that has no condition left.
// So the join's own condition, and those above it that read its right side, must stay where they are.
func keepUnmatchedRows(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	rewriteNode := func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		switch n := n.(type) {
		case *plan.JoinNode:
			if n.Filter == nil {
				break
			}
			if n.Op == plan.JoinTypeLateralLeft {
				return n.WithFilter(pin(ctx, n.Filter)), transform.NewTree, nil
			}
			if condition, same := pinReaders(ctx, n.Filter, optionalColumns(ctx, n)); !same {
				return n.WithFilter(condition), same, nil
			}
		case *plan.Filter:
			if condition, same := pinReaders(ctx, n.Expression, optionalColumns(ctx, n)); !same {
				return plan.NewFilter(ctx, condition, n.Child), same, nil
			}
		}
		return n, transform.SameTree, nil
	}
	return planwalk.RewriteNodes(ctx, root, rewriteNode)
}

// keepLateralJoinsLeft stops the planner from moving a lateral join to the right of another join,
// where it would read that join's left side in place of its own. A hint of the user's stands.
func keepLateralJoinsLeft(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	return planwalk.RewriteNodes(ctx, root, func(_ *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		join, ok := n.(*plan.JoinNode)
		if !ok || !hasLateralJoin(join) || strings.HasPrefix(join.Comment(), "/*+") {
			return n, transform.SameTree, nil
		}
		return join.WithComment("/*+ LEFT_DEEP */"), transform.NewTree, nil
	})
}

func hasLateralJoin(n sql.Node) bool {
	join, ok := n.(*plan.JoinNode)
	return ok && (join.Op.IsLateral() || hasLateralJoin(join.Left()))
}

// optionalColumns returns the columns below a node that a LEFT JOIN LATERAL may fill with NULL.
// All those of a derived table count, if it has such a join.
func optionalColumns(ctx *sql.Context, n sql.Node) sql.ColSet {
	var optional sql.ColSet
	for _, child := range n.Children() {
		optional.UnionWith(optionalColumns(ctx, child))
	}
	if join, ok := n.(*plan.JoinNode); ok && join.Op == plan.JoinTypeLateralLeft {
		planwalk.VisitNodes(ctx, join.Right(), func(n sql.Node) {
			if table, ok := n.(plan.TableIdNode); ok {
				optional.UnionWith(table.Columns())
			}
		})
	}
	if table, ok := n.(plan.TableIdNode); ok && !optional.Empty() {
		optional.UnionWith(table.Columns())
	}
	return optional
}

// pinReaders pins the terms of an AND that read one of the columns.
func pinReaders(
	ctx *sql.Context, condition sql.Expression, columns sql.ColSet,
) (sql.Expression, transform.TreeIdentity) {
	terms, same := expression.SplitConjunction(ctx, condition), transform.SameTree
	for i, term := range terms {
		planwalk.VisitParts(term, func(e sql.Expression) {
			if field, ok := e.(*expression.GetField); ok && columns.Contains(field.Id()) {
				terms[i] = pin(ctx, term)
				same = transform.NewTree
			}
		})
	}
	return expression.JoinAnd(terms...), same
}

// A pinned is a condition that the planner neither folds nor moves, because it holds a subquery.
// That subquery, on the right, is never run.
type pinned struct {
	expression.BinaryExpressionStub
}

func pin(ctx *sql.Context, condition sql.Expression) sql.Expression {
	if _, already := condition.(*pinned); already {
		return condition
	}
	literal := expression.NewLiteral(int8(1), types.Int8)
	one := plan.NewProject(ctx, []sql.Expression{literal}, plan.NewResolvedDualTable())
	return &pinned{expression.BinaryExpressionStub{LeftChild: condition, RightChild: plan.NewSubquery(one, "select 1")}}
}

func (p *pinned) String() string                 { return p.LeftChild.String() }
func (p *pinned) Type(ctx *sql.Context) sql.Type { return p.LeftChild.Type(ctx) }

func (p *pinned) Eval(ctx *sql.Context, row sql.Row) (any, error) { return p.LeftChild.Eval(ctx, row) }

func (p *pinned) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	if len(children) != 2 {
		return nil, sql.ErrInvalidChildrenNumber.New(p, len(children), 2)
	}
	return &pinned{expression.BinaryExpressionStub{LeftChild: children[0], RightChild: children[1]}}, nil
}

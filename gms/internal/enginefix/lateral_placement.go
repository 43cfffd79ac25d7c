package enginefix

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/freqsql/freqsql/gms/internal/planwalk"
)

// isolateLateralJoins corrects a lateral join that ends up on the right of another join. The
// planner numbers its columns as if it stood alone, but it is run with the other join's left
// row before them, and so would read that row in place of its own left side.
func isolateLateralJoins(
	ctx *sql.Context, root sql.Node, numberColumns boundRule,
) (sql.Node, transform.TreeIdentity, error) {
	numbered, sameNumbers, err := numberColumns.apply(root)
	if err != nil {
		return nil, transform.SameTree, err
	}
	rewriteNode := func(_ *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		if join, ok := n.(*plan.JoinNode); ok && join.Op.IsLateral() {
			return &isolatedJoin{join, join.ScopeLen}, transform.NewTree, nil
		}
		return n, transform.SameTree, nil
	}
	isolated, same, err := planwalk.RewriteNodes(ctx, numbered, rewriteNode)
	return isolated, sameNumbers && same, err
}

// An isolatedJoin gives its join only the columns of the enclosing queries.
type isolatedJoin struct {
	sql.Node
	scopeLength int
}

var _ sql.ExecBuilderNode = (*isolatedJoin)(nil)

func (j *isolatedJoin) Children() []sql.Node { return []sql.Node{j.Node} }

func (j *isolatedJoin) WithChildren(_ *sql.Context, children ...sql.Node) (sql.Node, error) {
	if len(children) != 1 {
		return nil, sql.ErrInvalidChildrenNumber.New(j, len(children), 1)
	}
	return &isolatedJoin{children[0], j.scopeLength}, nil
}

func (j *isolatedJoin) BuildRowIter(ctx *sql.Context, builder sql.NodeExecBuilder, row sql.Row) (sql.RowIter, error) {
	join, ok := j.Node.(*plan.JoinNode)
	if !ok || len(row) <= j.scopeLength {
		return builder.Build(ctx, j.Node, row)
	}
	alone := *join
	if join.Filter != nil {
		alone.Filter = &widenedCondition{join.Filter, row, j.scopeLength}
	}
	return builder.Build(ctx, &alone, row[:j.scopeLength:j.scopeLength])
}

// A widenedCondition is the ON of an isolated join, which alone is numbered for the whole row.
type widenedCondition struct {
	sql.Expression
	before      sql.Row // what the join was to be given
	scopeLength int
}

func (c *widenedCondition) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	return c.Expression.Eval(ctx, slices.Concat(c.before, row[c.scopeLength:]))
}

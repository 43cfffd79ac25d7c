package enginefix

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/freqsql/freqsql/gms/internal/planwalk"
)

// allowSubqueriesBesideGroups corrects the check of ONLY_FULL_GROUP_BY. It takes for an ungrouped
// column any subquery, an aggregate with a subquery in it, and a column of an enclosing query. A plan
// that it refuses is checked again, with stand-ins for those.
func allowSubqueriesBesideGroups(
	ctx *sql.Context, root sql.Node, validate boundRule,
) (sql.Node, transform.TreeIdentity, error) {
	_, _, refusal := validate.apply(root)
	if refusal == nil {
		return root, transform.SameTree, nil
	}
	constant := validate.outer.Copy()
	for id := range aggregatesIn(ctx, root) {
		constant.Add(id)
	}
	rewriteNode := func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		holder, ok := n.(sql.Expressioner)
		if !ok {
			return n, transform.SameTree, nil
		}
		standIns, err := standInsFor(ctx, holder.Expressions(), constant)
		if err != nil || len(standIns) == 0 {
			return n, transform.SameTree, err
		}
		n, err = holder.WithExpressions(ctx, standIns...)
		return n, transform.NewTree, err
	}
	simplified, _, err := transform.NodeWithOpaque(ctx, root, rewriteNode)
	if err != nil { // a node that takes no stand-in
		return nil, transform.SameTree, refusal
	}
	_, _, err = validate.apply(simplified)
	return root, transform.SameTree, err
}

func standInsFor(ctx *sql.Context, expressions []sql.Expression, constant sql.ColSet) ([]sql.Expression, error) {
	standIns := make([]sql.Expression, len(expressions))
	for i, e := range expressions {
		var err error
		standIns[i], err = standInFor(ctx, e, constant)
		if err != nil {
			return nil, err
		}
	}
	return standIns, nil
}

// standInFor puts NULL for each of the constant columns, and for a subquery the columns that it reads from outside.
func standInFor(ctx *sql.Context, e sql.Expression, constant sql.ColSet) (sql.Expression, error) {
	if planwalk.IsTableFunction(e) {
		return e, nil
	}
	switch e := e.(type) {
	case nil, sql.Aggregation:
		return e, nil
	case *expression.GetField:
		if constant.Contains(e.Id()) {
			return expression.NewLiteral(nil, e.Type(ctx)), nil
		}
	case *plan.ExistsSubquery:
		return standInFor(ctx, e.Query, constant)
	case *plan.Subquery:
		columns, err := standInsFor(ctx, outerFields(ctx, e.Query, e.Correlated()), constant)
		return append(expression.Tuple{expression.NewLiteral(nil, e.Type(ctx))}, columns...), err
	}
	children, err := standInsFor(ctx, e.Children(), constant)
	if err != nil || len(children) == 0 {
		return e, err
	}
	return e.WithChildren(ctx, children...)
}

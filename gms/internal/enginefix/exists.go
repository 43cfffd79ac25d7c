package enginefix

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/freqsql/freqsql/gms/internal/planwalk"
)

// keepExistsNested stops the planner from turning an EXISTS into a join where a
// table function in it reads the outer row, which a join would hide from it.
// The planner leaves a subquery with an OFFSET as it is.
func keepExistsNested(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	rewriteNode := func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		if _, isFilter := n.(*plan.Filter); !isFilter {
			return n, transform.SameTree, nil
		}
		return planwalk.Replace(ctx, n, func(e sql.Expression) sql.Expression {
			exists, ok := e.(*plan.ExistsSubquery)
			if !ok || !callsWithOuterRow(ctx, exists.Query) {
				return nil
			}
			nested := plan.NewOffset(expression.NewLiteral(int64(0), types.Int64), exists.Query.Query)
			return plan.NewExistsSubquery(exists.Query.WithQuery(nested))
		})
	}
	return transform.NodeWithOpaque(ctx, root, rewriteNode)
}

func callsWithOuterRow(ctx *sql.Context, subquery *plan.Subquery) bool {
	found := false
	transform.InspectWithOpaque(ctx, subquery.Query, func(ctx *sql.Context, n sql.Node) bool {
		found = found || planwalk.IsTableCall(n) && len(outerFields(ctx, n, subquery.Correlated())) > 0
		return !found
	})
	return found
}

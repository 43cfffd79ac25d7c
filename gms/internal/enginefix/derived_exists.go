package enginefix

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// keepDerivedTablesCorrelated stops the planner from turning an EXISTS into a join where a derived
// table or UNION in it reads the outer row, often through a condition that the planner itself moved there.
func keepDerivedTablesCorrelated(
	ctx *sql.Context, root sql.Node, unnest boundRule,
) (sql.Node, transform.TreeIdentity, error) {
	kept, sameKept, err := hideInFilters(ctx, root, func(e sql.Expression) bool {
		exists, ok := e.(*plan.ExistsSubquery)
		return ok && hasCorrelatedDerivedTable(ctx, exists.Query)
	})
	if err != nil {
		return nil, transform.SameTree, err
	}
	unnested, same, err := unnest.apply(kept)
	return unnested, sameKept && same, err
}

func hasCorrelatedDerivedTable(ctx *sql.Context, subquery *plan.Subquery) bool {
	found := false
	transform.InspectWithOpaque(ctx, subquery.Query, func(ctx *sql.Context, n sql.Node) bool {
		if sql.IsOpaque(n) { // a derived table or a set operation
			for _, child := range n.Children() {
				found = found || len(outerFields(ctx, child, subquery.Correlated())) > 0
			}
		}
		return !found
	})
	return found
}

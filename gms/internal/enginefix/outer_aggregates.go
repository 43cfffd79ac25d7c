package enginefix

import (
	"fmt"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/freqsql/freqsql/gms/internal/planwalk"
)

// refuseOuterAggregates finds an aggregate in a subquery that the planner took for one of an
// enclosing query with the same text. A call's identity prevents that, but the engine's own
// aggregates have none, and calls without a column share theirs. The inner call is gone by now.
func refuseOuterAggregates(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	all := aggregatesIn(ctx, root)
	var err error
	planwalk.VisitExpressions(ctx, root, func(e sql.Expression) {
		subquery, ok := e.(*plan.Subquery)
		if !ok || subquery.QueryString == gaugeColumn {
			return
		}
		own := aggregatesIn(ctx, subquery.Query)
		planwalk.VisitExpressions(ctx, subquery.Query, func(e sql.Expression) {
			field, ok := e.(*expression.GetField)
			if !ok || all[field.Id()] == nil || own[field.Id()] != nil {
				return
			}
			outer := all[field.Id()]
			hasSameText := strings.EqualFold(field.Name(), plan.AliasSubqueryString(ctx, outer))
			if hasSameText && couldBelongTo(ctx, outer, subquery.Query) {
				err = fmt.Errorf("freqsql: the engine would give %s in the subquery the result of the outer query; "+
					"compute the outer one in a derived table, as in "+
					"SELECT q.a, (SELECT SUM(x) FROM t WHERE ...) FROM (SELECT SUM(x) AS a FROM t) AS q", outer)
			}
		})
	})
	return root, transform.SameTree, err
}

func aggregatesIn(ctx *sql.Context, root sql.Node) map[sql.ColumnId]sql.Aggregation {
	found := map[sql.ColumnId]sql.Aggregation{}
	planwalk.VisitExpressions(ctx, root, func(e sql.Expression) {
		if a, ok := e.(sql.Aggregation); ok {
			found[a.Id()] = a
		}
	})
	return found
}

// couldBelongTo is false for an aggregate of outer columns alone, which SQL does give to the outer query.
func couldBelongTo(ctx *sql.Context, a sql.Aggregation, query sql.Node) bool {
	tables := map[string]bool{}
	transform.InspectWithOpaque(ctx, query, func(_ *sql.Context, n sql.Node) bool {
		table, ok := n.(plan.TableIdNode)
		if ok {
			tables[strings.ToLower(table.Name())] = true
		}
		return !ok
	})
	hasColumn, hasInnerColumn := false, false
	planwalk.VisitParts(a, func(e sql.Expression) {
		if field, ok := e.(*expression.GetField); ok {
			hasColumn = true
			hasInnerColumn = hasInnerColumn || tables[strings.ToLower(field.Table())]
		}
	})
	return !hasColumn || hasInnerColumn
}

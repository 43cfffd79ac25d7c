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

// keepInNested stops the planner from turning two kinds of IN into a join:
//
//   - a NOT IN that may meet a NULL, which a join through an index takes for no match;
//   - an IN over a CTE that the statement reads twice, whose columns the join loses in renaming it.
//
// Operands of different kinds still make a join, since a nested IN would convert one to the other's type.
func keepInNested(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	uses := map[string]int{}
	for _, name := range derivedTableNames(ctx, root) {
		uses[name]++
	}
	return hideInFilters(ctx, root, func(e sql.Expression) bool {
		return mayMeetNull(ctx, e) || readsSharedTable(ctx, e, uses)
	})
}

func mayMeetNull(ctx *sql.Context, e sql.Expression) bool {
	not, ok := e.(*expression.Not)
	if !ok {
		return false
	}
	left, subquery := likeOperands(ctx, not.Child)
	return subquery != nil && (left.IsNullable(ctx) || subquery.Query.Schema(ctx)[0].Nullable)
}

func readsSharedTable(ctx *sql.Context, e sql.Expression, uses map[string]int) bool {
	_, subquery := likeOperands(ctx, e)
	if subquery == nil {
		return false
	}
	for _, name := range derivedTableNames(ctx, subquery.Query) {
		if uses[name] > 1 {
			return true
		}
	}
	return false
}

// likeOperands returns the sides of an IN of a subquery, or nil unless they compare without a conversion.
func likeOperands(ctx *sql.Context, e sql.Expression) (sql.Expression, *plan.Subquery) {
	in, ok := e.(*plan.InSubquery)
	if !ok {
		return nil, nil
	}
	subquery, ok := in.RightChild.(*plan.Subquery)
	if !ok || len(subquery.Query.Schema(ctx)) != 1 || !areAlike(in.LeftChild.Type(ctx), subquery.Type(ctx)) {
		return nil, nil
	}
	return in.LeftChild, subquery
}

func areAlike(a, b sql.Type) bool {
	textA, isTextA := a.(sql.StringType)
	textB, isTextB := b.(sql.StringType)
	if isTextA && isTextB {
		return textA.Collation() == textB.Collation()
	}
	return types.IsSigned(a) && types.IsSigned(b) || a.Equals(b)
}

func derivedTableNames(ctx *sql.Context, root sql.Node) []string {
	var names []string
	planwalk.VisitNodes(ctx, root, func(n sql.Node) {
		if table, ok := n.(*plan.SubqueryAlias); ok {
			names = append(names, strings.ToLower(table.Name()))
		}
	})
	return names
}

package enginefix

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// lateralMark ends the comment of a lateral join while it passes for a plain one.
// The rules rebuild joins, but keep comments.
const lateralMark = "/* freqsql: lateral */"

// pushAsForLeftJoins corrects the rules that move conditions towards the tables. They take a LEFT JOIN
// LATERAL for an inner join, and so move WHERE into its right side and ON into its left. They are
// shown a plain LEFT JOIN instead.
func pushAsForLeftJoins(ctx *sql.Context, root sql.Node, push boundRule) (sql.Node, transform.TreeIdentity, error) {
	rewriteNode := func(_ *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		join, ok := n.(*plan.JoinNode)
		if !ok || join.Op != plan.JoinTypeLateralLeft {
			return n, transform.SameTree, nil
		}
		return withOp(join, plan.JoinTypeLeftOuter, join.Comment()+lateralMark), transform.NewTree, nil
	}
	plain, noLateral, err := transform.Node(ctx, root, rewriteNode)
	if err != nil {
		return nil, transform.SameTree, err
	}
	if noLateral {
		return push.apply(root)
	}
	pushed, same, err := push.apply(plain)
	if err != nil || same {
		return root, transform.SameTree, err
	}
	return transform.Node(ctx, pushed, func(_ *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		join, ok := n.(*plan.JoinNode)
		if !ok || !strings.HasSuffix(join.Comment(), lateralMark) {
			return n, transform.SameTree, nil
		}
		comment := strings.TrimSuffix(join.Comment(), lateralMark)
		return withOp(join, plan.JoinTypeLateralLeft, comment), transform.NewTree, nil
	})
}

func withOp(join *plan.JoinNode, op plan.JoinType, comment string) sql.Node {
	changed := *join
	changed.Op = op
	return changed.WithComment(comment)
}

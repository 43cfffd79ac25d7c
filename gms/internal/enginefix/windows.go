package enginefix

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function/aggregation"
	"github.com/dolthub/go-mysql-server/sql/expression/function/aggregation/window"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/freqsql/freqsql/gms/internal/planwalk"
)

// refuseWrongWindows finds the window functions that the engine would answer wrongly.
// It ignores DISTINCT in one. It finds the ends of a RANGE frame, which is the default,
// as if the rows rose by the first term of ORDER BY.
func refuseWrongWindows(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	var err error
	planwalk.VisitExpressions(ctx, root, func(e sql.Expression) {
		call, ok := e.(sql.WindowAdaptableExpression)
		if ok && call.Window() != nil && readsFrame(call) && hasWrongFrame(call.Window()) {
			err = errors.New("freqsql: the engine would take the wrong rows for a window that is ordered by DESC or " +
				"by several terms, unless it has a ROWS frame; write one, as in " +
				"SUM(count) OVER (ORDER BY count DESC ROWS UNBOUNDED PRECEDING)")
		}
	})
	if slices.ContainsFunc(textsOf(ctx, root), hasDistinctWindow) {
		err = errors.New("freqsql: the engine would ignore DISTINCT in a window function; use a subquery, as in " +
			"SELECT x, (SELECT COUNT(DISTINCT x) FROM t) FROM t")
	}
	return root, transform.SameTree, err
}

// textsOf returns what is known of the SQL of a plan with windows, which has itself lost the DISTINCT.
// A program need not give its context the query, but a column with no alias is named by its text.
func textsOf(ctx *sql.Context, root sql.Node) []string {
	texts, hasWindow := []string{ctx.Query()}, false
	planwalk.VisitNodes(ctx, root, func(n sql.Node) {
		switch n := n.(type) {
		case *plan.Window:
			hasWindow = true
		case *plan.SubqueryAlias:
			texts = append(texts, n.TextDefinition)
		}
	})
	if !hasWindow {
		return nil
	}
	planwalk.VisitExpressions(ctx, root, func(e sql.Expression) {
		if alias, ok := e.(*expression.Alias); ok {
			texts = append(texts, "SELECT "+alias.Name())
		}
	})
	return texts
}

func hasDistinctWindow(text string) (found bool) {
	if !strings.Contains(strings.ToLower(text), "distinct") {
		return false
	}
	statement, _, err := sqlparser.ParseOne(context.Background(), text)
	if err != nil {
		return false
	}
	_ = sqlparser.Walk(func(n sqlparser.SQLNode) (bool, error) { // it fails only if this does
		if call, ok := n.(*sqlparser.FuncExpr); ok && call.Distinct && call.Over != nil {
			found = found || !call.Name.EqualString("min") && !call.Name.EqualString("max")
		}
		return true, nil
	}, statement)
	return found
}

// readsFrame is false for functions such as RANK and LAG, and for those whose answer is that of the first row.
func readsFrame(call sql.WindowAdaptableExpression) bool {
	w := call.Window()
	switch call := call.(type) {
	case *window.LastValue:
		return true
	case *window.FirstValue:
		return w.Frame != nil && !w.Frame.UnboundedPreceding()
	case *aggregation.Max:
		return !isFirstRowsValue(w, call.Child, sql.Descending)
	case *aggregation.Min:
		return !isFirstRowsValue(w, call.Child, sql.Ascending)
	case sql.Aggregation:
		return true
	}
	return false
}

func isFirstRowsValue(w *sql.WindowDefinition, value sql.Expression, order sql.SortOrder) bool {
	return w.Frame == nil && len(w.OrderBy) > 0 && w.OrderBy[0].Order == order &&
		w.OrderBy[0].Expr.String() == value.String()
}

func hasWrongFrame(w *sql.WindowDefinition) bool {
	if w.Frame != nil {
		isWhole := w.Frame.UnboundedPreceding() && w.Frame.UnboundedFollowing()
		if isWhole || strings.HasPrefix(w.Frame.String(), "ROWS") {
			return false
		}
	}
	return len(w.OrderBy) > 1 || len(w.OrderBy) == 1 && w.OrderBy[0].Order == sql.Descending
}

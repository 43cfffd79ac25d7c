package parallel

import (
	"slices"

	"github.com/dolthub/go-mysql-server/memory"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function"
	"github.com/dolthub/go-mysql-server/sql/expression/function/aggregation"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/freqsql/freqsql/gms/internal/enginefix"
)

// A concurrentTable is what gms documents as ConcurrentTable.
type concurrentTable interface {
	ConcurrentPartitions() bool
}

// A split is a GroupBy that is known to be safe to run a partition at a time.
type split struct {
	groupBy *plan.GroupBy
	stages  []stage // from the table upwards
	table   sql.Table
}

// A stage is a Filter, with its one condition, or a Project.
type stage struct {
	filters     bool
	expressions []sql.Expression
}

// splitPlan accepts only what the lists in this file name, so that whatever the engine or an
// embedder adds later runs serially.
func splitPlan(ctx *sql.Context, groupBy *plan.GroupBy) (*split, bool) {
	if !slices.ContainsFunc(groupBy.SelectDeps, isSummary) || !allPure(ctx, groupBy.GroupByExprs) {
		return nil, false
	}
	for _, selected := range groupBy.SelectDeps {
		if !mergeable(ctx, selected) {
			return nil, false
		}
	}
	s := &split{groupBy: groupBy}
	for node := groupBy.Child; ; node = node.Children()[0] {
		switch node := node.(type) {
		case *plan.TableAlias:
		case *plan.Filter:
			s.stages = append(s.stages, stage{filters: true, expressions: node.Expressions()})
		case *plan.Project:
			s.stages = append(s.stages, stage{expressions: node.Projections})
		case *plan.ResolvedTable:
			s.table = node.Table
			slices.Reverse(s.stages)
			impure := slices.ContainsFunc(s.stages, func(st stage) bool { return !allPure(ctx, st.expressions) })
			return s, !impure && readsConcurrently(node.Table)
		default:
			return nil, false
		}
	}
}

func isSummary(e sql.Expression) bool {
	_, ok := e.(Summary)
	return ok
}

func readsConcurrently(table sql.Table) bool {
	switch table := table.(type) {
	case *plan.ProcessTable: // the process list has a lock
		return readsConcurrently(table.Underlying())
	case *plan.ProcessIndexableTable:
		return readsConcurrently(table.Underlying())
	case *memory.Table: // it writes to the session only on first use, which listing partitions is
		return true
	case concurrentTable:
		return table.ConcurrentPartitions()
	}
	return false
}

// mergeable reports whether newPartial serves an output of a GroupBy.
func mergeable(ctx *sql.Context, selected sql.Expression) bool {
	switch selected := selected.(type) {
	case Summary:
		return !selected.NeedsOrder(ctx) && allPure(ctx, selected.Children())
	case *aggregation.Count:
		_, star := selected.Child.(*expression.Star)
		return star || pure(ctx, selected.Child)
	case *aggregation.Sum: // a sum of floats depends on their order
		t := selected.Child.Type(ctx)
		return (types.IsInteger(t) || types.IsDecimal(t)) && pure(ctx, selected.Child)
	case *aggregation.Min, *aggregation.Max:
		t := selected.Children()[0].Type(ctx)
		return (types.IsNumber(t) || types.IsText(t) || types.IsTime(t)) && allPure(ctx, selected.Children())
	}
	return pure(ctx, selected)
}

func allPure(ctx *sql.Context, expressions []sql.Expression) bool {
	return !slices.ContainsFunc(expressions, func(e sql.Expression) bool { return !pure(ctx, e) })
}

// pure reports whether an expression depends on its row alone, and changes nothing but itself and
// the session's warnings. Each worker has its own copy of both.
func pure(ctx *sql.Context, e sql.Expression) bool {
	switch e.(type) {
	case *expression.GetField, *expression.Literal, *expression.Alias, expression.Tuple, *enginefix.Barrier,
		*expression.And, *expression.Or, *expression.Xor, *expression.Not,
		*expression.Equals, *expression.NullSafeEquals, *expression.Between,
		*expression.LessThan, *expression.LessThanOrEqual,
		*expression.GreaterThan, *expression.GreaterThanOrEqual,
		*expression.InTuple, *expression.HashInTuple, *expression.Like,
		*expression.IsNull, *expression.IsTrue, *expression.Case, *expression.CollatedExpression,
		*expression.Arithmetic, *expression.UnaryMinus, *expression.BitOp,
		*expression.Div, *expression.IntDiv, *expression.Mod,
		*function.If, *function.IfNull, *function.NullIf, *function.Coalesce,
		*function.Lower, *function.Upper, *function.Concat, *function.Length,
		function.Left, function.Right, *function.Substring, *function.SubstringIndex,
		*function.AbsVal, *function.Floor, *function.Ceil,
		*function.Date, *function.Year, *function.Month, *function.Day, *function.Hour:
		// Doltgres groups its extended types by a rule of its own.
		_, extended := e.Type(ctx).(sql.ExtendedType)
		return !extended && allPure(ctx, e.Children())
	}
	return false
}

package rewrite

import (
	"slices"

	"github.com/sqlc-dev/meyer/parser"

	"github.com/sqlc-dev/meyer/ast"

	"github.com/freqsql/freqsql/cmd/internal/query/executor"
	"github.com/freqsql/freqsql/cmd/internal/query/formula"
)

// addPruning lets the executor leave out the groups that HAVING, or ORDER BY with LIMIT, surely would.
func (a *analysis) addPruning() {
	job := &a.found.Job
	if a.core.Having != nil {
		var isWhole bool
		job.Having, isWhole = a.overGroups(a.core.Having)
		if !isWhole {
			job.Having = ""
			return
		}
	}
	rows, isLimited := a.rowsWanted()
	if !isLimited || len(a.core.OrderBy) == 0 || a.core.Distinct == ast.DistinctDistinct || a.hasWindow {
		return
	}
	first := a.core.OrderBy[0]
	ranked, isKnown := a.overGroups(a.orderedBy(first))
	if !isKnown || first.Nulls != ast.NullsDefault {
		return
	}
	rowCount := slices.IndexFunc(job.Aggregates, executor.Aggregate{Name: "count"}.Equal)
	job.Ranking = &executor.Ranking{
		Formula: ranked, IsDescending: first.Order == ast.SortDesc, Rows: rows,
		IsByRowCount: ranked == resultFormula(rowCount), BreaksTiesByKey: a.breaksTiesByKey(),
	}
}

// resultFormula stands for an aggregate's result, which unlike a column has no affinity.
func resultFormula(aggregate int) string { return "(+" + formula.ColumnName(aggregate) + ")" }

// overGroups returns the formula of an expression, if it names nothing but SQLite's own aggregates and has no
// collation.
func (a *analysis) overGroups(e ast.Expr) (sql string, isKnown bool) {
	if e == nil {
		return "", false
	}
	b := a.newBinder(a.sql, a.source, a.core)
	b.aggregateOf = a.calls
	sql = b.formula(e, withAliases)
	bound, err := parser.ParseExpr(sql)
	if b.hasFailed || b.readsNow || err != nil || collationIn(bound) != "" {
		return "", false
	}
	aggregates, _ := formula.ColumnsOf(sql) // it has just been parsed
	for _, c := range a.found.calls {
		aggregate := a.found.Job.Aggregates[c.aggregate]
		isPlain := executor.IsBuiltIn(aggregate.Name) && c.collation == ""
		if !isPlain && slices.Contains(aggregates, c.aggregate) {
			return "", false
		}
	}
	return sql, true
}

// orderedBy returns what a term of ORDER BY stands for, or nil if that is not certain. There an alias hides a column.
func (a *analysis) orderedBy(term *ast.OrderingTerm) ast.Expr {
	if name, isName := formula.WithoutParentheses(term.Expr).(*ast.Ident); isName && a.aliased(name) != nil {
		if len(a.found.stars) > 0 { // whose columns count as aliases too
			return nil
		}
		return a.aliased(name)
	}
	return a.resultColumnAt(term.Expr)
}

func (a *analysis) rowsWanted() (rows int, isLimited bool) {
	limit := a.core.Limit
	if limit == nil {
		return 0, false
	}
	rows, isLimited = integerOf(limit.Count)
	if limit.Offset == nil {
		return rows, isLimited
	}
	offset, hasOffset := integerOf(limit.Offset)
	return rows + offset, isLimited && hasOffset
}

// breaksTiesByKey relies on SQLite's sort being stable, and on its groups coming in the order of their keys.
func (a *analysis) breaksTiesByKey() bool {
	keys := a.found.Job.Keys
	if len(keys) != 1 || keys[0].Collation != formula.Binary {
		return false
	}
	if len(a.core.OrderBy) == 1 {
		return true
	}
	second := a.core.OrderBy[1]
	tieBreaker := a.orderedBy(second)
	if tieBreaker == nil || second.Nulls != ast.NullsDefault {
		return false
	}
	b := a.newBinder(a.sql, a.source, a.core)
	return b.formula(tieBreaker, withAliases) == keys[0].Formula && !b.hasFailed
}

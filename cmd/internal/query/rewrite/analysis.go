package rewrite

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sqlc-dev/meyer/parser"

	"github.com/sqlc-dev/meyer/ast"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/cmd/internal/query/executor"
	"github.com/freqsql/freqsql/cmd/internal/query/formula"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

// An analysis makes the job of one SELECT.
type analysis struct {
	*binder
	found *Select

	calls     map[*ast.FuncCall]int // the place of each among the job's aggregates
	named     map[string]bool       // the folded names in what is left to SQLite
	hasWindow bool
}

// makeJob reports whether the SELECT is an aggregate that the executor can run.
func (a *analysis) makeJob() bool {
	job := &a.found.Job
	job.Table = a.source.table.Files
	a.readRest()
	if a.hasFailed || len(job.Aggregates) == 0 && len(a.core.GroupBy) == 0 {
		return false
	}
	filters := slices.Clone(a.source.filters)
	if a.core.Where != nil {
		filters = append(filters, a.operand(a.core.Where, withAliases))
	}
	job.Filter = strings.Join(filters, " AND ")

	// SQLite evaluates the keys again, and with its own time it could find other groups.
	a.readsNow = false
	for _, term := range a.core.GroupBy {
		term = a.resultColumnAt(term)
		if term == nil {
			return false
		}
		job.Keys = append(job.Keys, a.key(term))
	}
	if a.hasFailed || a.readsNow || !a.chooseKeptColumns() || !a.chooseDecider() || !a.readsOnlyUsedColumns() {
		return false
	}
	if len(job.Keys) > 0 {
		a.addPruning()
	}
	return true
}

// readRest goes through what SQLite evaluates for each group, in the order in which it numbers the aggregates.
func (a *analysis) readRest() {
	for _, column := range a.core.Columns {
		if isStar(column) {
			a.found.stars = append(a.found.stars, column)
			continue
		}
		before := len(a.found.calls)
		a.readPart(column.Expr, withoutAliases)
		_, isAlsoAColumn := a.source.column(input.FoldCase(textName(a.sql, column)))
		if isAlsoAColumn && len(a.found.calls) > before { // the alias that keeps its name would hide that column
			a.hasFailed = true
		}
	}
	for _, term := range a.core.OrderBy {
		a.readPart(term, withAliases)
	}
	a.readPart(a.core.Having, withAliases)
	for _, term := range a.core.GroupBy {
		a.readPart(term, withAliases)
	}
	for _, window := range a.core.Windows {
		a.readPart(window, withAliases)
	}
}

func (a *analysis) readPart(part ast.Node, names aliases) {
	ast.Walk(part, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.Ident:
			a.named[folded(n)] = true
		case *ast.SelectStmt:
			a.readSubquery(n)
			return false
		case *ast.FuncCall:
			a.hasWindow = a.hasWindow || n.Over != nil
			if a.isAggregate(n) {
				a.addCall(n, names)
				return false
			}
		}
		return true
	})
}

// readSubquery fails if an aggregate in it might be the outer SELECT's, as one is that names only that one's columns.
func (a *analysis) readSubquery(query *ast.SelectStmt) {
	ast.Walk(query, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.Ident:
			a.named[folded(n)] = true
		case *ast.FuncCall:
			if a.isTaken(n) {
				return false
			}
			mayNameColumns := len(n.Args) > 0 || n.Filter != nil
			a.hasFailed = a.hasFailed || a.isAggregate(n) && mayNameColumns && a.namesAColumn(n)
		}
		return true
	})
}

func (a *analysis) namesAColumn(part ast.Node) (found bool) {
	ast.Walk(part, func(n ast.Node) bool {
		if name, isName := n.(*ast.Ident); isName {
			_, isColumn := a.source.column(folded(name))
			found = found || isColumn || a.aliased(name) != nil
		}
		return !found
	})
	return found
}

func (a *analysis) addCall(c *ast.FuncCall, names aliases) {
	aggregate := executor.Aggregate{Name: folded(c.Name)}
	collation := ""
	for _, arg := range c.Args {
		aggregate.Args = append(aggregate.Args, a.formula(arg, names))
		collation = cmp.Or(collation, a.collationOf(arg))
	}
	if hasOptionsAsWeight(aggregate.Name, c.Args) {
		aggregate.Args = slices.Insert(aggregate.Args, len(c.Args)-1, "1")
	}
	if c.Filter != nil {
		aggregate.Filter = a.formula(c.Filter, names)
	}
	if c.Distinct {
		distinct := a.key(c.Args[0])
		aggregate.Distinct = &distinct
	}
	a.hasFailed = a.hasFailed || c.OrderBy != nil || !a.canRun(aggregate, c, collation)

	job := &a.found.Job
	at := slices.IndexFunc(job.Aggregates, aggregate.Equal)
	if at < 0 {
		at = len(job.Aggregates)
		job.Aggregates = append(job.Aggregates, aggregate)
	}
	a.calls[c] = at
	a.found.calls = append(a.found.calls, call{c.Span, at, collation})
}

func hasOptionsAsWeight(name string, args []ast.Expr) bool {
	literals := make([]core.Item, len(args))
	for i, arg := range args {
		if literal, ok := arg.(*ast.Literal); ok && literal.Kind == ast.LitString {
			literals[i] = core.Text(literal.Value)
		}
	}
	f := udf.Lookup(name)
	return f != nil && f.AreOptions(literals)
}

func isExtreme(aggregate executor.Aggregate) bool {
	return aggregate.Name == "min" || aggregate.Name == "max"
}

func (a *analysis) canRun(aggregate executor.Aggregate, c *ast.FuncCall, collation string) bool {
	if isExtreme(aggregate) {
		wouldLoseJSON := a.nestsJSON && formula.MayBeJSON(c.Args[0])
		return collation == "" && !c.Distinct && !wouldLoseJSON
	}
	f := udf.Lookup(aggregate.Name)
	if f == nil {
		return executor.IsBuiltIn(aggregate.Name)
	}
	for i, arg := range aggregate.Args {
		columns, err := formula.ColumnsOf(arg)
		if err != nil || f.Params[i].Role.IsConstant() && len(columns) > 0 {
			return false
		}
	}
	return true
}

// collationOf is collationIn for an expression that may name result columns.
func (a *analysis) collationOf(e ast.Expr) string {
	bound, err := parser.ParseExpr(a.formula(e, withAliases))
	if err != nil {
		a.hasFailed = true
		return ""
	}
	return collationIn(bound)
}

// resultColumnAt returns the result column that a term of GROUP BY or ORDER BY gives the number of,
// or else the term. It returns nil for a number that is written in a way that is not followed here.
func (a *analysis) resultColumnAt(term ast.Expr) ast.Expr {
	if number, isNumber := integerOf(term); isNumber && len(a.found.stars) == 0 {
		return a.core.Columns[number-1].Expr
	}
	if mayBeColumnNumber(term) {
		return nil
	}
	return term
}

// mayBeColumnNumber looks through what SQLite does to find one: a sign, a collation or a hint.
func mayBeColumnNumber(term ast.Expr) bool {
	switch e := formula.WithoutParentheses(term).(type) {
	case *ast.UnaryExpr:
		return mayBeColumnNumber(e.X)
	case *ast.CollateExpr:
		return mayBeColumnNumber(e.X)
	case *ast.FuncCall:
		isHint := slices.Contains([]string{"likely", "unlikely", "likelihood"}, folded(e.Name))
		return isHint && mayBeColumnNumber(e.Args[0])
	case *ast.Literal:
		return e.Kind == ast.LitInteger
	}
	return false
}

// key takes an expression whose only collation, if it has one, is that of the whole.
func (a *analysis) key(e ast.Expr) executor.Key {
	key := executor.Key{Formula: a.formula(e, withAliases)}
	bound, err := parser.ParseExpr(key.Formula)
	if err != nil {
		a.hasFailed = true
		return key
	}
	isKnown := collationIn(bound) == ""
	if collated, isCollated := formula.WithoutParentheses(bound).(*ast.CollateExpr); isCollated {
		key.Collation, isKnown = formula.CollationNamed(collated.Name.Name)
		key.Formula = key.Formula[collated.X.Pos():collated.X.End()]
	}
	a.hasFailed = a.hasFailed || !isKnown
	return key
}

// chooseKeptColumns keeps whatever the rest of the statement may name.
func (a *analysis) chooseKeptColumns() bool {
	for _, rowid := range []string{"rowid", "oid", "_rowid_"} {
		if _, isColumn := a.source.column(rowid); a.named[rowid] && !isColumn {
			return false
		}
	}
	job := &a.found.Job
	for _, column := range a.source.columns {
		if !a.named[input.FoldCase(column.name)] && len(a.found.stars) == 0 {
			continue
		}
		read, err := formula.ColumnsOf(column.formula)
		isComputed := len(read) != 1 || column.formula != formula.ColumnName(read[0])
		// With no rows a bare column is NULL, and not what its formula makes of NULLs.
		if err != nil || isComputed && len(job.Keys) == 0 {
			return false
		}
		if a.areUsed(read) { // otherwise SQLite has taken the name for something else
			a.found.shown = append(a.found.shown, column)
			job.Kept = append(job.Kept, read...)
		}
	}
	slices.Sort(job.Kept)
	job.Kept = slices.Compact(job.Kept)
	return true
}

// chooseDecider follows SQLite, which takes a group's bare columns from the row of its last min or max.
func (a *analysis) chooseDecider() bool {
	job := &a.found.Job
	mayDiffer := func(column int) bool {
		return !slices.Contains(job.Keys, executor.Key{Formula: formula.ColumnName(column)})
	}
	if !slices.ContainsFunc(job.Kept, mayDiffer) {
		return true
	}
	for _, aggregate := range job.Aggregates {
		if !isExtreme(aggregate) {
			continue
		}
		if aggregate.Filter != "" {
			return false
		}
		job.Decider = &aggregate
	}
	return true
}

func (a *analysis) areUsed(columns []int) bool {
	return !slices.ContainsFunc(columns, func(column int) bool { return !a.source.table.IsUsed[column] })
}

// readsOnlyUsedColumns is false where SQLite has not looked at a part, as in a common table that nothing reads.
func (a *analysis) readsOnlyUsedColumns() bool {
	columns, err := a.found.Job.Columns()
	return err == nil && a.areUsed(columns)
}

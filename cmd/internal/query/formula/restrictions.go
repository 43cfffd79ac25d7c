package formula

import (
	"github.com/sqlc-dev/meyer/ast"
	"github.com/sqlc-dev/meyer/parser"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/core"
)

// Restrictions returns what a condition demands of single columns. It looks at the terms that AND joins
// at its top, and takes those that compare a column with constants.
func (e *Evaluator) Restrictions(sql string) ([]cell.Restriction, error) {
	tree, err := parser.ParseExpr(sql)
	if err != nil {
		return nil, err
	}
	found := (&compiler{evaluator: e, sql: sql}).restrictions(tree)
	return found, e.err
}

func (c *compiler) restrictions(e ast.Expr) []cell.Restriction {
	e = WithoutParentheses(e)
	if pair, isPair := e.(*ast.BinaryExpr); isPair && pair.Op == ast.OpAnd {
		return append(c.restrictions(pair.X), c.restrictions(pair.Y)...)
	}
	columns := columnsIn(e)
	if len(columns) != 1 || hasCollation(e) {
		return nil
	}
	r := cell.Restriction{Column: columns[0]}
	if wantsNull, isTest := nullTestOfColumn(e); isTest {
		r.WantsNull, r.Ranges = wantsNull, []cell.Range{{}}
		return []cell.Restriction{r}
	}
	r.Ranges = c.ranges(e, r.Column)
	if r.Ranges == nil {
		return nil
	}
	return []cell.Restriction{r}
}

func isColumn(e ast.Expr) bool {
	_, is := columnOf(WithoutParentheses(e))
	return is
}

func nullTestOfColumn(e ast.Expr) (wantsNull, isTest bool) {
	switch e := e.(type) {
	case *ast.NullCheckExpr:
		return e.Test == ast.TestIsNull, isColumn(e.X)
	case *ast.IsExpr:
		literal, isLiteral := WithoutParentheses(e.Y).(*ast.Literal)
		return !e.Not, isLiteral && literal.Kind == ast.LitNull && !e.Distinct && isColumn(e.X)
	}
	return false, false
}

// ranges returns nil unless a term that names one column is true only within some ranges of it.
func (c *compiler) ranges(e ast.Expr, column int) []cell.Range {
	switch e := e.(type) {
	case *ast.BinaryExpr:
		return c.comparisonRanges(e, column)
	case *ast.BetweenExpr:
		if ends := c.limits(column, e.Lo, e.Hi); ends != nil && !e.Not && isColumn(e.X) {
			return []cell.Range{{Low: ends[0], High: ends[1]}}
		}
	case *ast.InExpr:
		if e.Not || !isColumn(e.X) {
			return nil
		}
		var listed []cell.Range
		for _, value := range c.limits(column, e.List...) {
			listed = append(listed, cell.Range{Low: value, High: value})
		}
		return listed
	}
	return nil
}

func (c *compiler) comparisonRanges(e *ast.BinaryExpr, column int) []cell.Range {
	holds, isComparison := comparisons[e.Op]
	if !isComparison || e.Op == ast.OpNe {
		return nil
	}
	ifLess, ifEqual, ifGreater := holds[0], holds[1], holds[2]
	var limit []core.Item
	switch {
	case isColumn(e.X):
		limit = c.limits(column, e.Y)
	case isColumn(e.Y):
		limit = c.limits(column, e.X)
		ifLess, ifGreater = ifGreater, ifLess
	}
	if limit == nil {
		return nil
	}
	wanted := cell.Range{ExcludesLow: !ifEqual, ExcludesHigh: !ifEqual}
	if !ifLess {
		wanted.Low = limit[0]
	}
	if !ifGreater {
		wanted.High = limit[0]
	}
	return []cell.Range{wanted}
}

// limits returns nil unless all the expressions are constants that the column's affinity leaves as they are.
func (c *compiler) limits(column int, expressions ...ast.Expr) (values []core.Item) {
	for _, e := range expressions {
		if !isPlainOperand(e) {
			return nil
		}
		value, isConstant := c.constantOf(e)
		if !isConstant || !isKeptBy(c.evaluator.types[column], value) {
			return nil
		}
		values = append(values, value)
	}
	return values
}

func isKeptBy(columnType string, value core.Item) bool {
	switch columnType {
	case cell.Text.String():
		return value.Kind() == core.KindText
	case cell.Integer.String():
		return isNumber(value.Kind())
	case cell.Real.String():
		return value.Kind() == core.KindReal || value.Kind() == core.KindInt && value.Int()/(1<<53) == 0
	}
	return false
}

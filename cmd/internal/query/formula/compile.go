package formula

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sqlc-dev/meyer/ast"

	"github.com/freqsql/freqsql/cmd/internal/query/filetable"
	"github.com/freqsql/freqsql/core"
)

// A compiler makes the nodes of one formula. An error from SQLite is kept in the evaluator.
type compiler struct {
	evaluator *Evaluator
	sql       string
}

func (c *compiler) text(e ast.Expr) string { return c.sql[e.Pos():e.End()] }

// WithoutParentheses returns what is inside any number of them.
func WithoutParentheses(e ast.Expr) ast.Expr {
	for {
		wrapped, isWrapped := e.(*ast.ParenExpr)
		if !isWrapped {
			return e
		}
		e = wrapped.X
	}
}

// columnOf is false for any other name, such as that of a function, a type or the constant TRUE.
func columnOf(n ast.Node) (index int, isColumn bool) {
	name, isName := n.(*ast.Ident)
	if !isName {
		return 0, false
	}
	digits, hasPrefix := strings.CutPrefix(name.Raw, "c")
	index, err := strconv.Atoi(digits)
	return index, hasPrefix && err == nil
}

func columnsIn(e ast.Expr) (columns []int) {
	ast.Walk(e, func(n ast.Node) bool {
		if index, isColumn := columnOf(n); isColumn {
			columns = append(columns, index)
		}
		return true
	})
	slices.Sort(columns)
	return slices.Compact(columns)
}

// hasCollation reports whether some part of an expression could make the whole compare in another way.
func hasCollation(e ast.Expr) (found bool) {
	ast.Walk(e, func(n ast.Node) bool {
		_, isCollation := n.(*ast.CollateExpr)
		found = found || isCollation
		return !found
	})
	return found
}

func (c *compiler) value(e ast.Expr) node {
	e = WithoutParentheses(e)
	if index, isColumn := columnOf(e); isColumn {
		return column{index}
	}
	if value, isConstant := c.constantOf(e); isConstant {
		return &constant{core.ColumnOf(value)}
	}
	if compiled := c.batchForm(e); compiled != nil {
		return c.byCode(compiled, e)
	}
	return c.byCode(c.bySQLite(c.text(e), e), e)
}

// truth gives 1, 0 or NULL, as an expression is true, false or neither.
func (c *compiler) truth(e ast.Expr) node {
	e = WithoutParentheses(e)
	if isTruthValue(e) {
		return c.value(e)
	}
	return c.byCode(c.bySQLite("NOT NOT ("+c.text(e)+")", e), e)
}

func isTruthValue(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.BinaryExpr:
		_, isComparison := comparisons[e.Op]
		return isComparison || e.Op == ast.OpAnd || e.Op == ast.OpOr
	case *ast.UnaryExpr:
		return e.Op == ast.OpNot
	case *ast.LikeExpr, *ast.IsExpr, *ast.NullCheckExpr, *ast.BetweenExpr, *ast.InExpr:
		return true
	}
	return false
}

// constantOf evaluates an expression if it names no column.
func (c *compiler) constantOf(e ast.Expr) (value core.Item, isConstant bool) {
	if len(columnsIn(e)) > 0 {
		return core.Item{}, false
	}
	// The commonest literals are read here, so that a simple statement needs no further connection.
	if literal, isLiteral := WithoutParentheses(e).(*ast.Literal); isLiteral {
		if literal.Kind == ast.LitString {
			return core.Text(literal.Value), true
		}
		if n, err := strconv.ParseInt(literal.Raw, 10, 64); err == nil {
			return core.Int(n), true
		}
	}
	once := &bySQLite{evaluator: c.evaluator, sql: c.text(e)}
	return once.evaluate(&Batch{Rows: 1, Scratch: new(Scratch)}, []int32{0}).At(0), true
}

// constantOfKind is constantOf for a form that takes one kind of constant.
func (c *compiler) constantOfKind(e ast.Expr, kind core.Kind) (value core.Item, ok bool) {
	value, isConstant := c.constantOf(e)
	return value, isConstant && value.Kind() == kind
}

// bySQLite has SQLite evaluate some SQL that names the same columns as e.
func (c *compiler) bySQLite(sql string, e ast.Expr) node {
	return c.remembered(&bySQLite{evaluator: c.evaluator, sql: sql, columns: columnsIn(e)}, e, largeMemo)
}

// remembered puts a memo before a node, unless a column may hold both 1 and 1.0, which a memo takes for one input.
func (c *compiler) remembered(costly node, e ast.Expr, size memoSize) node {
	columns := columnsIn(e)
	isUntyped := func(column int) bool { return c.evaluator.types[column] == "" }
	if len(columns) == 0 || slices.ContainsFunc(columns, isUntyped) {
		return costly
	}
	return &memo{inner: costly, columns: columns, size: size}
}

// form returns a node for the whole of e, which applies a function to the values of some of its parts.
func (c *compiler) form(e ast.Expr, apply func(*step), operands ...ast.Expr) node {
	f := &form{apply: apply, declined: c.bySQLite(c.text(e), e)}
	for _, operand := range operands {
		f.operands = append(f.operands, c.value(operand))
	}
	return f
}

// batchForm returns nil if an expression has none.
func (c *compiler) batchForm(e ast.Expr) node {
	switch e := e.(type) {
	case *ast.BinaryExpr:
		return c.binaryForm(e)
	case *ast.UnaryExpr:
		if e.Op == ast.OpPlus { // it only takes away an affinity, on which no form depends
			return c.value(e.X)
		}
		if e.Op == ast.OpNot {
			return &form{operands: []node{c.truth(e.X)}, apply: negate}
		}
	case *ast.NullCheckExpr:
		return c.form(e, nullTest(e.Test == ast.TestIsNull), e.X)
	case *ast.IsExpr:
		return c.isForm(e)
	case *ast.BetweenExpr:
		return c.betweenForm(e)
	case *ast.InExpr:
		return c.inForm(e)
	case *ast.LikeExpr:
		return c.patternForm(e)
	case *ast.CaseExpr:
		return c.caseForm(e)
	case *ast.FuncCall:
		return c.functionForm(e)
	}
	return nil
}

func (c *compiler) binaryForm(e *ast.BinaryExpr) node {
	switch e.Op {
	case ast.OpAnd:
		return &junction{left: c.truth(e.X), right: c.truth(e.Y), deciding: 0}
	case ast.OpOr:
		return &junction{left: c.truth(e.X), right: c.truth(e.Y), deciding: 1}
	case ast.OpConcat:
		return c.form(e, concatenate, concatenated(e)...)
	case ast.OpAdd, ast.OpSub, ast.OpMul, ast.OpDiv, ast.OpMod:
		return c.form(e, arithmetic(e.Op), e.X, e.Y)
	}
	return c.comparisonForm(e)
}

// concatenated lists the parts of a || b || c, which are joined in one step.
func concatenated(e ast.Expr) []ast.Expr {
	if pair, isPair := WithoutParentheses(e).(*ast.BinaryExpr); isPair && pair.Op == ast.OpConcat {
		return append(concatenated(pair.X), concatenated(pair.Y)...)
	}
	return []ast.Expr{e}
}

func (c *compiler) caseForm(e *ast.CaseExpr) node {
	if e.Operand != nil {
		return nil
	}
	chosen := new(choice)
	for _, when := range e.Whens {
		chosen.conditions = append(chosen.conditions, c.truth(when.When))
		chosen.values = append(chosen.values, c.value(when.Then))
	}
	if e.Else != nil {
		chosen.values = append(chosen.values, c.value(e.Else))
	}
	return chosen
}

func (c *compiler) coalesceForm(args []ast.Expr) node {
	chosen := new(choice)
	for i, arg := range args {
		value := c.value(arg)
		chosen.values = append(chosen.values, value)
		if i < len(args)-1 {
			chosen.conditions = append(chosen.conditions, &form{operands: []node{value}, apply: nullTest(false)})
		}
	}
	return chosen
}

func (c *compiler) functionForm(e *ast.FuncCall) node {
	args := e.Args
	switch name := strings.ToLower(e.Name.Name); {
	case name == "lower" || name == "upper":
		return c.form(e, changeCase(name == "upper"), args[0])
	case name == "length":
		return c.form(e, length, args[0])
	case name == "substr" || name == "substring":
		return c.substringForm(e)
	case name == "replace":
		return c.replaceForm(e)
	case name == "split_part" || name == "regexp_extract":
		return c.partForm(e, name)
	case name == "json_array" && !slices.ContainsFunc(args, MayBeJSON):
		return c.form(e, jsonArray, args...)
	case name == "strftime" || name == "date" || name == "datetime" || name == "unixepoch":
		return c.timeForm(e, name)
	case name == "coalesce" || name == "ifnull":
		return c.coalesceForm(args)
	case (name == "iif" || name == "if") && len(args) == 3:
		return &choice{conditions: []node{c.truth(args[0])}, values: []node{c.value(args[1]), c.value(args[2])}}
	case name == filetable.NumberFunction:
		return c.form(e, keepNumbers, args[0])
	}
	return nil
}

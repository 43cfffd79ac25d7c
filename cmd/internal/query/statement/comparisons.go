package statement

import "github.com/sqlc-dev/meyer/ast"

// An Operator is how two values are compared. Negation makes no difference, so <> and NOT IN are Equal.
type Operator int

// The operators.
const (
	Equal Operator = iota
	Less
	LessOrEqual
	Greater
	GreaterOrEqual
)

var (
	operators = map[ast.Operator]Operator{
		ast.OpEq: Equal, ast.OpNe: Equal,
		ast.OpLt: Less, ast.OpLe: LessOrEqual, ast.OpGt: Greater, ast.OpGe: GreaterOrEqual,
	}
	mirrored = [...]Operator{
		Equal: Equal, Less: Greater, LessOrEqual: GreaterOrEqual, Greater: Less, GreaterOrEqual: LessOrEqual,
	}
)

// Mirrored returns the operator that means the same once the sides are swapped.
func (o Operator) Mirrored() Operator { return mirrored[o] }

// An Operand is a side of a comparison: a column of a table, or a constant.
type Operand struct {
	Text   string // as written
	Origin Origin
	// IsConstant says that it refers to no column or table, so that it can be evaluated alone.
	IsConstant bool
}

// A Comparison has a column of a table on its left. BETWEEN makes two, and IN one for each item.
type Comparison struct {
	Left     Operand
	Operator Operator
	Right    Operand
}

// addComparisons takes a node whose children have been resolved.
func (r *Resolution) addComparisons(node ast.Node) {
	switch n := node.(type) {
	case *ast.BinaryExpr:
		if operator, isComparison := operators[n.Op]; isComparison {
			r.addComparison(n.X, operator, n.Y)
		}
	case *ast.IsExpr:
		r.addComparison(n.X, Equal, n.Y)
	case *ast.BetweenExpr:
		r.addComparison(n.X, GreaterOrEqual, n.Lo)
		r.addComparison(n.X, LessOrEqual, n.Hi)
	case *ast.CaseExpr:
		if n.Operand == nil {
			return
		}
		for _, branch := range n.Whens {
			r.addComparison(n.Operand, Equal, branch.When)
		}
	}
}

func (r *Resolution) addComparison(left ast.Expr, operator Operator, right ast.Expr) {
	if r.origins[left].Column != "" || r.origins[right].Column != "" {
		r.compare(r.operand(left), operator, r.operand(right))
	}
}

func (r *Resolution) compare(left Operand, operator Operator, right Operand) {
	if left.Origin.Column == "" {
		left, operator, right = right, operator.Mirrored(), left
	}
	if left.Origin.Column != "" && (right.IsConstant || right.Origin.Column != "") {
		r.Comparisons = append(r.Comparisons, Comparison{Left: left, Operator: operator, Right: right})
	}
}

func (r *Resolution) operand(expr ast.Expr) Operand {
	isConstant := true
	ast.Walk(expr, func(node ast.Node) bool {
		switch n := node.(type) {
		case *ast.TableRef, *ast.QualifiedName:
			isConstant = false
		case *ast.Ident, *ast.QualifiedRef:
			// The name of a function or a collation has no entry.
			_, isColumn := r.origins[n.(ast.Expr)]
			isConstant = isConstant && !isColumn
		}
		return isConstant
	})
	return Operand{Text: r.statement.Source(expr), Origin: r.origins[expr], IsConstant: isConstant}
}

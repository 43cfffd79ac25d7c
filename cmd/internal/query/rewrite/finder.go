package rewrite

import (
	"slices"
	"strings"
	"time"

	"github.com/sqlc-dev/meyer/ast"
)

// A finder looks through one statement.
type finder struct {
	catalog Catalog
	now     time.Time
	// nestsJSON says that some function of the statement treats text that is marked as JSON in its own way.
	nestsJSON bool
	found     []*Select
}

func nestsJSON(tree ast.Stmt) (found bool) {
	onlyRead := []string{"json_extract", "json_type", "json_valid", "json_array_length"}
	ast.Walk(tree, func(n ast.Node) bool {
		if c, isCall := n.(*ast.FuncCall); isCall {
			name := folded(c.Name)
			found = found || name == "subtype" || strings.HasPrefix(name, "json") && !slices.Contains(onlyRead, name)
		}
		return !found
	})
	return found
}

// visit takes the inner SELECTs first, since an outer one depends on whether those are taken.
func (f *finder) visit(n ast.Node, in *scope) {
	switch n := n.(type) {
	case *ast.SelectStmt:
		in = in.under(n.With)
	case *ast.InsertStmt:
		in = in.under(n.With)
	case *ast.UpdateStmt:
		in = in.under(n.With)
	case *ast.DeleteStmt:
		in = in.under(n.With)
	}
	for _, child := range n.Children() {
		f.visit(child, in)
	}
	query, isQuery := n.(*ast.SelectStmt)
	if !isQuery || len(query.Cores) > 1 && ordersByExpression(query) {
		return
	}
	for _, part := range query.Cores {
		if core, isSelect := part.(*ast.SelectQuery); isSelect {
			f.consider(*core, core, len(query.Cores) > 1, in)
		}
	}
}

// ordersByExpression reports whether the ORDER BY of a compound SELECT may repeat an aggregate to name its column.
func ordersByExpression(query *ast.SelectStmt) bool {
	last, isSelect := query.Cores[len(query.Cores)-1].(*ast.SelectQuery)
	return isSelect && slices.ContainsFunc(last.OrderBy, func(term *ast.OrderingTerm) bool {
		_, isName := term.Expr.(*ast.Ident)
		_, isNumber := integerOf(term.Expr)
		return !isName && !isNumber
	})
}

// consider is given a copy of the SELECT to change. In a compound, ORDER BY and LIMIT are of the whole.
func (f *finder) consider(core ast.SelectQuery, original *ast.SelectQuery, isInCompound bool, in *scope) {
	if isInCompound {
		core.OrderBy = nil
		core.Limit = nil
	}
	source := f.relationOf(core.From, in, 0)
	if source == nil {
		return
	}
	a := &analysis{
		binder: f.newBinder(in.sql, source, &core),
		found:  &Select{Offset: core.Pos(), core: original, source: source},
		calls:  map[*ast.FuncCall]int{}, named: map[string]bool{},
	}
	if a.makeJob() {
		f.found = append(f.found, a.found)
	}
}

// isAggregate reports whether a call reduces a group of rows. With several arguments, min and max do not.
func (f *finder) isAggregate(c *ast.FuncCall) bool {
	name := folded(c.Name)
	isScalar := (name == "min" || name == "max") && len(c.Args) > 1
	return c.Over == nil && f.catalog.Functions[name].IsAggregate && !isScalar
}

// isTaken reports whether an aggregate is called by a SELECT that has been found.
func (f *finder) isTaken(c *ast.FuncCall) bool {
	return slices.ContainsFunc(f.found, func(s *Select) bool {
		return slices.ContainsFunc(s.calls, func(taken call) bool { return taken.Span == c.Span })
	})
}

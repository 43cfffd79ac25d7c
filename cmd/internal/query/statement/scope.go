package statement

import (
	"slices"

	"github.com/sqlc-dev/meyer/ast"
)

// A source is an item of FROM.
type source struct {
	name     string // that qualifies its columns; empty for a subquery with no alias
	relation *relation
	subquery *ast.SelectStmt // or nil
}

// A scope is what the names in an expression can stand for.
type scope struct {
	outer   *scope
	ctes    []*cte
	sources []*source
	aliases []*column
}

// A cte is resolved when it is first used, as by SQLite.
type cte struct {
	definition *ast.CTE
	scope      *scope
	relation   *relation
}

func (s *scope) with(clause *ast.With) *scope {
	if clause == nil {
		return s
	}
	inner := &scope{outer: s}
	for _, definition := range clause.CTEs {
		inner.ctes = append(inner.ctes, &cte{definition: definition, scope: inner})
	}
	return inner
}

func (s *scope) findCTE(name string) *cte {
	for ; s != nil; s = s.outer {
		for _, c := range s.ctes {
			if folded(c.definition.Name) == name {
				return c
			}
		}
	}
	return nil
}

// builtInNames need no column.
var builtInNames = []string{"rowid", "oid", "_rowid_", "true", "false"}

// resolveColumn looks from the innermost scope outwards. In each, a hidden column is the last choice, so that it
// takes over no name from SQL that does not know of it.
func (r *Resolution) resolveColumn(in *scope, qualifier, name string) Origin {
	mayExist := slices.Contains(builtInNames, name)
	for ; in != nil; in = in.outer {
		var shown, hidden *column
		for _, from := range slices.Backward(in.sources) {
			if qualifier != "" && qualifier != from.name {
				continue
			}
			if c := find(from.relation.columns, name); c != nil {
				shown = c
			}
			if c := find(from.relation.hidden, name); c != nil {
				hidden = c
			}
			mayExist = mayExist || from.relation.isOpen
		}
		if shown == nil && qualifier == "" {
			shown = find(in.aliases, name)
		}
		if shown != nil {
			return shown.origin
		}
		if hidden != nil {
			r.needHidden(hidden)
			return hidden.origin
		}
	}
	if !mayExist {
		r.UnknownColumns = append(r.UnknownColumns, name)
	}
	return Origin{}
}

func (r *Resolution) needHidden(c *column) {
	c.isNeeded = true
	if len(c.sources) == 0 {
		r.NeedsHidden = append(r.NeedsHidden, c.origin)
	}
	for _, source := range c.sources {
		r.needHidden(source)
	}
}

func resolveEach[N ast.Node](r *Resolution, in *scope, nodes []N) {
	for _, node := range nodes {
		r.resolveExpressions(in, node)
	}
}

// resolveExpressions takes expressions and the clauses that hold them. Any may be nil.
func (r *Resolution) resolveExpressions(in *scope, nodes ...ast.Node) {
	for _, root := range nodes {
		ast.Walk(root, func(node ast.Node) bool {
			r.resolveExpression(in, node)
			return false
		})
	}
}

func (r *Resolution) resolveExpression(in *scope, node ast.Node) {
	switch n := node.(type) {
	case *ast.Ident:
		r.origins[n] = r.resolveColumn(in, "", folded(n))
	case *ast.QualifiedRef:
		last := len(n.Parts) - 1
		r.origins[n] = r.resolveColumn(in, folded(n.Parts[last-1]), folded(n.Parts[last]))
	case *ast.ParenExpr:
		r.resolveExpressions(in, n.X)
		r.origins[n] = r.origins[n.X]
	case *ast.CollateExpr:
		r.resolveExpressions(in, n.X)
		r.origins[n] = r.origins[n.X]
	case *ast.SubqueryExpr:
		if selected := r.resolveSelect(n.Select, in); len(selected.columns) == 1 {
			r.origins[n] = selected.columns[0].origin
		}
	case *ast.SelectStmt:
		r.resolveSelect(n, in)
	case *ast.FuncCall:
		resolveEach(r, in, n.Args)
		resolveEach(r, in, n.OrderBy)
		r.resolveExpressions(in, n.Filter, n.Over)
		if name := folded(n.Name); len(n.Args) == 1 && (name == "min" || name == "max") {
			r.origins[n] = r.origins[n.Args[0]]
		}
	case *ast.InExpr:
		r.resolveIn(in, n)
	case *ast.WindowDef:
		resolveEach(r, in, n.Partition)
		resolveEach(r, in, n.OrderBy)
	case *ast.LikeExpr:
		r.resolveExpressions(in, n.X, n.Y, n.Escape)
	case *ast.ResultColumn:
		r.resolveExpressions(in, n.Expr)
	case *ast.Star:
	default:
		r.resolveExpressions(in, node.Children()...)
		r.addComparisons(node)
	}
}

func (r *Resolution) resolveIn(in *scope, n *ast.InExpr) {
	r.resolveExpressions(in, n.X)
	resolveEach(r, in, n.List)
	resolveEach(r, in, n.Args)
	for _, item := range n.List {
		r.addComparison(n.X, Equal, item)
	}
	var set *relation
	switch {
	case n.Select != nil:
		set = r.resolveSelect(n.Select, in)
	case n.Table != nil:
		set = r.tableOrCTE(n.Table, in)
		r.inTables = append(r.inTables, inTable{name: n.Table, relation: set})
	}
	if set != nil && len(set.columns) == 1 {
		member := Operand{Text: set.columns[0].name, Origin: set.columns[0].origin}
		r.compare(r.operand(n.X), Equal, member)
	}
}

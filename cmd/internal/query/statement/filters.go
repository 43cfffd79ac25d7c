package statement

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sqlc-dev/meyer/ast"
)

// A Speller returns what stands for a column in place of its folded name, or false if it knows none.
type Speller func(name string) (string, bool)

// FiltersOn returns, for each place that names a table, a condition that every row read there must meet.
// A condition has only the terms of WHERE whose columns the speller knows. It fails if some place has none.
func (s *Statement) FiltersOn(table string, spell Speller) (conditions []string, ok bool) {
	if s.Tree == nil {
		return nil, false
	}
	ok = true
	ast.Walk(s.Tree, func(node ast.Node) bool {
		switch n := node.(type) {
		case *ast.CTE:
			ok = ok && folded(n.Name) != table
		case *ast.SelectQuery:
			for _, from := range n.From {
				if from.Name == nil || folded(from.Name.Name) != table {
					continue
				}
				terms := s.termsOn(n, from, spell)
				ok = ok && len(terms) > 0
				conditions = append(conditions, "("+strings.Join(terms, ") AND (")+")")
			}
		}
		return true
	})
	return conditions, ok && len(conditions) == len(s.tables[table])
}

func (s *Statement) termsOn(q *ast.SelectQuery, from *ast.TableRef, spell Speller) (terms []string) {
	const outer = ast.JoinLeft | ast.JoinRight | ast.JoinOuter
	// Leaving out rows of the inner side of an outer join would make rows of NULLs.
	for _, other := range q.From {
		if other.Join != nil && (other.Join.Type&ast.JoinRight != 0 || other == from && other.Join.Type&outer != 0) {
			return nil
		}
	}
	own := cmp.Or(folded(from.Alias), folded(from.Name.Name))
	for _, term := range conjuncts(q.Where) {
		text, ok := s.respell(term, func(qualifier, name string) (string, bool) {
			isAlias := slices.ContainsFunc(q.Columns, func(c *ast.ResultColumn) bool { return folded(c.Alias) == name })
			if qualifier != own && (qualifier != "" || len(q.From) > 1 || isAlias) {
				return "", false
			}
			return spell(name)
		})
		if ok {
			terms = append(terms, text)
		}
	}
	return terms
}

func conjuncts(e ast.Expr) []ast.Expr {
	switch e := e.(type) {
	case nil:
		return nil
	case *ast.ParenExpr:
		return conjuncts(e.X)
	case *ast.BinaryExpr:
		if e.Op == ast.OpAnd {
			return append(conjuncts(e.X), conjuncts(e.Y)...)
		}
	}
	return []ast.Expr{e}
}

// respell fails for an expression with no column, with one that is not known, or with more to it than the row.
func (s *Statement) respell(e ast.Expr, spell func(qualifier, name string) (string, bool)) (string, bool) {
	var text strings.Builder
	end, ok := e.Pos(), true
	for _, ref := range referencesIn(e, func() { ok = false }) {
		var qualifier string
		if len(ref.parts) > 1 {
			qualifier = ref.parts[len(ref.parts)-2]
		}
		spelled, isKnown := spell(qualifier, ref.parts[len(ref.parts)-1])
		ok = ok && isKnown
		text.WriteString(s.Text[end:ref.Pos()] + " " + spelled + " ")
		end = ref.End()
	}
	return text.String() + s.Text[end:e.End()], ok && end > e.Pos()
}

// A reference is a column's name, with any qualifiers before it, folded.
type reference struct {
	ast.Node
	parts []string
}

// referencesIn lists them in the order of the text. It calls onOther for what does not depend on the row alone.
func referencesIn(tree ast.Node, onOther func()) (found []reference) {
	var notColumns []ast.Node
	ast.Walk(tree, func(node ast.Node) bool {
		switch n := node.(type) {
		case *ast.SelectStmt, *ast.BindParam, *ast.QualifiedName:
			onOther()
		case *ast.FuncCall:
			notColumns = append(notColumns, n.Name)
			if strings.HasPrefix(folded(n.Name), "random") || strings.HasSuffix(folded(n.Name), "changes") {
				onOther()
			}
		case *ast.LikeExpr:
			notColumns = append(notColumns, n.Op)
		case *ast.CollateExpr:
			notColumns = append(notColumns, n.Name)
		case *ast.TypeName:
			return false
		case *ast.Ident:
			isTruth := n.Quote == ast.QuoteNone && (folded(n) == "true" || folded(n) == "false")
			if !isTruth && !slices.Contains(notColumns, node) {
				found = append(found, reference{n, []string{folded(n)}})
			}
		case *ast.QualifiedRef:
			ref := reference{Node: n}
			for _, part := range n.Parts {
				ref.parts = append(ref.parts, folded(part))
			}
			found = append(found, ref)
			return false
		}
		return true
	})
	slices.SortFunc(found, func(a, b reference) int { return a.Pos() - b.Pos() })
	return found
}

// DottedNames returns the parts of each name that has several, as they are written.
func (s *Statement) DottedNames() (names [][]string) {
	if s.Tree == nil {
		return nil
	}
	ast.Walk(s.Tree, func(node ast.Node) bool {
		if ref, isDotted := node.(*ast.QualifiedRef); isDotted {
			var parts []string
			for _, part := range ref.Parts {
				parts = append(parts, part.Name)
			}
			names = append(names, parts)
		}
		return true
	})
	return names
}

package statement

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sqlc-dev/meyer/ast"
	"github.com/sqlc-dev/meyer/lexer"
)

// A selectList is the result columns of one SELECT, with what they are taken from.
type selectList struct {
	query   *ast.SelectQuery
	sources []*source
	passed  []passedColumn
}

// A passedColumn is a hidden column that a * offers to an outer query.
type passedColumn struct {
	*column
	from *source
}

// An inTable is the right side of "x IN table", which is short for a SELECT *.
type inTable struct {
	name     *ast.QualifiedName
	relation *relation
}

func (l *selectList) sourcesOf(star *ast.Star) []*source {
	if star.Table == nil {
		return l.sources
	}
	return slices.DeleteFunc(slices.Clone(l.sources), func(s *source) bool { return s.name != folded(star.Table) })
}

// An edit replaces a range of a statement's text.
type edit struct {
	start, end int
	text       string
}

// SpellOutStars returns the statement as it must be written for a SQLite in which hidden columns are ordinary
// ones. Each * leaves them out, and a subquery, CTE or view also selects those that are named outside it:
//
//	WITH r AS (SELECT *                 FROM log) SELECT *      FROM r WHERE url = '/'
//	WITH r AS (SELECT log.line, log.url FROM log) SELECT r.line FROM r WHERE url = '/'
//
// The whole script must have been resolved, since a later statement may name a hidden column of a view.
func (r *Resolution) SpellOutStars() *Statement {
	var edits []edit
	for _, list := range r.selects {
		edits = append(edits, list.edits(r.statement.Text)...)
	}
	for _, in := range r.inTables {
		if in.relation.exposesHidden() {
			columns := shownColumns(&source{name: folded(in.name.Name), relation: in.relation})
			query := "(SELECT " + columns + " FROM " + r.statement.Source(in.name) + ")"
			edits = append(edits, edit{in.name.Pos(), in.name.End(), query})
		}
	}
	if len(edits) == 0 {
		return r.statement
	}
	slices.SortStableFunc(edits, func(a, b edit) int { return cmp.Compare(a.start, b.start) })
	var text strings.Builder
	done := 0
	for _, e := range edits {
		text.WriteString(r.statement.Text[done:e.start] + e.text)
		done = e.end
	}
	return Parse(text.String() + r.statement.Text[done:])
}

func (l *selectList) edits(text string) []edit {
	var edits []edit
	for _, item := range l.query.Columns {
		star, isStar := item.Expr.(*ast.Star)
		if !isStar {
			continue
		}
		sources := l.sourcesOf(star)
		if !slices.ContainsFunc(sources, func(s *source) bool { return s.relation.exposesHidden() }) {
			continue
		}
		columns := make([]string, len(sources))
		for i, from := range sources {
			if from.name == "" {
				edits = append(edits, from.giveAlias(text))
			}
			columns[i] = shownColumns(from)
		}
		edits = append(edits, edit{item.Pos(), item.End(), " " + strings.Join(columns, ", ") + " "})
	}
	// These go last, so that the others keep their numbers for ORDER BY.
	end := l.query.Columns[len(l.query.Columns)-1].End()
	for _, passed := range l.passed {
		if passed.isNeeded && passed.from.relation.canBeListed() {
			edits = append(edits, edit{end, end, ", " + quote(passed.from.name) + "." + quote(passed.name) + " "})
		}
	}
	return edits
}

// giveAlias names a subquery, and returns the edit that says so after its closing parenthesis.
func (s *source) giveAlias(text string) edit {
	s.name = fmt.Sprintf("freqsql_subquery_%d", s.subquery.Pos())
	end := s.subquery.End() + lexer.Lex(text[s.subquery.End():])[0].End
	return edit{end, end, " AS " + s.name + " "}
}

// shownColumns falls back on * where the columns cannot be listed. The hidden columns in use then show.
func shownColumns(from *source) string {
	if !from.relation.exposesHidden() || !from.relation.canBeListed() {
		return quote(from.name) + ".*"
	}
	names := make([]string, len(from.relation.columns))
	for i, c := range from.relation.columns {
		names[i] = quote(from.name) + "." + quote(c.name)
	}
	return strings.Join(names, ", ")
}

func quote(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

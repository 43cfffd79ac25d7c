package rewrite

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sqlc-dev/meyer/ast"

	"github.com/freqsql/freqsql/cmd/internal/query/filetable"
)

// An edit replaces the text from start up to end.
type edit struct {
	start, end int
	text       string
}

// edits do not overlap.
type edits []edit

type spanned interface {
	Pos() int
	End() int
}

// replace puts spaces around the text, since the part that it replaces may have needed none.
func (e *edits) replace(part spanned, text string) {
	*e = append(*e, edit{part.Pos(), part.End(), " " + text + " "})
}

func (e *edits) insert(at int, text string) { *e = append(*e, edit{at, at, text}) }

// apply returns a part of the SQL with the edits made.
func (e edits) apply(sql string, start, end int) string {
	slices.SortStableFunc(e, func(a, b edit) int { return cmp.Or(a.start-b.start, a.end-b.end) })
	var edited strings.Builder
	for _, change := range e {
		edited.WriteString(sql[start:change.start])
		edited.WriteString(change.text)
		start = change.end
	}
	edited.WriteString(sql[start:end])
	return edited.String()
}

// keepColumnNames gives an alias to each result column that is named by its text, and whose text has changed.
func (e *edits) keepColumnNames(sql string, tree ast.Stmt) {
	changes := slices.Clone(*e)
	ast.Walk(tree, func(n ast.Node) bool {
		column, isColumn := n.(*ast.ResultColumn)
		if !isColumn || column.Alias != nil || isStar(column) {
			return true
		}
		isWithin := func(change edit) bool { return change.start >= column.Pos() && change.end <= column.End() }
		if slices.ContainsFunc(changes, isWithin) {
			e.insert(column.End(), " AS "+filetable.QuoteIdentifier(textName(sql, column))+" ")
		}
		return true
	})
}

// textName is the name that SQLite gives a result column from its text, which takes in the comments that follow.
func textName(sql string, column *ast.ResultColumn) string {
	const space = " \t\n\f\r"
	rest := sql[column.End():]
	for {
		rest = strings.TrimLeft(rest, space)
		switch {
		case strings.HasPrefix(rest, "--"):
			_, rest, _ = strings.Cut(rest, "\n")
		case strings.HasPrefix(rest, "/*"):
			_, rest, _ = strings.Cut(rest[2:], "*/")
		default:
			return strings.TrimRight(sql[column.Pos():len(sql)-len(rest)], space)
		}
	}
}

func isStar(column *ast.ResultColumn) bool {
	_, isStar := column.Expr.(*ast.Star)
	return isStar
}

package statement

import (
	"errors"
	"fmt"
	"strings"

	"github.com/sqlc-dev/meyer/ast"
)

// An Expression depends on one row alone.
type Expression struct {
	// Text is as written, and Columns has the names in it, less their quotes.
	Text    string
	Columns []string

	statement *Statement
	tree      ast.Expr
}

// ParseExpressions reads expressions with commas between them.
func ParseExpressions(text string) ([]Expression, error) {
	s := Parse("SELECT " + text + "\n")
	tree, isSelect := s.Tree.(*ast.SelectStmt)
	if !isSelect || len(Split(s.Text)) != 1 {
		return nil, errors.New("it is not a column or an expression of SQL")
	}
	q, isQuery := tree.Cores[0].(*ast.SelectQuery)
	if !isQuery || strings.TrimSpace(s.Text[q.Columns[len(q.Columns)-1].End():]) != "" {
		return nil, errors.New("it is more than an expression")
	}
	var all []Expression
	for _, column := range q.Columns {
		_, isStar := column.Expr.(*ast.Star)
		isOfRow := !isStar && column.Alias == nil
		e := Expression{Text: s.Source(column.Expr), statement: s, tree: column.Expr}
		for _, ref := range referencesIn(column.Expr, func() { isOfRow = false }) {
			if name, isPlain := ref.Node.(*ast.Ident); isPlain {
				e.Columns = append(e.Columns, name.Name)
			} else {
				return nil, fmt.Errorf("%s names no file and no column; for a member of JSON write %s ->> '%s'",
					s.Source(ref.Node), ref.parts[0], ref.parts[1])
			}
		}
		if !isOfRow {
			return nil, errors.New("it must depend on the row alone; write a name with spaces in double quotes")
		}
		all = append(all, e)
	}
	return all, nil
}

// Respelled returns the expression with its columns replaced. The speller must know them all.
func (e Expression) Respelled(spell Speller) string {
	text, _ := e.statement.respell(e.tree, func(_, name string) (string, bool) { return spell(name) })
	return text
}

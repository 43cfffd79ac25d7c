// Package statement parses SQL, and answers questions about it without a database.
//
// A [Statement] knows what its text says: its kind, and the tables, columns and functions that it names.
// A [Resolver] follows a script's names through subqueries, CTEs and views to the tables behind them.
//
// SQLite, not this package, judges whether a statement is valid. One that the parser refuses has no tree, and
// is taken to name every table and every column. Names are given and returned with ASCII letters in lower case.
package statement

import (
	"errors"

	"github.com/sqlc-dev/meyer/ast"
	"github.com/sqlc-dev/meyer/parser"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// A Statement is one SQL statement.
type Statement struct {
	// Text lacks the comments around the statement and its closing semicolon, if it comes from [Split].
	Text string
	// Tree has spans that are relative to Text. It is nil if the parser refuses the text.
	Tree ast.Stmt

	errorOffset int // where the parser stopped, or -1
	facts
}

// Parse reads one statement.
func Parse(text string) *Statement {
	s := &Statement{Text: text, errorOffset: -1}
	tree, err := parser.Options{UpdateDeleteLimit: true}.ParseStatement(text)
	if refusal, isRefusal := errors.AsType[*parser.Error](err); isRefusal {
		s.errorOffset = refusal.Offset
	}
	if err == nil {
		s.Tree = tree
		s.facts = factsOf(tree)
	}
	return s
}

// Source returns a node of the tree as it is written.
func (s *Statement) Source(node ast.Node) string { return s.Text[node.Pos():node.End()] }

// A Kind is what a statement does, as far as its tables of files are concerned.
type Kind int

// The kinds of statement.
const (
	Reading      Kind = iota // SELECT
	Writing                  // INSERT, UPDATE, DELETE and CREATE TABLE … AS
	DefiningView             // it reads nothing yet
	Other                    // it is not prepared ahead, since a PRAGMA acts when it is prepared
)

// CanBePrepared reports whether preparing such a statement ahead of its turn has no effect and shows what it reads.
func (k Kind) CanBePrepared() bool { return k == Reading || k == Writing }

// Kind returns [Other] for a statement with no tree.
func (s *Statement) Kind() Kind {
	switch tree := s.Tree.(type) {
	case *ast.SelectStmt:
		return Reading
	case *ast.InsertStmt, *ast.UpdateStmt, *ast.DeleteStmt:
		return Writing
	case *ast.CreateViewStmt:
		return DefiningView
	case *ast.CreateTableStmt:
		if tree.Select != nil {
			return Writing
		}
	}
	return Other
}

// folded returns "" for a name that is left out.
func folded(name *ast.Ident) string {
	if name == nil {
		return ""
	}
	return input.FoldCase(name.Name)
}

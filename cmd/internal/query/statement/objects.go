package statement

import (
	"strings"

	"github.com/sqlc-dev/meyer/ast"
)

// An Object is a kind of thing in a schema that holds SQL of its own.
type Object string

// The objects.
const (
	View    Object = "view"
	Trigger Object = "trigger"
)

// Keyword returns the word that follows CREATE.
func (o Object) Keyword() string { return strings.ToUpper(string(o)) }

// PermanentObject returns what the statement creates without TEMP, or "". For a trigger it also returns its table.
func (s *Statement) PermanentObject() (object Object, table TableName) {
	switch n := s.Tree.(type) {
	case *ast.CreateViewStmt:
		if isPermanent(n.Temp, n.Name) {
			return View, TableName{}
		}
	case *ast.CreateTriggerStmt:
		if isPermanent(n.Temp, n.Name) {
			return Trigger, tableName(n.Table)
		}
	}
	return "", TableName{}
}

// CreatesPermanent reports whether the statement may give a name to a table or a view outside the temp schema.
func (s *Statement) CreatesPermanent(name string) bool {
	switch n := s.Tree.(type) {
	case *ast.CreateTableStmt:
		return isPermanent(n.Temp, n.Name) && folded(n.Name.Name) == name
	case *ast.CreateViewStmt:
		return isPermanent(n.Temp, n.Name) && folded(n.Name.Name) == name
	case *ast.AlterTableStmt:
		return n.Action == ast.AlterRenameTable && folded(n.NewName) == name
	}
	return false
}

func isPermanent(hasTemp bool, name *ast.QualifiedName) bool {
	return !hasTemp && folded(name.Schema) != "temp"
}

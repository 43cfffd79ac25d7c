package statement

import (
	"slices"

	"github.com/sqlc-dev/meyer/ast"
)

// MayMoveNames reports whether a name may stand for something else after the statement.
func (s *Statement) MayMoveNames() bool {
	switch s.Tree.(type) {
	case nil, *ast.AlterTableStmt, *ast.DropTableStmt, *ast.DropViewStmt, *ast.DropIndexStmt, *ast.DropTriggerStmt:
		return true
	}
	return false
}

// Renames reports whether the statement gives a table or a column another name.
func (s *Statement) Renames() bool {
	alter, isAlter := s.Tree.(*ast.AlterTableStmt)
	return isAlter && (alter.Action == ast.AlterRenameTable || alter.Action == ast.AlterRenameColumn)
}

// InsertsWholeRows reports whether the statement inserts into a table without a list of columns.
func (s *Statement) InsertsWholeRows(table string) bool {
	insert, isInsert := s.Tree.(*ast.InsertStmt)
	return isInsert && len(insert.Columns) == 0 && folded(insert.Table.Name) == table
}

// ShowsSchema reports whether the statement may show the columns of a temporary table without reading them.
func (s *Statement) ShowsSchema() bool {
	if pragma, isPragma := s.Tree.(*ast.PragmaStmt); isPragma {
		name := folded(pragma.Name.Name)
		return name == "table_info" || name == "table_xinfo"
	}
	showers := []string{"pragma_table_info", "pragma_table_xinfo", "sqlite_temp_schema", "sqlite_temp_master"}
	return slices.ContainsFunc(showers, s.NamesTable) ||
		slices.Contains(s.tables["sqlite_schema"], "temp") || slices.Contains(s.tables["sqlite_master"], "temp")
}

// ObservesStorage reports whether the statement could tell a virtual table from a stored one, notice one being
// copied, or undo the copy.
func (s *Statement) ObservesStorage() bool {
	switch s.Tree.(type) {
	case nil, *ast.PragmaStmt, *ast.AnalyzeStmt, *ast.ExplainStmt, *ast.RollbackStmt:
		return true
	}
	countsWrites := s.CountCalls("changes")+s.CountCalls("total_changes")+s.CountCalls("last_insert_rowid") > 0
	return countsWrites || s.ShowsSchema() || s.NamesTable("pragma_table_list")
}

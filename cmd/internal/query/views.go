package query

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/query/statement"
)

// checkDefinition refuses a view or a trigger of the database that names a table of files, or another temporary
// table. SQLite would store it, and then fail at each use.
func (s *script) checkDefinition(ctx context.Context, index int) error {
	st := s.statements[index]
	object, owner := st.PermanentObject()
	// A trigger on a temporary table is temporary itself.
	if object == "" || s.isTemporary(ctx, owner) {
		return nil
	}
	for _, name := range st.Tables() {
		createsIt := func(later *statement.Statement) bool { return later.CreatesPermanent(name.Name) }
		if s.isTemporary(ctx, name) && !slices.ContainsFunc(s.statements[index:], createsIt) {
			return errors.New(s.adviceOnTemporary(ctx, object, name))
		}
	}
	return nil
}

// isTemporary reports whether a name is that of a table of files or in the temp schema, and not in the database too.
func (s *script) isTemporary(ctx context.Context, name statement.TableName) bool {
	isIn := func(schema string) bool {
		query := "SELECT name FROM " + schema + ".sqlite_schema " +
			"WHERE type IN ('table', 'view') AND name = ? COLLATE NOCASE"
		return len(s.db.texts(ctx, query, name.Name)) > 0
	}
	if name.Schema != "" {
		return name.Schema == "temp"
	}
	return (s.tableNamed(name) != nil || isIn("temp")) && !isIn("main")
}

func (s *script) adviceOnTemporary(ctx context.Context, object statement.Object, name statement.TableName) string {
	what := "temporary"
	if s.tableNamed(name) != nil {
		what = "a table of files"
	}
	return fmt.Sprintf("%s is %s, which only a temporary %s can use: write CREATE TEMP %s",
		s.db.quoteIfNeeded(ctx, name.Name), what, object, object.Keyword())
}

package query

import (
	"context"
	"database/sql/driver"
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/query/statement"
)

// resolve matches the names of every statement, before any has run. A table that is not in shown has the columns
// that its files have now.
func (s *script) resolve(
	ctx context.Context, shown map[*table][]files.Column, hidden map[*table][]string,
) []*statement.Resolution {
	resolver := statement.NewResolver(func(name statement.TableName) (names, _ []string) {
		t := s.tableNamed(name)
		if t == nil {
			return s.db.columnsOf(ctx, name), nil
		}
		columns, isGiven := shown[t]
		if !isGiven {
			columns = t.files.Columns
		}
		for _, column := range columns {
			names = append(names, column.Name)
		}
		return names, hidden[t]
	})
	resolutions := make([]*statement.Resolution, len(s.statements))
	for i, st := range s.statements {
		resolutions[i] = resolver.Resolve(st)
	}
	return resolutions
}

// resolveNow matches the names of one statement with the tables as SQLite has them now.
func (db *database) resolveNow(ctx context.Context, st *statement.Statement) *statement.Resolution {
	return statement.NewResolver(func(name statement.TableName) (columns, hidden []string) {
		return db.columnsOf(ctx, name), nil
	}).Resolve(st)
}

// tableNamed returns nil if the name is not that of a table of files.
func (s *script) tableNamed(name statement.TableName) *table {
	at := slices.IndexFunc(s.tables, func(t *table) bool { return t.name == name.Name })
	if at < 0 || name.Schema != "" && name.Schema != "temp" {
		return nil
	}
	return s.tables[at]
}

// columnsOf gives nothing for a table that does not exist, or a view that SQLite cannot prepare.
func (db *database) columnsOf(ctx context.Context, table statement.TableName) []string {
	if table.Schema == "" {
		return db.texts(ctx, "SELECT name FROM pragma_table_xinfo(?)", table.Name)
	}
	return db.texts(ctx, "SELECT name FROM pragma_table_xinfo(?, ?)", table.Name, table.Schema)
}

// viewNamed returns the statement that made a view, or nil if there is no such view.
func (db *database) viewNamed(ctx context.Context, name string) (view *statement.Statement, isTemporary bool) {
	for _, schema := range []string{"temp", "main"} {
		query := "SELECT sql FROM " + schema + ".sqlite_schema WHERE type = 'view' AND name = ? COLLATE NOCASE"
		if found := db.texts(ctx, query, name); len(found) > 0 {
			return statement.Parse(found[0]), schema == "temp"
		}
	}
	return nil, false
}

// tableNames lists the tables and views, with the files that SQLite has not been told of.
func (s *script) tableNames(ctx context.Context) []string {
	names := s.db.texts(ctx, `SELECT name
		FROM (SELECT name, type FROM temp.sqlite_schema UNION SELECT name, type FROM main.sqlite_schema)
		WHERE type IN ('table', 'view') AND name NOT GLOB 'sqlite_*'`)
	for _, t := range s.tables {
		if t.form == absent {
			names = append(names, t.files.Name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// texts returns the first column of a result. It gives nothing for an error, which must not hide the one being
// explained.
func (db *database) texts(ctx context.Context, query string, args ...string) []string {
	values := make([]driver.NamedValue, len(args))
	for i, arg := range args {
		values[i] = driver.NamedValue{Ordinal: i + 1, Value: arg}
	}
	rows, _ := db.query(ctx, query, values...)
	texts := make([]string, len(rows))
	for i, row := range rows {
		texts[i] = row[0].Text()
	}
	return texts
}

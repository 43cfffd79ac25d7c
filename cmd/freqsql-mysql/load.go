package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/dolthub/go-mysql-server/memory"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/core"
)

const (
	databaseName = "freqsql"
	// collation compares text byte for byte, as freqsql query does.
	collation = sql.Collation_utf8mb4_0900_bin
)

// loadFiles reads the FILE and NAME=FILE arguments into a new database.
func loadFiles(
	ctx context.Context, args []string, options files.Options, stdin io.Reader, stderr io.Writer,
) (*memory.Database, error) {
	opened, err := files.Open(ctx, args, options, stdin, stderr)
	if err != nil {
		return nil, err
	}
	defer opened.Close()
	for _, table := range opened.Tables {
		if _, err := table.Reveal(ctx, table.FolderColumns()); err != nil {
			return nil, err
		}
	}
	if err := opened.SettleEveryColumn(ctx); err != nil {
		return nil, err
	}
	if err := opened.Report(); err != nil {
		return nil, err
	}

	database := memory.NewDatabase(databaseName)
	session := memory.NewSession(sql.NewBaseSession(), memory.NewDBProvider(database))
	sqlCtx := sql.NewContext(ctx, sql.WithSession(session))
	if err := database.SetCollation(sqlCtx, collation); err != nil {
		return nil, err
	}
	for _, table := range opened.Tables {
		if err := load(sqlCtx, database, table); err != nil {
			return nil, fmt.Errorf("loading table %q: %w", table.Name, err)
		}
	}
	return database, nil
}

func load(ctx *sql.Context, database *memory.Database, table *files.Table) error {
	if other, taken := sql.GetTableInsensitive(table.Name, database.Tables()); taken {
		return fmt.Errorf("its name differs from %q only in case; give the file another, as NAME=FILE", other.Name())
	}
	schema, err := schemaOf(table)
	if err != nil {
		return err
	}
	rows, err := readRows(ctx, table)
	if err != nil {
		return err
	}
	return addPartitioned(ctx, database, table.Name, schema, rows)
}

func readRows(ctx context.Context, table *files.Table) ([]sql.Row, error) {
	scan := table.Scan(files.EveryColumn)
	defer scan.Close()
	var rows []sql.Row
	for {
		columns, count, err := scan.Next(ctx)
		if errors.Is(err, io.EOF) {
			return rows, nil
		}
		if err != nil {
			return nil, err
		}
		for at := range count {
			row := make(sql.Row, len(columns))
			for i := range columns {
				row[i] = toEngine(columns[i].At(at))
			}
			rows = append(rows, row)
		}
	}
}

// schemaOf declares no key, since inserts into a memory table that has one are quadratic.
func schemaOf(table *files.Table) (sql.Schema, error) {
	schema := make(sql.Schema, len(table.Columns))
	// The engine ignores the case of every letter in a name, and package files only that of ASCII.
	spellings := make(map[string]string, len(schema))
	for i, column := range table.Columns {
		folded := strings.ToLower(column.Name)
		if other, taken := spellings[folded]; taken {
			return nil, fmt.Errorf("the columns %q and %q differ only in case; rename one", other, column.Name)
		}
		spellings[folded] = column.Name
		schema[i] = &sql.Column{
			Name: column.Name, Type: engineType(column.Type), Nullable: true,
			Source: table.Name, DatabaseSource: databaseName,
		}
	}
	return schema, nil
}

func engineType(t cell.Type) sql.Type {
	switch t {
	case cell.Integer:
		return types.Int64
	case cell.Real:
		return types.Float64
	}
	return types.CreateLongText(collation)
}

// toEngine covers the kinds that a file's cell can have.
func toEngine(item core.Item) any {
	switch item.Kind() {
	case core.KindNull:
		return nil
	case core.KindInt:
		return item.Int()
	case core.KindReal:
		return item.Real()
	}
	return item.Text()
}

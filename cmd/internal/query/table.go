package query

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/cmd/internal/query/filetable"
)

// A form is how a table of files is represented in the temp schema.
type form int

const (
	absent      form = iota
	virtual          // it reads the files
	placeholder      // an empty stored table, for SQLite to say what it would do with a full one; nothing runs on it
	copied           // a stored table with the files' rows, which from then on belongs to the SQL
)

// A table is a table of files as SQLite has it. The temp schema keeps it apart from the user's database.
type table struct {
	db      *database
	files   *files.Table
	virtual *filetable.Table
	name    string // folded, as a statement gives its names

	form     form
	declared string   // the list of columns that it has in that form
	names    []string // folded, of the columns whose uses were found
	isUsed   []bool   // by column
	// reliedOnPaths has the columns by which files were left out.
	reliedOnPaths []string
	scans         int // by the statements so far
}

func newTable(ctx context.Context, db *database, source *files.Table) *table {
	virtual := filetable.New(ctx, filetable.OfFiles(source))
	return &table{db: db, files: source, virtual: virtual, name: input.FoldCase(source.Name)}
}

func (t *table) sqlName() string { return "temp." + filetable.QuoteIdentifier(t.files.Name) }

func (t *table) columnNames() []string {
	names := make([]string, len(t.files.Columns))
	for i, column := range t.files.Columns {
		names[i] = input.FoldCase(column.Name)
	}
	return names
}

func (t *table) hasGainedColumns() bool { return !slices.Equal(t.names, t.columnNames()) }

func (t *table) fault(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("loading table %q: %w", t.files.Name, err)
}

// checkNameIsFree keeps a file from hiding one of the user's tables, and taking its writes.
func (t *table) checkNameIsFree(ctx context.Context) error {
	rivals, err := t.db.query(ctx,
		"SELECT 1 FROM main.sqlite_schema WHERE type IN ('table', 'view') AND name = ? COLLATE NOCASE",
		driver.NamedValue{Ordinal: 1, Value: t.files.Name})
	if err == nil && len(rivals) > 0 {
		err = errors.New("the database has a table of that name; give the file another, as NAME=FILE")
	}
	return t.fault(err)
}

// declare makes the table virtual or a placeholder, with the columns that the files have now. A copy stays as it is.
func (t *table) declare(ctx context.Context, wanted form) error {
	columns := t.virtual.ColumnList()
	if t.form == copied || t.form == wanted && t.declared == columns {
		return nil
	}
	sql := "CREATE TABLE " + t.sqlName() + " " + columns
	if wanted == virtual {
		sql = "CREATE VIRTUAL TABLE " + t.sqlName() + " USING " + t.virtual.Module()
	}
	if t.form != absent {
		sql = "DROP TABLE " + t.sqlName() + "; " + sql
	}
	t.form, t.declared = wanted, columns
	return t.fault(t.db.exec(ctx, sql))
}

// copy stores the rows of a settled table, with NULL for the columns that the SQL does not use.
func (t *table) copy(ctx context.Context) error {
	if t.form == copied {
		return nil
	}
	if err := t.declare(ctx, placeholder); err != nil {
		return err
	}
	t.form = copied
	values := make([]string, len(t.files.Columns))
	for i, column := range t.files.Columns {
		values[i] = "NULL"
		if t.isUsed[i] {
			values[i] = filetable.QuoteIdentifier(column.Name)
		}
	}
	source := fmt.Sprintf("temp.freqsql_source_%d", rand.Int64())
	return t.fault(t.db.exec(ctx, "CREATE VIRTUAL TABLE "+source+" USING "+t.virtual.Module()+
		"; INSERT INTO "+t.sqlName()+" SELECT "+strings.Join(values, ", ")+" FROM "+source+
		"; DROP TABLE "+source))
}

func declareAll(ctx context.Context, tables []*table, wanted form) error {
	for _, t := range tables {
		if err := t.declare(ctx, wanted); err != nil {
			return err
		}
	}
	return nil
}

func copyAll(ctx context.Context, tables []*table) error {
	for _, t := range tables {
		if err := t.copy(ctx); err != nil {
			return err
		}
	}
	return nil
}

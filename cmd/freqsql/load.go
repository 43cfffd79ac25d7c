package main

import (
	"context"
	"database/sql/driver"
	"errors"
	"io"
	"strings"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/tabular"
)

// One INSERT takes about this many values, to spread the cost of a statement, or fewer if they are long.
const (
	batchValues = 1000
	batchBytes  = 4 << 20
)

// load copies a table into the temp schema, which is on disk and apart from the user's database.
func (db *database) load(ctx context.Context, table *tabular.Table, meter tabular.Meter) error {
	if err := db.checkNameIsFree(ctx, table.Name); err != nil {
		return err
	}
	target := "temp." + quoteIdentifier(table.Name)
	columns := make([]string, len(table.Columns))
	for i, column := range table.Columns {
		columns[i] = quoteIdentifier(column.Name) + " " + column.Type.String()
	}
	if err := db.exec(ctx, "BEGIN; CREATE TABLE "+target+" ("+strings.Join(columns, ", ")+")"); err != nil {
		return err
	}

	insert := inserter{db: db, target: target, width: len(columns)}
	defer insert.close()
	for row, err := range table.Rows(ctx, meter) {
		if err != nil {
			return err
		}
		if err := insert.add(row); err != nil {
			return err
		}
	}
	if err := insert.flush(); err != nil {
		return err
	}
	return db.exec(ctx, "COMMIT")
}

// checkNameIsFree keeps a file from hiding one of the user's tables, and taking its writes.
func (db *database) checkNameIsFree(ctx context.Context, name string) error {
	rows, err := db.conn.QueryContext(ctx,
		"SELECT 1 FROM main.sqlite_schema WHERE type IN ('table', 'view') AND name = ? COLLATE NOCASE",
		[]driver.NamedValue{{Ordinal: 1, Value: name}})
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	switch err := rows.Next(make([]driver.Value, 1)); {
	case errors.Is(err, io.EOF):
		return nil
	case err != nil:
		return err
	}
	return errors.New("the database has a table of that name; give the file another, as NAME=FILE")
}

func quoteIdentifier(name string) string {
	return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
}

// An inserter gathers rows into multi-row INSERTs.
type inserter struct {
	db     *database
	target string
	width  int

	values []driver.NamedValue
	bytes  int
	stmt   driver.Stmt // prepared for the size of the last batch
}

func (in *inserter) add(row []core.Item) error {
	for _, item := range row {
		in.values = append(in.values, driver.NamedValue{Ordinal: len(in.values) + 1, Value: toDriver(item)})
		if item.Kind() == core.KindText {
			in.bytes += len(item.Text())
		}
	}
	if len(in.values) < batchValues && in.bytes < batchBytes {
		return nil
	}
	return in.flush()
}

func (in *inserter) flush() error {
	if len(in.values) == 0 {
		return nil
	}
	if in.stmt == nil || in.stmt.NumInput() != len(in.values) {
		in.close()
		tuple := "(?" + strings.Repeat(",?", in.width-1) + ")"
		tuples := tuple + strings.Repeat(","+tuple, len(in.values)/in.width-1)
		stmt, err := in.db.conn.Prepare("INSERT INTO " + in.target + " VALUES " + tuples)
		if err != nil {
			return err
		}
		in.stmt = stmt
	}
	// A batch is brief and the reader watches for cancellation, which here would cost a goroutine.
	_, err := in.stmt.(driver.StmtExecContext).ExecContext(context.Background(), in.values)
	in.values, in.bytes = in.values[:0], 0
	return err
}

func (in *inserter) close() {
	if in.stmt != nil {
		_ = in.stmt.Close()
		in.stmt = nil
	}
}

// toDriver covers the kinds that a file's cell can have.
func toDriver(item core.Item) driver.Value {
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

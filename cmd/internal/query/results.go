package query

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/mattn/go-sqlite3"

	"github.com/freqsql/freqsql/cmd/internal/output/render"
	"github.com/freqsql/freqsql/cmd/internal/query/statement"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

// run executes one statement and prints its result, if it has columns.
func (db *database) run(ctx context.Context, s *statement.Statement, sql string, printer *render.Printer) error {
	result, err := db.conn.QueryContext(ctx, sql, nil)
	if err != nil {
		return err
	}
	rows := result.(*sqlite3.SQLiteRows)
	defer func() { _ = rows.Close() }()

	declaredTypes := rows.DeclTypes()
	mayGiveJSON := callsJSONFunction(s)
	columns := make([]render.Column, len(declaredTypes))
	for i, name := range rows.Columns() {
		columns[i] = render.Column{Name: name, MaybeJSON: mayGiveJSON && declaredTypes[i] == ""}
		columns[i].MaybeBounds = s.CountCalls("summary_bounds") > 0
	}
	// The driver consults this very slice to turn DATE, DATETIME, TIMESTAMP and BOOLEAN columns into
	// time.Time and bool, losing the stored value, and has no option to stop.
	// testdata/stored_values.txtar fails if a later version stops sharing it.
	clear(declaredTypes)

	if len(columns) > 0 {
		return printer.Print(columns, items(rows))
	}
	for _, err := range items(rows) {
		if err != nil {
			return err
		}
	}
	return nil
}

func callsJSONFunction(s *statement.Statement) bool {
	return slices.ContainsFunc(udf.Catalog(), func(f *udf.Function) bool {
		return f.Result == udf.JSON && s.CountCalls(f.Name) > 0
	})
}

func items(rows driver.Rows) render.Rows {
	return func(yield func([]core.Item, error) bool) {
		values := make([]driver.Value, len(rows.Columns()))
		row := make([]core.Item, len(values))
		for {
			err := rows.Next(values)
			if errors.Is(err, io.EOF) {
				return
			}
			for i := 0; i < len(values) && err == nil; i++ {
				row[i], err = fromDriver(values[i])
			}
			if !yield(row, err) || err != nil {
				return
			}
		}
	}
}

func fromDriver(value driver.Value) (core.Item, error) {
	switch v := value.(type) {
	case nil:
		return core.Item{}, nil
	case int64:
		return core.Int(v), nil
	case float64:
		return core.Real(v), nil
	case string:
		return core.Text(v), nil
	case []byte:
		return core.Blob(v), nil
	}
	return core.Item{}, fmt.Errorf("the SQLite driver gave a %T in place of the stored value", value)
}

package sqlitescan

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/sqlite/internal/sqlitebridge"
)

// A table is the SQL that reads a request's rows from one database.
type table struct {
	name  string // quoted
	rowid string // a name of the rowid that no column hides, or empty if the table cannot be split
	where string // in brackets, or empty

	order textOrder // of the grouping column

	columns     int      // one for each argument, and then the grouping column
	expressions []string // for the columns that are not constants
	positions   []int    // of those among the columns
	literals    []any
}

// quote uses backticks, since SQLite takes an unknown name in double quotes for text.
func quote(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }

const describeTable = `
SELECT CASE WHEN type IN ('table', 'shadow') AND NOT wr THEN (
  SELECT column1 FROM (VALUES ('rowid'), ('_rowid_'), ('oid'))
  WHERE column1 NOT IN (SELECT lower(name) FROM pragma_table_xinfo(?1))) END
FROM pragma_table_list(?1)`

func inspect(ctx context.Context, r reader, request *Request) (*table, error) {
	var rowid sql.NullString
	if err := r.QueryRowContext(ctx, describeTable, request.Table).Scan(&rowid); errors.Is(err, sql.ErrNoRows) {
		return nil, fault.New(core.ErrInvalid, "no such table: %s", request.Table)
	} else if err != nil {
		return nil, err
	}
	t := &table{name: quote(request.Table), rowid: rowid.String, columns: len(request.Call.Args)}
	for i, arg := range request.Call.Args {
		if request.Call.Function.Params[i].Role.IsConstant() {
			continue
		}
		expression := quote(arg.Column)
		if !arg.IsColumn() {
			expression, t.literals = "?", append(t.literals, toDriver(arg.Value))
		}
		t.expressions, t.positions = append(t.expressions, expression), append(t.positions, i)
	}
	if request.GroupBy != "" {
		order, err := findTextOrder(ctx, r, request.Table, request.GroupBy)
		if err != nil {
			return nil, err
		}
		t.order = order
		t.expressions = append(t.expressions, quote(request.GroupBy))
		t.positions = append(t.positions, t.columns)
		t.columns++
	}
	if err := compile(ctx, r, "SELECT "+strings.Join(t.expressions, ", ")+" FROM "+t.name); err != nil {
		return nil, err
	}
	if strings.TrimSpace(request.Where) == "" {
		return t, nil
	}
	// Only one whole expression fits both places. Text such as "a) OR (b" would count rows outside a span.
	t.where = "(" + request.Where + "\n)"
	for _, condition := range []string{t.where, "CASE WHEN " + request.Where + "\nTHEN 1 END"} {
		if err := compile(ctx, r, "SELECT 1 FROM "+t.name+" WHERE "+condition); err != nil {
			return nil, fault.New(core.ErrInvalid, "where is %s: %v; want one SQL condition",
				core.Text(request.Where).Quoted(), err)
		}
	}
	return t, nil
}

func compile(ctx context.Context, r reader, query string) error {
	statement, err := r.PrepareContext(ctx, query)
	if err != nil {
		return err
	}
	return statement.Close()
}

func toDriver(item core.Item) any {
	switch item.Kind() {
	case core.KindNull:
		return nil
	case core.KindInt:
		return item.Int()
	case core.KindReal:
		return item.Real()
	case core.KindBlob:
		return []byte(item.Text())
	}
	return item.Text()
}

// read feeds take the rows that the clauses after the table's name select.
func (t *table) read(ctx context.Context, r reader, clauses string, take sink) error {
	columns := make([]core.Column, t.columns)
	var refusal error // SQLite would keep only its text
	feed := sqlitebridge.NewFeed(func(fed []core.Column) error {
		for i, position := range t.positions {
			columns[position] = fed[i]
		}
		if refusal == nil && columns[0].Len() > 0 {
			refusal = take(columns)
		}
		return refusal
	})
	defer feed.Close()
	query := "SELECT " + feed.Call(t.expressions...) + " FROM " + t.name + clauses
	err := r.QueryRowContext(ctx, query, t.literals...).Scan(new(sql.NullString))
	if refusal != nil {
		return refusal
	}
	return err
}

func (t *table) readAll(ctx context.Context, r reader, take sink) error {
	if t.where == "" {
		return t.read(ctx, r, "", take)
	}
	return t.read(ctx, r, " WHERE "+t.where, take)
}

// shrinkCaches is for reading spans, which visits each page once: a few buffers then stay in
// the processor's cache. A condition may look other rows up, and keeps SQLite's default.
func (t *table) shrinkCaches(ctx context.Context, readers []reader) (err error) {
	for i := 0; i < len(readers) && t.where == "" && err == nil; i++ {
		_, err = readers[i].ExecContext(ctx, "PRAGMA cache_size = 32")
	}
	return err
}

var errSpanTooFull = errors.New("the span has more rows than its share")

// readSpan stops soon after limit rows, and returns what is left of the span, if anything. With a
// condition it reads to the end, since the number of rows read then does not tell where it stopped.
func (t *table) readSpan(ctx context.Context, r reader, sp span, limit int64, take sink) ([]span, error) {
	within := fmt.Sprintf(" WHERE %s BETWEEN %d AND %d", t.rowid, sp.first, sp.last)
	if t.where != "" {
		return nil, t.read(ctx, r, within+" AND "+t.where, take)
	}
	var rows int64
	// Batches come steadily here, which spares the driver a change of thread to watch for cancellation.
	err := t.read(context.WithoutCancel(ctx), r, " NOT INDEXED"+within, func(columns []core.Column) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		if rows >= limit {
			return errSpanTooFull
		}
		rows += int64(columns[0].Len())
		return take(columns)
	})
	if !errors.Is(err, errSpanTooFull) {
		return nil, err
	}
	next := fmt.Sprintf("SELECT %[1]s FROM %s NOT INDEXED%s ORDER BY %[1]s LIMIT 1 OFFSET %[4]d",
		t.rowid, t.name, within, rows)
	err = r.QueryRowContext(ctx, next).Scan(&sp.first)
	return []span{sp}, err
}

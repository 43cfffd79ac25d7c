package formula

import (
	"context"
	"database/sql/driver"
	"errors"
	"slices"

	"github.com/mattn/go-sqlite3"

	"github.com/freqsql/freqsql/cmd/internal/query/filetable"
	"github.com/freqsql/freqsql/cmd/internal/query/textfunc"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
)

// An engine is an evaluator's own connection to SQLite, in which the table "batch" has the rows to evaluate.
type engine struct {
	conn       driver.Conn
	table      *filetable.Table
	rows       *batchSource
	statements []driver.Stmt
}

func openEngine(types []string) (*engine, error) {
	if err := errors.Join(filetable.Register(), textfunc.Register()); err != nil {
		return nil, err
	}
	conn, err := new(sqlite3.SQLiteDriver).Open(":memory:?_mutex=no")
	if err != nil {
		return nil, err
	}
	source := &batchSource{values: make([]core.Column, max(len(types), 1))}
	for i := range source.values { // a table must have a column
		source.columns = append(source.columns, filetable.Column{Name: ColumnName(i)})
	}
	for i, declared := range types {
		source.columns[i].Type = declared
	}
	e := &engine{conn: conn, rows: source, table: filetable.New(context.Background(), source)}
	create, err := e.prepare("CREATE VIRTUAL TABLE batch USING " + e.table.Module())
	if err == nil {
		_, err = create.ExecContext(context.Background(), nil)
	}
	if err != nil {
		e.close()
		return nil, err
	}
	return e, nil
}

func (e *engine) prepare(sql string) (driver.StmtExecContext, error) {
	statement, err := e.conn.Prepare(sql)
	if err != nil {
		return nil, err
	}
	e.statements = append(e.statements, statement)
	return statement.(driver.StmtExecContext), nil
}

func (e *engine) close() {
	for _, statement := range e.statements {
		_ = statement.Close() // it only read
	}
	_ = e.conn.Close()
	e.table.Close()
}

// A batchSource gives SQLite one batch.
type batchSource struct {
	columns []filetable.Column
	values  []core.Column
	rowids  []uint64
}

func (s *batchSource) Columns() []filetable.Column { return s.columns }

func (s *batchSource) Open(func(int) bool) filetable.Rows {
	return filetable.Batches(filetable.Batch{Columns: s.values, Rowids: s.rowids})
}

// A bySQLite is a part of a formula that SQLite evaluates. After an error it gives NULLs, and the evaluator has the
// error.
type bySQLite struct {
	evaluator *Evaluator
	sql       string
	columns   []int
	statement driver.StmtExecContext // nil until it is needed, which for a form's declined rows may be never
}

func (q *bySQLite) evaluate(b *Batch, rows []int32) *core.Column {
	values := b.Scratch.Column(len(rows))
	if q.evaluator.err == nil && len(rows) > 0 {
		q.evaluator.err = q.run(b, rows, values)
	}
	if q.evaluator.err != nil {
		columnar.Resize(values, len(rows))
		clear(values.Kinds)
	}
	return values
}

func (q *bySQLite) run(b *Batch, rows []int32, values *core.Column) error {
	if err := q.prepare(); err != nil {
		return err
	}
	e := q.evaluator.engine
	clear(e.rows.values)
	for _, column := range q.columns {
		e.rows.values[column] = *b.Scratch.Gather(&b.Columns[column], rows)
	}
	e.rows.rowids = slices.Grow(e.rows.rowids[:0], len(rows))[:len(rows)] // no formula reads them
	text := b.Scratch.Text()
	values.Bytes = *text
	values.Reset()
	e.table.CollectInto(values)
	_, err := q.statement.ExecContext(context.Background(), nil)
	*text = values.Bytes
	return err
}

func (q *bySQLite) prepare() (err error) {
	if q.statement != nil {
		return nil
	}
	if q.evaluator.engine == nil {
		q.evaluator.engine, err = openEngine(q.evaluator.types)
		if err != nil {
			return err
		}
	}
	e := q.evaluator.engine
	q.statement, err = e.prepare("SELECT " + e.table.Collect(q.sql) + " FROM batch")
	return err
}

package pgexpr

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
)

// The errors of a batch for which the connection is not to blame.
var (
	ErrTooSlow   = errors.New("its expressions are too slow")
	ErrCannotRun = errors.New("its expressions cannot be evaluated")
)

// Evaluate returns an outcome for each row. It runs read-only, on a connection that is in no transaction.
//
// An error says nothing of any row, since another try may pass. It is [ErrTooSlow] once the limit has
// passed, [ErrCannotRun], or else one of the connection. After any of them the connection may be closed.
func (p *Program) Evaluate(
	ctx context.Context, conn *pgconn.PgConn, rows *Batch, limit time.Duration,
) ([]Outcome, error) {
	return p.runOn(ctx, conn, rows, limit, func(ctx context.Context, e *evaluation) ([]Outcome, error) {
		return e.outcomes(ctx)
	})
}

// runOn keeps an evaluation to its limit, and sorts out its errors.
func (p *Program) runOn(
	ctx context.Context, conn *pgconn.PgConn, rows *Batch, limit time.Duration,
	evaluate func(context.Context, *evaluation) ([]Outcome, error),
) ([]Outcome, error) {
	if rows.Len() == 0 {
		return nil, nil
	}
	e := evaluation{Program: p, conn: conn, arrays: rows.arrays(), rows: rows.Len(), deadline: time.Now().Add(limit)}
	// The server keeps the limit itself, but a function can trap its signal.
	limited, cancel := context.WithDeadline(ctx, e.deadline.Add(time.Second))
	defer cancel()
	outcomes, err := evaluate(limited, &e)
	_, isFromServer := errors.AsType[*pgconn.PgError](err)
	timedOut := pgdb.HasCode(err, pgerrcode.QueryCanceled) && !time.Now().Before(e.deadline)
	switch {
	case err == nil || ctx.Err() != nil:
		return outcomes, err
	case timedOut || limited.Err() != nil:
		return nil, ErrTooSlow
	case isFromServer && !conn.IsClosed():
		return nil, fmt.Errorf("%w: %w", ErrCannotRun, err)
	}
	return nil, err
}

// An evaluation is a program's run over one batch.
type evaluation struct {
	*Program
	conn     *pgconn.PgConn
	arrays   [][]byte
	rows     int
	deadline time.Time
}

func (e *evaluation) outcomes(ctx context.Context) ([]Outcome, error) {
	outcomes, err := e.evaluateExcept(ctx, nil)
	if !MayBeAboutRow(err) {
		return outcomes, err
	}
	failures, err := e.findFailures(ctx)
	if err != nil {
		return nil, err
	}
	return e.evaluateExcept(ctx, failures)
}

// evaluateExcept leaves out the rows that are known to fail, whose errors it is given by their numbers from 1.
func (e *evaluation) evaluateExcept(ctx context.Context, failures map[int]error) ([]Outcome, error) {
	source := e.everyRow()
	if len(failures) > 0 {
		wanted := slices.Repeat([]byte("1"), e.rows)
		for number := range failures {
			wanted[number-1] = '0'
		}
		source = fmt.Sprintf("SELECT * FROM (%s) every_row WHERE pg_catalog.get_bit(B'%s', n - 1) = 1", source, wanted)
	}
	outcomes, err := e.query(ctx, e.selectFrom(source))
	if err != nil {
		return nil, err
	}
	for number, failure := range failures {
		outcomes[number-1].Err = failure
	}
	return outcomes, nil
}

// everyRow returns a source of the batch's rows.
func (e *evaluation) everyRow() string {
	source := "SELECT pg_catalog.generate_series(1, " + strconv.Itoa(e.rows) + ") AS n"
	for i := range e.Columns {
		source += fmt.Sprintf(", pg_catalog.unnest($%d) AS c%d", i+1, i)
	}
	return source
}

// query runs a statement over the batch that gives the number of a row, and then its values.
func (e *evaluation) query(ctx context.Context, sql string) ([]Outcome, error) {
	statements := e.begin()
	e.queueWithArrays(statements, sql)
	outcomes := make([]Outcome, e.rows)
	var copies Arena
	err := e.run(ctx, statements, func(row [][]byte) error {
		number, err := strconv.Atoi(string(row[0]))
		if err != nil || number < 1 || number > e.rows {
			return fmt.Errorf("the server evaluated row %q of %d", row[0], e.rows)
		}
		outcomes[number-1].Values = copies.CopyRow(row[1:])
		return nil
	})
	if err != nil {
		return nil, err
	}
	return outcomes, nil
}

// selectFrom returns a query for the number and the values of each row that passes the filter.
// The source gives a row's number as n, and its columns as the texts c0, c1 and so on.
func (p *Program) selectFrom(source string) string {
	query := "SELECT " + p.numberColumn()
	for _, value := range p.Values {
		query += ", (" + value + ")" // with no cast to text, which writes some types unlike the stream
	}
	query += " FROM (" + p.restore(source) + ") " + pgx.Identifier{p.Alias}.Sanitize()
	if p.Filter != "" {
		query += " WHERE (" + p.Filter + ")"
	}
	return query
}

// restore gives the source's columns their names, types and collations. With the OFFSET, each is cast
// only once, and the planner tries the parts of a filter in the same order as it does on the table.
func (p *Program) restore(source string) string {
	columns := []string{"source.n AS " + p.numberColumn()}
	for i, c := range p.Columns {
		restored := fmt.Sprintf("CAST(source.c%d AS %s)", i, c.Type)
		if c.Collation != "" {
			restored += " COLLATE " + c.Collation
		}
		columns = append(columns, restored+" AS "+pgx.Identifier{c.Name}.Sanitize())
	}
	return "SELECT " + strings.Join(columns, ", ") + " FROM (" + source + ") source OFFSET 0"
}

func (p *Program) numberColumn() string { return p.unusedName("freqsql_row_0") }

// unusedName lengthens a name until no column has it.
func (p *Program) unusedName(name string) string {
	for slices.ContainsFunc(p.Columns, func(c Column) bool { return c.Name == name }) {
		name += "_"
	}
	return name
}

// begin starts the statements of a transaction, which all go to the server at once.
func (e *evaluation) begin() *pgconn.Batch {
	millis := max(time.Until(e.deadline).Milliseconds(), 0) + 1 // 0 would be no limit
	statements := new(pgconn.Batch)
	statements.ExecParams("BEGIN READ ONLY", nil, nil, nil, nil)
	const configure = "SELECT WHERE pg_catalog.concat(pg_catalog.set_config('statement_timeout', $1, true), " +
		"pg_catalog.set_config('search_path', $2, true)) IS NULL"
	statements.ExecParams(configure,
		[][]byte{strconv.AppendInt(nil, millis, 10), append([]byte{}, e.SearchPath...)}, nil, nil, nil)
	return statements
}

func (e *evaluation) queueWithArrays(statements *pgconn.Batch, sql string) {
	types := slices.Repeat([]uint32{pgtype.TextArrayOID}, len(e.arrays))
	formats := slices.Repeat([]int16{pgtype.BinaryFormatCode}, len(e.arrays))
	statements.ExecParams(sql, e.arrays, types, formats, nil)
}

// run visits every row that the statements give. It rolls back, so that no setting outlasts a function that changed it.
func (e *evaluation) run(ctx context.Context, statements *pgconn.Batch, visit func(row [][]byte) error) error {
	const idle = 'I'
	statements.ExecParams("ROLLBACK", nil, nil, nil, nil)
	results := e.conn.ExecBatch(ctx, statements)
	var visitErr error
	for results.NextResult() {
		rows := results.ResultReader()
		for visitErr == nil && rows.NextRow() {
			visitErr = visit(rows.Values())
		}
		_, _ = rows.Close() // the results carry the error
	}
	err := results.Close()
	if !e.conn.IsClosed() && e.conn.TxStatus() != idle {
		if err := e.conn.Exec(ctx, "ROLLBACK").Close(); err != nil {
			return err
		}
	}
	if err != nil {
		return err
	}
	return visitErr
}

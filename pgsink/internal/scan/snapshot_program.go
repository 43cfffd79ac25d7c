package scan

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/pgexpr"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
)

// scanTimeLimit is how long one query of a backfill may evaluate expressions. The next goes on from where it got to.
const scanTimeLimit = 10 * time.Second

// ErrRowTooSlow ends a scan in which a single row reaches the time limit.
var ErrRowTooSlow = fmt.Errorf("its expressions took over %v on one row", scanTimeLimit)

// prepareForProgram has a scan's rows come in the order of their ctids, so that it can go on after an error.
func prepareForProgram(ctx context.Context, conn *pgx.Conn, program *pgexpr.Program) error {
	_, err := conn.Exec(ctx, "SELECT pg_catalog.set_config('search_path', $1, true)", program.SearchPath)
	if err != nil {
		return err
	}
	_, err = conn.Exec(ctx, fmt.Sprintf(`
		SET enable_seqscan = off; SET enable_tidscan = on; SET synchronize_seqscans = off;
		SET enable_indexscan = off; SET enable_bitmapscan = off; SET statement_timeout = %d; SAVEPOINT unevaluated`,
		scanTimeLimit.Milliseconds()))
	return err
}

// evaluatePages counts the program's values for a range of pages.
//
// At first the server sends only the rows that pass the filter. After an error it sends a row for every
// row of the table, so that the one after the last to come is the one that failed. That row is skipped.
func (s *snapshotScan) evaluatePages(ctx context.Context, conn *pgx.Conn, pages pageRange, counts *plan.Counter) error {
	r := &programRange{
		snapshotScan: s, conn: conn, pages: pages, counts: counts, last: fmt.Appendf(nil, "(%d,0)", pages.from),
	}
	for sendsEveryRow := false; ; sendsEveryRow = true {
		// A raw column may have no form in UTF-8, which only the query for one row at a time can get past.
		if r.failures == manyFailures && !s.plan.ConvertsText() {
			r.failures++ // so that it is tried once
			if isDone, err := r.countInBatches(ctx); isDone || err != nil {
				return err
			}
		}
		before := string(r.last)
		failure := r.count(ctx, sendsEveryRow)
		timedOut := pgdb.HasCode(failure, pgerrcode.QueryCanceled)
		if !timedOut && !pgexpr.MayBeAboutRow(failure) {
			return failure
		}
		if _, err := conn.Exec(ctx, "ROLLBACK TO unevaluated"); err != nil {
			return err
		}
		switch {
		case !sendsEveryRow:
		case !timedOut:
			if err := r.skipNext(ctx, failure); err != nil {
				return err
			}
		case before == string(r.last): // to skip it would leave a wrong count if its delete were quicker
			return ErrRowTooSlow
		}
	}
}

// A programRange is a range of pages that has been counted up to the row last.
type programRange struct {
	*snapshotScan
	conn   *pgx.Conn
	pages  pageRange
	counts *plan.Counter
	last   []byte

	failures int
}

func (r *programRange) alias() string { return pgx.Identifier{r.plan.Program.Alias}.Sanitize() }

// remaining returns the condition on the rows that are still to be counted.
func (r *programRange) remaining() string {
	return fmt.Sprintf(" WHERE %[1]s.ctid > '%[2]s' AND %[1]s.ctid < '(%[3]d,0)'", r.alias(), r.last, r.pages.to) +
		r.plan.RecentRows(r.taken)
}

// query selects the values, then whether the row passes the filter, then its ctid.
func (r *programRange) query(sendsEveryRow bool) string {
	var values strings.Builder
	for _, value := range r.plan.Program.Values {
		values.WriteString("(" + value + "), ") // with no cast to text, which writes some types unlike the stream
	}
	table := " FROM ONLY " + r.pages.leaf + " AS " + r.alias()
	filter := "true"
	if r.plan.Program.Filter != "" {
		filter = "(" + r.plan.Program.Filter + ")"
	}
	if !sendsEveryRow {
		return "SELECT " + values.String() + "true, ctid" + table + r.remaining() + " AND " + filter
	}
	passed := pgx.Identifier{"of " + r.plan.Program.Alias}.Sanitize()
	return fmt.Sprintf("SELECT %[1]s.*, %[2]s.ctid %[3]s "+
		"LEFT JOIN LATERAL (SELECT %[4]s true WHERE %[5]s OFFSET 0) %[1]s ON true %[6]s",
		passed, r.alias(), table, values.String(), filter, r.remaining())
}

func (r *programRange) count(ctx context.Context, sendsEveryRow bool) error {
	values := len(r.plan.Program.Values)
	rows := r.conn.PgConn().ExecParams(ctx, r.query(sendsEveryRow), nil, nil, nil, nil)
	for rows.NextRow() {
		row := rows.Values()
		r.last = append(r.last[:0], row[values+1]...)
		if row[values] == nil {
			continue
		}
		if err := r.counts.CountRow(row[:values], r.taken, false); err != nil {
			return err
		}
	}
	_, err := rows.Close()
	return err
}

func (r *programRange) storedTime() string {
	if !r.plan.HasStoredTime() {
		return "NULL"
	}
	return pgx.Identifier{r.plan.TimeColumn}.Sanitize()
}

func (r *programRange) skipNext(ctx context.Context, failure error) error {
	r.failures++
	query := "SELECT ctid, " + r.storedTime() + " FROM ONLY " + r.pages.leaf + " AS " + r.alias() +
		r.remaining() + " LIMIT 1"
	next := r.conn.PgConn().ExecParams(ctx, query, nil, nil, nil, nil).Read()
	if next.Err != nil || len(next.Rows) == 0 { // with no row left, no row was to blame
		return errors.Join(failure, next.Err)
	}
	r.last = next.Rows[0][0]
	r.counts.SkipFailed(next.Rows[0][1], r.taken, pgexpr.RowError(failure), false)
	return nil
}

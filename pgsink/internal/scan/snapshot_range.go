package scan

import (
	"cmp"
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
// A query through an index reads a whole leaf, and has longer.
const scanTimeLimit, indexTimeLimit = 10 * time.Second, 10 * time.Minute

// ErrRowTooSlow ends a scan in which a single row reaches the time limit.
var ErrRowTooSlow = fmt.Errorf("its expressions took over %v on one row", scanTimeLimit)

// A pageRange is the pages of a leaf up to the number to, which one share has counted up to the row last.
type pageRange struct {
	*worker
	*share
	counts *plan.Counter
	table  string // a FROM clause
	to     int64
	last   []byte

	failures int
}

// remaining returns the condition on the rows that are still to be counted.
func (r *pageRange) remaining() string {
	return " WHERE " + between(r.plan.TableName.Name, r.last, r.to) + " AND " + r.plan.RecentRows(r.start)
}

// countColumns skips a row that the server cannot convert. Such a row ends the query, so it asks
// again from the last row that came, with an offset: the server converts only the rows that it sends.
func (r *pageRange) countColumns(ctx context.Context) error {
	columns := append(r.plan.ScanProgram().Values, "ctid")
	for offset := 0; ; offset++ {
		query := fmt.Sprintf("SELECT %s%s%s OFFSET %d", strings.Join(columns, ", "), r.table, r.remaining(), offset)
		rows := r.conn.PgConn().ExecParams(ctx, query, nil, nil, nil, nil)
		for rows.NextRow() {
			if err := r.counts.CountRow(rows.Values(), r.taken, false); err != nil {
				_, _ = rows.Close()
				return err
			}
			r.last = append(r.last[:0], rows.Values()[len(columns)-1]...)
			offset = 0
		}
		_, err := rows.Close()
		if !pgdb.HasCode(err, pgerrcode.UntranslatableCharacter, pgerrcode.CharacterNotInRepertoire) {
			return err
		}
		r.counts.Skip(err, false)
		if _, err := r.conn.Exec(ctx, "ROLLBACK TO unread"); err != nil {
			return err
		}
	}
}

// evaluate counts the program's values. The server sends a row for every row of the table, so that
// after an error the one after the last to come is the one that failed. That row is skipped.
func (r *pageRange) evaluate(ctx context.Context) error {
	for {
		// A raw column may have no form in UTF-8, which only the query for one row at a time can get past.
		if r.failures == manyFailures && !r.plan.ConvertsText() {
			r.failures++ // so that it is tried once
			if isDone, err := r.countInBatches(ctx); isDone || err != nil {
				return err
			}
		}
		if err := r.checkGuard(ctx, r.plan.Program.Guard); err != nil {
			return err
		}
		before := string(r.last)
		failure := r.count(ctx)
		timedOut := pgdb.HasCode(failure, pgerrcode.QueryCanceled)
		if !timedOut && !pgexpr.MayBeAboutRow(failure) {
			return failure
		}
		if _, err := r.conn.Exec(ctx, "ROLLBACK TO unread"); err != nil {
			return err
		}
		switch {
		case !timedOut:
			if err := r.skipNext(ctx, failure); err != nil {
				return err
			}
		case before == string(r.last): // to skip it would leave a wrong count if its delete were quicker
			return ErrRowTooSlow
		}
	}
}

// query selects the values, then whether the row passes the filter, then its ctid.
func (r *pageRange) query() string {
	program := r.plan.Program
	var values strings.Builder
	for _, value := range program.Values {
		values.WriteString("(" + value + "), ") // with no cast to text, which writes some types unlike the stream
	}
	passed := pgx.Identifier{"of " + program.Alias}.Sanitize()
	return fmt.Sprintf("SELECT %[1]s.*, %[2]s.ctid %[3]s "+
		"LEFT JOIN LATERAL (SELECT %[4]s true WHERE (%[5]s) OFFSET 0) %[1]s ON true %[6]s",
		passed, pgx.Identifier{program.Alias}.Sanitize(), r.table, values.String(), cmp.Or(program.Filter, "true"),
		r.remaining())
}

func (r *pageRange) count(ctx context.Context) error {
	values := len(r.plan.Program.Values)
	rows := r.conn.PgConn().ExecParams(ctx, r.query(), nil, nil, nil, nil)
	for rows.NextRow() {
		row := rows.Values()
		r.last = append(r.last[:0], row[values+1]...)
		if row[values] == nil {
			continue
		}
		if err := r.counts.CountRow(row[:values], r.taken, false); err != nil {
			_, _ = rows.Close()
			return err
		}
	}
	_, err := rows.Close()
	return err
}

func (r *pageRange) skipNext(ctx context.Context, failure error) error {
	r.failures++
	query := "SELECT ctid, " + r.plan.SelectStoredTime() + r.table + r.remaining() + " LIMIT 1"
	next := r.conn.PgConn().ExecParams(ctx, query, nil, nil, nil, nil).Read()
	if next.Err != nil || len(next.Rows) == 0 { // with no row left, no row was to blame
		return errors.Join(failure, next.Err)
	}
	r.last = next.Rows[0][0]
	r.counts.SkipFailed(next.Rows[0][1], r.taken, pgexpr.RowError(failure), false)
	return nil
}

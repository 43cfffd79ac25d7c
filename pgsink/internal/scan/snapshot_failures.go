package scan

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/pgexpr"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
)

// Each row on which an expression fails ends a backfill's query, and leaves an error in the server's log.
// After manyFailures of them in a range, the rest of it is read raw and evaluated in batches, as the stream's rows are.
const manyFailures = 16

// countInBatches reports whether it reached the end. It stops before a batch that the server cannot evaluate.
func (r *pageRange) countInBatches(ctx context.Context) (isDone bool, err error) {
	evaluating, err := pgx.ConnectConfig(ctx, r.config) // the scan's own connection is in a transaction
	if err != nil {
		return false, err
	}
	defer pgdb.Disconnect(evaluating)
	for {
		batch, err := r.readRaw(ctx)
		if err != nil {
			return false, err
		}
		if batch.rows.Len() == 0 {
			return true, nil
		}
		if err := r.plan.Program.Guard.Check(ctx, evaluating); err != nil {
			return false, err
		}
		outcomes, err := r.plan.Program.Evaluate(ctx, evaluating.PgConn(), &batch.rows, scanTimeLimit)
		if errors.Is(err, pgexpr.ErrTooSlow) || errors.Is(err, pgexpr.ErrCannotRun) {
			return false, nil
		}
		if err != nil {
			return false, err
		}
		for i, outcome := range outcomes {
			row := plan.Row{Outcome: outcome, StoredTime: batch.times[i]}
			if err := r.counts.CountOutcome(&row, r.taken, false); err != nil {
				return false, err
			}
		}
		r.last = batch.last
	}
}

// A rawBatch is the program's columns of the rows up to the ctid last, and their stored times.
type rawBatch struct {
	rows  pgexpr.Batch
	times [][]byte
	last  []byte
}

func (r *pageRange) readRaw(ctx context.Context) (batch rawBatch, err error) {
	const mostRows = 1024
	selected := []string{"ctid", r.plan.SelectStoredTime()}
	for _, c := range r.plan.Program.Columns {
		selected = append(selected, pgx.Identifier{c.Name}.Sanitize())
	}
	query := fmt.Sprintf("SELECT %s%s%s LIMIT %d", strings.Join(selected, ", "), r.table, r.remaining(), mostRows)
	rows := r.conn.PgConn().ExecParams(ctx, query, nil, nil, nil, nil)
	for rows.NextRow() && batch.rows.Bytes() < 16*live.BatchBytes {
		row := rows.Values()
		batch.last = append(batch.last[:0], row[0]...)
		batch.times = append(batch.times, bytes.Clone(row[1]))
		batch.rows.Append(row[2:])
	}
	_, err = rows.Close()
	return batch, err
}

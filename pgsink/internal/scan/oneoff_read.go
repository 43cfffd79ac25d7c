package scan

import (
	"context"
	"sync"

	"github.com/jackc/pgx/v5"
	"golang.org/x/sync/errgroup"

	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
)

// count reads the rows on the leader, and on as many as jobs−1 other connections. It also returns how many took part.
func (o *oneOff) count(ctx context.Context, queries []string, jobs int) (_ *plan.Counter, connections int, err error) {
	var snapshot string
	if len(queries) > 1 {
		if _, err := o.leader.Exec(ctx, preferRanges); err != nil {
			return nil, 0, err
		}
		snapshot, err = pgdb.QueryOne[string](ctx, o.leader, "SELECT pg_catalog.pg_export_snapshot()")
		if err != nil {
			return nil, 0, err
		}
	}
	spec := *o.plan.Live
	spec.ReportsGroupLimitApart = true
	r := &reading{oneOff: o, backfill: live.NewBackfill(&spec, 0), queries: make(chan string, len(queries))}
	for _, query := range queries {
		r.queries <- query
	}
	close(r.queries)
	workers, working := errgroup.WithContext(ctx)
	workers.Go(func() error { return r.work(working, o.leader) })
	for range min(jobs, len(queries)) - 1 {
		workers.Go(func() error { return r.help(working, snapshot) })
	}
	if err := workers.Wait(); err != nil {
		return nil, 0, err
	}
	whole, err := mergeParts(r.newPart(), r.parts)
	return whole, len(r.parts), err
}

// preferRanges keeps the server from reading the whole table for each range.
const preferRanges = "SET LOCAL enable_seqscan = off; SET LOCAL enable_tidscan = on"

// A reading is one pass over a scan's queries.
type reading struct {
	*oneOff
	backfill *live.Backfill
	queries  chan string

	mu             sync.Mutex
	parts          []*plan.Counter
	rows, finished int64
}

func (r *reading) newPart() *plan.Counter { return r.plan.Reading(r.backfill.NewPart()) }

// help leaves the work to the others if it cannot join them, as when the role has no connection to spare.
func (r *reading) help(ctx context.Context, snapshot string) error {
	conn, err := pgdb.ConnectPreferringPrimary(ctx, r.config.Shared())
	if err != nil {
		return ctx.Err()
	}
	defer pgdb.Disconnect(conn)
	hasJoined := false
	err = pgdb.AsUser(ctx, conn, snapshot, func() error {
		// It must not queue for a lock behind DDL that is waiting for the leader.
		if _, err := conn.Exec(ctx, "SET LOCAL lock_timeout = '100ms'"); err != nil {
			return err
		}
		if _, err := r.explain(ctx, conn); err != nil {
			return err
		}
		if _, err := conn.Exec(ctx, "SET LOCAL lock_timeout = '30s'; "+preferRanges); err != nil {
			return err
		}
		hasJoined = true
		return r.work(ctx, conn)
	})
	if !hasJoined {
		return ctx.Err()
	}
	return err
}

func (r *reading) work(ctx context.Context, conn *pgx.Conn) (err error) {
	defer fault.Recover(&err)
	part := r.newPart()
	r.mu.Lock()
	r.parts = append(r.parts, part)
	r.mu.Unlock()
	for query := range r.queries {
		if err := r.countQuery(ctx, conn, query, part); err != nil {
			return err
		}
	}
	return part.Flush()
}

func (r *reading) countQuery(ctx context.Context, conn *pgx.Conn, query string, part *plan.Counter) error {
	rows := conn.PgConn().ExecParams(ctx, query, nil, nil, nil, nil)
	var unreported int64
	for rows.NextRow() {
		if err := part.CountRow(rows.Values(), r.taken, false); err != nil {
			pgdb.Disconnect(conn)
			return err
		}
		unreported++
		if unreported == live.BatchRows {
			r.advance(unreported, 0)
			unreported = 0
		}
	}
	if _, err := rows.Close(); err != nil {
		return err
	}
	r.advance(unreported, 1)
	return nil
}

func (r *reading) advance(rows, queries int64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.rows += rows
	r.finished += queries
	if r.Progress != nil {
		r.Progress(r.rows, float64(r.finished)/float64(cap(r.queries)))
	}
}

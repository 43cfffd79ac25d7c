package pgdb

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
)

// A wait is first reported after ReportAfter. It is reported again when its cause changes, or after RemindEvery.
const (
	ReportAfter = time.Second
	RemindEvery = time.Minute
)

// blockersQuery lists the transactions that a process waits for. A prepared one has no process, and is found by its
// lock.
const blockersQuery = `
WITH locks AS MATERIALIZED (
	SELECT pid, granted, virtualtransaction,
		(locktype, database, relation, page, tuple, virtualxid, transactionid, classid, objid, objsubid)::text AS target
	FROM pg_locks)
SELECT DISTINCT virtualtransaction FROM locks
WHERE pid = ANY ((SELECT pg_blocking_pids($1))::int[])
	OR pid IS NULL AND target IN (SELECT target FROM locks WHERE pid = $1 AND NOT granted)`

// describeQuery leaves out the statements, which may hold the application's data.
const describeQuery = `
SELECT DISTINCT CASE WHEN l.pid IS NULL
	THEN format('the prepared transaction %L in the database %I', gid, p.database)
	ELSE format('process %s (%s)', l.pid,
		concat_ws(', ', nullif(application_name, ''), 'role ' || usename, 'database ' || datname)) END
FROM pg_locks l LEFT JOIN pg_stat_activity a ON a.pid = l.pid
	LEFT JOIN pg_prepared_xacts p ON p.transaction = l.transactionid
WHERE virtualtransaction = ANY ($1) AND (l.pid IS NOT NULL OR gid IS NOT NULL) ORDER BY 1`

// DescribeTransactions names transactions for people, given their virtual ids. It is empty if all have ended.
func DescribeTransactions(ctx context.Context, conn *pgx.Conn, virtualIDs []string) (string, error) {
	const mostNamed = 3
	names, err := QueryAll[string](ctx, conn, describeQuery, virtualIDs)
	if len(names) > mostNamed {
		names = append(names[:mostNamed], fmt.Sprintf("%d more", len(names)-mostNamed))
	}
	return strings.Join(names, " and "), err
}

// A LockWatcher traces one connection. While a statement is slow, it asks on a second connection who holds it up.
type LockWatcher struct {
	config *pgx.ConnConfig
	report func(blockers string)
	pid    uint32 // 0 until Watch
	stop   func() // ends the watch of the running statement

	mutex    sync.Mutex
	blockers string // of the latest statement that had any
}

// NewLockWatcher makes the tracer for a connection. It calls report on another goroutine, while a statement runs.
func NewLockWatcher(config *pgx.ConnConfig, report func(blockers string)) *LockWatcher {
	return &LockWatcher{config: config, report: report}
}

// ReportTo replaces the function that is told of blockers. No statement may be running.
func (w *LockWatcher) ReportTo(report func(blockers string)) { w.report = report }

// Watch starts the watching, once conn is known to have its session to itself.
func (w *LockWatcher) Watch(ctx context.Context, conn *pgx.Conn) error {
	pid, err := QueryOne[uint32](ctx, conn, "SELECT pg_backend_pid()::oid")
	w.pid = pid
	return err
}

// Explain adds the blockers to the error of a lock that was not granted in time.
func (w *LockWatcher) Explain(err error) error {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	blockers := w.blockers
	w.blockers = ""
	if blockers == "" || !HasCode(err, pgerrcode.LockNotAvailable) {
		return err
	}
	return fmt.Errorf("%w; it waited for %s", err, blockers)
}

func (w *LockWatcher) begin(ctx context.Context) {
	w.end()
	if w.pid == 0 {
		return
	}
	ctx, cancel := context.WithCancel(ctx)
	done := make(chan struct{})
	timer := time.AfterFunc(ReportAfter, func() {
		defer close(done)
		w.poll(ctx)
	})
	w.stop = func() {
		cancel()
		if !timer.Stop() {
			<-done
		}
	}
}

func (w *LockWatcher) end() {
	if w.stop != nil {
		w.stop()
		w.stop = nil
	}
}

// poll runs until the statement ends.
func (w *LockWatcher) poll(ctx context.Context) {
	conn, err := pgx.ConnectConfig(ctx, w.config)
	if err == nil {
		defer Disconnect(conn)
		err = w.reportBlockers(ctx, conn)
	}
	if ctx.Err() == nil {
		w.report("the server, which cannot be asked why: " + err.Error())
	}
}

func (w *LockWatcher) reportBlockers(ctx context.Context, conn *pgx.Conn) error {
	var reported string
	var reportedAt time.Time
	for {
		ids, err := QueryAll[string](ctx, conn, blockersQuery, int32(w.pid))
		if err != nil {
			return err
		}
		blockers, err := DescribeTransactions(ctx, conn, ids)
		if err != nil {
			return err
		}
		if blockers != "" && (blockers != reported || time.Since(reportedAt) >= RemindEvery) {
			reported = blockers
			reportedAt = time.Now()
			w.mutex.Lock()
			w.blockers = blockers
			w.mutex.Unlock()
			w.report(blockers)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(ReportAfter):
		}
	}
}

// TraceQueryStart implements [pgx.QueryTracer].
func (w *LockWatcher) TraceQueryStart(ctx context.Context, _ *pgx.Conn, _ pgx.TraceQueryStartData) context.Context {
	w.begin(ctx)
	return ctx
}

// TraceQueryEnd implements [pgx.QueryTracer].
func (w *LockWatcher) TraceQueryEnd(context.Context, *pgx.Conn, pgx.TraceQueryEndData) { w.end() }

// TraceBatchStart implements [pgx.BatchTracer].
func (w *LockWatcher) TraceBatchStart(ctx context.Context, _ *pgx.Conn, _ pgx.TraceBatchStartData) context.Context {
	w.begin(ctx)
	return ctx
}

// TraceBatchQuery implements [pgx.BatchTracer].
func (w *LockWatcher) TraceBatchQuery(context.Context, *pgx.Conn, pgx.TraceBatchQueryData) {}

// TraceBatchEnd implements [pgx.BatchTracer].
func (w *LockWatcher) TraceBatchEnd(context.Context, *pgx.Conn, pgx.TraceBatchEndData) { w.end() }

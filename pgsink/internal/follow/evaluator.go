package follow

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/pgexpr"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
)

// The server evaluates one batch of pending rows at a time, while the follower reads on.
// Every batch is counted before a checkpoint, so the stored position never passes a pending row.
//
// All summaries share the stream, so each has a budget of time. A batch may take batchAllowance. What it takes
// beyond that comes out of the summary's reserve, and what it leaves unused refills the reserve. A batch that uses
// up the reserve, or cannot be evaluated at all, is not skipped row by row: the delete of such a row might pass, and
// subtract what was never added. The summary has missed changes instead, and rests for restFactor times as long as
// it overran.
const (
	batchAllowance    = 250 * time.Millisecond
	evaluationReserve = 5 * time.Second
	restFactor        = 10
	// mostPending is how long a batch that is not full waits for more rows.
	mostPending = 100 * time.Millisecond
)

// A budget is what a summary's program has cost the others.
type budget struct {
	overrun   time.Duration // taken from the reserve
	restUntil time.Time
	restCause string
}

// An evaluator runs evaluations on a connection of its own, which it opens for the first.
type evaluator struct {
	conn    *pgx.Conn // the running evaluation's, until that is done
	running *evaluation
	spare   pendingRows // empty, with the memory of the last batch
}

type evaluation struct {
	*pendingRows
	done chan struct{}
	// These are set once done is closed.
	outcomes []pgexpr.Outcome
	took     time.Duration
	err      error
}

func (e *evaluator) start(ctx context.Context, config *pgx.ConnConfig, p *pendingRows, limit time.Duration) {
	run := &evaluation{pendingRows: p, done: make(chan struct{})}
	e.running = run
	go func() {
		defer close(run.done)
		defer fault.Recover(&run.err)
		if e.conn == nil || e.conn.IsClosed() {
			e.conn, run.err = pgx.ConnectConfig(ctx, config)
			if run.err != nil {
				return
			}
		}
		began := time.Now()
		run.outcomes, run.err = p.program.Evaluate(ctx, e.conn.PgConn(), &p.rows, limit)
		run.took = time.Since(began)
	}()
}

func (e *evaluator) isBusy() bool {
	if e.running == nil {
		return false
	}
	select {
	case <-e.running.done:
		return false
	default:
		return true
	}
}

// close is for when the evaluations' context has ended.
func (e *evaluator) close() {
	if e.running != nil {
		<-e.running.done
	}
	if e.conn != nil {
		pgdb.Disconnect(e.conn)
	}
}

// enqueue has the change in f.old and f.row wait for its summary's program.
func (f *follower) enqueue(ctx context.Context, s *summary, c pendingChange) error {
	if !c.added && !c.removed {
		return nil
	}
	if s.pending == nil {
		spare := f.evaluator.spare
		f.evaluator.spare = pendingRows{}
		s.pending = &pendingRows{
			summary: s, program: s.plan.Program, since: time.Now(), rows: spare.rows, changes: spare.changes,
		}
	}
	s.pending.append(c, f.old, f.row)
	if !s.pending.isFull() {
		return nil
	}
	return f.submit(ctx, s)
}

// submit starts to evaluate a summary's pending rows, once the batch before them is counted.
func (f *follower) submit(ctx context.Context, s *summary) error {
	if err := f.collect(); err != nil {
		return err
	}
	p := s.pending
	s.pending = nil
	switch {
	case !p.isWanted():
	case time.Now().Before(s.budget.restUntil):
		s.missUntilRested(p.lastCommit())
	default:
		f.evaluator.start(ctx, f.consumer.config, p, batchAllowance+evaluationReserve-s.budget.overrun)
	}
	return nil
}

// collect waits for the running evaluation, and counts its rows. It returns only errors of the
// connection, which end the session, so that the stream gives the same changes again.
func (f *follower) collect() error {
	run := f.evaluator.running
	if run == nil {
		return nil
	}
	<-run.done
	f.evaluator.running = nil
	s := run.summary
	s.budget.overrun = min(max(s.budget.overrun+run.took-batchAllowance, 0), evaluationReserve)
	switch {
	case run.err == nil:
		f.countOutcomes(run.pendingRows, run.outcomes)
	case !errors.Is(run.err, pgexpr.ErrTooSlow) && !errors.Is(run.err, pgexpr.ErrCannotRun):
		return fmt.Errorf("evaluating the expressions of %s: %w", plan.Quoted(s.Name), run.err)
	case run.isWanted():
		f.rest(s, run)
	}
	if run.rows.Bytes() <= 2*live.BatchBytes { // or one long value would keep its memory for good
		run.rows.Reset()
		f.evaluator.spare = pendingRows{rows: run.rows, changes: run.changes[:0]}
	}
	return nil
}

// rest gives up a batch that was not evaluated, and keeps its summary from holding up the others again soon.
func (f *follower) rest(s *summary, failed *evaluation) {
	cause := s.plan.StorableMessage(failed.err.Error())
	if errors.Is(failed.err, pgexpr.ErrTooSlow) {
		cause += fmt.Sprintf(": they held up the other summaries for %v; "+
			"make them faster, or store their values in a column", evaluationReserve)
	}
	rest := restFactor * s.budget.overrun
	switch {
	case s.KeepsHistory():
	case f.consumer.options.Once:
		rest = 0
	default: // it loses nothing by waiting, and scans must not follow each other
		rest = max(rest, restFactor*s.scanTook, time.Second)
	}
	s.budget = budget{restUntil: time.Now().Add(rest), restCause: cause}
	s.missUntilRested(failed.lastCommit())
}

func (s *summary) missUntilRested(committed time.Time) {
	spent := s.budget // a summary that is discarded gets a fresh one
	s.missChanges(spent.restCause, committed)
	if s.counts == nil || s.backfill != nil {
		s.rebuild(spent.restCause, spent.restUntil)
	}
}

// advancePending counts what has been evaluated, and submits the rows that have waited longest. It never waits.
func (f *follower) advancePending(ctx context.Context) error {
	if f.evaluator.isBusy() {
		return nil
	}
	var oldest *pendingRows
	for _, s := range f.summaries {
		if s.pending != nil && (oldest == nil || s.pending.since.Before(oldest.since)) {
			oldest = s.pending
		}
	}
	if oldest == nil || time.Since(oldest.since) < mostPending {
		return f.collect()
	}
	return f.submit(ctx, oldest.summary)
}

// countPending leaves no row pending.
func (f *follower) countPending(ctx context.Context) error {
	for _, s := range f.summaries {
		if s.pending == nil {
			continue
		}
		if err := f.submit(ctx, s); err != nil {
			return err
		}
	}
	return f.collect()
}

package follow

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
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
// A batch is evaluated once for all the summaries of its feed. If that fails or is slow, each is evaluated by itself,
// and stays apart for a while if it was to blame.
//
// All summaries share the stream, so one that is apart has a budget of time. A batch may take batchAllowance. What it
// takes beyond that comes out of the summary's reserve, and what it leaves unused refills the reserve. A batch that
// uses up the reserve, or cannot be evaluated at all, is not skipped row by row: the delete of such a row might pass,
// and subtract what was never added. The summary stops instead, and later reads the changes again.
const (
	batchAllowance    = 250 * time.Millisecond
	evaluationReserve = 5 * time.Second
	jointLimit        = 2 * time.Second
	apartFor          = time.Minute
	// mostPending is how long a batch that is not full waits for more rows.
	mostPending = 100 * time.Millisecond
)

// An evaluator runs evaluations on a connection of its own, which it opens for the first.
type evaluator struct {
	config  *pgx.ConnConfig
	conn    *pgx.Conn // the running evaluation's, until that is done
	running *evaluation
	spare   *pendingRows // nil, or empty with the memory of an earlier batch
}

type evaluation struct {
	*pendingRows
	limits []time.Duration // for each member by itself; 0 for one that no longer wants its rows
	done   chan struct{}
	// These are set once done is closed. There are computed values for all, or else a try for each member.
	computed []pgexpr.Outcome
	took     time.Duration
	tries    []try
	err      error // of the connection
}

type try struct {
	outcomes []pgexpr.Outcome
	took     time.Duration
	err      error
}

func isFaultOfProgram(err error) bool {
	return errors.Is(err, pgexpr.ErrTooSlow) || errors.Is(err, pgexpr.ErrCannotRun)
}

func (e *evaluator) takeSpare() *pendingRows {
	spare := cmp.Or(e.spare, new(pendingRows))
	e.spare = nil
	return spare
}

func (e *evaluator) start(ctx context.Context, run *evaluation) {
	e.running = run
	go func() {
		defer close(run.done)
		defer fault.Recover(&run.err)
		run.err = e.evaluate(ctx, run)
	}()
}

func (e *evaluator) connect(ctx context.Context) (err error) {
	if e.conn == nil || e.conn.IsClosed() {
		e.conn, err = pgx.ConnectConfig(ctx, e.config)
	}
	return err
}

func (e *evaluator) evaluate(ctx context.Context, run *evaluation) error {
	if !run.isApart && !slices.Contains(run.limits, 0) {
		if err := e.evaluateJointly(ctx, run); !isFaultOfProgram(err) {
			return err
		}
	}
	run.tries = make([]try, len(run.members))
	for member, limit := range run.limits {
		if limit == 0 {
			continue
		}
		if err := e.connect(ctx); err != nil {
			return err
		}
		t, program := &run.tries[member], run.programs[member]
		began := time.Now()
		t.err = checkWithin(ctx, e.conn, limit, program.Guard.Check)
		if t.err == nil {
			t.outcomes, t.err = program.Evaluate(ctx, e.conn.PgConn(), run.batchOf(member), limit)
		}
		t.took = time.Since(began)
		if t.err != nil && !isFaultOfProgram(t.err) {
			return t.err
		}
	}
	return nil
}

func (e *evaluator) evaluateJointly(ctx context.Context, run *evaluation) (err error) {
	if err := e.connect(ctx); err != nil {
		return err
	}
	if err := checkWithin(ctx, e.conn, jointLimit, run.joint.CheckGuards); err != nil {
		return err
	}
	began := time.Now()
	run.computed, err = run.joint.Compute(ctx, e.conn.PgConn(), &run.batch, jointLimit)
	run.took = time.Since(began)
	return err
}

// checkWithin keeps a backend that has stalled from holding up the stream in a guard's query.
func checkWithin(
	ctx context.Context, conn *pgx.Conn, limit time.Duration, check func(context.Context, *pgx.Conn) error,
) error {
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	err := check(limited, conn)
	if err != nil && limited.Err() != nil && ctx.Err() == nil {
		return pgexpr.ErrTooSlow
	}
	return err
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

// submit starts to evaluate a feed's pending rows once the batch before them is evaluated, and then counts that one.
func (f *follower) submit(ctx context.Context, fd *feed) error {
	earlier, err := f.awaitEvaluation()
	if err != nil {
		return err
	}
	run := &evaluation{pendingRows: fd.pending, done: make(chan struct{})}
	fd.pending = nil
	for _, s := range fd.members {
		limit := batchAllowance + evaluationReserve - s.overrun
		if s.plan == nil {
			limit = 0
		}
		run.limits = append(run.limits, limit)
	}
	f.evaluator.start(ctx, run)
	f.countEvaluated(earlier)
	return nil
}

// awaitEvaluation returns the running evaluation, if any, when it is done, and stops the summaries that failed in it.
// Its errors are of the connection, and end the session, so that the stream gives the same changes again.
func (f *follower) awaitEvaluation() (*evaluation, error) {
	run := f.evaluator.running
	if run == nil {
		return nil, nil
	}
	<-run.done
	f.evaluator.running = nil
	if run.err != nil {
		return nil, fmt.Errorf("evaluating the expressions of %s: %w", plan.Quoted(run.members[0].Name), run.err)
	}
	for member, s := range run.members {
		t := try{took: run.took / time.Duration(len(run.members))}
		if run.tries != nil {
			t = run.tries[member]
		}
		hasFailedRow := slices.ContainsFunc(t.outcomes, func(o pgexpr.Outcome) bool { return o.Err != nil })
		if t.err != nil || hasFailedRow || t.took > batchAllowance {
			s.apartUntil = time.Now().Add(apartFor)
		}
		s.overrun = min(max(s.overrun+t.took-batchAllowance, 0), evaluationReserve)
		if t.err != nil && s.plan != nil {
			f.stopForFault(s, t.err)
		}
	}
	return run, nil
}

// countEvaluated takes nil for no evaluation.
func (f *follower) countEvaluated(run *evaluation) {
	if run == nil {
		return
	}
	for member, s := range run.members {
		switch {
		case s.plan == nil || run.limits[member] == 0:
		case run.tries == nil:
			f.countPendingOf(run.pendingRows, member, run.rowsFromJoint(member, run.computed))
		case run.tries[member].err == nil:
			f.countPendingOf(run.pendingRows, member, run.rowsFromOutcomes(member, run.tries[member].outcomes))
		}
	}
	if p := run.pendingRows; p.batch.Bytes() <= 2*live.BatchBytes { // or one long value would keep its memory for good
		p.batch.Reset()
		clear(p.rows)
		f.evaluator.spare = &pendingRows{rows: p.rows[:0], batch: p.batch, changes: p.changes[:0], uses: p.uses[:0]}
	}
}

// collect waits for the running evaluation, and counts its rows.
func (f *follower) collect() error {
	run, err := f.awaitEvaluation()
	f.countEvaluated(run)
	return err
}

// advancePending counts what has been evaluated, and submits the rows that have waited longest. It never waits.
func (f *follower) advancePending(ctx context.Context) error {
	if f.evaluator.isBusy() {
		return nil
	}
	var oldest *pendingRows
	for _, fd := range f.feeds {
		if fd.pending != nil && (oldest == nil || fd.pending.since.Before(oldest.since)) {
			oldest = fd.pending
		}
	}
	if oldest == nil || time.Since(oldest.since) < mostPending {
		return f.collect()
	}
	return f.submit(ctx, oldest.feed)
}

// countPending leaves no row pending.
func (f *follower) countPending(ctx context.Context) error {
	for _, fd := range f.feeds {
		if fd.pending == nil {
			continue
		}
		if err := f.submit(ctx, fd); err != nil {
			return err
		}
	}
	return f.collect()
}

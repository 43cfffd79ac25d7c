package pgsink

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

const (
	checkEvery = time.Second
	storeEvery = 400 * time.Millisecond
	// With nothing to count, the position is stored once it has moved so far, and else as a sign of life.
	storeAfterBytes = 1 << 20
	heartbeatEvery  = 15 * time.Second
	// No two checkpoints that nobody asked for come closer than this.
	leastRest = 50 * time.Millisecond
)

var (
	errNoSummaries = errors.New("no summary is left")
	errStartAgain  = errors.New("a store was undone, and its cause removed")
)

// A moment is a position in the log, and a time by which the server had reached it.
type moment struct {
	lsn  lsn
	time time.Time
}

func (f *follower) hasChanged() bool {
	return slices.ContainsFunc(f.summaries, func(s *summary) bool { return s.live != nil && s.live.changed })
}

func (f *follower) isStoreDue() bool {
	switch since := time.Since(f.storedAt); {
	case f.urgent || since >= heartbeatEvery:
		return true
	case f.hasChanged():
		return since >= max(storeEvery, 3*f.storeTook)
	}
	return f.position-f.stored >= storeAfterBytes
}

func (f *follower) isCheckpointDue() bool {
	since := time.Since(f.checkedAt)
	if f.urgent || since >= max(checkEvery, 3*f.checkTook) {
		return true
	}
	return since >= max(leastRest, 3*f.checkTook) && (f.isStoreDue() || slices.ContainsFunc(f.summaries, func(s *summary) bool {
		b := s.backfill
		return s.hasFault() || b.isScanning() && b.isDone() || b != nil && !b.isScanning() && b.writers != nil
	}))
}

// checkpoint runs between transactions. It reads the catalog after the changes
// came and before they are stored, so that none is stored under the wrong shape.
func (f *follower) checkpoint(ctx context.Context) error {
	return withSetupLock(ctx, f.conn, func() error {
		began := time.Now()
		if err := f.check(ctx); err != nil {
			return err
		}
		f.checkTook = time.Since(began)
		if f.isStoreDue() || slices.ContainsFunc(f.summaries, (*summary).hasNews) {
			if err := f.store(ctx); err != nil {
				return err
			}
		}
		f.checkedAt = time.Now()
		return f.prune(ctx)
	})
}

func (f *follower) check(ctx context.Context) error {
	if s, err := readSlot(ctx, f.conn); err != nil {
		return err
	} else if s.fault != "" {
		return errors.New(s.fault)
	}
	records, err := readRecords(ctx, f.conn)
	if err != nil {
		return err
	}
	if len(records) == 0 {
		return errNoSummaries
	}
	if err := f.reconcile(ctx, records); err != nil {
		return err
	}
	if err := f.conn.QueryRow(ctx, "SELECT pg_current_wal_flush_lsn(), now()").Scan(&f.now.lsn, &f.now.time); err != nil {
		return err
	}
	for _, m := range []moment{f.awaited, f.now} {
		if m.lsn <= f.position {
			f.advanceClock(m.time)
			f.awaited = f.now
		}
	}
	for _, s := range f.summaries {
		if err := f.review(ctx, s); err != nil {
			return err
		}
		if s.live != nil && s.Window != 0 {
			s.live.expire(f.asOf)
		}
	}
	for _, r := range f.relations {
		r.routed = false
	}
	return nil
}

func (f *follower) advanceClock(t time.Time) {
	if t.After(f.asOf) {
		f.asOf = t
	}
}

// store writes every summary and the position together, and only then lets the server forget.
func (f *follower) store(ctx context.Context) error {
	began, batch := time.Now(), new(pgx.Batch)
	batch.Queue("UPDATE freqsql.sink SET position = $1, as_of = $2, stored_at = now() WHERE position = $3", f.position, f.asOf, f.stored).
		Exec(func(tag pgconn.CommandTag) error {
			if tag.RowsAffected() != 1 {
				return errors.New("something else has moved the stored position")
			}
			return nil
		})
	fading := time.Since(f.fadedAt) >= heartbeatEvery
	if fading {
		f.fadedAt = began
	}
	for _, s := range f.summaries {
		if s.live != nil {
			first := batch.Len()
			f.queueLive(batch, s, fading)
			s.answerFor(batch.QueuedQueries[first:])
		}
		if s.hasNews() {
			s.queueProgress(batch)
			s.stored, f.pruned = s.progress, false
		}
	}
	if err := transact(ctx, f.conn, 0, func() error { return f.conn.SendBatch(ctx, batch).Close() }); err != nil {
		if bad, ok := errors.AsType[unstorable](err); ok {
			return bad.failSummary(ctx, f.conn)
		}
		return fmt.Errorf("storing the summaries: %w", err)
	}
	f.stream.Confirm(f.position)
	f.stored, f.storedAt, f.storeTook, f.urgent = f.position, time.Now(), time.Since(began), false
	f.sink.update(func(stats *Stats) { stats.Stores, stats.Changes = stats.Stores+1, stats.Changes+f.changes })
	f.changes = 0
	return nil
}

func (f *follower) queueLive(batch *pgx.Batch, s *summary, fading bool) {
	s.churned = s.churned || s.live.subtracted
	revisions, err := s.revise(f.asOf, fading)
	if err != nil {
		s.reject(err, f.now.time, f.sink.options)
		return
	}
	s.queueRevisions(batch, revisions)
	s.blurred = s.churned && (s.blurred || slices.ContainsFunc(revisions, func(r revision) bool { return r.blurred }))
	if now := f.now.time; s.blurred && s.backfill == nil && !now.Before(s.nextChurnRebuild(f.sink.options)) {
		s.backfill, s.churnBuiltAt, s.message = new(backfill), &now, "rebuilding, since deletes have widened its error"
	}
}

// prune tries again at each checkpoint if a lock is in the way.
func (f *follower) prune(ctx context.Context) error {
	if f.pruned {
		return nil
	}
	err := transact(ctx, f.conn, briefLockWait, func() error { return prune(ctx, f.conn) })
	if f.pruned = !hasCode(err, lockNotAvailable); hasCode(err, lockNotAvailable, "42", "40") {
		f.log.Warn("a table that no summary reads is still published", "reason", err)
		return nil
	}
	return err
}

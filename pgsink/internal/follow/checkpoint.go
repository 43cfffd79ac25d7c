package follow

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/pgstream"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/store"
)

const (
	checkEvery = time.Second
	storeEvery = 400 * time.Millisecond
	// With nothing to count, the position is stored when it has moved by storeAfterBytes, or after heartbeatEvery.
	storeAfterBytes = 1 << 20
	heartbeatEvery  = 15 * time.Second
	// The least time between checkpoints that are not urgent.
	minCheckpointGap = 50 * time.Millisecond
)

var (
	errNoSummaries = errors.New("no summary is left")
	errStartAgain  = errors.New("a store was rolled back, since the server refused an answer")
)

// A moment is a position in the log, and a time by which the server had reached it.
type moment struct {
	lsn  pgstream.LSN
	time time.Time
}

func (f *follower) hasChanged() bool {
	return slices.ContainsFunc(f.summaries, func(s *summary) bool { return s.counts != nil && s.counts.HasChanged() })
}

func (f *follower) isSaveDue() bool {
	now := time.Now()
	return slices.ContainsFunc(f.summaries, func(s *summary) bool { return s.counts != nil && s.counts.IsSaveDue(now) })
}

func (f *follower) isStoreDue() bool {
	switch since := time.Since(f.storedAt); {
	case f.urgent || since >= heartbeatEvery:
		return true
	case f.hasChanged() || f.isSaveDue():
		return since >= max(storeEvery, f.storeSpacing()*f.storeTook)
	}
	return f.position-f.storedMoment.lsn >= storeAfterBytes
}

// storeSpacing is how many times as long as a store takes must pass before the next.
// While the sink works through a backlog, its results are old anyway.
func (f *follower) storeSpacing() time.Duration {
	const backlogBytes = 16 << 20
	if f.now.lsn > f.position+backlogBytes {
		return 9
	}
	return 3
}

func (f *follower) isCheckpointDue() bool {
	since := time.Since(f.checkedAt)
	if f.urgent || since >= max(checkEvery, 3*f.checkTook) {
		return true
	}
	if since < max(minCheckpointGap, 3*f.checkTook) {
		return false
	}
	return f.isStoreDue() || slices.ContainsFunc(f.summaries, (*summary).needsCheckpoint)
}

// needsCheckpoint reports whether the summary has a new state to store, or a backfill that can take its next step.
func (s *summary) needsCheckpoint() bool {
	scanIsDone := s.backfill.IsScanning() && s.backfill.IsDone()
	return s.hasUnstoredState() || scanIsDone || s.backfill.IsAwaitingWriters()
}

// checkpoint runs between transactions. It reads the catalog after the changes
// came and before they are stored, so that none is stored under the wrong shape.
func (f *follower) checkpoint(ctx context.Context) error {
	// The pending rows come first, so that the check finds a function that was redefined under them.
	if err := f.countPending(ctx); err != nil {
		return err
	}
	f.advanceHolds()
	return store.WithSetupLock(ctx, f.conn, func() error {
		began := time.Now()
		if err := f.check(ctx); err != nil {
			return err
		}
		f.checkTook = time.Since(began)
		if f.isStoreDue() || slices.ContainsFunc(f.summaries, (*summary).isDirty) {
			if err := f.store(ctx); err != nil {
				return err
			}
		}
		if !f.hasChanged() {
			f.unchangedAt = f.asOf
		}
		f.checkedAt = time.Now()
		return f.prune(ctx)
	})
}

func (f *follower) check(ctx context.Context) error {
	if s, err := store.ReadSlot(ctx, f.conn); err != nil {
		return err
	} else if s.Fault != "" {
		return errors.New(s.Fault)
	}
	records, err := store.ReadRecords(ctx, f.conn)
	if err != nil {
		return err
	}
	if len(records) == 0 {
		return errNoSummaries
	}
	if err := f.reconcile(ctx, records); err != nil {
		return err
	}
	const readNow = `
		SELECT pg_current_wal_flush_lsn(), now(), current_setting('synchronous_standby_names') <> '',
			least(nullif(greatest(pg_size_bytes(current_setting('max_slot_wal_keep_size')), -1), -1) / 2, $1)`
	err = f.conn.QueryRow(ctx, readNow, mostHeldBytes).Scan(&f.now.lsn, &f.now.time, &f.hasStandbys, &f.mostHeldBytes)
	if err != nil {
		return err
	}
	for _, m := range []moment{f.awaited, f.now} {
		if m.lsn <= f.position {
			f.advanceClock(m.time)
			f.awaited = f.now
		}
	}
	f.catalog.Expire()
	f.notes = map[uint32]pgstream.LSN{}
	for _, s := range f.summaries {
		if err := f.review(ctx, s); err != nil {
			return err
		}
		f.limitHold(s)
		f.advancePanes(ctx, s)
	}
	if err := f.startScans(ctx); err != nil {
		return err
	}
	f.formFeeds()
	for _, r := range f.relations {
		r.routed = false
	}
	return nil
}

func (f *follower) advancePanes(ctx context.Context, s *summary) {
	if s.counts != nil && s.Periods().HasPanes() {
		s.counts.Expire(f.reached(s).time)
		if s.counts.FutureRowsAreDue() {
			s.improve("to count the rows that were too far in the future", f.now.time, 0)
		}
	}
	if s.counts != nil {
		f.connectBuckets(ctx, s, s.counts)
	}
}

func (f *follower) connectBuckets(ctx context.Context, s *summary, counts *plan.Counter) {
	if s.Bucket != 0 {
		counts.ReadBucketsFrom(store.NewBucketReader(ctx, f.conn, s.ID, func(err error) { f.readErr = err }))
	}
}

func (f *follower) advanceClock(t time.Time) {
	if t.After(f.asOf) {
		f.asOf = t
	}
}

// store writes every summary and the position together, and only then lets the server free the WAL before it.
func (f *follower) store(ctx context.Context) error {
	began := time.Now()
	batch := new(pgx.Batch)
	store.QueuePosition(batch, f.storedMoment.lsn, f.position, f.asOf)
	withDecay := time.Since(f.decayedAt) >= heartbeatEvery
	if withDecay {
		f.decayedAt = began
	}
	for _, s := range f.summaries {
		if s.counts != nil {
			first := batch.Len()
			f.queueLive(batch, s, withDecay)
			s.attributeErrors(batch.QueuedQueries[first:])
		}
		if s.isDirty() {
			s.QueueProgress(batch)
			s.stored = s.Progress
			f.pruned = false
		}
	}
	if f.readErr != nil {
		return f.readErr
	}
	if err := pgdb.Transact(ctx, f.conn, 0, func() error { return pgdb.SendInParts(ctx, f.conn, batch) }); err != nil {
		if bad, ok := errors.AsType[unstorable](err); ok {
			return bad.startAgain(ctx, f.conn)
		}
		return fmt.Errorf("storing the summaries: %w", err)
	}
	f.storedMoment = moment{f.position, f.asOf}
	f.confirmer.recordStore(f.neededFrom(), f.hasStandbys)
	f.confirm(ctx)
	f.storedAt = time.Now()
	f.storeTook = time.Since(began)
	f.urgent = false
	f.consumer.options.OnStore(f.changes)
	f.changes = 0
	f.savesAll = false
	return nil
}

func (f *follower) queueLive(batch *pgx.Batch, s *summary, withDecay bool) {
	o := f.consumer.options
	s.HasSubtracted = s.HasSubtracted || s.counts.HasSubtracted()
	now, since := f.reached(s).time, f.unchangedAt
	if s.stored.HeldAsOf != nil {
		since = *s.stored.HeldAsOf
	}
	errorExceeded, err := s.writer.QueueChanges(batch, s.counts, store.WriteOptions{
		Now: now, SaveEvery: o.SaveEvery, SaveAll: f.savesAll || o.Once, WithDecay: withDecay,
		Since: since, EscapesItems: s.EscapesItems,
	})
	if err != nil {
		s.reject(err, f.now.time, o)
		return
	}
	s.recordOmissions()
	s.NewestPanes = maps.Clone(s.counts.NewestPanes)
	if s.FinalAfter != 0 && s.Awaits == "" { // the rows that are awaited must still get into their buckets
		s.FinalBefore = max(s.FinalBefore, s.Periods().FirstChangeablePane(now))
	}
	if s.counts.HasRoomForRefusedGroups() {
		s.improve("since there is room for groups that were left out", f.now.time, o.RebuildEvery)
	}
	s.errorExceeded = s.HasSubtracted && (s.errorExceeded || errorExceeded)
	if s.errorExceeded {
		s.improve("since deletes have widened its error", f.now.time, o.RebuildEvery)
	}
}

// prune tries again at each checkpoint while it cannot get a lock.
func (f *follower) prune(ctx context.Context) error {
	if f.pruned {
		return nil
	}
	err := pgdb.Transact(ctx, f.conn, store.ShortLockWait, func() error { return store.Prune(ctx, f.conn) })
	f.pruned = !pgdb.HasCode(err, pgerrcode.LockNotAvailable)
	if store.IsDDLConflict(err) {
		f.log.Warn("a table that no summary reads is still published", "reason", err)
		return nil
	}
	return err
}

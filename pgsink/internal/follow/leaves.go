package follow

import (
	"context"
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

// The stream says nothing when a partition comes or goes.
//
//   - A summary of inserts or changes counts a new leaf from its first streamed change. It has a gap if the leaf
//     got rows in another way.
//   - A summary of rows ignores a new leaf's changes, until a backfill of that leaf alone has added it.
//     It is rebuilt for a leaf that has gone only if its counts may hold rows of that leaf.

const stillALeaf = ^pgstream.LSN(0)

// isBackfilling reports whether the summary's backfill is of a leaf.
func (s *summary) isBackfilling(oid uint32) bool {
	if s.backfill == nil || s.backfill.Plan == nil {
		return false
	}
	if s.KeepsHistory() {
		return s.leaves[oid] != 0
	}
	return s.backfill.Plan.HasLeaf(oid)
}

func (s *summary) setLeaves(oids []uint32) {
	s.leaves = map[uint32]pgstream.LSN{}
	s.addLeaves(oids)
}

func (s *summary) addLeaves(oids []uint32) {
	for _, oid := range oids {
		s.leaves[oid] = stillALeaf
	}
}

func (s *summary) sortedLeaves() []uint32 { return slices.Sorted(maps.Keys(s.leaves)) }

// uncountedLeaves returns those of the plan's leaves that the counts lack.
func (s *summary) uncountedLeaves() []uint32 { return s.plan.Relation.LeavesBut(s.sortedLeaves()) }

// hasGoneLeaves reports whether the stream has yet to reach the place where a leaf was found missing.
func (s *summary) hasGoneLeaves() bool {
	for _, until := range s.leaves {
		if until != stillALeaf {
			return true
		}
	}
	return false
}

// trackLeaves keeps counting a dropped or detached partition until the stream reaches the position
// at which it was found missing.
func (f *follower) trackLeaves(ctx context.Context, s *summary) (err error) {
	if s.KeepsHistory() {
		s.addLeaves(s.plan.LeafOIDs())
	}
	reached := f.reached(s)
	for oid, until := range s.leaves {
		if until == stillALeaf && !s.plan.HasLeaf(oid) {
			s.leaves[oid], err = f.noteAfterChange(ctx, s.plan.Relation.OID)
			if err != nil {
				return err
			}
		}
		if s.leaves[oid] > reached.lsn {
			continue
		}
		delete(s.leaves, oid)
		switch {
		case s.KeepsHistory() || s.counts == nil:
		case s.counts.MayHoldRowsOf(oid, reached.time):
			s.invalidate("a partition that it may have counted rows of was dropped or detached")
		default:
			s.counts.ForgetLeaf(oid)
		}
	}
	if !s.KeepsHistory() && s.counts == nil {
		s.setLeaves(s.plan.LeafOIDs())
	}
	return nil
}

// noteAfterChange returns a position after the changes that this checkpoint has seen to a table. It is the same for all
// its summaries, so that they need their scans at one time, and share them.
func (f *follower) noteAfterChange(ctx context.Context, table uint32) (position pgstream.LSN, err error) {
	if f.notes[table] == 0 {
		f.notes[table], err = store.EmitNote(ctx, f.conn)
	}
	return f.notes[table], err
}

// awaitsPartitions is what a summary's status says until a scan or the stream has dealt with a partition.
const awaitsPartitions = "its partitions have changed, and the counts have yet to follow"

// reviewAwaited says in the status if the counts of a summary of rows lack some, or have some that are gone.
func (f *follower) reviewAwaited(ctx context.Context, s *summary) error {
	s.Awaits = ""
	if s.KeepsHistory() || s.counts == nil {
		return nil
	}
	for oid, until := range s.leaves {
		if until != stillALeaf && s.counts.MayHoldRowsOf(oid, f.now.time) {
			s.Awaits = awaitsPartitions
		}
	}
	lacksRows, err := mayHaveRows(ctx, f.conn, s.uncountedLeaves())
	if lacksRows {
		s.Awaits = awaitsPartitions
	}
	if err != nil || lacksRows {
		return err
	}
	lacksRows, err = mayHaveRows(ctx, f.conn, s.unfit.leaves)
	if lacksRows {
		s.Awaits = "a new partition is not counted, because " + s.unfit.cause.Error()
	}
	return err
}

func mayHaveRows(ctx context.Context, conn *pgx.Conn, leaves []uint32) (written bool, err error) {
	if len(leaves) == 0 {
		return false, nil
	}
	err = pgdb.Transact(ctx, conn, store.ShortLockWait, func() (err error) {
		written, err = pgdb.QueryOne[bool](ctx, conn, `
			SELECT bool_or(pg_relation_size(leaf) IS DISTINCT FROM 0) FROM unnest($1::oid[]) leaf`, leaves)
		return err
	})
	if pgdb.HasCode(err, pgerrcode.LockNotAvailable) {
		return true, nil
	}
	return written, err
}

// addNewPartition gives a partition that is newer than the last checkpoint to its table's summaries of inserts or
// changes. For those of rows it makes sure that the next checkpoint finds it.
func (f *follower) addNewPartition(ctx context.Context, oid uint32) error {
	candidates := slices.DeleteFunc(slices.Clone(f.summaries), func(s *summary) bool {
		return s.plan == nil && s.HeldAt == 0 || s.leaves[oid] != 0
	})
	if len(candidates) == 0 {
		return nil
	}
	if err := f.awaitVisible(ctx); err != nil { // the transaction may have made the partition
		return err
	}
	ancestors, err := pgdb.QueryAll[uint32](ctx, f.conn, `
		WITH RECURSIVE up AS (
			SELECT $1::oid
			UNION SELECT inhparent FROM pg_inherits JOIN up ON inhrelid = up.oid AND NOT inhdetachpending)
		TABLE up`, oid)
	for _, s := range candidates {
		switch {
		case !slices.ContainsFunc(ancestors, s.Shape.IsOfTable):
		case s.plan == nil:
			s.addLeafWhileStopped(oid, f.open.committed)
		case s.KeepsHistory():
			s.leaves[oid] = stillALeaf
		}
	}
	return err
}

// addLeafWhileStopped stores that a partition is the table's, since it may be gone before the summary catches up.
// Only its inserts are sure to be published meanwhile.
func (s *summary) addLeafWhileStopped(oid uint32, now time.Time) {
	if s.KeepsHistory() {
		s.leaves[oid] = stillALeaf
		s.Shape.Leaves = s.sortedLeaves()
	}
	if s.Count == plan.Changes || s.Count == plan.Rows && s.FinalAfter != 0 {
		s.recordGap("a new partition got rows while the summary had stopped", now)
	}
}

func (f *follower) truncate(ctx context.Context, oids []uint32) error {
	for _, s := range f.summaries {
		if s.Count != plan.Rows || s.plan == nil {
			continue
		}
		if slices.ContainsFunc(oids, s.isBackfilling) && !f.isReplaying() {
			s.backfill.RecordStreamed(f.open.xid)
			if s.backfill.Wants(f.open.xid) {
				s.restartBackfill("the table was truncated", time.Time{})
			}
		}
		if !f.isDueToCount(s) {
			continue
		}
		var empties, keeps bool // rows that are counted
		for oid := range s.leaves {
			if s.counts.MayHoldRowsOf(oid, f.open.committed) {
				isTruncated := slices.Contains(oids, oid)
				empties = empties || isTruncated
				keeps = keeps || !isTruncated
			}
		}
		if empties && keeps {
			s.invalidate("some of its partitions were truncated")
		} else if empties {
			if err := f.empty(ctx, s); err != nil {
				return err
			}
		}
	}
	return nil
}

// empty takes away all that a summary has counted, but for its final buckets.
func (f *follower) empty(ctx context.Context, s *summary) error {
	earlier := s.counts
	s.counts = s.plan.NewCounter()
	s.HasSubtracted = false
	s.errorExceeded = false
	if s.FinalAfter == 0 {
		return nil
	}
	s.counts.Expire(laterOf(f.open.committed, earlier.Now()))
	return f.keepFinalBuckets(ctx, s, earlier, s.counts, s.Periods().FirstChangeablePane(s.counts.Now()))
}

package follow

import (
	"context"
	"errors"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/store"
)

// keepHistory has a recount leave the final buckets as they are stored. It counted those from first on, which is
// 0 unless the summary has final ones. Some of those may have become final since, as while the sink was down.
// They are taken from the recount, but for the old ones of which the table has since lost rows.
func (f *follower) keepHistory(ctx context.Context, s *summary, recount *plan.Counter, first int64) error {
	if first == 0 {
		return nil
	}
	earlier, isCurrent := s.counts, s.counts != nil
	if !isCurrent {
		var err error
		earlier, err = store.LoadCounter(ctx, f.conn, &s.Record, s.plan)
		if errors.Is(err, core.ErrCorrupt) || errors.Is(err, core.ErrMismatch) {
			earlier = s.plan.NewCounter()
		} else if err != nil {
			return err
		}
	}
	held, err := store.ReadBucketRows(ctx, f.conn, s.ID, first)
	if err != nil {
		return err
	}
	finalBefore := s.Periods().FirstChangeablePane(f.now.time)
	recounted, inMemory := recount.RowsByPane(), earlier.RowsByPane()
	keptBefore := first
	for _, rowsByPane := range []map[int64]int64{held, inMemory} {
		for pane, rows := range rowsByPane {
			if pane < finalBefore && rows > recounted[pane] {
				keptBefore = max(keptBefore, pane+1)
			}
		}
	}
	if keptBefore > first && !isCurrent && !s.plan.StartsEmpty() {
		s.recordGap("the table lost rows of final buckets while they could not be counted",
			s.Periods().PaneStart(finalBefore))
	}
	return f.keepFinalBuckets(ctx, s, earlier, recount, keptBefore)
}

// keepFinalBuckets has new counts take from earlier ones, and leave in storage, the buckets before first.
func (f *follower) keepFinalBuckets(ctx context.Context, s *summary, earlier, counts *plan.Counter, first int64) error {
	groups, err := store.ReadFinalGroups(ctx, f.conn, s.ID, first)
	if err != nil {
		return err
	}
	f.connectBuckets(ctx, s, earlier)
	f.connectBuckets(ctx, s, counts)
	counts.KeepFinalBuckets(first, groups)
	if err := counts.TakeFinalBuckets(first, earlier.Counter); err != nil && f.readErr == nil {
		s.recordGap("its last changes could not be counted: "+err.Error(), f.now.time)
	}
	return f.readErr
}

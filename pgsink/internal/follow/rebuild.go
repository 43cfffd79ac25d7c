package follow

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgerrcode"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/scan"
	"github.com/freqsql/freqsql/pgsink/internal/store"
)

// One scan runs at a time, and the summaries that need the same leaves share it. A scan that no command asked for,
// of rows that were read before, keeps to the sink's budget: it is followed by restAfterScan times as long without one.
const restAfterScan = 9

// rebuild is the one way to have a summary's table counted afresh. It gives up a backfill that is under way,
// so that a new snapshot is taken, though not before a time. The live counts, if any, are served meanwhile.
func (s *summary) rebuild(reason string, notBefore time.Time) {
	s.backfill.Stop()
	s.backfill = &scan.Backfill{Reason: reason, NotBefore: notBefore}
}

// restartBackfill is rebuild, but that a backfill of new leaves stays one.
func (s *summary) restartBackfill(reason string, notBefore time.Time) {
	isPartial := s.backfill.IsPartial
	s.rebuild(reason, notBefore)
	s.backfill.IsPartial = isPartial
}

func (s *summary) isBeingRebuilt() bool { return s.backfill != nil && !s.backfill.IsPartial }

// keepsToBudget reports whether the summary's backfill is of the sink's own accord, and reads rows again.
func (s *summary) keepsToBudget() bool { return s.isBeingRebuilt() && s.Built == s.Requested }

// improve rebuilds a summary whose counts still hold, unless the last such rebuild was too recent.
func (s *summary) improve(reason string, now time.Time, leastGap time.Duration) {
	if s.backfill != nil || s.HeldAt != 0 || now.Before(s.nextErrorRebuild(leastGap)) {
		return
	}
	s.rebuild(reason, time.Time{})
	s.ErrorRebuiltAt = &now
	s.Message = "rebuilding, " + reason
}

func (s *summary) nextErrorRebuild(leastGap time.Duration) time.Time {
	if s.ErrorRebuiltAt == nil {
		return time.Time{}
	}
	return s.ErrorRebuiltAt.Add(leastGap)
}

// planBackfill gives the summary the backfill that it needs, if any, and says which leaves that is of.
func (s *summary) planBackfill() {
	if !s.isBeingRebuilt() && (s.counts == nil || s.Built != s.Requested) {
		s.rebuild(cmp.Or(s.Message, "it was added or rebuilt by a command"), time.Time{})
	}
	if s.isBeingRebuilt() && s.State == store.StateLive && s.Message == "" {
		s.Message = "rebuilding"
	}
	if s.backfill.IsScanning() {
		return
	}
	p := s.plan
	if !s.isBeingRebuilt() {
		uncounted := s.uncountedLeaves()
		if len(uncounted) == 0 {
			s.dropBackfill()
			return
		}
		p = p.Only(uncounted)
		s.backfill = cmp.Or(s.backfill, &scan.Backfill{Reason: "it has a new partition", IsPartial: true})
	}
	if b := s.backfill; b.Plan != nil && !slices.Equal(b.Plan.LeafOIDs(), p.LeafOIDs()) {
		s.restartBackfill(b.Reason, b.NotBefore) // the new leaves have writers of their own
	}
	s.backfill.Plan = p
	s.backfill.FinalBefore = s.FinalBefore
}

// startScans follows the summaries' reviews.
func (f *follower) startScans(ctx context.Context) error {
	var waiting []*summary
	isBusy := false
	for _, s := range f.summaries {
		switch b := s.backfill; {
		case b.IsScanning():
			isBusy = isBusy || !b.IsPartial || s.Awaits != ""
		case b != nil && b.Plan != nil && s.HeldAt == 0 && !time.Now().Before(b.NotBefore):
			waiting = append(waiting, s)
		}
	}
	for len(waiting) > 0 {
		var sharing []*summary
		sharing, waiting = takeSharing(waiting)
		isEmpty := !slices.ContainsFunc(sharing, func(s *summary) bool { return s.isBeingRebuilt() || s.Awaits != "" })
		isOverBudget := !f.consumer.options.Once && time.Now().Before(f.consumer.nextScanAt) &&
			!slices.ContainsFunc(sharing, func(s *summary) bool { return !s.keepsToBudget() })
		if isOverBudget || isBusy && !isEmpty {
			continue
		}
		if err := f.startScan(ctx, sharing); err != nil {
			return err
		}
		isBusy = isBusy || !isEmpty && sharing[0].backfill.IsScanning()
	}
	return nil
}

// takeSharing splits off the summaries whose backfills are of the same table and leaves as the first one's.
func takeSharing(summaries []*summary) (sharing, rest []*summary) {
	first := summaries[0].backfill.Plan
	leaves := first.LeafOIDs()
	for _, s := range summaries {
		if p := s.backfill.Plan; p.Relation.OID == first.Relation.OID && slices.Equal(p.LeafOIDs(), leaves) {
			sharing = append(sharing, s)
		} else {
			rest = append(rest, s)
		}
	}
	return sharing, rest
}

// startScan starts nothing while the table has writers from before any of the backfills.
func (f *follower) startScan(ctx context.Context, sharing []*summary) error {
	var backfills []*scan.Backfill
	isReady := true
	for _, s := range sharing {
		isFirst := s.backfill.Writers == nil
		writers, err := s.backfill.AwaitWriters(ctx, f.conn)
		if err != nil {
			return err
		}
		s.AwaitsWriters = writers > 0 && !isFirst // most writers end at once, which is not worth a message
		isReady = isReady && writers == 0
		backfills = append(backfills, s.backfill)
	}
	var failure error
	if isReady {
		failure = scan.Begin(ctx, f.conn, backfills, f.consumer.config, f.consumer.options.Jobs)
	}
	for _, s := range sharing {
		switch {
		case failure != nil:
			s.retryBackfill(failure)
		case !s.backfill.IsScanning():
			if err := f.reportWriters(ctx, s); err != nil {
				return err
			}
		case s.isBeingRebuilt() || s.Awaits != "":
			s.log.Info("backfill started", "reason", s.backfill.Reason)
		}
	}
	return nil
}

// finishBackfill does nothing until the scan is done, and the stream has passed its snapshot.
func (f *follower) finishBackfill(ctx context.Context, s *summary) error {
	b := s.backfill
	if !b.IsScanning() || !b.IsDone() || !b.HasFailed() && f.position < b.End {
		return nil
	}
	if s.keepsToBudget() {
		f.consumer.nextScanAt = time.Now().Add(restAfterScan * b.Took())
	}
	scanned, err := b.Scanned()
	isForGood := pgdb.InClass(err, pgerrcode.DataException) ||
		errors.Is(err, scan.ErrRowTooSlow) || errors.Is(err, scan.ErrOutdatedColumn)
	switch {
	case isForGood:
		s.fail(err, false)
		return nil
	case err != nil:
		s.retryBackfill(err)
		return nil
	}
	f.advanceClock(scanned.Now()) // a restart must not move the panes back
	if b.IsPartial {
		f.addScanned(s, scanned)
		return nil
	}
	if err := f.keepHistory(ctx, s, scanned, b.FinalBefore); err != nil {
		return err
	}
	if err := b.CountLater(scanned); err != nil {
		s.retryBackfill(err)
		return nil
	}
	if !s.KeepsHistory() {
		s.setLeaves(b.Plan.LeafOIDs())
	}
	s.letGo()
	s.serve(scanned)
	if hasGapInFinal := s.CompleteSince != nil && b.FinalBefore != 0; !hasGapInFinal {
		s.CompleteSince = nil
		s.GapReason = ""
	}
	f.consumer.options.OnBackfill()
	return nil
}

// addScanned ends the backfill of new leaves.
func (f *follower) addScanned(s *summary, scanned *plan.Counter) {
	b := s.backfill
	if b.HasReadRows() {
		s.log.Info("new partitions are counted", "oids", b.Plan.LeafOIDs())
		f.consumer.options.OnBackfill()
	}
	s.addLeaves(b.Plan.LeafOIDs())
	s.counts.TakePanesOf(scanned)
	err := s.counts.Absorb(scanned.Counter)
	if err == nil {
		err = b.CountLater(s.counts)
	}
	s.dropBackfill()
	s.failures = 0
	if strings.HasPrefix(s.Message, backfillAgain) {
		s.Message = ""
	}
	if err != nil {
		s.reject(err, f.now.time, f.consumer.options)
	}
}

const backfillAgain = "the backfill will start again: "

func (s *summary) retryBackfill(cause error) {
	const mostFailures = 8
	if !errors.Is(cause, scan.ErrBlocksDDL) && !pgdb.HasCode(cause, pgerrcode.LockNotAvailable) {
		s.failures++
		if s.failures == mostFailures {
			s.fail(fmt.Errorf("the backfill failed %d times: %w", s.failures, cause), false)
			return
		}
	}
	s.log.Warn("backfill will start again", "reason", cause)
	s.Message = backfillAgain + cause.Error()
	s.restartBackfill(s.backfill.Reason, time.Now().Add(500*time.Millisecond<<s.failures))
}

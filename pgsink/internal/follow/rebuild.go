package follow

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgerrcode"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/scan"
	"github.com/freqsql/freqsql/pgsink/internal/store"
)

// rebuild is the one way to have a summary's table counted afresh. It gives up a backfill that is under way,
// so that a new snapshot is taken, though not before a time. The live counts, if any, are served meanwhile.
func (s *summary) rebuild(reason string, notBefore time.Time) {
	s.backfill.Stop()
	s.backfill = &scan.Backfill{Reason: reason, NotBefore: notBefore}
}

// improve rebuilds a summary whose counts still hold, unless the last such rebuild was too recent.
// Scans then take at most a tenth of the time.
func (s *summary) improve(reason string, now time.Time, leastGap time.Duration) {
	if s.backfill != nil || now.Before(s.nextErrorRebuild(leastGap)) {
		return
	}
	s.rebuild(reason, time.Time{})
	s.ErrorRebuiltAt = &now
	s.Message = "rebuilding, " + reason
}

// nextErrorRebuild spaces rebuilds by leastGap, and by ten times as long as the last scan took.
func (s *summary) nextErrorRebuild(leastGap time.Duration) time.Time {
	if s.ErrorRebuiltAt == nil {
		return time.Time{}
	}
	return s.ErrorRebuiltAt.Add(max(leastGap, 10*s.scanTook))
}

func (f *follower) advanceBackfill(ctx context.Context, s *summary) error {
	if s.backfill == nil {
		s.rebuild(cmp.Or(s.Message, "it was added or rebuilt by a command"), time.Time{})
	}
	b := s.backfill
	if s.State == store.StateLive && s.Message == "" {
		s.Message = "rebuilding"
	}
	if b.IsScanning() {
		if b.IsDone() && (b.Err != nil || f.position >= b.End) {
			f.finishBackfill(s)
		}
		return nil
	}
	isScanning := func(s *summary) bool { return s.backfill.IsScanning() }
	if time.Now().Before(b.NotBefore) || slices.ContainsFunc(f.summaries, isScanning) {
		return nil
	}
	first := b.Writers == nil
	writers, err := b.AwaitWriters(ctx, f.conn, s.plan)
	if err != nil {
		return err
	}
	if writers > 0 {
		if !first { // most writers end at once, which is not worth a message
			s.AwaitsWriters = true
		}
		return f.reportWriters(ctx, s)
	}
	s.AwaitsWriters = false
	if err := b.Begin(ctx, f.conn, s.plan, f.consumer.config, f.consumer.options.Jobs); err != nil {
		s.retryBackfill(err)
	} else if b.IsScanning() {
		s.log.Info("backfill started", "reason", b.Reason)
	} else {
		return f.reportWriters(ctx, s)
	}
	return nil
}

func (f *follower) finishBackfill(s *summary) {
	counts, err := s.backfill.Result()
	if pgdb.InClass(err, pgerrcode.DataException) || errors.Is(err, scan.ErrRowTooSlow) {
		s.fail(err, false)
	} else if err != nil {
		s.retryBackfill(err)
	} else {
		s.scanTook = time.Since(s.backfill.Began)
		s.serve(counts)
		f.advanceClock(counts.Now()) // the stream has passed the snapshot, and a restart must not move the panes back
		s.CompleteSince = nil
		s.GapReason = ""
		f.consumer.options.OnBackfill()
	}
}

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
	s.Message = "the backfill will start again: " + cause.Error()
	s.rebuild(s.backfill.Reason, time.Now().Add(500*time.Millisecond<<s.failures))
}

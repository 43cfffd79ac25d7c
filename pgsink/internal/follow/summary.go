package follow

import (
	"context"
	"errors"
	"log/slog"
	"reflect"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/pgsink/internal/pgstream"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/scan"
	"github.com/freqsql/freqsql/pgsink/internal/store"
)

// A summary is a record as the running sink keeps it.
type summary struct {
	store.Record
	stored store.Progress
	log    *slog.Logger

	// spec is nil until it is parsed. It outlasts a failure, so that its expressions are not checked again and again.
	spec     *plan.Spec
	plan     *plan.Plan    // nil while the table has not passed its checks
	counts   *plan.Counter // nil unless the state is Live, or it is suspended
	backfill *scan.Backfill
	writer   *store.Writer
	// feed is nil unless the plan has a program. The summary is the one with the number member in it.
	feed       *feed
	member     int
	apartUntil time.Time
	overrun    time.Duration // taken from its reserve of time
	faults     faults
	// isCatchingUp says that it is held, and that the stream will bring all that it lacks.
	isCatchingUp bool
	// unfit has the new leaves that are left out of the plan, and why.
	unfit struct {
		leaves []uint32
		cause  error
	}
	// leaves has, for each, the position after which it may no longer be the table's.
	leaves map[uint32]pgstream.LSN

	errorExceeded bool // deletes have widened its error past its bound
	restarts      bool // its counts were given up, so if it starts empty it counts from now
	failures      int  // backfills that failed in a row
}

// isDirty reports whether its progress differs from what is stored.
func (s *summary) isDirty() bool { return !reflect.DeepEqual(s.Progress, s.stored) }

// hasUnstoredState reports a change of state that readers have yet to see.
func (s *summary) hasUnstoredState() bool {
	return s.State != s.stored.State || s.StopReason != s.stored.StopReason
}

func (s *summary) dropBackfill() {
	s.backfill.Stop()
	s.backfill = nil
	s.AwaitsWriters = false
}

func (s *summary) discard() {
	s.dropBackfill()
	s.letGo()
	s.counts = nil
	s.restarts = false
	s.Awaits = ""
}

// fail stops keeping the summary. With retries, its table is checked again and again.
func (s *summary) fail(cause error, retries bool) {
	if s.State != store.StateFailed || s.Message != cause.Error() {
		s.log.Error("summary failed", "reason", cause)
	}
	s.discard()
	s.plan = nil
	s.State = store.StateFailed
	s.Message = cause.Error()
	s.Retries = retries
	s.StopReason = ""
}

// invalidate gives up counts that no longer hold, and has the summary built again.
func (s *summary) invalidate(reason string) {
	s.log.Warn("summary must be rebuilt", "reason", reason)
	s.discard()
	s.State = store.StateStale
	s.Message = reason
	s.Retries = false
	s.restarts = true
	if s.Built == 0 {
		s.State = store.StateBackfilling
	}
}

// missChanges records that changes committed up to a time may not have been counted.
// Rows can be counted again, but a summary that keeps history goes on from what it has.
func (s *summary) missChanges(reason string, until time.Time) {
	if !s.KeepsHistory() {
		s.invalidate(reason)
		return
	}
	if s.backfill != nil { // a new snapshot will have the rows that were missed
		s.rebuild(reason, time.Time{})
	}
	s.recordGap(reason, until)
}

func (s *summary) recordGap(reason string, until time.Time) {
	// A gap is not logged again for each of its rows.
	isNewGap := reason != s.GapReason || s.CompleteSince == nil || until.Sub(*s.CompleteSince) > time.Minute
	if isNewGap {
		s.log.Warn("summary has a gap", "reason", reason)
	}
	if s.CompleteSince == nil || until.After(*s.CompleteSince) {
		s.CompleteSince = &until
		s.GapReason = reason
	}
}

// serve makes a counter the live one.
func (s *summary) serve(counts *plan.Counter) {
	s.log.Info("summary is live")
	s.dropBackfill()
	s.counts = counts
	s.restarts = false
	s.failures = 0
	s.State = store.StateLive
	s.Message = ""
	s.Built = s.Requested
	s.HasSubtracted = false
	s.errorExceeded = false
}

// reject handles an error from counting or answering with the live counter.
func (s *summary) reject(cause error, now time.Time, o Options) {
	isImpreciseFromDeletes := errors.Is(cause, core.ErrImprecise) && s.HasSubtracted && !s.isBeingRebuilt()
	switch {
	case isImpreciseFromDeletes || errors.Is(cause, live.ErrNeedsRecount):
		due := s.nextErrorRebuild(o.RebuildEvery)
		var notBefore time.Time
		if wait := due.Sub(now); wait > 0 && !o.Once {
			notBefore = time.Now().Add(wait)
			now = due
		}
		reason := cause.Error()
		if isImpreciseFromDeletes {
			reason = "deletes have made it too imprecise: " + reason
		}
		s.invalidate(reason)
		s.rebuild(s.Message, notBefore)
		s.ErrorRebuiltAt = &now
	case errors.Is(cause, store.ErrBucketQuery): // no fault of the summary's; the session is about to end
	case errors.Is(cause, live.ErrUnreadableBucket) && !s.KeepsHistory():
		s.invalidate(cause.Error())
	case s.isBeingRebuilt(): // the bad row may be gone by the time of the rebuild
		s.letGo()
		s.counts = nil
		s.State = store.StateStale
		s.Message = cause.Error()
	default:
		s.fail(cause, false)
	}
}

// load makes the stored counts the live ones.
func (s *summary) load(ctx context.Context, conn *pgx.Conn) (err error) {
	s.counts, err = store.LoadCounter(ctx, conn, &s.Record, s.plan)
	if err != nil || !s.HasSubtracted || s.errorExceeded {
		return err
	}
	s.errorExceeded, err = s.counts.ErrorExceeded()
	return err
}

// recordOmissions copies what the live counter has skipped or left unanswered into the progress that is stored.
func (s *summary) recordOmissions() {
	const mostBytes = 400
	s.Skips = s.counts.Skips()
	if len(s.Skips.Reason) > mostBytes {
		s.Skips.Reason = s.Skips.Reason[:mostBytes] + "..."
	}
	s.Skips.Reason = s.counts.Plan().StorableMessage(s.Skips.Reason)
	s.Unanswered = ""
	if cause := s.counts.Unanswered(); cause != nil {
		s.Unanswered = "an answer is left out, because " + cause.Error()
	}
}

package follow

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/freqsql/freqsql/pgsink/internal/pgexpr"
	"github.com/freqsql/freqsql/pgsink/internal/pgstream"
	"github.com/freqsql/freqsql/pgsink/internal/store"
)

// A summary that cannot count for now stops: its code is not trusted, say, or its expressions have stalled.
//
//  1. It drops what it has in memory. Its stored counts stay, and it is held at their position. The others go on,
//     but the slot is confirmed only up to there, so the server keeps the WAL.
//  2. When it can go on, it loads its counts, and the stream is opened again at its position. The others skip what
//     they have counted. It is held at each store's place in that replay, until it reaches the sink's position.
//  3. If the WAL that it holds grows too large, or it fails at one place for an hour, it lets go and has a gap.
const (
	mostHeldBytes = 1 << 30
	mostHeldTime  = time.Hour
	// triesBeforeGap is how often a summary whose evaluation fails is tried before it may let go, or a sink exits.
	triesBeforeGap = 3
)

// faults is what a summary's evaluations have come to since it last caught up.
type faults struct {
	count   int
	heldAt  pgstream.LSN // at the last one
	isStuck bool         // the last two were at one place
	retryAt time.Time
}

// stop has a summary count nothing until its plan passes a review.
func (f *follower) stop(s *summary, reason string) {
	if reason != s.StopReason {
		s.log.Warn("summary has stopped", "reason", reason)
	}
	isCounting := s.State == store.StateLive || s.State == store.StateBackfilling && s.spec.StartsEmpty()
	switch {
	case !isCounting || s.StopReason != "":
	case s.stored.HeldAt != 0: // it was catching up, and loses what it has not stored
		s.holdAt(moment{s.stored.HeldAt, *s.stored.HeldAsOf})
	default:
		s.holdAt(f.storedMoment)
	}
	s.StopReason = reason
	s.dropBackfill()
	s.counts = nil
	s.plan = nil
	s.isCatchingUp = false
	s.overrun = 0
}

// stopForFault stops a summary whose batch was not evaluated, and keeps it from holding up the others again soon.
func (f *follower) stopForFault(s *summary, cause error) {
	reason := s.plan.StorableMessage(cause.Error())
	if errors.Is(cause, pgexpr.ErrTooSlow) {
		reason += fmt.Sprintf(": they held up the other summaries for %v; "+
			"make them faster, or store their values in a column", evaluationReserve)
	}
	const restFactor = 10
	rest := time.Second
	if s.faults.count >= triesBeforeGap-1 {
		rest = max(restFactor*s.overrun, 5*time.Second)
	}
	f.stop(s, reason+". The sink will try again")
	s.faults = faults{
		count:   s.faults.count + 1,
		heldAt:  s.HeldAt,
		isStuck: s.HeldAt == s.faults.heldAt,
		retryAt: time.Now().Add(rest),
	}
}

// isBeingRetried reports whether a stopped summary still has some of its first, quick tries.
func (s *summary) isBeingRetried() bool {
	return s.StopReason != "" && s.faults.count < triesBeforeGap && time.Now().Before(s.faults.retryAt.Add(checkEvery))
}

func (s *summary) holdAt(m moment) {
	s.HeldAt = m.lsn
	s.HeldAsOf = &m.time
}

func (s *summary) letGo() {
	s.HeldAt = 0
	s.HeldAsOf = nil
	s.isCatchingUp = false
}

// limitHold gives up the WAL of a stopped summary, as a last resort.
func (f *follower) limitHold(s *summary) {
	if s.HeldAt == 0 || s.StopReason == "" || s.isBeingRetried() {
		return
	}
	isStuck := s.faults.isStuck && s.faults.count >= triesBeforeGap && f.asOf.Sub(*s.HeldAsOf) > mostHeldTime
	if !isStuck && int64(f.position-s.HeldAt) <= f.mostHeldBytes {
		return
	}
	s.letGo()
	s.missChanges("it had stopped for too long: "+s.StopReason, f.now.time)
}

// goOn ends the stop of a summary that has passed its review.
func (f *follower) goOn(s *summary) {
	if s.StopReason == "" {
		return
	}
	s.log.Info("summary goes on")
	if s.HeldAt == 0 && s.KeepsHistory() && (s.Built != 0 || s.spec.StartsEmpty()) {
		s.missChanges("it had stopped for too long: "+s.StopReason, f.now.time)
	}
	s.StopReason = ""
}

// reached returns how far a summary's counts have come.
func (f *follower) reached(s *summary) moment {
	if s.HeldAt != 0 {
		return moment{s.HeldAt, *s.HeldAsOf}
	}
	return moment{f.position, f.asOf}
}

// isReplaying reports whether the open transaction has been streamed before.
func (f *follower) isReplaying() bool { return f.open.lsn < f.position }

// isDueToCount reports whether the summary has counts that lack the open transaction.
func (f *follower) isDueToCount(s *summary) bool {
	return s.counts != nil && f.open.lsn >= max(s.Start, cmp.Or(s.HeldAt, f.position))
}

// advanceHolds comes after the pending rows have been counted.
func (f *follower) advanceHolds() {
	for _, s := range f.summaries {
		switch {
		case !s.isCatchingUp:
		case f.cursor.lsn >= f.position:
			s.log.Info("summary has caught up")
			s.letGo()
			s.faults = faults{}
		case f.cursor.lsn > s.HeldAt:
			s.holdAt(moment{f.cursor.lsn, laterOf(f.cursor.time, *s.HeldAsOf)})
		}
	}
}

func laterOf(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// seek follows a checkpoint. It opens the stream again if a summary needs earlier changes, or none needs the replay.
func (f *follower) seek(ctx context.Context) error {
	wanted := moment{f.position, f.asOf}
	for _, s := range f.summaries {
		s.isCatchingUp = s.HeldAt != 0 && s.counts != nil
		if s.isCatchingUp && s.HeldAt < wanted.lsn {
			wanted = f.reached(s)
		}
	}
	isReplayWasted := wanted.lsn == f.position && f.cursor.lsn < f.position
	if wanted.lsn >= f.cursor.lsn && !isReplayWasted {
		return nil
	}
	f.stream.Close()
	f.stream = nil
	return f.openStream(ctx, wanted)
}

// neededFrom returns the position before which no stored summary needs the WAL.
func (f *follower) neededFrom() pgstream.LSN {
	from := f.storedMoment.lsn
	for _, s := range f.summaries {
		if s.stored.HeldAt != 0 {
			from = min(from, s.stored.HeldAt)
		}
	}
	return from
}

package pgsink

import (
	"context"
	"errors"
	"log/slog"
	"reflect"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/core"
)

// A summary is a record as the running sink keeps it.
type summary struct {
	record
	stored progress
	log    *slog.Logger

	plan     *plan  // nil while the table has not passed its checks
	live     *tally // nil unless the state is Live
	backfill *backfill
	shown    map[string][]answerRow // the stored answers, by group
	// leaves has, for each, the position after which it may no longer be the table's.
	leaves map[uint32]lsn

	blurred  bool          // deletes have widened its error past its promise
	restarts bool          // it starts empty, and has met a gap
	failures int           // of backfills in a row
	scanTook time.Duration // the last one
}

const stillALeaf = ^lsn(0)

func (s *summary) hasNews() bool { return !reflect.DeepEqual(s.progress, s.stored) }

// hasFault reports a change of state that readers have yet to see.
func (s *summary) hasFault() bool { return s.state != s.stored.state }

func (s *summary) discard() {
	s.backfill.stop()
	s.live, s.backfill, s.restarts = nil, nil, false
}

// fail stops keeping the summary. With retries, it is rebuilt once its table passes the checks.
func (s *summary) fail(cause error, retries bool) {
	if s.state != Failed || s.message != cause.Error() {
		s.log.Error("summary failed", "reason", cause)
	}
	s.discard()
	s.plan, s.state, s.message, s.retries = nil, Failed, cause.Error(), retries
}

// invalidate gives up counts that no longer hold, and has the summary built again.
func (s *summary) invalidate(reason string) {
	s.log.Warn("summary must be rebuilt", "reason", reason)
	s.discard()
	s.state, s.message, s.retries, s.restarts = Stale, reason, false, true
	if s.built == 0 {
		s.state = Backfilling
	}
}

// serve makes a tally the live one.
func (s *summary) serve(t *tally, message string) {
	s.log.Info("summary is live")
	s.live, s.backfill, s.restarts, s.failures = t, nil, false, 0
	s.state, s.message, s.built, s.churned, s.blurred = Live, message, s.requested, false, false
}

// reject handles an error from counting or answering with the live tally.
func (s *summary) reject(cause error, now time.Time, o Options) {
	switch {
	case errors.Is(cause, core.ErrImprecise) && s.churned:
		due := s.nextChurnRebuild(o)
		s.invalidate("deletes have made it too imprecise: " + cause.Error())
		s.backfill = new(backfill)
		if wait := due.Sub(now); wait > 0 && !o.Once {
			s.backfill.notBefore, now = time.Now().Add(wait), due
		}
		s.churnBuiltAt = &now
	case s.backfill != nil: // the rebuild may find the row mended
		s.live, s.state, s.message = nil, Stale, cause.Error()
	default:
		s.fail(cause, false)
	}
}

// nextChurnRebuild keeps rebuilds rare, and the table free of them nine tenths of the time.
func (s *summary) nextChurnRebuild(o Options) time.Time {
	if s.churnBuiltAt == nil {
		return time.Time{}
	}
	return s.churnBuiltAt.Add(max(o.RebuildEvery, 10*s.scanTook))
}

// trackLeaves keeps a partition that has gone until the stream has passed the moment when that was seen.
func (s *summary) trackLeaves(ctx context.Context, conn *pgx.Conn, position lsn) (err error) {
	leaves, now := map[uint32]lsn{}, lsn(0)
	for _, oid := range s.plan.leafOIDs() {
		leaves[oid] = stillALeaf
	}
	for oid, until := range s.leaves {
		if leaves[oid] != 0 {
			continue
		}
		if now == 0 { // read after the plan, and past the commits that are visible but not yet flushed
			if now, err = queryOne[lsn](ctx, conn, "SELECT pg_current_wal_insert_lsn()"); err != nil {
				return err
			}
		}
		if until = min(until, now); until > position {
			leaves[oid] = until
		}
	}
	s.leaves = leaves
	return nil
}

package follow

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/store"
)

// suspend fails a summary until its table passes the checks again. One that keeps history holds on to it.
func (s *summary) suspend(cause error) {
	if !s.KeepsHistory() {
		s.fail(cause, true)
		return
	}
	if s.State == store.StateStale && s.Built == s.Requested {
		s.Built-- // its stored counts were given up, and must not be resumed
	}
	live := s.counts
	s.fail(cause, true)
	s.counts = live // it may hold more than is stored
}

// resume has a suspended summary go on from the counts that it had, if it had any.
func (s *summary) resume() {
	switch {
	case s.counts != nil || s.Built == s.Requested:
		s.State = store.StateLive
	case s.Built == 0:
		s.State = store.StateBackfilling
	default:
		s.State = store.StateStale
	}
	s.Message = ""
	s.Retries = false
}

// reviewHistory compares the plan of a summary that keeps history with its stored shape. It discards
// the counts only if the items have another meaning, and records a gap if changes may have been missed.
func (f *follower) reviewHistory(ctx context.Context, s *summary, current plan.Shape) error {
	earlier, err := f.catalog.WithMeanings(ctx, f.conn, s.Shape, s.plan)
	if err != nil {
		return err
	}
	if reason := s.plan.NewMeaningSince(earlier, current); reason != "" {
		s.invalidate(reason)
		return nil
	}
	gap := s.plan.GapSince(earlier, current)
	if s.State == store.StateFailed {
		cause, _, _ := strings.Cut(s.Message, plan.MendPreamble)
		gap = "it had failed: " + cause
		s.resume()
	}
	if gap == "" {
		gap, err = f.gapInNewLeaves(ctx, s)
	}
	if s.counts != nil {
		s.counts.Replan(s.plan)
	}
	if gap == "" || err != nil {
		return err
	}
	// The gap lasted until the table was published, which may be later than the start of this check.
	now, err := pgdb.QueryOne[time.Time](ctx, f.conn, "SELECT now()")
	if err != nil {
		return err
	}
	s.missChanges(gap, now)
	return nil
}

// gapInNewLeaves says why changes may be missing if a leaf had rows before it was published.
func (f *follower) gapInNewLeaves(ctx context.Context, s *summary) (string, error) {
	var added []uint32
	for _, m := range s.plan.Leaves() {
		_, known := slices.BinarySearch(s.Shape.Leaves, m.OID)
		if !known && len(s.plan.Relation.Needed(s.plan.Spec, m)) > 0 {
			added = append(added, m.OID)
		}
	}
	if len(added) == 0 || s.Shape.Facts == nil {
		return "", nil
	}
	written, err := mayHaveRows(ctx, f.conn, added)
	if !written || err != nil {
		return "", err
	}
	return "a new partition was written to before it was published", nil
}

func mayHaveRows(ctx context.Context, conn *pgx.Conn, leaves []uint32) (written bool, err error) {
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

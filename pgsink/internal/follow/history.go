package follow

import (
	"context"
	"slices"
	"strings"
	"time"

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

// reviewTypes stops a summary that keeps history if its items have become another kind of value. Its counts
// cannot be made again, so only a command may discard them.
func (f *follower) reviewTypes(ctx context.Context, s *summary, p *plan.Plan) (goesOn bool, err error) {
	earlier, err := f.catalog.WithMeanings(ctx, f.conn, s.Shape, p)
	if err != nil {
		return false, err
	}
	reason := p.NewTypeSince(earlier, p.Shape())
	switch {
	case reason == "":
		return true, nil
	case s.Built != s.Requested:
		s.invalidate(reason)
		return true, nil
	}
	f.stop(s, reason+"; change it back, or run 'freqsql pg rebuild', which discards the counts")
	return false, nil
}

// reviewHistory compares the plan of a summary that keeps history with its stored shape,
// and records a gap if changes may have been missed, or the items may mean something else.
func (f *follower) reviewHistory(ctx context.Context, s *summary, current plan.Shape) (err error) {
	gap := s.plan.GapSince(s.Shape, current)
	if s.State == store.StateFailed {
		cause, _, _ := strings.Cut(s.Message, plan.MendPreamble)
		gap = "it had failed: " + cause
		s.resume()
	}
	if gap == "" {
		gap, err = f.gapInNewLeaves(ctx, s)
	}
	if gap == "" && err == nil {
		gap, err = f.gapInPartitions(ctx, s, current)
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

// gapInPartitions says why inserts may be missing if a partition was loaded where the stream does not see.
func (f *follower) gapInPartitions(ctx context.Context, s *summary, current plan.Shape) (string, error) {
	for _, inspection := range s.plan.InspectionsSince(s.Shape, current) {
		var isLoaded bool
		err := pgdb.Transact(ctx, f.conn, store.ShortLockWait, func() error {
			if _, err := f.conn.Exec(ctx, "SET LOCAL synchronize_seqscans = off"); err != nil {
				return err
			}
			return f.conn.QueryRow(ctx, inspection.Query, pgx.QueryExecModeDescribeExec,
				inspection.Leaf, s.plan.Relation.OID).Scan(&isLoaded)
		})
		if store.IsDDLConflict(err) { // as when the role may not read it
			isLoaded, err = mayHaveRows(ctx, f.conn, []uint32{inspection.Leaf})
		}
		if isLoaded || err != nil {
			return inspection.Gap, err
		}
	}
	return "", nil
}

package follow

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/jackc/pgerrcode"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/pgstream"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/store"
)

// reconcile makes the summaries in memory those that are defined.
func (f *follower) reconcile(ctx context.Context, records []store.Record) error {
	known := map[int64]*summary{}
	for _, s := range f.summaries {
		known[s.ID] = s
	}
	defined := make([]*summary, len(records))
	for i, r := range records {
		s := known[r.ID]
		delete(known, r.ID)
		switch {
		case s == nil:
			s = &summary{
				Record: r, stored: r.Progress, log: f.log.With("summary", r.Name), leaves: map[uint32]pgstream.LSN{},
			}
			for _, oid := range r.Shape.Leaves {
				s.leaves[oid] = stillALeaf
			}
			var err error
			s.writer, err = store.OpenWriter(ctx, f.conn, &r, s.log)
			if err != nil {
				return err
			}
		case s.Requested != r.Requested:
			s.backfill.Stop()
			s.backfill = nil
			s.budget = budget{}
			s.stored = r.Progress
			s.Requested = r.Requested
			if s.counts == nil || s.plan == nil || s.plan.StartsEmpty() {
				s.discard()
				if r.State == store.StateLive && s.State != store.StateLive {
					r.State = store.StateStale // it stopped being live after the last store
				}
				s.Record = r
				s.plan = nil
				s.spec = nil
			}
		}
		defined[i] = s
	}
	for _, dropped := range known {
		dropped.discard()
	}
	f.summaries = defined
	return nil
}

// review checks a summary's table, and moves its rebuild along if it needs one.
// It returns only errors of the connection. A problem with the summary changes its state.
func (f *follower) review(ctx context.Context, s *summary) error {
	if s.State == store.StateFailed && !s.Retries {
		return nil
	}
	p, err := f.replan(ctx, s)
	_, refused := errors.AsType[*plan.RefusalError](err)
	unpublished := store.IsDDLConflict(err)
	switch {
	case refused || errors.Is(err, core.ErrInvalid) || pgdb.HasCode(err, pgerrcode.InsufficientPrivilege):
		s.suspend(err)
		return nil
	case unpublished && s.KeepsHistory():
		if s.State == store.StateFailed || p == nil {
			return nil
		}
		// What is published already goes on being counted.
		s.missChanges("its table cannot be published yet: "+err.Error(), f.now.time)
	case unpublished:
		s.invalidate("its table cannot be published yet: " + err.Error())
		s.plan = nil
		return nil
	case err != nil:
		return err
	}
	isNew := s.plan == nil
	current := p.Shape()
	s.plan = p
	if s.KeepsHistory() {
		if err := f.reviewHistory(ctx, s, current); err != nil {
			return err
		}
	} else if s.State == store.StateFailed {
		s.invalidate("its table had failed a check")
	} else if change := current.ChangeFrom(s.Shape); change != "" {
		s.invalidate(change)
	}
	if err := s.trackLeaves(ctx, f.conn, f.position); err != nil {
		return err
	}
	s.Shape = current
	s.Shape.Leaves = slices.Sorted(maps.Keys(s.leaves))

	wasStoredLive := isNew && s.counts == nil && s.State == store.StateLive
	if wasStoredLive && (s.Built == s.Requested || !p.StartsEmpty()) {
		if !p.StartsEmpty() {
			s.Message = "" // clears the message of a rebuild that the last session did not finish
		}
		err := s.load(ctx, f.conn)
		if errors.Is(err, core.ErrCorrupt) || errors.Is(err, core.ErrMismatch) {
			s.invalidate("its stored state cannot be read: " + err.Error())
		} else if err != nil {
			return err
		}
	}
	switch {
	case s.counts != nil && s.Built == s.Requested && s.backfill == nil:
		return nil
	case p.StartsEmpty():
		f.startEmpty(s)
		return nil
	case unpublished:
		return nil
	}
	return f.advanceBackfill(ctx, s)
}

// replan fits the summary to its table as it is, and publishes any part of that which is new.
// If publishing fails, the plan from before comes with the error.
func (f *follower) replan(ctx context.Context, s *summary) (p *plan.Plan, err error) {
	if s.spec == nil {
		r, err := plan.Parse(s.Definition)
		if err != nil {
			return nil, plan.Refuse("%v", err)
		}
		s.spec = &r
	}
	t, err := f.catalog.Table(ctx, f.conn, s.TableName)
	if err != nil {
		return nil, err
	}
	p, err = t.CheckedPlan(ctx, f.conn, *s.spec, s.TableName)
	if err != nil || len(p.Additions()) == 0 {
		return p, err
	}
	f.catalog.Forget(s.TableName)
	var published *plan.Plan
	err = pgdb.Transact(ctx, f.conn, store.ShortLockWait, func() (err error) {
		published, err = p.Publish(ctx, f.conn)
		return err
	})
	if err != nil {
		return p, err
	}
	return published, nil
}

func (f *follower) startEmpty(s *summary) {
	if s.restarts {
		s.Start = f.now.lsn
	}
	if s.Message != "" {
		s.missChanges("it started again: "+s.Message, f.now.time)
	}
	s.serve(s.plan.NewCounter())
}

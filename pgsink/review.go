package pgsink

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
)

// reconcile makes the summaries in memory those that are defined.
func (f *follower) reconcile(ctx context.Context, records []record) error {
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
			s = &summary{record: r, stored: r.progress, log: f.log.With("summary", r.Name), leaves: map[uint32]pgstream.LSN{}}
			for _, oid := range r.shape.Leaves {
				s.leaves[oid] = stillALeaf
			}
			var err error
			s.writer, err = openWriter(ctx, f.conn, &r, s.log)
			if err != nil {
				return err
			}
		case s.requested != r.requested:
			s.backfill.stop()
			s.backfill = nil
			s.budget = budget{}
			s.stored, s.requested = r.progress, r.requested
			if s.counts == nil || s.plan == nil || s.plan.StartsEmpty() {
				s.discard()
				if r.state == stateLive && s.state != stateLive {
					r.state = stateStale // it stopped being live after the last store
				}
				s.record, s.plan, s.spec = r, nil, nil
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
	if s.state == stateFailed && !s.retries {
		return nil
	}
	p, err := f.replan(ctx, s)
	_, refused := errors.AsType[*plan.RefusalError](err)
	unpublished := isDDLConflict(err)
	switch {
	case refused || errors.Is(err, core.ErrInvalid) || pgdb.HasCode(err, pgerrcode.InsufficientPrivilege):
		s.suspend(err)
		return nil
	case unpublished && s.keepsHistory():
		if s.state == stateFailed || p == nil {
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
	isNew, current := s.plan == nil, p.Shape()
	s.plan = p
	if s.keepsHistory() {
		if err := f.reviewHistory(ctx, s, current); err != nil {
			return err
		}
	} else if s.state == stateFailed {
		s.invalidate("its table had failed a check")
	} else if change := current.ChangeFrom(s.shape); change != "" {
		s.invalidate(change)
	}
	if err := s.trackLeaves(ctx, f.conn, f.position); err != nil {
		return err
	}
	s.shape, s.shape.Leaves = current, slices.Sorted(maps.Keys(s.leaves))

	if isNew && s.counts == nil && s.state == stateLive && (s.built == s.requested || !p.StartsEmpty()) {
		if !p.StartsEmpty() {
			s.message = "" // clears the message of a rebuild that the last session did not finish
		}
		err := s.load(ctx, f.conn)
		if errors.Is(err, core.ErrCorrupt) || errors.Is(err, core.ErrMismatch) {
			s.invalidate("its stored state cannot be read: " + err.Error())
		} else if err != nil {
			return err
		}
	}
	switch {
	case s.counts != nil && s.built == s.requested && s.backfill == nil:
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
	t, err := f.catalog.Table(ctx, f.conn, s.tableName)
	if err != nil {
		return nil, err
	}
	p, err = t.CheckedPlan(ctx, f.conn, *s.spec, s.tableName)
	if err != nil || len(p.Additions()) == 0 {
		return p, err
	}
	f.catalog.Forget(s.tableName)
	var published *plan.Plan
	err = pgdb.Transact(ctx, f.conn, shortLockWait, func() (err error) {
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
		s.start = f.now.lsn
	}
	if s.message != "" {
		s.missChanges("it started again: "+s.message, f.now.time)
	}
	s.serve(s.plan.NewCounter())
}

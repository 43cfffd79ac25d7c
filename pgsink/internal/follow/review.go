package follow

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/jackc/pgerrcode"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/pgexpr"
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
			s = &summary{Record: r, stored: r.Progress, log: f.log.With("summary", r.Name)}
			s.setLeaves(r.Shape.Leaves)
			var err error
			s.writer, err = store.OpenWriter(ctx, f.conn, &r, s.log)
			if err != nil {
				return err
			}
		case s.Requested != r.Requested:
			s.dropBackfill()
			s.faults = faults{}
			s.stored = r.Progress
			s.Requested = r.Requested
			if s.counts == nil || s.plan == nil || s.plan.StartsEmpty() {
				s.discard()
				if r.State == store.StateLive && s.State != store.StateLive {
					r.State = store.StateStale // it stopped being live after the last store
				}
				s.Record = r
				s.setLeaves(r.Shape.Leaves)
				s.plan = nil
				s.spec = nil
			}
		}
		s.Binding = r.Binding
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
	isResting := s.StopReason != "" && time.Now().Before(s.faults.retryAt)
	if s.State == store.StateFailed && !s.Retries || isResting {
		return nil
	}
	p, isPublished, err := f.reviewPlan(ctx, s)
	if p == nil || err != nil {
		return err
	}
	if s.KeepsHistory() {
		if goesOn, err := f.reviewTypes(ctx, s, p); !goesOn {
			return err
		}
	}
	f.goOn(s)
	isNew := s.plan == nil
	s.plan = p
	if err := f.reviewShape(ctx, s); err != nil {
		return err
	}
	if isNew && s.counts == nil && s.State == store.StateLive {
		if err := f.loadStored(ctx, s); err != nil {
			return err
		}
	}
	if err := f.finishBackfill(ctx, s); err != nil || s.plan == nil {
		return err
	}
	if err := f.trackLeaves(ctx, s); err != nil {
		return err
	}
	s.Shape.Leaves = s.sortedLeaves()
	switch {
	case p.StartsEmpty():
		if s.counts == nil || s.Built != s.Requested {
			return f.startEmpty(ctx, s)
		}
	case isPublished:
		s.planBackfill()
	}
	return f.reviewAwaited(ctx, s)
}

// reviewPlan returns no plan for a summary that cannot go on for now.
func (f *follower) reviewPlan(ctx context.Context, s *summary) (p *plan.Plan, isPublished bool, err error) {
	p, err = f.replan(ctx, s)
	_, isUntrusted := errors.AsType[*pgexpr.UntrustedError](err)
	switch {
	case err == nil:
		return p, true, nil
	case isUntrusted:
		f.stop(s, fmt.Sprintf("%v; if that role may use the sink's rights, run: freqsql pg trust %s",
			err, shellWord(s.Name)))
	case errors.Is(err, pgexpr.ErrLocked):
		f.stop(s, err.Error()+"; it goes on when the lock is released")
	case isRefusal(err):
		s.suspend(err)
	case !store.IsDDLConflict(err):
		return nil, false, err
	case !s.KeepsHistory():
		s.invalidate("its table cannot be published yet: " + err.Error())
		s.plan = nil
	case s.State != store.StateFailed && p != nil: // what is published already goes on being counted
		s.missChanges("its table cannot be published yet: "+err.Error(), f.now.time)
		return p, false, nil
	}
	return nil, false, nil
}

func isRefusal(err error) bool {
	_, refused := errors.AsType[*plan.RefusalError](err)
	return refused || errors.Is(err, core.ErrInvalid) || pgdb.HasCode(err, pgerrcode.InsufficientPrivilege)
}

// shellWord quotes a name, if need be, for a command that the user may paste.
func shellWord(name string) string {
	if plainWord.MatchString(name) {
		return name
	}
	return "-- '" + strings.ReplaceAll(name, "'", `'\''`) + "'"
}

var plainWord = regexp.MustCompile(`^\w[\w.-]*$`)

// reviewShape compares the plan with the stored shape, and takes the plan's.
func (f *follower) reviewShape(ctx context.Context, s *summary) error {
	current := s.plan.Shape()
	switch {
	case s.KeepsHistory():
		if err := f.reviewHistory(ctx, s, current); err != nil {
			return err
		}
	case s.State == store.StateFailed:
		s.invalidate("its table had failed a check")
	case s.Shape.Facts == nil: // nothing is known but the counts
		s.setLeaves(current.Leaves)
	default:
		// A new partition may have the name of one that has gone.
		if change := s.plan.Only(s.Shape.Leaves).Shape().ChangeFrom(s.Shape); change != "" {
			s.invalidate(change)
		}
	}
	s.Shape = current
	s.Shape.Leaves = s.sortedLeaves()
	return nil
}

// loadStored is for a summary that was live at the last store.
func (f *follower) loadStored(ctx context.Context, s *summary) error {
	if s.plan.StartsEmpty() && s.Built != s.Requested {
		return nil
	}
	if !s.plan.StartsEmpty() {
		s.Message = "" // clears the message of a rebuild that the last session did not finish
	}
	err := s.load(ctx, f.conn)
	if !errors.Is(err, core.ErrCorrupt) && !errors.Is(err, core.ErrMismatch) {
		return err
	}
	if s.KeepsHistory() && s.Built == s.Requested {
		s.fail(fmt.Errorf("its stored state cannot be read: %w; 'freqsql pg rebuild' discards it", err), false)
	} else {
		s.invalidate("its stored state cannot be read: " + err.Error())
	}
	return nil
}

func (f *follower) startEmpty(ctx context.Context, s *summary) error {
	if s.restarts {
		s.Start = f.now.lsn
	}
	if s.Message != "" {
		s.missChanges("it started again: "+s.Message, f.now.time)
	}
	counts := s.plan.NewCounter()
	if err := f.keepHistory(ctx, s, counts, s.FinalBefore); err != nil {
		return err
	}
	s.serve(counts)
	return nil
}

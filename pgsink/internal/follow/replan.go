package follow

import (
	"context"
	"maps"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/store"
)

// replan fits the summary to its table as it is, and publishes any part of that which is new.
// If publishing fails, the plan from before comes with the error.
func (f *follower) replan(ctx context.Context, s *summary) (*plan.Plan, error) {
	if s.spec == nil {
		r, err := s.Parse()
		if err != nil {
			return nil, plan.Refuse("%v", err)
		}
		s.spec = &r
	}
	if err := f.bind(ctx, s); err != nil {
		return nil, err
	}
	s.spec.Binding = s.Binding
	s.spec.IsFilled = s.Count == plan.Inserts && s.Built == s.Requested && s.State != store.StateStale
	s.unfit.leaves = nil
	p, err := f.planAll(ctx, s)
	if isRefusal(err) || store.IsDDLConflict(err) {
		if known := f.planKnownLeaves(ctx, s, err); known != nil {
			p, err = known, nil
		}
	}
	if err != nil || maps.Equal(p.GeneratedColumns(), s.Binding.Generated) {
		return p, err
	}
	s.Binding.Generated = p.GeneratedColumns()
	return p, s.WriteBinding(ctx, f.conn)
}

// bind has a summary of an earlier release trust the owners of what it uses at the upgrade.
func (f *follower) bind(ctx context.Context, s *summary) error {
	if s.Binding.IsBound() {
		return nil
	}
	binding, owners, err := plan.Trust(ctx, f.conn, *s.spec, s.TableName)
	if err != nil && !isRefusal(err) {
		return err
	}
	for _, owner := range owners {
		s.log.Warn("summary trusts a role's code", "role", owner.Role, "uses", owner.Object)
	}
	s.Binding = binding
	return s.WriteBinding(ctx, f.conn)
}

func (f *follower) planAll(ctx context.Context, s *summary) (*plan.Plan, error) {
	t, err := f.catalog.Table(ctx, f.conn, s.TableName)
	if err != nil {
		return nil, err
	}
	p, err := t.CheckedPlan(ctx, f.conn, *s.spec, s.TableName)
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

// planKnownLeaves returns a plan that leaves out the new partitions, if only they are unfit: a partition is often
// given its replica identity a moment after it is made. A summary that keeps history can wait only while they are
// empty.
func (f *follower) planKnownLeaves(ctx context.Context, s *summary, cause error) *plan.Plan {
	t, err := f.catalog.Table(ctx, f.conn, s.TableName)
	if err != nil || s.State == store.StateFailed || !s.Shape.IsOfTable(t.OID) {
		return nil
	}
	added := t.LeavesBut(s.Shape.Leaves)
	if len(added) == 0 {
		return nil
	}
	p, err := t.Only(s.Shape.Leaves).CheckedPlan(ctx, f.conn, *s.spec, s.TableName)
	if err != nil || len(p.Additions()) > 0 {
		return nil
	}
	if s.KeepsHistory() {
		if written, err := mayHaveRows(ctx, f.conn, added); written || err != nil {
			return nil
		}
	}
	s.unfit.leaves = added
	s.unfit.cause = cause
	return p
}

package follow

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/freqsql/freqsql/pgsink/internal/pgstream"
	"github.com/freqsql/freqsql/pgsink/internal/pgvalue"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
)

// A relation is a leaf as the stream last described it, which may be older than the catalog.
type relation struct {
	oid     uint32
	columns []pgstream.Column
	types   []pgvalue.Type // of the columns
	readers []reader
	routed  bool
}

// A reader is a summary with the places of its columns in a relation's rows.
type reader struct {
	*summary
	places []int
	until  pgstream.LSN
	// Why the rows, or only the old ones, cannot be read.
	rowErr, oldRowErr error
}

func (r *relation) route(summaries []*summary) {
	r.readers = r.readers[:0]
	r.routed = true
	for _, s := range summaries {
		if s.plan == nil || s.leaves[r.oid] == 0 {
			continue
		}
		in := reader{summary: s, until: s.leaves[r.oid]}
		for _, name := range s.plan.Columns {
			place := slices.IndexFunc(r.columns, func(c pgstream.Column) bool { return c.Name == name })
			switch {
			case place < 0 || !s.plan.Relation.Columns[name].Reads(r.columns[place].Type, r.types[place]):
				in.rowErr = fmt.Errorf("the column %s has changed", plan.Quoted(name))
			case !r.columns[place].InIdentity: // it would read as NULL
				in.oldRowErr = fmt.Errorf("the old values of the column %s were not logged", plan.Quoted(name))
			}
			in.places = append(in.places, place)
		}
		r.readers = append(r.readers, in)
	}
}

// fits reports whether the rows of a change have as many columns as the relation.
func (r *relation) fits(m *pgstream.Message) bool {
	newFits := m.Kind == pgstream.Delete || len(m.New) == len(r.columns)
	oldFits := len(m.Old) == 0 || len(m.Old) == len(r.columns)
	return newFits && oldFits
}

func (f *follower) apply(ctx context.Context, m *pgstream.Message) error {
	r := f.relations[m.Relation]
	if r == nil || !r.fits(m) {
		return fmt.Errorf("the server sent a change that does not fit its description of table %d", m.Relation)
	}
	if !r.routed {
		r.route(f.summaries)
	}
	f.changes++
	for i := range r.readers {
		in := &r.readers[i]
		ignoresKind := m.Kind != pgstream.Insert && in.Count == plan.Inserts
		if ignoresKind || f.open.lsn > in.until {
			continue
		}
		in.backfill.RecordStreamed(f.open.xid)
		live := in.counts != nil && f.open.lsn >= in.Start
		later := in.backfill.Wants(f.open.xid)
		if !live && !later {
			continue
		}
		added, removed, gap := f.read(in, m)
		if gap != nil {
			in.missChanges(gap.Error(), f.open.committed)
			continue
		}
		if in.plan.Program != nil {
			change := pendingChange{
				committed: f.open.committed, added: added, removed: removed, live: live, later: later,
			}
			if err := f.enqueue(ctx, in.summary, change); err != nil {
				return err
			}
			continue
		}
		if later {
			if err := f.move(in.backfill.Later, added, removed); err != nil {
				in.retryBackfill(err)
			}
		}
		if live && in.counts != nil {
			if err := f.move(in.counts, added, removed); err != nil {
				in.reject(err, f.now.time, f.consumer.options)
			}
		}
	}
	return nil
}

// read sets f.row and f.old to the summary's columns, and says whether to add the first and subtract the second.
// A gap is why the change cannot be counted.
func (f *follower) read(in *reader, m *pgstream.Message) (added, removed bool, gap error) {
	switch {
	case in.rowErr != nil:
		return false, false, in.rowErr
	case in.oldRowErr != nil && m.Kind != pgstream.Insert:
		return false, false, in.oldRowErr
	case m.Kind == pgstream.Update && len(m.Old) == 0 && in.Count == plan.Rows:
		return false, false, nil // the identity covers our columns, and is unchanged
	}
	current := m.New
	if m.Kind == pgstream.Delete {
		current = m.Old
	}
	f.row, f.old = f.row[:0], f.old[:0]
	same := true
	for _, place := range in.places {
		value := current[place]
		if len(m.Old) > 0 {
			old := m.Old[place]
			if value.Unchanged {
				value = old
			}
			same = same && isSameText(old.Text, value.Text)
			f.old = append(f.old, old.Text)
			value.Unchanged = value.Unchanged || old.Unchanged
		}
		if value.Unchanged {
			return false, false, errors.New("the server left a long value out of a change")
		}
		f.row = append(f.row, value.Text)
	}
	switch {
	case m.Kind == pgstream.Insert || in.Count == plan.Changes:
		return true, false, nil
	case m.Kind == pgstream.Delete:
		return false, true, nil
	}
	return !same, !same, nil
}

func (f *follower) move(counts *plan.Counter, added, removed bool) error {
	if removed {
		if err := counts.CountRow(f.old, f.open.committed, true); err != nil {
			return err
		}
	}
	if added {
		return counts.CountRow(f.row, f.open.committed, false)
	}
	return nil
}

func (f *follower) truncate(oids []uint32) {
	for _, s := range f.summaries {
		emptied := 0
		for _, oid := range oids {
			if s.leaves[oid] != 0 {
				emptied++
			}
		}
		if emptied == 0 || s.Count != plan.Rows || s.plan == nil {
			continue
		}
		s.backfill.RecordStreamed(f.open.xid)
		if s.backfill.Wants(f.open.xid) {
			s.rebuild("the table was truncated", time.Time{})
		}
		switch {
		case s.counts == nil:
		case emptied == len(s.leaves):
			s.counts = s.plan.NewCounter()
			s.HasSubtracted = false
			s.errorExceeded = false
		default:
			s.invalidate("some of its partitions were truncated")
		}
	}
}

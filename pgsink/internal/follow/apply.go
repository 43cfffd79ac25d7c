package follow

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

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
	feeds   []feedReader
	routed  bool
}

// A reader is a summary with the places of its columns in a relation's rows.
type reader struct {
	*summary
	places []int
	// Its counts have the leaf for the transactions that commit up to until.
	until pgstream.LSN
	// inBackfill says that its backfill is of the leaf.
	inBackfill bool
	// Why the rows, or only the old ones, cannot be read.
	rowErr, oldRowErr error
}

func (r *relation) route(summaries []*summary) {
	r.readers = r.readers[:0]
	r.feeds = r.feeds[:0]
	r.routed = true
	for _, s := range summaries {
		if s.plan == nil || s.leaves[r.oid] == 0 && !s.isBackfilling(r.oid) {
			continue
		}
		in := reader{summary: s, until: s.leaves[r.oid], inBackfill: s.isBackfilling(r.oid)}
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
		if s.feed != nil && in.rowErr == nil {
			r.addToFeed(s)
		}
	}
}

// A feedReader is a feed with the places of its columns in a relation's rows, or -1 for one that nobody can read.
type feedReader struct {
	*feed
	places []int
}

func (r *relation) addToFeed(s *summary) {
	if !slices.ContainsFunc(r.feeds, func(in feedReader) bool { return in.feed == s.feed }) {
		r.feeds = append(r.feeds, feedReader{s.feed, slices.Repeat([]int{-1}, len(s.feed.joint.Columns))})
	}
	in := r.feeds[slices.IndexFunc(r.feeds, func(in feedReader) bool { return in.feed == s.feed })]
	for i, column := range s.feed.joint.Columns {
		if slices.Contains(s.plan.Columns, column.Name) {
			in.places[i] = slices.IndexFunc(r.columns, func(c pgstream.Column) bool { return c.Name == column.Name })
		}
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
	if !f.isReplaying() {
		f.changes++
	}
	for i := range r.readers {
		in := &r.readers[i]
		u := f.useOf(in, m)
		if u == 0 {
			continue
		}
		if in.feed != nil {
			in.feed.want(in.summary, u)
			continue
		}
		change := plan.Change{Leaf: r.oid, Committed: f.open.committed}
		if u&removesOld != 0 {
			change.Removed.Values = f.old
		}
		if u&addsCurrent != 0 {
			change.Added.Values = f.row
		}
		f.count(in.summary, u, &change)
	}
	for _, in := range r.feeds {
		if err := f.enqueue(ctx, in, m); err != nil {
			return err
		}
	}
	return nil
}

// A use says what one summary does with a change. The current row is the new one, or for a delete the old one.
type use uint8

const (
	removesOld use = 1 << iota
	addsCurrent
	forCounts
	forBackfill
)

// useOf returns 0 if the summary has no use for the change. Otherwise it leaves the rows in f.old and f.row.
func (f *follower) useOf(in *reader, m *pgstream.Message) (u use) {
	if in.plan == nil || m.Kind != pgstream.Insert && in.Count == plan.Inserts {
		return 0
	}
	if f.open.lsn <= in.until && f.isDueToCount(in.summary) {
		u |= forCounts
	}
	if in.inBackfill && !f.isReplaying() {
		in.backfill.RecordStreamed(f.open.xid)
		if in.backfill.Wants(f.open.xid) {
			u |= forBackfill
		}
	}
	if u == 0 {
		return 0
	}
	added, removed, gap := f.read(in, m)
	if gap != nil {
		in.missChanges(gap.Error(), f.open.committed)
	}
	if !added && !removed {
		return 0
	}
	if added {
		u |= addsCurrent
	}
	if removed {
		u |= removesOld
	}
	return u
}

// count gives a change to those of the summary's counts and backfill that it is for, if they are still there.
func (f *follower) count(s *summary, u use, change *plan.Change) {
	if u&forBackfill != 0 && s.backfill.IsScanning() {
		if err := s.backfill.Keep(change); err != nil {
			s.retryBackfill(err)
		}
	}
	if u&forCounts != 0 && s.counts != nil {
		if err := s.counts.Apply(change); err != nil {
			s.reject(err, f.now.time, f.consumer.options)
		}
	}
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
	current := currentRow(m)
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

func currentRow(m *pgstream.Message) []pgstream.Value {
	if m.Kind == pgstream.Delete {
		return m.Old
	}
	return m.New
}

// isSameText tells NULL from empty text.
func isSameText(a, b []byte) bool { return bytes.Equal(a, b) && (a == nil) == (b == nil) }

package live

import (
	"math"
	"time"

	"github.com/freqsql/freqsql/core"
)

// A GroupRecord is what a save stores of a group, besides its states.
type GroupRecord struct {
	// Key is NULL for that value, and without groups.
	Key  core.Item
	Rows int64
	// MissedPane hides the group unless it is 0.
	MissedPane int64
	OpenBucket int64
	// SavedThrough is the last entry of the journal that the states include.
	SavedThrough int64
}

// A StoredPane is a pane of a window, a bucket, or with neither the whole of a group as pane 0.
type StoredPane struct {
	Number int64
	// Rows is 0 unless it is a bucket or its rows are dated.
	Rows  int64
	State []byte
}

// A StoredGroup is a group as the host reads it back.
type StoredGroup struct {
	ID string
	GroupRecord
	// Panes has, with buckets, only one of them or none.
	Panes        []StoredPane
	NewestBucket int64
}

// ResumeCounter returns a counter that goes on from what is stored, once it has been given each group.
func ResumeCounter(spec *Spec, skips Skips) *Counter {
	c := NewCounter(spec)
	c.changed = false
	c.skips = skips.clone()
	return c
}

// Restore adds a stored group, of whose buckets it takes only the open one. It keeps the states' memory.
// It gives [core.ErrCorrupt] or [core.ErrMismatch] for a state that cannot be loaded.
func (c *Counter) Restore(stored StoredGroup, journal *Journal) error {
	changes := journal.changesOf(stored)
	g, err := c.spec.loadGroup(stored, changes)
	if err != nil {
		return err
	}
	c.groups[g.id] = g
	c.journal.last = max(c.journal.last, stored.SavedThrough)
	if len(changes) > 0 {
		longAgo := time.Unix(0, 0) // so that the next store saves it
		g.saved.firstEntry = changes[0].entry
		g.saved.due = longAgo
		c.journal.nextSave = longAgo
		c.journal.last = max(c.journal.last, changes[len(changes)-1].entry)
	}
	return nil
}

// CurrentState returns a stored group's state at a time, with its changes in the journal: all of a window's
// panes that are due, or its open bucket. It is nil if no row counted.
func (s *Spec) CurrentState(stored StoredGroup, journal *Journal, now time.Time) ([]byte, error) {
	g, err := s.loadGroup(stored, journal.changesOf(stored))
	if err != nil {
		return nil, err
	}
	g.showThrough(s.PaneAt(now))
	return g.state(s)
}

// BucketState returns the state of the one bucket that a stored group has, with any changes to it in the journal.
func (s *Spec) BucketState(stored StoredGroup, journal *Journal) ([]byte, error) {
	bucket := stored.Panes[0]
	if bucket.Number != stored.OpenBucket || len(journal.changesOf(stored)) == 0 {
		return bucket.State, nil
	}
	return s.CurrentState(stored, journal, time.Time{})
}

// changesOf returns the changes that a group's saved states lack.
func (j *Journal) changesOf(stored StoredGroup) []groupChange {
	changes := j.changes[stored.ID]
	for len(changes) > 0 && changes[0].entry <= stored.SavedThrough {
		changes = changes[1:]
	}
	return changes
}

func (s *Spec) loadGroup(stored StoredGroup, changes []groupChange) (*group, error) {
	g := &group{
		id: stored.ID, key: stored.Key, rows: stored.Rows, missedPane: stored.MissedPane,
		panes: map[int64]*pane{}, lastShown: math.MinInt64,
		buckets: groupBuckets{open: stored.OpenBucket, newest: stored.NewestBucket},
	}
	size := 0
	for _, p := range stored.Panes {
		loaded := &pane{group: g, spec: s, at: p.Number, encoded: p.State, rows: p.Rows}
		g.panes[p.Number] = loaded
		size += rowOverhead + len(p.State)
		if err := loaded.open(); err != nil { // which finds a corrupt state now, when the summary can be rebuilt
			return nil, err
		}
		if s.Window != 0 {
			loaded.counts = nil
			loaded.encoded = p.State
		}
	}
	for _, change := range changes {
		if err := change.replay(g, s); err != nil {
			return nil, err
		}
	}
	g.changed = false
	g.saved = savedState{exists: true, room: size}
	return g, nil
}

package live

import (
	"maps"
	"slices"
	"time"

	"github.com/freqsql/freqsql/udf"
)

// StoreOptions say what one store is to cover.
type StoreOptions struct {
	// Now is the time that the rows have reached. Answers hold for it.
	Now time.Time
	// WallClock and SaveEvery schedule the saves: a group's changes are in the journal for at most SaveEvery.
	WallClock time.Time
	SaveEvery time.Duration
	// SaveAll leaves nothing in the journal.
	SaveAll bool
	// WithDecay includes the groups that list fewer items only because their counts have decayed.
	WithDecay bool
	// StoredRows returns the length of a group's stored answer, and whether the group is stored at all.
	StoredRows func(groupID string) (rows int, isStored bool)
	// OnClosedBucket is given the answer of each closed bucket that is to be written. A backfill has so many
	// that the host should keep them in a compact form.
	OnClosedBucket func(groupID string, bucket int64, answer Answer)
}

// Changes is what a store must write, all or nothing. It must also delete the groups that the counter no longer has.
type Changes struct {
	Groups  []GroupChange
	Journal JournalChange
	// With ExpiresBuckets, every bucket before OldestBucket is to be deleted.
	ExpiresBuckets bool
	OldestBucket   int64
}

// A GroupChange is a group's new answer, and what else is to be written for it.
type GroupChange struct {
	ID string
	// Answer is, with buckets, that of the open one. Its ErrorExceeded also covers the closed ones.
	Answer Answer
	// Save is nil if the group's changes are in the journal's entry instead.
	Save    *Save
	Buckets BucketChanges
}

// A Save is a group's whole state.
type Save struct {
	GroupRecord
	// State has all the panes of a window merged, or the open bucket. It is nil if no row counted.
	State []byte
	// Of a window: the numbers of all its panes, and those of them that have changed since the last save.
	Panes        []int64
	ChangedPanes []StoredPane
}

// BucketChanges are the changes to a group's buckets, to be made in the order of the fields.
type BucketChanges struct {
	// IsNew says that an earlier group with its id may have left buckets. Those from DeleteFrom on must go.
	IsNew      bool
	DeleteFrom int64
	Emptied    []int64
	Written    []StoredPane
	// NewestBefore is the last bucket that was stored before these, or 0.
	NewestBefore int64
}

// TakeChanges counts the buffered rows, moves the clock on, and returns what has changed since the last store.
// It takes those changes for stored, so if the host cannot write them it must give up the counter.
func (c *Counter) TakeChanges(o StoreOptions) (Changes, error) {
	if err := c.Flush(); err != nil {
		return Changes{}, err
	}
	if err := c.openCurrentBuckets(o.Now); err != nil {
		return Changes{}, err
	}
	c.Expire(o.Now)
	c.LimitGroups(func(id string) bool {
		_, isStored := o.StoredRows(id)
		return isStored
	})

	var changes Changes
	var journaled []*group
	decays := o.WithDecay && c.spec.Call.Takes(udf.Time)
	for _, g := range c.groups {
		storedRows, _ := o.StoredRows(g.id)
		mustSave := g.mustSave(o.WallClock, o.SaveAll)
		mustWrite := g.changed || mustSave
		mayListFewer := decays && storedRows > 0
		if !mustWrite && !mayListFewer {
			continue
		}
		change, err := c.takeGroupChange(g, mustSave, o)
		if err != nil {
			return Changes{}, err
		}
		if mustWrite || len(change.Answer.Rows) != storedRows {
			changes.Groups = append(changes.Groups, change)
		}
		if g.changed && !mustSave {
			journaled = append(journaled, g)
		}
		g.changed = false
	}
	if c.spec.Bucket != 0 && c.clock.oldest > c.buckets.oldest {
		changes.ExpiresBuckets = true
		changes.OldestBucket = c.clock.oldest
		c.buckets.oldest = c.clock.oldest
	}
	c.buckets.recent = nil
	changes.Journal = c.takeJournalChange(journaled, o)
	c.changed = false
	return changes, nil
}

func (c *Counter) takeGroupChange(g *group, mustSave bool, o StoreOptions) (change GroupChange, err error) {
	change.ID = g.id
	if c.spec.Bucket == 0 {
		if err := g.closePanesBut(c.spec.PaneAt(o.Now)); err != nil {
			return change, err
		}
	}
	change.Answer, err = c.answerGroup(g, o.Now)
	if err != nil {
		return change, err
	}
	if c.spec.Bucket != 0 {
		if err := c.takeClosedBuckets(g, &change, o); err != nil {
			return change, err
		}
	}
	if mustSave {
		err = c.takeSave(g, &change)
	}
	return change, err
}

func (c *Counter) takeSave(g *group, change *GroupChange) error {
	state, err := g.state(c.spec)
	if err != nil {
		return err
	}
	change.Save = &Save{State: state, GroupRecord: GroupRecord{
		Key: g.key, Rows: g.rows, MissedPane: g.missedPane, OpenBucket: g.buckets.open, SavedThrough: c.journal.last,
	}}
	g.saved = savedState{exists: true, room: rowOverhead + len(state)}
	if c.spec.Window != 0 {
		return g.takeChangedPanes(change.Save)
	}
	only := g.panes[g.buckets.open] // pane 0 without buckets
	if only == nil {
		return nil
	}
	if c.spec.Bucket != 0 {
		g.recordWrittenBucket(&change.Buckets, StoredPane{only.at, only.rows, state})
	}
	return only.continueFrom(state)
}

func (g *group) takeChangedPanes(save *Save) error {
	for at, p := range g.panes {
		save.Panes = append(save.Panes, at)
		if !p.unsaved {
			continue
		}
		state, err := p.state()
		if err != nil {
			return err
		}
		save.ChangedPanes = append(save.ChangedPanes, StoredPane{at, p.rows, state})
		p.unsaved = false
		g.saved.room += rowOverhead + len(state)
	}
	return nil
}

// takeClosedBuckets answers and encodes every bucket of a group but the open one, and takes them out of memory.
// A hidden group's are answered too, for when it is shown again.
func (c *Counter) takeClosedBuckets(g *group, change *GroupChange, o StoreOptions) error {
	change.Buckets = BucketChanges{
		IsNew: !g.saved.exists, DeleteFrom: g.buckets.replacesFrom,
		Emptied: g.buckets.emptied, NewestBefore: g.buckets.newest,
	}
	g.buckets.emptied = nil
	kept := map[int64]*pane{} // another map, since one never gives back the room of what is deleted from it
	for _, at := range slices.Sorted(maps.Keys(g.panes)) {
		p := g.panes[at]
		if at == g.buckets.open {
			kept[at] = p
			continue
		}
		if err := p.open(); err != nil {
			return err
		}
		answer, err := c.spec.Answer(p.counts, time.Time{}) // buckets do not decay
		if err != nil {
			return err
		}
		if err := p.close(); err != nil { // at once, so that a backfill's buckets are never all open
			return err
		}
		o.OnClosedBucket(g.id, at, answer)
		change.Answer.ErrorExceeded = change.Answer.ErrorExceeded || answer.ErrorExceeded
		g.recordWrittenBucket(&change.Buckets, StoredPane{at, p.rows, p.encoded})
	}
	g.panes = kept
	return nil
}

func (g *group) recordWrittenBucket(changes *BucketChanges, bucket StoredPane) {
	changes.Written = append(changes.Written, bucket)
	g.buckets.newest = max(g.buckets.newest, bucket.Number)
}

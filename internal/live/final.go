package live

import (
	"errors"
	"slices"
)

// A bucket is final once FinalAfter has passed since its end. No row changes it then, and a counter that
// replaces another, as after a recount, leaves it in storage. So the history outlives the rows.

func (c *Counter) isFinal(pane int64) bool {
	if c.backfill != nil { // a first backfill fills the past too
		return c.backfill.finalBefore != 0 && pane < c.backfill.finalBefore
	}
	return pane < c.clock.changeable
}

// skipLateRow reports a row that came after its bucket was final.
func (c *Counter) skipLateRow(pane int64, row Row, subtract bool) {
	if !subtract && c.backfill == nil {
		c.skipInPane(pane, nil, errors.New(row.DescribeTime()+", whose bucket is final"), false)
	}
}

// A FinalGroup is a stored group that has final buckets.
type FinalGroup struct {
	ID string
	GroupRecord
	// NewestBucket is the last of them.
	NewestBucket int64
}

// KeepFinalBuckets has a counter that is not yet stored replace only the buckets from first on.
// It is given the stored groups that have earlier ones.
func (c *Counter) KeepFinalBuckets(first int64, stored []FinalGroup) {
	for _, g := range c.groups {
		g.dropPanesBefore(first)
		g.buckets.replacesFrom = first
	}
	for _, final := range stored {
		g := c.keepGroup(final.ID, final.GroupRecord, first)
		g.buckets.newest = final.NewestBucket
	}
}

// TakeFinalBuckets follows KeepFinalBuckets. It takes from the counter that this one replaces
// the changes to the buckets before first that were not yet stored.
func (c *Counter) TakeFinalBuckets(first int64, earlier *Counter) error {
	if err := earlier.Flush(); err != nil {
		return err
	}
	isChangeable := func(pane int64) bool { return pane >= first }
	for id, theirs := range earlier.groups {
		ours := c.keepGroup(id, GroupRecord{Key: theirs.key, MissedPane: theirs.missedPane}, first)
		ours.buckets.emptied = slices.DeleteFunc(theirs.buckets.emptied, isChangeable)
		for at, p := range theirs.panes {
			if !isChangeable(at) {
				p.group = ours
				ours.panes[at] = p
			}
		}
	}
	return nil
}

func (c *Counter) keepGroup(id string, record GroupRecord, first int64) *group {
	g := c.groups[id]
	if g == nil {
		g = &group{id: id, key: record.Key, panes: map[int64]*pane{}, changed: true}
		c.groups[id] = g
	}
	g.missedPane = max(g.missedPane, min(record.MissedPane, first-1))
	g.buckets.replacesFrom = first
	return g
}

// RowsByPane returns how many rows have been counted in each of the buckets that are in memory.
func (c *Counter) RowsByPane() map[int64]int64 {
	rows := map[int64]int64{}
	for _, g := range c.groups {
		for at, p := range g.panes {
			rows[at] += p.rows
		}
	}
	return rows
}

package live

import (
	"fmt"
	"sync"
	"time"
)

// A Backfill makes the parts that count existing rows, and has them all keep the same groups.
// It is safe for concurrent use.
type Backfill struct {
	spec        *Spec
	finalBefore int64

	mu       sync.Mutex
	arrivals map[string]int64
}

// NewBackfill returns a backfill that has no parts yet. Unless finalBefore is 0, it ignores the buckets before that.
func NewBackfill(spec *Spec, finalBefore int64) *Backfill {
	return &Backfill{spec: spec, finalBefore: finalBefore, arrivals: map[string]int64{}}
}

// NewPart returns a counter for some of the rows. It takes no deletes.
func (b *Backfill) NewPart() *Counter {
	part := NewCounter(b.spec)
	part.backfill = b
	return part
}

// admit numbers the groups from 1 as they arrive, and gives 0 for those past the limit.
func (b *Backfill) admit(id []byte) int64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.arrivals[string(id)] == 0 && len(b.arrivals) < b.spec.mostGroupsInMemory() {
		b.arrivals[string(id)] = int64(len(b.arrivals) + 1)
	}
	return b.arrivals[string(id)]
}

// Merge adds the rows of another part of the same backfill, and uses that part up.
func (c *Counter) Merge(other *Counter) error {
	if err := other.Flush(); err != nil {
		return err
	}
	c.takeSkipsAndClock(other)
	for id, theirs := range other.groups {
		c.arrivals = max(c.arrivals, theirs.arrival)
		ours := c.groups[id]
		if ours == nil {
			c.groups[id] = theirs
			continue
		}
		if err := c.mergeGroup(ours, theirs); err != nil {
			return err
		}
	}
	return nil
}

func (c *Counter) takeSkipsAndClock(other *Counter) {
	c.hasHugeWeight = c.hasHugeWeight || other.hasHugeWeight
	c.clock.advance(c.spec.Periods, other.clock.now)
	c.skips.merge(other.skips, c.spec.Periods)
}

func (c *Counter) mergeGroup(ours, theirs *group) error {
	ours.rows += theirs.rows
	ours.skipped += theirs.skipped
	if err := ours.takePanes(theirs); err != nil {
		return err
	}
	_, err := c.windowToCheck(ours) // the panes may merge one by one, yet not all together
	return err
}

// EndBackfill makes a part into which all the others have been merged an ordinary counter.
// It is given the time as of which the rows were counted, and takes the changes from then on.
func (c *Counter) EndBackfill(now time.Time) {
	c.backfill = nil
	c.clock.advance(c.spec.Periods, now)
}

// Absorb adds the result of a backfill of further rows, such as a new partition's, and uses that result up.
// After an error the counter is of no use.
func (c *Counter) Absorb(other *Counter) error {
	if err := c.Flush(); err != nil {
		return err
	}
	if other.skips.Refused != nil {
		return fmt.Errorf("%w: %w", ErrNeedsRecount, c.tooManyGroups())
	}
	c.takeSkipsAndClock(other)
	for _, theirs := range other.groups {
		if err := c.absorbGroup(theirs); err != nil {
			return fmt.Errorf("%w: %w", ErrNeedsRecount, err)
		}
	}
	c.skipCountedFutureRows()
	c.changed = true
	return nil
}

func (c *Counter) absorbGroup(theirs *group) error {
	ours := c.groups[theirs.id]
	if ours == nil {
		theirs.arrival = c.admit([]byte(theirs.id), c.clock.now)
		if theirs.arrival == 0 {
			c.leaveOut(theirs)
			return nil
		}
		if c.spec.HasPanes() {
			theirs.missedPane = c.skips.Refused.of([]byte(theirs.id))
		}
		c.skipMissedPanes(theirs, theirs.missedPane)
		c.groups[theirs.id] = theirs
		return nil
	}
	c.skipMissedPanes(theirs, ours.missedPane)
	for at := range theirs.panes {
		if err := c.reopen(ours, at); err != nil {
			return err
		}
	}
	ours.changed = true
	ours.saved.requireSave() // the journal holds rows, and these come as a state
	return c.mergeGroup(ours, theirs)
}

// skipMissedPanes skips the rows in the panes that a hidden group never shows, as their deletes will be.
func (c *Counter) skipMissedPanes(g *group, missedPane int64) {
	for at, p := range g.panes {
		if missedPane != 0 && at <= missedPane {
			c.skips.Rows += p.rows
			c.skips.Dated.addInPane(at, p.rows)
			g.dropPane(at)
		}
	}
}

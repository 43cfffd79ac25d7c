package live

import "sync"

// A Backfill makes the parts that count a table afresh, and has them all keep the same groups.
// It is safe for concurrent use.
type Backfill struct {
	spec *Spec

	mu       sync.Mutex
	arrivals map[string]int64
}

// NewBackfill returns a backfill that has no parts yet.
func NewBackfill(spec *Spec) *Backfill { return &Backfill{spec: spec, arrivals: map[string]int64{}} }

// NewPart returns a counter for some of the rows. It may be given the delete of a row that another part has.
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
	if c.skips.WasFull && other.subtracted {
		return ErrNeedsRecount
	}
	c.subtracted = c.subtracted || other.subtracted
	c.hasHugeWeight = c.hasHugeWeight || other.hasHugeWeight
	c.clock.advance(c.spec.Periods, other.clock.now)
	c.skips.merge(other.skips, c.spec.Periods)
	for id, theirs := range other.groups {
		c.arrivals = max(c.arrivals, theirs.arrival)
		ours := c.groups[id]
		if ours == nil {
			c.groups[id] = theirs
			continue
		}
		ours.rows += theirs.rows
		ours.skipped += theirs.skipped
		if err := ours.takePanes(theirs); err != nil {
			return err
		}
		if _, err := c.windowToCheck(ours); err != nil { // the panes may merge one by one, yet not all together
			return err
		}
	}
	return nil
}

// EndBackfill makes a part into which all the others have been merged an ordinary counter.
func (c *Counter) EndBackfill() {
	c.backfill = nil
	c.skipCountedFutureRows()
}

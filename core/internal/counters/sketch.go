package counters

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/datasketches"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/keyset"
)

// ReadSketch fills empty counters from a decoded sketch, which is a table with
// no credits: its counts are lows and its offset is the floor.
func (c *Counters) ReadSketch(s datasketches.Sketch) error {
	if len(s.Entries) > c.capacity {
		return fault.New(core.ErrLimit, "the sketch has %d items; want at most %d", len(s.Entries), c.capacity)
	}
	t, uncounted := &c.added, s.Total
	for i, e := range s.Entries {
		if err := keyset.CheckLength(len(e.Item.Text())); err != nil {
			return err
		}
		v, spelling := keyset.ValueOf(e.Item)
		t.add(c.totals.Mode, v, spelling, amount(e.Count))
		if t.keys.Len() == i {
			return fault.New(core.ErrCorrupt, "the sketch has the item %s twice; want each once", e.Item.Quoted())
		}
		uncounted -= e.Count
	}
	// No item can have missed more than all the weight that the counts leave
	// out. That keeps floor + leads within the total, so no later sum overflows.
	t.floor, c.totals.Added = amount(min(s.Offset, uncounted)), amount(s.Total)
	return nil
}

// Sketch returns the trimmed counters as a sketch, by rising item. That has one
// width for all bounds, so each item keeps its high and its count is its lead.
func (c *Counters) Sketch() (datasketches.Sketch, error) {
	c = c.Trimmed()
	if err := c.checkWholeAndNotNegative(); err != nil {
		return datasketches.Sketch{}, err
	}
	s := datasketches.Sketch{Capacity: c.capacity, Total: c.totals.Net().Int(), Offset: c.Floor().Int()}
	var first, seen core.Item
	for _, id := range c.added.keys.Sorted() {
		item, bounds := c.added.keys.Value(id).Item(), c.Bounds(id)
		if bounds.High.Int() == 0 {
			continue
		}
		if first.Kind() == core.KindNull {
			first = item
		}
		if err := datasketches.CheckItem(item, first); err != nil {
			return datasketches.Sketch{}, err
		}
		if lead := bounds.High.Int() - s.Offset; lead > 0 {
			s.Entries = append(s.Entries, datasketches.Entry{Item: item, Count: lead})
		} else if bounds.Low.Int() > 0 {
			seen = item
		}
	}
	if len(s.Entries) > 0 || s.Total == 0 {
		return s, nil
	}
	// The libraries take a sketch with no entries for an empty one, and drop
	// its offset when they merge or store it. Any true entry prevents that.
	if seen.Kind() == core.KindNull {
		return datasketches.Sketch{}, fault.New(core.ErrImprecise,
			"the state has a total of %d but tracks no item, and DataSketches would take that for empty; "+
				"raise capacity above %d, or merge it with another state first",
			s.Total, c.capacity)
	}
	s.Entries = []datasketches.Entry{{Item: seen, Count: 1}}
	return s, nil
}

// checkWholeAndNotNegative refuses real weights, and subtraction that is inexact or may leave a weight below 0.
func (c *Counters) checkWholeAndNotNegative() error {
	const reason = "a sketch holds no weight below 0"
	switch {
	case c.totals.Real:
		return fault.New(core.ErrInvalid,
			"the state has real weights; a sketch holds only integer ones, so scale and CAST them before counting")
	case c.subtracted == nil:
		return nil
	case c.subtracted.floor > 0:
		return fault.New(core.ErrInvalid,
			"after subtraction an item that is not tracked may weigh %d, and %s; raise capacity above %d",
			-int64(c.subtracted.floor), reason, c.capacity)
	case c.totals.Net().Int() < 0:
		return fault.New(core.ErrInvalid, "after subtraction the total is %v, and %s", c.totals.Net(), reason)
	}
	for _, id := range c.subtracted.keys.Sorted() {
		v := c.subtracted.keys.Value(id)
		if low := c.Estimate(v).Low; low.Int() < 0 {
			return fault.New(core.ErrInvalid, "after subtraction the item %s may weigh %v, and %s",
				v.Item().Quoted(), low, reason)
		}
	}
	return nil
}

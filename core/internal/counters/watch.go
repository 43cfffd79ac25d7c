package counters

import (
	"math"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/quickselect"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/weights"
)

// A Watch reads counters as [Counters.Trimmed] has them, without copying them
// unless a weight was negative. Its zero value is ready for use.
//
// It remembers what it found, so a question after a few more rows need not read
// the whole table: no lead can have grown by more than the weight added since.
// Use one Watch for one [Counters], and replace it after a merge, a reset or a
// negative weight.
type Watch struct {
	floor     amount
	evictions uint64
	mode      weights.Mode
	inPlace   bool // whether the last question needed no copy

	// At a total of listedAt, no item outside ids had a lead over restLead.
	ids                []keyset.ID
	restLead, listedAt amount
	isListed           bool

	// Trimming raises the floor by rise while the total is under riseUntil.
	rise, riseUntil amount
	above           int         // the items with a lead over rise
	spared          []keyset.ID // by trimming, once a question about real weights needs them
}

// A Hitter is an item whose high is heavy.
type Hitter struct {
	ID keyset.ID
	core.Bounds
}

// follow forgets what an eviction or the first real weight has outdated.
func (w *Watch) follow(c *Counters) {
	c.flushSieve()
	if t := &c.added; w.floor != t.floor || w.evictions != t.evictions || w.mode != c.totals.Mode {
		*w = Watch{floor: t.floor, evictions: t.evictions, mode: c.totals.Mode, ids: w.ids[:0]}
	}
}

// Heavy appends the items whose high is heavy, and returns the set that their ids
// are in. If the floor is heavy too, so that items may be missing, ok is false.
// Any number above a heavy one must be heavy.
func (w *Watch) Heavy(
	dst []Hitter, c *Counters, isHeavy func(core.Number) bool,
) (hitters []Hitter, items *keyset.Set, ok bool) {
	w.follow(c)
	switch {
	case c.subtracted != nil || c.matched != nil:
		w.inPlace = false
	case w.mode.Real:
		w.inPlace = w.listRealLeaders(c, isHeavy)
	default:
		w.inPlace = w.listLeaders(c, isHeavy)
	}
	if !w.inPlace {
		return c.Trimmed().heavy(dst, isHeavy)
	}
	for _, id := range w.ids {
		low, high := c.added.bounds(w.mode, id)
		if w.mode.Real {
			high = w.realHigh(&c.added, id)
		}
		if most := w.mode.Net(high, 0); isHeavy(most) {
			count := w.mode.Net(low, 0)
			dst = append(dst, Hitter{id, core.Bounds{Count: count, Low: count, High: most}})
		}
	}
	return dst, c.Items(), true
}

func (c *Counters) heavy(dst []Hitter, isHeavy func(core.Number) bool) (hitters []Hitter, items *keyset.Set, ok bool) {
	items = c.Items()
	if isHeavy(c.Floor()) {
		return dst, items, false
	}
	for id := keyset.ID(1); int(id) <= items.Len(); id++ {
		if bounds := c.Bounds(id); isHeavy(bounds.High) {
			dst = append(dst, Hitter{id, bounds})
		}
	}
	return dst, items, true
}

// listLeaders makes ids include every heavy item, and reports whether trimming
// would keep those and their bounds. It would if ids fit the capacity, since
// the floor then rises to no more than the high of an item outside them.
func (w *Watch) listLeaders(c *Counters, isHeavy func(core.Number) bool) bool {
	t, total := &c.added, c.totals.Added
	isLight := func(lead amount) bool {
		return lead <= total && t.floor <= total-lead && !isHeavy(core.Integer(int64(t.floor+lead)))
	}
	if w.isListed && isLight(w.restLead+total-w.listedAt) {
		return true
	}
	w.isListed = false
	if !isLight(0) {
		return false
	}
	light := lastLight(0, total, isLight)
	// Listing the items that are half way to heavy leaves room for the next rows.
	for _, restLead := range [...]amount{light / 2, light} {
		w.ids = t.leadingBy(w.mode, w.ids[:0], restLead)
		if len(w.ids) <= c.capacity {
			w.restLead, w.listedAt = restLead, total
			w.isListed = true
			break
		}
	}
	return w.isListed
}

// lastLight returns the largest light lead up to most, given one that is light.
func lastLight(light, most amount, isLight func(amount) bool) amount {
	for heavy := most + 1; heavy-light > 1; {
		if middle := light + (heavy-light)/2; isLight(middle) {
			light = middle
		} else {
			heavy = middle
		}
	}
	return light
}

// leadingBy appends the ids whose lead is over the given one.
func (t *table) leadingBy(m weights.Mode, dst []keyset.ID, lead amount) []keyset.ID {
	for id, low := range t.low {
		if low > lead && m.Sub(low, t.credit[id]) > lead {
			dst = append(dst, keyset.ID(id))
		}
	}
	return dst
}

// High returns the high of any item. The counters must not have changed since [Watch.Heavy].
func (w *Watch) High(c *Counters, v keyset.Value) core.Number {
	if !w.inPlace {
		return c.Trimmed().Estimate(v).High
	}
	t, m := &c.added, w.mode
	t.keys.Index()
	if m.Real {
		return m.Net(w.realHighOfAny(c, t.keys.Find(v)), 0)
	}
	_, high := t.bounds(m, t.keys.Find(v))
	return m.Net(max(high, t.floor+w.riseOf(c)), 0)
}

// MaxError is [Counters.MaxError]. The counters must not have changed since [Watch.Heavy].
func (w *Watch) MaxError(c *Counters) core.Number {
	if !w.inPlace {
		return c.Trimmed().MaxError()
	}
	return w.mode.Net(w.mode.Add(c.added.floor, w.riseOf(c)), 0)
}

// riseOf returns how far trimming raises the floor. That stays until more than capacity
// items are above it, and with integers each needs a weight of at least 1 to get there.
func (w *Watch) riseOf(c *Counters) amount {
	if !w.mode.Real && c.isOver(c.capacity) && c.totals.Added >= w.riseUntil {
		w.findRise(c)
		w.riseUntil = c.totals.Added + amount(c.capacity-w.above) + 1
	}
	return w.rise
}

// findRise finds the lead of the item ranked capacity+1. Between evictions it can only grow.
func (w *Watch) findRise(c *Counters) {
	t, s := &c.added, scratches.Get().(*scratch)
	defer scratches.Put(s)
	s.shuffled = sized(s.shuffled, len(t.low))
	leads, credit := s.shuffled, t.credit[:len(t.low)]
	m, rise, above, next := w.mode, w.rise, 0, amount(math.MaxUint64)
	for id, low := range t.low {
		lead := m.Sub(low, credit[id])
		leads[above] = lead
		above += int((rise - lead) >> 63)
		next = min(next, lead-rise-1) // wraps for a lead that is not above
	}
	switch {
	case above <= c.capacity:
		w.above = above
		return
	case above == c.capacity+1: // as after one more row
		w.rise += next + 1
	default:
		w.rise = quickselect.Largest(leads[:above], c.capacity)
	}
	w.above = quickselect.PartitionOver(leads[:above], w.rise)
}

package counters

import (
	"math"
	"slices"

	"github.com/freqsql/freqsql/core/internal/quickselect"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/weights"
)

// A pair is the ids of an item that is in both tables.
type pair struct{ added, subtracted keyset.ID }

// evictSigned is the eviction of counters that have both tables. The package's overview says why it is sound.
func (c *Counters) evictSigned(keep int) {
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	c.cancel(s)
	c.subtracted.evict(c.totals.Mode, c.capacity, keep)
	c.evictAdded(s, keep)
}

// cancel forgets weight that is known to have been both added and subtracted.
func (c *Counters) cancel(s *scratch) {
	m, added, subtracted := c.totals.Mode, &c.added, c.subtracted
	s.pairs = s.pairs[:0]
	for id := keyset.ID(1); int(id) <= subtracted.keys.Len(); id++ {
		if twin := added.keys.Find(subtracted.keys.Value(id)); twin != 0 {
			s.pairs = append(s.pairs, pair{twin, id})
		}
	}

	freed := s.shuffled[:0] // the leads that the added table loses
	c.lightest = 0
	defer c.noteChange()
	if m.Real {
		c.lightestLow() // before any low falls, or it would depend on the ids
	}
	for _, p := range s.pairs {
		gained, lost := added.low[p.added], subtracted.low[p.subtracted]
		if m.Cancels(gained, lost) && !c.mayHideRows(gained, lost) {
			freed = append(freed, added.lower(m, p.added, added.low[p.added]))
			subtracted.lower(m, p.subtracted, subtracted.low[p.subtracted])
		}
	}
	// Only the size of two float sums tells how much of their difference is
	// rounding, so they stay whole for as long as there is room for both.
	if !m.Real || max(added.withWeight(), subtracted.withWeight()) > c.capacity {
		for _, p := range s.pairs {
			both := min(added.low[p.added], subtracted.low[p.subtracted])
			freed = append(freed, added.lower(m, p.added, both))
			subtracted.lower(m, p.subtracted, both)
		}
	}
	s.shuffled = freed

	sum := sumOf(m, freed)
	if !m.Real && added.floor == 0 && subtracted.floor == 0 { // so exact counts never overflow
		c.totals.Added -= sum
		c.totals.Subtracted -= sum
	} else {
		c.slack = m.Add(c.slack, sum)
	}
}

// lower takes size from an item's low, and returns how much its lead fell.
func (t *table) lower(m weights.Mode, id keyset.ID, size amount) amount {
	before := t.lead(m, id)
	t.low[id] = m.Sub(t.low[id], size)
	t.credit[id] = min(t.credit[id], t.low[id])
	return m.Sub(before, t.lead(m, id))
}

// withWeight counts the items whose low is not 0.
func (t *table) withWeight() (n int) {
	for _, low := range t.low {
		n += int(min(low, 1))
	}
	return n
}

// evictAdded is [table.evict] for the added table, after cancelling. It makes room for a
// quarter of the capacity by low, and spares up to a half where the room costs nothing.
func (c *Counters) evictAdded(s *scratch, keep int) {
	m, t := c.totals.Mode, &c.added
	if t.keys.Len() <= c.capacity {
		return
	}
	s.leads = sized(s.leads, len(t.low))
	for id := range s.leads {
		s.leads[id] = t.lead(m, keyset.ID(id))
	}
	var rise amount
	for reserved := c.capacity / 4; ; reserved /= 2 {
		rise = t.riseSparing(s, c.capacity, reserved)
		s.shuffled = s.shuffled[:0]
		for _, lead := range s.leads {
			s.shuffled = append(s.shuffled, min(lead, rise))
		}
		slack, isCovered := lessShares(m, m.Add(c.slack, sumOf(m, s.shuffled)), rise, c.capacity+1)
		if isCovered || reserved == 0 { // with none reserved, only rounding can leave it short
			c.slack = slack
			break
		}
	}
	survivors, _ := s.above(rise)
	leading := len(survivors)
	survivors = t.spareUntied(s, rise, min(c.capacity-leading, c.capacity/2))
	if len(survivors) < keep {
		survivors, _ = s.above(rise)
		survivors = t.spare(s, rise, keep-leading, 1, survivors)
	}
	t.retain(m, rise, survivors)
}

// spareUntied lists the items whose lead is over rise, and up to count others with the highest lows.
// Unlike [table.spare] it leaves out those that tie for the last place, which saves ordering them.
func (t *table) spareUntied(s *scratch, rise amount, count int) []keyset.ID {
	lows := s.shuffled[:0]
	for id, low := range t.low {
		if s.leads[id] <= rise {
			lows = append(lows, low)
		}
	}
	s.shuffled = lows
	cutoff := amount(0)
	if count < len(lows) {
		cutoff = quickselect.Largest(lows, count)
	}
	survivors := s.survivors[:0]
	for id, low := range t.low {
		if s.leads[id] > rise || low > cutoff {
			survivors = append(survivors, keyset.ID(id))
		}
	}
	return survivors
}

// riseSparing returns the least rise of the floor after which capacity counters hold both the
// items that still have a lead and those with the highest lows, of which there are at most reserved.
func (t *table) riseSparing(s *scratch, capacity, reserved int) amount {
	s.shuffled = append(s.shuffled[:0], t.low[1:]...)
	cutoff := quickselect.Largest(s.shuffled, reserved)
	others := s.shuffled[:0]
	for i, low := range t.low[1:] {
		if low <= cutoff {
			others = append(others, s.leads[i+1])
		}
	}
	spared := t.keys.Len() - len(others)
	return quickselect.Largest(others, capacity-spared)
}

// storedSlack works out the slack of counters that were just read, whose ids are in the order of their items.
func (c *Counters) storedSlack() amount {
	m, t := c.totals.Mode, &c.added
	left := c.totals.Added
	for id := range t.low {
		left = m.Sub(left, t.lead(m, keyset.ID(id)))
	}
	slack, _ := lessShares(m, left, t.floor, c.capacity+1)
	return slack
}

// lessShares returns from − shares × share, or 0 and false if that is negative.
func lessShares(m weights.Mode, from, share amount, shares int) (amount, bool) {
	if m.Real {
		all := math.Float64bits(math.Float64frombits(share) * float64(shares))
		return m.Sub(from, all), all <= from
	}
	if from/amount(shares) < share {
		return 0, false
	}
	return from - share*amount(shares), true
}

// sumOf may reorder values. It sorts floats, whose sum would otherwise depend on the ids.
func sumOf(m weights.Mode, values []amount) (sum amount) {
	if m.Real {
		slices.Sort(values)
	}
	for _, v := range values {
		sum = m.Add(sum, v)
	}
	return sum
}

package counters

import (
	"math"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/weights"
)

// Two float sums that are equal to twelve digits are taken to cancel, since the rest is usually rounding.
// But a huge weight that came and went leaves such sums too, and the rest is then the item's other rows.
// Such an item keeps its count, and the rounding becomes its bounds.

// NoteRows tells the counters how many rows their summary has had, which bounds the rounding of a sum.
func (c *Counters) NoteRows(rows int64) { c.rowsCounted = rows }

// roundingOf returns the most by which rounding has moved the difference of two sums of about this size.
func (c *Counters) roundingOf(sum float64) float64 {
	const mostRows = 8192 // past these, errors cancel each other
	return float64(float64(min(max(c.rowsCounted, 2), mostRows)) * 0x1p-53 * sum)
}

// mayHideRows reports whether two sums seem to cancel, although there may be rows in their difference.
func (c *Counters) mayHideRows(added, subtracted amount) bool {
	m := c.totals.Mode
	if !m.Real || subtracted == 0 || !m.Cancels(added, subtracted) {
		return false
	}
	sum, difference := math.Float64frombits(subtracted), math.Abs(m.Net(added, subtracted).Float())
	if difference > 2*c.roundingOf(sum) {
		return true
	}
	const cent = 0.01 // one minute weight must not make ordinary rounding suspect
	lightest := max(math.Float64frombits(c.lightestLow()), cent)
	return difference >= lightest/256 || sum*0x1p-53 >= lightest
}

// lightestLow stands in for the weight of a typical row, which a state does not keep.
func (c *Counters) lightestLow() amount {
	if c.lightest == 0 {
		c.lightest = math.Float64bits(math.MaxFloat64)
		for _, low := range c.added.low {
			if low > 0 {
				c.lightest = min(c.lightest, low)
			}
		}
	}
	return c.lightest
}

// roundedBounds is [Counters.net] for sums that may hide rows.
func (c *Counters) roundedBounds(low, high, lessLow, lessHigh amount) core.Bounds {
	m, rounding := c.totals.Mode, c.roundingOf(math.Float64frombits(lessLow))
	return core.Bounds{
		Count: m.Net(low, lessLow),
		Low:   core.Float(m.Net(low, lessHigh).Float() - rounding),
		High:  core.Float(m.Net(high, lessLow).Float() + rounding),
	}
}

// widestRounding returns the most that rounding adds to the width of any item's bounds.
func (c *Counters) widestRounding() (widest float64) {
	if !c.totals.Real || c.subtracted == nil {
		return 0
	}
	c.added.keys.Index()
	for id := keyset.ID(1); int(id) <= c.subtracted.keys.Len(); id++ {
		twin, sum := c.added.keys.Find(c.subtracted.keys.Value(id)), c.subtracted.low[id]
		if twin != 0 && c.mayHideRows(c.added.low[twin], sum) {
			widest = max(widest, 2*c.roundingOf(math.Float64frombits(sum)))
		}
	}
	return widest
}

// Total returns the sum of the weights.
func (c *Counters) Total() core.Number {
	switch total := c.totals.Net(); {
	case c.matched != nil && c.totals.Real:
		return c.Trimmed().totals.Net()
	case !c.totals.Real || c.subtracted == nil || total.Float() != 0:
		return total
	}
	return c.Trimmed().cancelledTotal()
}

// cancelledTotal is for totals that seem to cancel. Where the items show that they do not, it asks those.
func (c *Counters) cancelledTotal() core.Number {
	if c.added.floor != 0 || c.subtracted.floor != 0 {
		if c.widestRounding() == 0 {
			return core.Float(0)
		}
		return c.totals.Mode.Net(c.totals.Added, c.totals.Subtracted)
	}
	var net, gross float64
	for _, items := range []*keyset.Set{c.Items(), c.OnlySubtracted()} {
		for _, id := range items.Sorted() {
			count := c.Estimate(items.Value(id)).Count.Float()
			net += count
			gross += math.Abs(count)
		}
	}
	if weights.IsResidue(net, gross) {
		return core.Float(0)
	}
	return core.Float(net)
}

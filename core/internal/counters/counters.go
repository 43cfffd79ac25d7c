// Package counters is the weighted Space-Saving summary (Metwally, Agrawal and
// El Abbadi) that topk and every node of a hierarchy count with. It evicts in
// batches, which spares it the linked buckets of a Stream-Summary.
//
// A table has a floor, and two counters for each item that it tracks:
//
//   - low is the weight seen since the item came in.
//   - credit is the part of the floor that the item is known not to have missed.
//
// An item that is not tracked weighs at most the floor. A tracked one weighs
// between low and high = low + floor − credit; its lead is high − floor.
//
// A table grows to twice its capacity m. An eviction then raises the floor by
// the lead d of the item ranked m+1, takes d from every lead, and drops the
// items with none left. No survivor's high changes, and the leads lose at least
// (m+1)·d. They only ever gain the weight added, so floor ≤ total/(m+1). Merging
// adds floors, lows and credits, which keeps all of this true.
//
// Negative weights go to a second table, whose bounds are subtracted. Before an
// eviction the lesser of an item's two lows is taken from both, so rows that came
// and went cost no precision. That leaves the net low as it was. A credit is cut
// to its new low, which can only widen the bounds, and no lead grows.
//
// Under steady inserts and deletes the floor goes on rising while the net weights
// do not, so in time no item has a lead for long. The added table therefore also
// spares the items with the highest lows. Keeping an item is always sound, but to
// make room for it d may have to be the lead of an item ranked above m+1. The slack
// pays for that. It gains what the leads lose, to cancelling or to an eviction,
// and loses (m+1)·d, so that
//
//	(m+1)·floor + Σ leads + slack ≤ total
//
// Where the slack would fall below 0, fewer items are spared. So each floor is
// still at most its table's total/(m+1).
//
// Where the caller promises that deletes are matched, package matched does the counting instead.
//
// Evictions fall due after a fixed number of rows, so the answers do not depend
// on how the rows were cut into batches.
package counters

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/matched"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/weights"
)

// Counters bound the net weight of every item. Make them with [New].
type Counters struct {
	added      table
	subtracted *table // nil until a weight is negative
	totals     weights.Totals
	slack      amount // of the added table; only kept up once a weight is negative

	capacity, keep int
	rows           int // since evictions last fell due
	fast           *shortcuts
	trimmed        *Counters // what Trimmed last gave, until the next change

	matched *matched.Table // nil unless it does all the counting; see matched.go
	viewed  *matched.Table // nil unless these counters only show it

	rowsCounted int64  // see rounding.go
	lightest    amount // what lightestLow last gave, until the next change
}

func (c *Counters) noteChange() {
	c.trimmed = nil
	c.lightest = 0
}

// New returns counters that are exact for capacity items, and that go on
// tracking at least keep of them.
func New(capacity, keep int) Counters { return Counters{capacity: capacity, keep: keep} }

// Widen raises the capacity and the number kept, where the new ones are larger.
func (c *Counters) Widen(capacity, keep int) {
	c.capacity = max(c.capacity, capacity)
	c.keep = max(c.keep, keep)
	if c.matched != nil {
		c.matched.Widen(capacity)
	}
	c.noteChange()
}

// Totals returns the sums of the weights, less any integers that cancelled while the counts were exact.
func (c *Counters) Totals() weights.Totals { return c.totals }

func (c *Counters) setTotals(totals weights.Totals) {
	c.flushSieve()
	if totals.Real && c.matched != nil {
		c.matched.MakeReal()
	}
	if totals.Real && !c.totals.Real {
		c.added.toReal()
		c.slack = weights.ToReal(c.slack)
		if c.subtracted != nil {
			c.subtracted.toReal()
		}
	}
	c.totals = totals
	c.noteChange()
}

// MakeReal turns the counts into floats.
func (c *Counters) MakeReal() { c.setTotals(c.totals.AsReal()) }

func (c *Counters) side(negative bool) *table {
	if !negative {
		return &c.added
	}
	if c.subtracted == nil {
		c.subtracted = new(table)
	}
	return c.subtracted
}

// room returns how many rows may come before evictions fall due.
func (c *Counters) room() int { return min(c.capacity, keyset.BatchRows) - c.rows }

// advance notes that some rows, at most room, were counted.
func (c *Counters) advance(rows int) {
	c.rows += rows
	if c.room() <= 0 {
		c.rows = 0
		c.evictOver(2*c.capacity, c.keep)
	}
}

func (c *Counters) isOver(limit int) bool {
	return c.added.keys.Len() > limit || c.subtracted != nil && c.subtracted.keys.Len() > limit
}

func (c *Counters) evictOver(limit, keep int) {
	if !c.isOver(limit) {
		return
	}
	if c.subtracted != nil {
		c.evictSigned(keep)
		return
	}
	c.added.evict(c.totals.Mode, c.capacity, keep)
}

// Merge adds the counts of other, which may be c. On an error nothing changes.
// The deletes stay matched only if those of both are.
func (c *Counters) Merge(other *Counters) error {
	totals, err := c.totals.Merged(other.totals)
	if err != nil {
		return err
	}
	if c.matched != nil && other.matched != nil {
		return c.mergeMatched(other, totals)
	}
	c.StopMatching()
	if other.matched != nil {
		other = new(other.unmatched())
	}
	other.flushSieve()
	if other == c || totals.Real && !other.totals.Real {
		clone := other.Clone()
		other = &clone
		if totals.Real {
			other.setTotals(other.totals.AsReal())
		}
	}
	c.Widen(other.capacity, other.keep)
	c.setTotals(totals)
	c.added.merge(totals.Mode, &other.added)
	c.slack = totals.Add(c.slack, other.slack)
	if other.subtracted != nil {
		c.side(true).merge(totals.Mode, other.subtracted)
	}
	c.evictOver(2*c.capacity, c.keep)
	return nil
}

// Trimmed returns the counters cut to their capacity, as a state holds them.
// Answers are read from these, so that storing a summary changes no answer and
// asking one changes no later answer. The result is good until c changes.
func (c *Counters) Trimmed() *Counters {
	c.flushSieve()
	if c.matched != nil && c.trimmed == nil {
		c.trimmed = c.matchedView()
	}
	if c.matched == nil && !c.isOver(c.capacity) {
		return c
	}
	if c.trimmed == nil {
		trimmed := c.Clone()
		trimmed.evictOver(c.capacity, c.capacity)
		c.trimmed = &trimmed
	}
	return c.trimmed
}

// Clone returns a copy that shares nothing with c.
func (c *Counters) Clone() Counters {
	c.flushSieve()
	clone := Counters{
		added: c.added.clone(), totals: c.totals, slack: c.slack, capacity: c.capacity, keep: c.keep, rows: c.rows,
		rowsCounted: c.rowsCounted,
	}
	if c.matched != nil {
		clone.matched = c.matched.Clone()
	}
	if c.subtracted != nil {
		subtracted := c.subtracted.clone()
		clone.subtracted = &subtracted
	}
	return clone
}

// Renew is [New] in the memory of c.
func (c *Counters) Renew(capacity, keep int) {
	c.matched = nil
	c.Reset()
	c.capacity, c.keep = capacity, keep
}

// Reset empties the counters and keeps their memory.
func (c *Counters) Reset() {
	c.dropSieve()
	c.added.reset()
	c.subtracted = nil
	if c.matched != nil {
		c.matched = matched.New(c.capacity)
	}
	c.totals = weights.Totals{}
	c.slack = 0
	c.rows = 0
	c.fast = nil
	c.noteChange()
}

// Items returns the tracked items that were added to. The caller only reads it.
func (c *Counters) Items() *keyset.Set {
	if c.matched != nil {
		return c.Trimmed().Items()
	}
	c.flushSieve()
	return &c.added.keys
}

// Tracked is [Counters.Items] for ids that are already known. It may lack items of one row.
func (c *Counters) Tracked() *keyset.Set { return &c.added.keys }

// OnlySubtracted returns the tracked items that are not among [Counters.Items].
func (c *Counters) OnlySubtracted() *keyset.Set {
	only := new(keyset.Set)
	for id := keyset.ID(1); c.subtracted != nil && int(id) <= c.subtracted.keys.Len(); id++ {
		c.added.keys.Index()
		if v := c.subtracted.keys.Value(id); c.added.keys.Find(v) == 0 {
			only.Push(v, c.subtracted.keys.Spelling(id))
		}
	}
	return only
}

// Bounds returns the bounds of one of the [Counters.Items].
func (c *Counters) Bounds(id keyset.ID) core.Bounds {
	if c.subtracted == nil {
		return c.net(id, 0)
	}
	return c.net(id, c.subtracted.keys.Find(c.added.keys.Value(id)))
}

// Estimate returns the bounds of any item.
func (c *Counters) Estimate(v keyset.Value) core.Bounds {
	c.flushSieve()
	c.added.keys.Index()
	id := c.added.keys.Find(v)
	if c.subtracted != nil {
		return c.net(id, c.subtracted.keys.Find(v))
	}
	bounds := c.net(id, 0)
	if id == 0 && c.viewed != nil {
		bounds.High = c.totals.Mode.Net(c.viewed.MostOf(v), 0)
	}
	return bounds
}

// net uses the weight that was seen as the count. A frequent item is tracked early
// and misses few rows, so that is far closer to the truth than the middle of its bounds.
func (c *Counters) net(addedID, subtractedID keyset.ID) core.Bounds {
	m := c.totals.Mode
	low, high := c.added.bounds(m, addedID)
	var lessLow, lessHigh amount
	if c.subtracted != nil {
		lessLow, lessHigh = c.subtracted.bounds(m, subtractedID)
		if c.mayHideRows(low, lessLow) {
			return c.roundedBounds(low, high, lessLow, lessHigh)
		}
	}
	return core.Bounds{Count: m.Balance(low, lessLow), Low: m.Balance(low, lessHigh), High: m.Balance(high, lessLow)}
}

// Floor returns the most that an item outside [Counters.Items] can weigh.
func (c *Counters) Floor() core.Number { return c.totals.Mode.Net(c.added.floor, 0) }

// MaxError returns the most that any item's high can exceed its low.
func (c *Counters) MaxError() core.Number {
	if c.subtracted == nil {
		return c.Floor()
	}
	m := c.totals.Mode
	both := m.Add(c.added.floor, c.subtracted.floor)
	if m.Real {
		return core.Float(m.Net(both, 0).Float() + c.widestRounding())
	}
	if m.Fits(both) {
		return m.Net(both, 0)
	}
	return core.Float(float64(c.added.floor) + float64(c.subtracted.floor))
}

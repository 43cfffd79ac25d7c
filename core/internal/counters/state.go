package counters

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/weights"
	"github.com/freqsql/freqsql/internal/wire"
)

// Write appends the trimmed counters to a state. The caller stores the capacity.
func (c *Counters) Write(w *wire.Writer) {
	c = c.Trimmed()
	if c.viewed != nil {
		c.viewed.Write(w)
		return
	}
	m := c.totals.Mode
	w.Bool(m.Real)
	c.added.write(w, m, c.totals.Added)
	w.Bool(c.subtracted != nil)
	if c.subtracted != nil {
		c.subtracted.write(w, m, c.totals.Subtracted)
	}
}

func (t *table) write(w *wire.Writer, m weights.Mode, total amount) {
	m.Write(w, total)
	m.Write(w, t.floor)
	w.Size(t.keys.Len())
	for _, id := range t.keys.Sorted() {
		w.Item(t.keys.Value(id).Item(), t.keys.Spelling(id))
		m.Write(w, t.low[id])
		if t.floor != 0 {
			m.Write(w, t.credit[id])
		}
	}
}

// Read fills empty counters from a state, and leaves any fault in r.
func (c *Counters) Read(r *wire.Reader) {
	if c.matched != nil {
		c.matched.Read(r)
		c.totals = c.matched.Totals()
		return
	}
	c.totals.Real = r.Bool()
	c.totals.Added = c.added.read(r, c.totals.Mode, c.capacity)
	hasSubtracted := r.Bool()
	if hasSubtracted {
		c.totals.Subtracted = c.side(true).read(r, c.totals.Mode, c.capacity)
		c.subtracted.keys.Index()
	}
	if hasSubtracted && r.OK() {
		c.slack = c.storedSlack()
	}
}

// read checks all that later arithmetic relies on, since a checksum is no proof
// of where a state came from. It builds no index, which merging would not use.
func (t *table) read(r *wire.Reader, m weights.Mode, capacity int) (total amount) {
	total, t.floor = m.Read(r), m.Read(r)
	const minEntryBytes = 3
	n := r.Length(minEntryBytes)
	if !r.Check(n <= capacity, "it has more items than its capacity") {
		return 0
	}
	t.keys.Grow(n)
	t.low, t.credit = sized(t.low, n+1), sized(t.credit, n+1)
	t.low[0], t.credit[0] = 0, 0
	lows, highs := amount(0), t.floor
	for id := keyset.ID(1); int(id) <= n && r.OK(); id++ {
		text, isShortText := r.ShortText()
		if isShortText {
			t.keys.Push(keyset.BytesValue(core.KindText, text), core.Item{})
		} else {
			key, spelling := r.Item()
			v, _ := keyset.ValueOf(key)
			t.keys.Push(v, spelling)
		}
		r.Check(id == 1 || t.keys.Compare(id-1, id) < 0, "its items are out of order")
		low, credit := m.Read(r), amount(0)
		if t.floor != 0 {
			credit = m.Read(r)
		}
		t.low[id], t.credit[id] = low, credit
		lows, highs = m.Add(lows, low), m.Add(highs, m.Sub(low, credit))
		r.Check(credit <= min(low, t.floor) && m.Fits(max(lows, highs)), "an item's bounds are impossible")
	}
	most := total
	if m.Real { // the total was rounded in another order
		most = m.Add(total, total)
	}
	r.Check(max(lows, highs) <= most, "its counts exceed its total")
	return total
}

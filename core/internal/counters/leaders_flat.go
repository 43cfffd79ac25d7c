package counters

import (
	"cmp"
	"math/rand/v2"
	"sync"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/quickselect"
	"github.com/freqsql/freqsql/internal/keyset"
)

// A picker is the working memory for choosing ids by rank.
type picker struct {
	scratch
	covered, kept, tied []keyset.ID
	scrambles           []amount
}

var pickers = sync.Pool{New: func() any { return new(picker) }}

// FlatLeaders is [Counters.Leaders] for streams in which the top k reach down to
// the items that trimming would spare. It makes the same choice as an eviction,
// but moves nothing. Trimming would raise any high under floor to floor.
func (c *Counters) FlatLeaders(dst []keyset.ID, k int) (ids []keyset.ID, rest, floor core.Number, ok bool) {
	c.flushSieve()
	t, m := &c.added, c.totals.Mode
	onlyAddsIntegers := c.subtracted == nil && !m.Real
	isValidK := k >= 1 && k <= c.capacity
	if !onlyAddsIntegers || !isValidK || !c.isOver(c.capacity) {
		return nil, rest, floor, false
	}
	p := pickers.Get().(*picker)
	defer pickers.Put(p)
	p.leads = sized(p.leads, len(t.low))
	for id, low := range t.low {
		p.leads[id] = low - t.credit[id]
	}
	p.shuffled = append(p.shuffled[:0], p.leads[1:]...)
	rise := quickselect.Largest(p.shuffled, c.capacity)
	if rise == 0 { // an item with no count is never spared
		return nil, rest, floor, false
	}
	p.kept, p.covered = p.kept[:0], p.covered[:0]
	for id := keyset.ID(1); int(id) < len(p.leads); id++ {
		if p.leads[id] > rise {
			p.kept = append(p.kept, id)
		} else {
			p.covered = append(p.covered, id)
		}
	}

	p.kept = p.pick(p.kept, p.covered, c.capacity, t.low)
	p.scrambles = sized(p.scrambles, len(t.low))
	for _, id := range p.tied {
		p.scrambles[id] = ^t.keys.Scramble(id) >> 1
	}
	p.kept = p.pick(p.kept, p.tied, c.capacity, p.scrambles)
	p.kept = append(p.kept, first(p.tied, c.capacity-len(p.kept), func(a, b keyset.ID) int {
		return cmp.Or(cmp.Compare(t.keys.Scramble(a), t.keys.Scramble(b)), t.keys.Compare(a, b))
	})...)

	ids = p.pick(dst, p.kept, k, t.low)
	ids = append(ids, first(p.tied, k-len(ids), t.keys.Compare)...)
	for _, id := range ids {
		p.leads[id] = 0
	}
	restLead := rise
	for _, lead := range p.leads {
		restLead = max(restLead, lead)
	}
	return ids, m.Net(t.floor+restLead, 0), m.Net(t.floor+rise, 0), true
}

// pick appends the ids with the largest values, by id, towards a length of size.
// It leaves those that tie for the last places in p.tied, which ids may be.
func (p *picker) pick(dst, ids []keyset.ID, size int, values []amount) []keyset.ID {
	p.tied = p.tied[:0]
	if len(dst) >= size {
		return dst
	}
	p.shuffled = sized(p.shuffled, len(ids))
	for i, id := range ids {
		p.shuffled[i] = values[id]
	}
	last := quickselect.Largest(p.shuffled, size-len(dst)-1)
	p.survivors, p.tied = sized(p.survivors, len(ids)), sized(p.tied, len(ids))
	overIDs, tiedIDs, over, tied := p.survivors, p.tied, 0, 0
	for _, id := range ids {
		overIDs[over], tiedIDs[tied] = id, id
		over += int((last - values[id]) >> 63)
		tied += int(((values[id] ^ last) - 1) >> 63)
	}
	p.tied = tiedIDs[:tied]
	return append(dst, overIDs[:over]...)
}

// first moves the n ids that come first in an order to the front, and returns them.
func first(ids []keyset.ID, n int, order func(a, b keyset.ID) int) []keyset.ID {
	for from, to := 0, len(ids); from < n && n < to; {
		at := from + rand.IntN(to-from)
		pivot, before := ids[at], from
		ids[at] = ids[to-1]
		for i, id := range ids[from : to-1] {
			ids[from+i], ids[before] = ids[before], id
			before += int(uint64(order(id, pivot)) >> 63)
		}
		ids[to-1], ids[before] = ids[before], pivot
		if n <= before {
			to = before
		} else {
			from = before + 1
		}
	}
	return ids[:n]
}

package counters

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/quickselect"
	"github.com/freqsql/freqsql/internal/keyset"
)

// Leaders appends the ids of the k highest counts and their ties, and returns
// the most that any other item can weigh. Both are as [Counters.Trimmed] has
// them, without the cost of trimming. Where it cannot be sure of that, as in a
// stream with no frequent items, ok is false. Read the ids with [Counters.Tracked].
//
// Trimming keeps an item and its bounds if at most capacity items have as large
// a lead. It raises the floor to the high of an item that it does not keep, so
// the largest high among the rest stays as well.
func (c *Counters) Leaders(dst []keyset.ID, k int) (ids []keyset.ID, rest core.Number, ok bool) {
	t, lone := &c.added, 0
	if c.fast != nil && c.fast.sieve != nil { // its lone rows each have a low and a lead of 1
		c.fast.sieve.Repeated(t.addOnes)
		lone = c.fast.sieve.Len()
	}
	if c.subtracted != nil || c.totals.Real || k < 1 || k >= t.keys.Len() {
		return nil, rest, false
	}
	least := t.countAtRank(k - 1)
	if least == 0 || least == 1 && lone > 0 {
		return nil, rest, false
	}
	credit := t.credit[:len(t.low)]
	leastLead, restLead := ^amount(0), amount(min(lone, 1))
	for id, low := range t.low {
		lead := low - credit[id]
		if low < least {
			restLead = max(restLead, lead)
			continue
		}
		dst = append(dst, keyset.ID(id))
		leastLead = min(leastLead, lead)
		if len(dst) > c.capacity {
			return nil, rest, false
		}
	}
	if t.keys.Len()+lone > c.capacity && restLead >= leastLead {
		reaching := 0
		if leastLead <= 1 {
			reaching = lone
		}
		for id, low := range t.low[1:] {
			reaching += int(^(low - credit[id+1] - leastLead) >> 63)
		}
		if reaching > c.capacity {
			return nil, rest, false
		}
	}
	return dst, c.totals.Mode.Net(t.floor+restLead, 0), true
}

// CopyLeaders puts only the given [Counters.Leaders] in the memory of dst, numbered from 1, for reading their bounds.
func (c *Counters) CopyLeaders(dst *Counters, ids []keyset.ID) {
	dst.Renew(c.capacity, c.keep)
	from, to := &c.added, &dst.added
	to.low = append(to.low, 0)
	to.credit = append(to.credit, 0)
	to.floor = from.floor
	for _, id := range ids {
		to.keys.Push(from.keys.Value(id), from.keys.Spelling(id))
		to.low = append(to.low, from.low[id])
		to.credit = append(to.credit, from.credit[id])
	}
}

// countAtRank returns the low at a rank, from 0, in falling order.
func (t *table) countAtRank(rank int) amount {
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	// The oldest items come first and include most of the hot ones, so their
	// count at that rank rules out nearly all the others.
	lows := t.low[1:]
	oldest := min(len(lows), 4*(rank+1))
	s.shuffled = append(s.shuffled[:0], lows[:oldest]...)
	least := quickselect.Largest(s.shuffled, rank)
	above := s.shuffled[:0]
	for _, low := range lows {
		if low > least {
			above = append(above, low)
		}
	}
	s.shuffled = above
	if len(above) <= rank {
		return least
	}
	return quickselect.Largest(above, rank)
}

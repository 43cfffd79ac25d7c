package continuous

import (
	"cmp"
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/keyset"
)

// Top returns the [Top] set afresh, by falling count and then rising item. An
// entry is certain when its low is at least the high of every item left out.
func (s *Summary) Top() []core.Entry {
	k, rival := min(s.config.K, len(s.order)), s.floor
	if k < len(s.order) {
		rival = s.bucketAt(uint32(k)).count
	}
	return s.entries(k, func(low int64) bool { return low >= rival })
}

// Frequent returns the [Frequent] set afresh, in the order of [Summary.Top]. It
// misses no frequent item. An entry is certain when its low is frequent too.
func (s *Summary) Frequent() []core.Entry {
	n := 0
	for s.config.Phi != 0 && n < len(s.order) && s.isFrequent(s.bucketAt(uint32(n)).count) {
		n++
	}
	return s.entries(n, s.isFrequent)
}

// Estimate returns the bounds of any item, tracked or not.
func (s *Summary) Estimate(item core.Item) core.Bounds {
	if item.Kind() == core.KindNull || len(item.Text()) > core.MaxItemBytes {
		return core.Bounds{} // never counted
	}
	v, _ := keyset.ValueOf(item)
	if id := s.keys.Find(v); id != 0 {
		return s.bounds(&s.counters[id])
	}
	return core.Bounds{High: core.Integer(s.floor)}
}

func (s *Summary) entries(n int, certain func(low int64) bool) []core.Entry {
	entries := make([]core.Entry, n)
	for place, id := range s.order[:n] {
		c := &s.counters[id]
		bounds := s.bounds(c)
		entries[place] = core.Entry{Item: c.item, Bounds: bounds, Certain: certain(bounds.Low.Int())}
	}
	slices.SortFunc(entries, func(a, b core.Entry) int { return cmp.Or(b.Count.Compare(a.Count), a.Item.Compare(b.Item)) })
	return entries
}

func (s *Summary) bounds(c *counter) core.Bounds {
	high := s.high(c)
	return core.Bounds{Count: core.Integer(high), Low: core.Integer(high - c.inherited), High: core.Integer(high)}
}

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
	k, rival := min(s.config.K, int(s.size())), s.floor
	if k < int(s.size()) {
		rival = s.at(uint32(k)).count
	}
	return s.entries(k, func(low int64) bool { return low >= rival })
}

// Frequent returns the [Frequent] set afresh, in the order of [Summary.Top]. It
// misses no frequent item. An entry is certain when its low is frequent too.
func (s *Summary) Frequent() []core.Entry {
	n := 0
	for s.config.Phi != 0 && n < int(s.size()) && s.isFrequent(s.at(uint32(n)).count) {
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
	if id, _ := s.keys.Find(&v); id != 0 {
		return s.bounds(id)
	}
	return core.Bounds{High: core.Integer(s.floor)}
}

func (s *Summary) entries(n int, certain func(low int64) bool) []core.Entry {
	entries := make([]core.Entry, n)
	for place := range entries {
		id := s.at(uint32(place)).id
		bounds := s.bounds(id)
		entries[place] = core.Entry{Item: s.counters[id].item, Bounds: bounds, Certain: certain(bounds.Low.Int())}
	}
	slices.SortFunc(entries, func(a, b core.Entry) int {
		return cmp.Or(b.Count.Compare(a.Count), a.Item.Compare(b.Item))
	})
	return entries
}

func (s *Summary) bounds(id keyset.ID) core.Bounds {
	high := s.high(id)
	return core.Bounds{
		Count: core.Integer(high), Low: core.Integer(high - s.counters[id].inherited), High: core.Integer(high),
	}
}

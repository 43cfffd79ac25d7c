package distinct

import (
	"iter"
	"math"
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/keyset"
)

// mostUntracked returns the most members that an item can lose to evictions, with a probability of 99.9%.
func (s *Summary) mostUntracked() int64 {
	const logOfOdds = 7
	if s.threshold == noThreshold || s.isZero() {
		return 0
	}
	return int64(min(math.Ceil(logOfOdds*float64(noThreshold)/float64(max(s.threshold, 1))), mostCount))
}

func (it *item) bounds() core.Bounds {
	count, margin := it.count(), int64(0)
	if it.sketch != nil {
		margin = it.sketch.margin(count)
	}
	return core.Bounds{
		Count: core.Integer(count),
		Low:   core.Integer(max(count-margin, 1)),
		High:  core.Integer(count + margin + it.missed),
	}
}

// Top returns up to k items, by falling count and then rising item. An entry is
// certain when its low is at least the high of every item left out.
func (s *Summary) Top(k int) []core.Entry {
	type ranked struct {
		id keyset.ID
		core.Bounds
	}
	all := make([]ranked, s.keys.Len())
	for i := range all {
		all[i] = ranked{keyset.ID(i + 1), s.items[i+1].bounds()}
	}
	slices.SortFunc(all, func(a, b ranked) int {
		if order := b.Count.Compare(a.Count); order != 0 {
			return order
		}
		return s.keys.Compare(a.id, b.id)
	})
	k = max(min(k, len(all)), 0)
	rival := s.mostUntracked()
	for _, r := range all[k:] {
		rival = max(rival, r.High.Int())
	}
	entries := make([]core.Entry, k)
	for i, r := range all[:k] {
		entries[i] = core.Entry{Item: s.keys.Shown(r.id), Bounds: r.Bounds, Certain: r.Low.Int() >= rival}
	}
	return entries
}

// Estimate returns the bounds of any item, tracked or not.
func (s *Summary) Estimate(item core.Item) core.Bounds {
	if item.Kind() == core.KindNull || len(item.Text()) > core.MaxItemBytes {
		return core.Bounds{} // never counted
	}
	v, _ := keyset.ValueOf(item)
	if id := s.keys.Find(v); id != 0 {
		return s.items[id].bounds()
	}
	return core.Bounds{High: core.Integer(s.mostUntracked())}
}

// Items yields the tracked items, in no fixed order.
func (s *Summary) Items() iter.Seq[core.Item] { return s.keys.All() }

// Total returns the number of distinct pairs. Once any count is inexact, it has a standard error of 0.8%.
func (s *Summary) Total() core.Number {
	var total int64
	for id := 1; id < len(s.items); id++ {
		total = min(total+s.items[id].count(), mostCount)
	}
	if s.pairs != nil && s.threshold != noThreshold {
		total = max(total, s.pairs.estimate())
	}
	return core.Integer(total)
}

// MaxError returns the most that any item's high can exceed its low.
func (s *Summary) MaxError() core.Number {
	most := s.mostUntracked()
	for id := 1; id < len(s.items); id++ {
		bounds := s.items[id].bounds()
		most = max(most, bounds.High.Int()-bounds.Low.Int())
	}
	return core.Integer(most)
}

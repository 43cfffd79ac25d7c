package topk

import (
	"slices"
	"sync"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/counters"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/keyset"
)

type ranked struct {
	id keyset.ID
	core.Bounds
}

func byRank(items *keyset.Set) func(a, b ranked) int {
	return func(a, b ranked) int {
		if order := b.Count.Compare(a.Count); order != 0 {
			return order
		}
		return items.Compare(a.id, b.id)
	}
}

// Top returns up to k items, by falling count and then rising item. An entry is
// certain when its low is over 0, and at least the high of every item left out.
// Items known to weigh nothing, or less, are left out.
func (s *Summary) Top(k int) []core.Entry {
	var few [128]keyset.ID
	if ids, rest, ok := s.counters().Leaders(few[:0], k); ok {
		return best(s.counters(), k, len(ids), func(i int) keyset.ID { return ids[i] }, rest)
	}
	if ids, rest, floor, ok := s.counters().FlatLeaders(nil, k); ok {
		entries := best(s.counters(), k, len(ids), func(i int) keyset.ID { return ids[i] }, rest)
		for i, e := range entries {
			if e.High.Compare(floor) < 0 {
				entries[i].High = floor
			}
		}
		return entries
	}
	c := s.counters().Trimmed()
	return bestOfAll(c, k, c.Floor())
}

func bestOfAll(c *counters.Counters, k int, rival core.Number) []core.Entry {
	return best(c, k, c.Items().Len(), func(i int) keyset.ID { return keyset.ID(i + 1) }, rival)
}

var rankings = sync.Pool{New: func() any { return new([]ranked) }}

// best selects the top k of n candidates. No other item weighs more than rival.
func best(c *counters.Counters, k, n int, candidate func(int) keyset.ID, rival core.Number) []core.Entry {
	k = min(k, n)
	if k <= 0 {
		return []core.Entry{}
	}
	scratch := rankings.Get().(*[]ranked)
	defer rankings.Put(scratch)
	*scratch = slices.Grow((*scratch)[:0], min(2*k, n))
	kept, order := *scratch, byRank(c.Tracked())
	leaveOut := func(r ranked) {
		if r.High.Compare(rival) > 0 {
			rival = r.High
		}
	}
	// After the first cut, kept[k-1] is the entry to beat.
	wasCut := false
	cut := func() {
		slices.SortFunc(kept, order)
		for ; len(kept) > k; kept = kept[:len(kept)-1] {
			leaveOut(kept[len(kept)-1])
		}
		wasCut = true
	}
	for i := range n {
		id := candidate(i)
		switch r := (ranked{id, c.Bounds(id)}); {
		case r.High.Float() <= 0:
		case wasCut && order(r, kept[k-1]) > 0:
			leaveOut(r)
		default:
			kept = append(kept, r)
			if len(kept) == 2*k {
				cut()
			}
		}
	}
	cut()
	entries := make([]core.Entry, len(kept))
	for i, r := range kept {
		isCertain := r.Low.Float() > 0 && r.Low.Compare(rival) >= 0
		entries[i] = core.Entry{Item: c.Tracked().Shown(r.id), Bounds: r.Bounds, Certain: isCertain}
	}
	return entries
}

// HeavyHitters returns every item that may weigh at least phi × the total, in
// the order of [Summary.Top]. An entry is certain when its low reaches that.
// If an item that is no longer tracked might, the error is [core.ErrImprecise].
func (s *Summary) HeavyHitters(phi float64) ([]core.Entry, error) {
	if err := counters.CheckPhi(phi); err != nil {
		return nil, err
	}
	total := s.Total()
	isHeavy := func(n core.Number) bool { return n.Float() > 0 && counters.Reaches(n, phi, total) }
	var watch counters.Watch
	var few [16]counters.Hitter
	all, items, ok := watch.Heavy(few[:0], s.counters(), isHeavy)
	if !ok {
		return nil, fault.New(core.ErrImprecise,
			"an item that is not tracked may weigh %v, which reaches phi = %v of the total %v; "+
				"raise capacity above %d, or raise phi%s",
			s.counters().Trimmed().Floor(), phi, total, s.config.Capacity,
			counters.AdviceOnDeletes(s.counters().Totals()))
	}
	if err := checkAnswer(items, len(all), phi); err != nil {
		return nil, err
	}
	order := byRank(items)
	slices.SortFunc(all, func(a, b counters.Hitter) int {
		return order(ranked{a.ID, a.Bounds}, ranked{b.ID, b.Bounds})
	})
	entries := make([]core.Entry, len(all))
	for i, r := range all {
		entries[i] = core.Entry{Item: items.Shown(r.ID), Bounds: r.Bounds, Certain: isHeavy(r.Low)}
	}
	return entries, nil
}

// Estimate returns the bounds of any item, tracked or not.
func (s *Summary) Estimate(item core.Item) core.Bounds {
	if item.Kind() == core.KindNull || len(item.Text()) > core.MaxItemBytes {
		return core.Bounds{} // never counted
	}
	v, _ := keyset.ValueOf(item)
	return s.counters().Trimmed().Estimate(v)
}

package topk

import (
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/counters"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/keyset"
)

type ranked struct {
	id keyset.ID
	core.Bounds
}

// rank appends the items that may weigh more than nothing, by falling count and rising item.
func rank(dst []ranked, c *counters.Counters, wanted func(core.Bounds) bool) []ranked {
	items := c.Items()
	dst = slices.Grow(dst, items.Len())
	for id := keyset.ID(1); int(id) <= items.Len(); id++ {
		if bounds := c.Bounds(id); bounds.High.Float() > 0 && wanted(bounds) {
			dst = append(dst, ranked{id, bounds})
		}
	}
	slices.SortFunc(dst, func(a, b ranked) int {
		if order := b.Count.Compare(a.Count); order != 0 {
			return order
		}
		return items.Compare(a.id, b.id)
	})
	return dst
}

// Top returns up to k items, by falling count and then rising item. An entry is
// certain when its low is at least the high of every item left out. Items known
// to weigh nothing, or less, are left out.
func (s *Summary) Top(k int) []core.Entry {
	c := s.counters.Trimmed()
	var few [8]ranked
	all := rank(few[:0], c, func(core.Bounds) bool { return true })
	k = min(max(k, 0), len(all))
	rival := c.Floor()
	for _, r := range all[k:] {
		if r.High.Compare(rival) > 0 {
			rival = r.High
		}
	}
	entries := make([]core.Entry, k)
	for i, r := range all[:k] {
		entries[i] = core.Entry{Item: c.Items().Shown(r.id), Bounds: r.Bounds, Certain: r.Low.Compare(rival) >= 0}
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
	c, total := s.counters.Trimmed(), s.Total()
	if floor := c.Floor(); floor.Float() > 0 && counters.Reaches(floor, phi, total) {
		return nil, fault.New(core.ErrImprecise,
			"an item that is not tracked may weigh %v, which reaches phi = %v of the total %v; raise capacity above %d, or raise phi",
			floor, phi, total, s.config.Capacity)
	}
	var few [8]ranked
	all := rank(few[:0], c, func(b core.Bounds) bool { return counters.Reaches(b.High, phi, total) })
	entries := make([]core.Entry, len(all))
	for i, r := range all {
		entries[i] = core.Entry{Item: c.Items().Shown(r.id), Bounds: r.Bounds, Certain: counters.Reaches(r.Low, phi, total)}
	}
	return entries, nil
}

// Estimate returns the bounds of any item, tracked or not.
func (s *Summary) Estimate(item core.Item) core.Bounds {
	if item.Kind() == core.KindNull || len(item.Text()) > core.MaxItemBytes {
		return core.Bounds{} // never counted
	}
	v, _ := keyset.ValueOf(item)
	return s.counters.Trimmed().Estimate(v)
}

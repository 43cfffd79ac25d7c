package decay

import (
	"cmp"
	"math"
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/keyset"
)

// Fading and rounding a count is slow, but keeps the order of counts. So members
// are chosen by their stored counts, and only those near the top are rounded.

// Stored counts that differ by more than this factor differ once rounded.
const roundingMargin = 1 - 1e-10

// A rateTest tells which stored highs are enough to be listed.
type rateTest struct {
	reading                 Reading
	minRate                 float64
	mostFailed, leastPassed float64
}

// passes tries only a high that lies between those that it has tried.
func (t *rateTest) passes(stored float64) bool {
	return stored >= t.leastPassed || stored > t.mostFailed && t.try(stored)
}

func (t *rateTest) try(stored float64) bool {
	high := t.reading.count(stored)
	if high > 0 && (t.minRate == 0 || t.reading.rate(high) >= t.minRate) {
		t.leastPassed = stored
		return true
	}
	t.mostFailed = stored
	return false
}

// leastSeen returns a stored count below which no member is among the top k, or ties with them.
func (r Reading) leastSeen(test *rateTest, k int) float64 {
	set := &r.summary.set
	if k >= len(set.members) {
		return 0
	}
	var few [256]float64
	seen, least := few[:0], 0.0
	cut := func() {
		least = nthSmallest(slices.Clone(seen), len(seen)-k)
		seen = slices.DeleteFunc(seen, func(count float64) bool { return count <= least })
		for len(seen) < k {
			seen = append(seen, least)
		}
	}
	for _, id := range set.members {
		if t := set.counters[id]; t.seen > least && test.passes(t.high()) {
			seen = append(seen, t.seen)
			if len(seen) == 2*k+32 {
				cut()
			}
		}
	}
	if len(seen) >= k {
		least = nthSmallest(seen, len(seen)-k)
	}
	if r.count(least) == 0 { // all that have faded away tie
		return 0
	}
	return float64(least * roundingMargin)
}

type ranked struct {
	id  keyset.ID
	low float64
}

// best returns the top k members that pass a test, and the highest stored high of the others.
func (r Reading) best(test *rateTest, k int) (kept []ranked, rest float64) {
	set, least := &r.summary.set, r.leastSeen(test, k)
	order := func(a, b ranked) int {
		if a.low != b.low {
			return cmp.Compare(b.low, a.low)
		}
		return set.keys.Compare(a.id, b.id)
	}
	// After the first cut, kept[k-1] is the member to beat.
	wasCut := false
	cut := func() {
		slices.SortFunc(kept, order)
		for ; len(kept) > k; kept = kept[:len(kept)-1] {
			rest = greater(rest, set.counters[kept[len(kept)-1].id].high())
		}
		wasCut = true
	}
	kept = make([]ranked, 0, min(2*k, len(set.members)))
	for _, id := range set.members {
		t := set.counters[id]
		if t.seen < least || !test.passes(t.high()) {
			rest = greater(rest, t.high())
			continue
		}
		member := ranked{id, r.count(t.seen)}
		if wasCut && order(member, kept[k-1]) > 0 {
			rest = greater(rest, t.high())
			continue
		}
		kept = append(kept, member)
		if len(kept) == 2*k {
			cut()
		}
	}
	cut()
	return kept, rest
}

func (r Reading) list(minRate float64, k int) []Entry {
	set := &r.summary.set
	k = min(k, len(set.members))
	if k <= 0 {
		return []Entry{}
	}
	kept, rest := r.best(&rateTest{reading: r, minRate: minRate, leastPassed: math.Inf(1)}, k)
	rival := max(r.MaxError(), r.count(rest), Negligible)
	entries := make([]Entry, len(kept))
	for i, e := range kept {
		high := r.count(set.counters[e.id].high())
		entries[i] = Entry{
			core.Entry{Item: set.shown(e.id), Bounds: bounds(e.low, high), Certain: e.low >= rival}, r.rate(e.low),
		}
	}
	return entries
}

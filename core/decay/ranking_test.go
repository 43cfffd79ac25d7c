package decay

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/freqsql/freqsql/core"
)

// plainList rounds and sorts every member.
func plainList(r Reading, minRate float64, k int) []Entry {
	var all []Entry
	rival := max(r.MaxError(), Negligible)
	for _, id := range r.summary.set.members {
		t := r.summary.set.counters[id]
		low, high := r.count(t.seen), r.count(t.high())
		if high > 0 && r.rate(high) >= minRate {
			all = append(all, Entry{core.Entry{Item: r.summary.set.shown(id), Bounds: bounds(low, high)}, r.rate(low)})
		} else {
			rival = max(rival, high)
		}
	}
	slices.SortFunc(all, func(a, b Entry) int { return cmp.Or(b.Low.Compare(a.Low), a.Item.Compare(b.Item)) })
	k = min(k, len(all))
	for _, left := range all[k:] {
		rival = max(rival, left.High.Float())
	}
	for i := range all {
		all[i].Certain = all[i].Low.Float() >= rival
	}
	return all[:k]
}

func TestListingEqualsSortingEveryMember(t *testing.T) {
	t.Parallel()
	for seed := range uint64(24) {
		r := rand.New(rand.NewPCG(seed, 1))
		// At the longest tau, counts differ only in digits that are rounded away.
		tau := []float64{0.2, 50, 1e13, 1e16}[seed%4]
		s, err := New(Config{K: 5, Tau: tau, Capacity: 120, Width: 32})
		if err != nil {
			t.Fatal(err)
		}
		for row := range int64(600) {
			item := core.Int(r.Int64N(1 + r.Int64N(500)))
			at := time.Unix(row/int64(1+seed%3*20), 0)
			if err := s.AddWeight(item, at, float64(1+r.IntN(1+int(seed%5)))); err != nil {
				t.Fatal(err)
			}
			reading, err := s.ReadAt(s.Newest().Add(time.Duration(r.IntN(2)*r.IntN(80)) * time.Second))
			if err != nil {
				t.Fatal(err)
			}
			minRate, k := float64(r.IntN(3))/tau, r.IntN(1+r.IntN(130))
			if got, want := reading.list(minRate, k), plainList(reading, minRate, k); !slices.Equal(got, want) {
				t.Fatalf("seed %d, row %d, k %d, min_rate %v:\n got %v\nwant %v", seed, row, k, minRate, got, want)
			}
		}
	}
}

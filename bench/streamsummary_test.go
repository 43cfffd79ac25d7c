package main

import (
	"testing"

	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

func TestStreamSummaryAgainstBruteForce(t *testing.T) {
	for _, skew := range skews {
		stream := append(synthetic.Zipf(2, 30_000, 5000, skew), 0, -1, 0)
		exact := truthOf(stream).counts
		for _, capacity := range []int{1, 2, 7, 1000, 6000} {
			s := newStreamSummary(capacity)
			s.add(stream)
			tracked, total, below := map[int64]bool{}, int64(0), int64(-1)
			for at := s.lowest; at != 0; at = s.buckets[at].higher {
				b := s.buckets[at]
				if b.count <= below || b.first == 0 {
					t.Fatalf("Zipf %v, capacity %d: bucket %+v follows count %d", skew, capacity, b, below)
				}
				below = b.count
				for i := b.first; i != 0 && b.count > 0; i = s.counters[i].next {
					c := s.counters[i]
					outOfBounds := exact[c.item] > b.count || exact[c.item] < b.count-c.overcount
					if tracked[c.item] || outOfBounds || len(exact) <= capacity && c.overcount != 0 {
						t.Fatalf("Zipf %v, capacity %d: %+v counts %d, truly %d",
							skew, capacity, c, b.count, exact[c.item])
					}
					tracked[c.item], total = true, total+b.count
				}
			}
			if total != int64(len(stream)) {
				t.Errorf("Zipf %v, capacity %d: the counts sum to %d, want %d", skew, capacity, total, len(stream))
			}
			for item, count := range exact {
				if !tracked[item] && count > s.buckets[s.lowest].count {
					t.Fatalf("Zipf %v, capacity %d: lost item %d of count %d", skew, capacity, item, count)
				}
			}
		}
	}
}

func TestStreamSummaryAddsWithoutAllocating(t *testing.T) {
	s, stream := newStreamSummary(1000), synthetic.Zipf(2, 30_000, 5000, 0.8)
	if allocations := testing.AllocsPerRun(3, func() { s.add(stream) }); allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

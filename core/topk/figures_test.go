package topk_test

import (
	"maps"
	"runtime"
	"slices"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/topk"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

func TestNoAllocationPerRowOnceWarm(t *testing.T) {
	// Not parallel: it measures the memory of the whole process.
	const rows = 50_000
	keys := synthetic.Zipf(1, rows, 100_000, 0.8)
	texts := synthetic.Text(keys)
	var items, weights core.Column
	for _, key := range keys {
		items.Append(mixedItem(key))
		weights.Append(core.Int(key%9 - 2))
	}
	for name, add := range map[string]func(*topk.Summary){
		"AddInts":    func(s *topk.Summary) { succeed(s.AddInts(keys)) },
		"AddStrings": func(s *topk.Summary) { succeed(s.AddStrings(texts)) },
		"AddColumn":  func(s *topk.Summary) { succeed(s.AddColumn(&items, nil)) },
		"weighted":   func(s *topk.Summary) { succeed(s.AddColumn(&items, &weights)) },
		"Add": func(s *topk.Summary) {
			for _, text := range texts {
				succeed(s.Add(core.Text(text)))
			}
		},
	} {
		s := must(topk.New(topk.Config{K: 100}))
		add(s)
		// Not zero, because under the race detector sync.Pool drops some of what it is given.
		if got := testing.AllocsPerRun(3, func() { add(s) }); got > rows/500 {
			t.Errorf("%s: %v allocations for %d rows", name, got, rows)
		}
	}
}

func liveHeap() int {
	runtime.GC()
	runtime.GC() // the second empties the pools
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

func TestDefaultSummaryStaysUnderAMegabyte(t *testing.T) {
	// Not parallel: it measures the memory of the whole process.
	texts := synthetic.Text(synthetic.Zipf(1, 1_000_000, 1_000_000, 1.1))
	before := liveHeap()
	s := must(topk.New(topk.Config{K: 100}))
	succeed(s.AddStrings(texts[:100_000]))
	small := liveHeap() - before
	succeed(s.AddStrings(texts[100_000:]))
	large := liveHeap() - before
	s.Top(100)
	asked := liveHeap() - before
	t.Logf("%d bytes, %d at ten times the rows, %d once asked", small, large, asked)
	if max(large, asked) >= 1_000_000 || large > small+small/4 {
		t.Errorf("%d bytes, and %d at ten times the rows", small, large)
	}
	runtime.KeepAlive(s)
	runtime.KeepAlive(texts)
}

func TestDefaultsFindTheTrueTop100(t *testing.T) {
	t.Parallel()
	for _, skew := range []float64{0.8, 1.1} {
		keys := synthetic.Zipf(1, 2_000_000, 5_000_000, skew)
		truth := map[int64]int{}
		for _, key := range keys {
			truth[key]++
		}
		counts := slices.Sorted(maps.Values(truth))
		s := must(topk.New(topk.Config{K: 100}))
		succeed(s.AddInts(keys))
		top := s.Top(100)
		if len(top) != 100 {
			t.Fatalf("skew %v: %d entries", skew, len(top))
		}
		for _, e := range top {
			if got, least := truth[e.Item.Int()], counts[len(counts)-100]; got < least {
				t.Errorf("skew %v: %v came %d times, and the true hundredth %d", skew, e, got, least)
			}
		}
	}
}

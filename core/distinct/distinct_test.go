package distinct_test

import (
	"bytes"
	"cmp"
	"flag"
	"fmt"
	"log"
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/distinct"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type pair struct{ item, member int64 }

// visits has about two distinct pairs for every five rows.
func visits(seed uint64, rows int, skew float64) []pair {
	random := rand.New(rand.NewPCG(seed, 3))
	pairs := make([]pair, rows*45/100)
	for i, item := range synthetic.Zipf(seed, len(pairs), rows/5, skew) {
		pairs[i] = pair{item, random.Int64()}
	}
	all := make([]pair, rows)
	for i := range all {
		all[i] = pairs[random.IntN(len(pairs))]
	}
	return all
}

func summarize(config distinct.Config, pairs []pair, batchRows int) *distinct.Summary {
	s := must(distinct.New(config))
	var items, members core.Column
	for batch := range slices.Chunk(pairs, batchRows) {
		items.Reset()
		members.Reset()
		for _, p := range batch {
			items.Append(core.Int(p.item))
			members.Append(core.Int(p.member))
		}
		must(0, s.AddColumns(&items, &members))
	}
	return s
}

func mergedFromParts(config distinct.Config, pairs []pair, parts int) *distinct.Summary {
	merged := new(distinct.Summary)
	for part := range slices.Chunk(pairs, len(pairs)/parts) {
		must(0, merged.Merge(must(distinct.Decode(must(summarize(config, part, 4096).MarshalBinary())))))
	}
	return merged
}

func sortedPairs(pairs []pair) []pair {
	sorted := slices.Clone(pairs)
	slices.SortFunc(sorted, func(a, b pair) int {
		return cmp.Or(cmp.Compare(a.item, b.item), cmp.Compare(a.member, b.member))
	})
	return sorted
}

func trueCounts(sorted []pair) map[int64]int64 {
	counts := map[int64]int64{}
	for i, p := range sorted {
		if i == 0 || p != sorted[i-1] {
			counts[p.item]++
		}
	}
	return counts
}

func TestSmallDataIsExact(t *testing.T) {
	t.Parallel()
	pairs := visits(1, 40_000, 1.3)
	config := distinct.Config{K: 10}
	s := mergedFromParts(config, slices.Concat(pairs, pairs), 7)
	must(0, s.Merge(s))
	total := int64(0)
	for item, want := range trueCounts(sortedPairs(pairs)) {
		total += want
		if got := s.Estimate(core.Int(item)); got.Low.Int() != want || got.High.Int() != want {
			t.Fatalf("%d has %+v, want %d", item, got, want)
		}
	}
	if s.MaxError().Int() != 0 || s.Total().Int() != total || !s.Top(10)[9].Certain {
		t.Errorf("the error is %v, and the total %v of %d", s.MaxError(), s.Total(), total)
	}
}

func TestBoundsHoldForOver99PercentOfItems(t *testing.T) {
	t.Parallel()
	var listed, listedWrong, all, allWrong int
	for seed := range uint64(60) {
		pairs := visits(seed, 40_000, []float64{0.3, 0.8, 1.2}[seed%3])
		if seed%5 == 0 { // few items that are all alike, so that the highest estimates are those most in error
			for i := range pairs {
				pairs[i].item = pairs[i].member % 60
			}
		}
		sorted, config := sortedPairs(pairs), distinct.Config{K: 5, Capacity: 16 << (seed % 4)}
		want := trueCounts(sorted)
		isWrong := func(item core.Item, b core.Bounds) bool {
			return b.Low.Int() > want[item.Int()] || b.High.Int() < want[item.Int()]
		}
		for _, s := range []*distinct.Summary{
			summarize(config, pairs, 999), summarize(config, sorted, 999), mergedFromParts(config, pairs, 10),
		} {
			for _, e := range s.Top(5) {
				listed++
				if isWrong(e.Item, e.Bounds) {
					listedWrong++
				}
			}
			for item := range want {
				all++
				if isWrong(core.Int(item), s.Estimate(core.Int(item))) {
					allWrong++
				}
			}
		}
	}
	t.Logf("wrong: %d of %d listed items, and %d of all %d", listedWrong, listed, allWrong, all)
	if 100*listedWrong > listed || 100*allWrong > all {
		t.Error("the bounds fail for over 1%")
	}
}

var manyRows = flag.Int("rows", 1_500_000, "rank the items of this many rows")

func TestTheTopIsFoundInAnyOrder(t *testing.T) {
	t.Parallel()
	for _, skew := range []float64{0.7, 1} {
		pairs, config := visits(7, *manyRows, skew), distinct.Config{K: 100}
		sorted := sortedPairs(pairs)
		want := trueCounts(sorted)
		counts := slices.Sorted(maps.Values(want))
		shuffled := summarize(config, pairs, 4096)
		twice := shuffled.Clone()
		must(0, twice.Merge(shuffled))
		for order, s := range map[string]*distinct.Summary{
			"shuffled": shuffled, "merged with itself": twice, "sorted": summarize(config, sorted, 4096),
			"in 100 parts": mergedFromParts(config, pairs, 100),
		} {
			found, meanError := 0, 0.0
			for _, e := range s.Top(100) {
				if want[e.Item.Int()] >= counts[len(counts)-100] {
					found++
				}
				meanError += math.Abs(e.Count.Float()/float64(want[e.Item.Int()])-1) / 100
			}
			size := len(must(s.MarshalBinary()))
			t.Logf("Zipf %v, %s: %d found, a mean error of %.2f%%, %d bytes", skew, order, found, 100*meanError, size)
			if found < 95 || meanError > 0.03 || size > 6<<20 {
				t.Errorf("Zipf %v, %s: %d found, with a mean error of %v", skew, order, found, meanError)
			}
		}
	}
}

func heapBytes() uint64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // empties the pools
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

// It is not parallel, since it measures the whole heap.
func TestMemoryStaysUnder8MB(t *testing.T) {
	for _, items := range []int64{1, 300, 8000, 1 << 40} {
		before := heapBytes()
		s, random := must(distinct.New(distinct.Config{K: 100})), rand.New(rand.NewPCG(1, 1))
		for batch := range 40 {
			var urls, members core.Column
			for range 20_000 {
				urls.Append(core.Text(fmt.Sprint("https://shop.example/products/page-", random.Int64N(items))))
				members.Append(core.Int(random.Int64()))
			}
			must(0, s.AddColumns(&urls, &members))
			if batch%3 != 0 {
				continue
			}
			if used := int64(heapBytes() - before); used > 8e6 {
				t.Fatalf("with %d items it takes %d bytes", items, used)
			}
		}
		runtime.KeepAlive(s)
	}
}

func TestTheStateDoesNotDependOnBatches(t *testing.T) {
	t.Parallel()
	pairs, config := visits(2, 30_000, 1), distinct.Config{K: 3, Capacity: 20}
	want := must(summarize(config, pairs, len(pairs)).MarshalBinary())
	for _, rows := range []int{1, 37} {
		if !bytes.Equal(must(summarize(config, pairs, rows).MarshalBinary()), want) {
			t.Errorf("batches of %d rows give another state", rows)
		}
	}
}

func Example() {
	pages, err := distinct.New(distinct.Config{K: 2})
	if err != nil {
		log.Fatal(err)
	}
	for _, visit := range [][2]string{{"/a", "kim"}, {"/a", "kim"}, {"/a", "kim"}, {"/b", "kim"}, {"/b", "lee"}} {
		if err := pages.Add(core.Text(visit[0]), core.Text(visit[1])); err != nil {
			log.Fatal(err)
		}
	}
	for _, e := range pages.Top(2) {
		fmt.Println(e.Item, e.Count)
	}
	// Output:
	// /b 2
	// /a 1
}

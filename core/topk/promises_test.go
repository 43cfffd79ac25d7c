package topk_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/topk"
)

func mergeTree(rng *rand.Rand, config topk.Config, rows []row, depth int) *topk.Summary {
	if depth == 0 {
		return summarize(config, rows)
	}
	cut, rest := rng.IntN(len(rows)+1), rng.IntN(len(rows)/8+1)
	rest = max(cut, len(rows)-rest)
	left, right := mergeTree(rng, config, rows[:cut], depth-1), mergeTree(rng, config, rows[cut:rest], rng.IntN(depth))
	if rng.IntN(3) > 0 {
		left, right = must(topk.Decode(stateOf(left))), must(topk.Decode(stateOf(right)))
	}
	succeed(left.Merge(right))
	addRows(left, rows[rest:])
	return left
}

func TestPromisesHoldOnRandomStreams(t *testing.T) {
	t.Parallel()
	for seed := range uint64(400) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 0))
			item := []func(int64) core.Item{core.Int, textItem, mixedItem}[rng.IntN(3)]
			weigh := []weigher{one, whole, signed, mostlyBack, quarters}[rng.IntN(5)]
			rows := zipfRows(seed, rng.IntN(4000), 1+rng.IntN(1<<rng.IntN(13)), 2*rng.Float64(), item, weigh)
			switch rng.IntN(4) {
			case 0:
				slices.SortStableFunc(rows, func(a, b row) int { return a.item.Compare(b.item) })
			case 1: // subtractions first
				slices.SortStableFunc(rows, func(a, b row) int { return a.weight.Compare(b.weight) })
			}
			capacity := 1 + rng.IntN(1<<rng.IntN(10))
			config := topk.Config{K: 1 + rng.IntN(capacity), Capacity: capacity}
			checkPromises(t, mergeTree(rng, config, rows, rng.IntN(5)), rows)
		})
	}
}

func TestEpsilonBoundsTheError(t *testing.T) {
	t.Parallel()
	rows := zipfRows(1, 20_000, 1_000_000, 0, core.Int, one)
	for _, epsilon := range []float64{0.3, 0.01, 0.0007} {
		s := summarize(topk.Config{K: 3, Epsilon: epsilon}, rows)
		checkPromises(t, s, rows)
		if got := s.MaxError().Float(); got == 0 || got > epsilon*20_000 || len(s.Top(3)) != 3 {
			t.Errorf("epsilon %v: error %v, top %v", epsilon, got, s.Top(3))
		}
	}
}

func TestRoundedWeightsStayWithinBoundsAndDecode(t *testing.T) {
	t.Parallel()
	for seed := range uint64(30) {
		weigh := func(r *rand.Rand) core.Number { return core.Float(r.NormFloat64() + 0.5) }
		rows := zipfRows(seed, 3000, 500, 1, core.Int, weigh)
		merged := mergeTree(rand.New(rand.NewPCG(seed, 0)), topk.Config{K: 5, Capacity: 40}, rows, 3)
		s := must(topk.Decode(stateOf(merged)))
		truth := map[core.Item]float64{}
		for _, r := range rows {
			truth[r.item] += r.weight.Float()
		}
		for item, want := range truth {
			if b := s.Estimate(item); b.Low.Float() > want+1e-9 || b.High.Float() < want-1e-9 {
				t.Fatalf("seed %d: %v weighs %v, outside %v", seed, item, want, b)
			}
		}
	}
}

func TestHotItemsThatChangeHalfwayAreBothFound(t *testing.T) {
	t.Parallel()
	negated := func(key int64) core.Item { return core.Int(-key) }
	rows := append(zipfRows(1, 50_000, 50_000, 1.3, core.Int, one), zipfRows(2, 50_000, 50_000, 1.3, negated, one)...)
	s := summarize(topk.Config{K: 2, Capacity: 200}, rows)
	checkPromises(t, s, rows)
	const hottest = 2654435761
	for _, e := range s.Top(2) {
		if math.Abs(e.Item.Real()) != hottest || !e.Certain {
			t.Errorf("got %v, want ±%d for certain", e, int64(hottest))
		}
	}
}

func TestRowsThatComeAndGoStayExact(t *testing.T) {
	t.Parallel()
	const live = 50
	for _, unit := range [][2]core.Number{{core.Integer(1), core.Integer(-1)}, {core.Float(0.1), core.Float(-0.1)}} {
		s := must(topk.New(topk.Config{K: live, Capacity: live}))
		for key := range int64(10_000) {
			if key >= live {
				succeed(s.AddWeight(textItem(key-live), unit[1]))
			}
			succeed(s.AddWeight(textItem(key), unit[0]))
			if key%1999 == 0 {
				s = must(topk.Decode(stateOf(s)))
			}
		}
		top := s.Top(2 * live)
		if len(top) != live || s.MaxError().Float() != 0 {
			t.Fatalf("%d entries with error %v, want %d exact ones", len(top), s.MaxError(), live)
		}
		for i, e := range top {
			if e.Item != textItem(int64(10_000-live+i)) || e.Low != unit[0] || e.High != unit[0] {
				t.Errorf("entry %d is %v", i, e)
			}
		}
	}
}

func TestMergeWithItselfAndWithAWiderConfig(t *testing.T) {
	t.Parallel()
	rows := zipfRows(1, 2000, 500, 1, mixedItem, signed)
	s := summarize(topk.Config{K: 5, Phi: 0.5, Capacity: 30}, rows)
	succeed(s.Merge(s))
	checkPromises(t, s, slices.Concat(rows, rows))
	succeed(s.Merge(must(topk.New(topk.Config{K: 2, Phi: 0.1, Capacity: 99}))))
	if got, want := s.Config(), (topk.Config{K: 5, Phi: 0.1, Capacity: 99}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

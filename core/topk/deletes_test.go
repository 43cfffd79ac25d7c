package topk_test

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/topk"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

func churned(inserts []row, live int, victim synthetic.Victim) (rows []row) {
	for r, sign := range synthetic.Churn(inserts, live, victim) {
		if r.weight.IsFloat() {
			r.weight = core.Float(float64(sign) * r.weight.Float())
		} else {
			r.weight = core.Integer(sign * r.weight.Int())
		}
		rows = append(rows, r)
	}
	return rows
}

// aboutOne has few ties, so the items with a lead would fill the table. Its sums do not round.
func aboutOne(r *rand.Rand) core.Number { return core.Float(0.5 + float64(r.IntN(1024))/1024) }

func TestSteadyDeletesKeepTheTopItemsAndTheirCounts(t *testing.T) {
	t.Parallel()
	const live, inserts, k = 10_000, 80_000, 20
	config := topk.Config{K: k, Capacity: 512}
	feeds := map[string]func([]row) *topk.Summary{
		"in memory": func(rows []row) *topk.Summary { return summarize(config, rows) },
		"merged into a state": func(rows []row) *topk.Summary {
			s := must(topk.New(config))
			for batch := range slices.Chunk(rows, 400) {
				succeed(s.MergeState(stateOf(summarize(config, batch))))
				s = must(topk.Decode(stateOf(s)))
			}
			return s
		},
	}
	for _, skew := range []float64{0.8, 1.1} {
		for _, victim := range []synthetic.Victim{synthetic.Oldest, synthetic.Random} {
			for weights, weigh := range map[string]weigher{"ones": one, "reals": aboutOne} {
				rows := churned(zipfRows(1, inserts, 100_000, skew, core.Int, weigh), live, victim)
				truth := map[core.Item]float64{}
				for _, r := range rows {
					truth[r.item] += r.weight.Float()
				}
				cutoff := slices.Sorted(maps.Values(truth))[len(truth)-k]
				for name, feed := range feeds {
					t.Run(fmt.Sprint(skew, " ", victim, " ", weights, " ", name), func(t *testing.T) {
						s := feed(rows)
						checkPromises(t, s, rows)
						found, largestError := 0, 0.0
						for _, e := range s.Top(k) {
							if truth[e.Item] >= cutoff {
								found++
							}
							largestError = max(largestError, math.Abs(e.Count.Float()-truth[e.Item]))
						}
						if found < k-2 || largestError > 4 {
							t.Errorf("found %d of the top %d, with a count off by %v; the last has %v",
								found, k, largestError, cutoff)
						}
					})
				}
			}
		}
	}
}

func TestSteadyDeletesKeepTheCountsOfHeavyHitters(t *testing.T) {
	t.Parallel()
	const live, phi = 10_000, 0.01
	rows := churned(zipfRows(1, 60_000, 100_000, 1.1, core.Int, one), live, synthetic.Oldest)
	truth := map[core.Item]int64{}
	for _, r := range rows {
		truth[r.item] += r.weight.Int()
	}
	s := summarize(topk.Config{Phi: phi, Capacity: 400}, rows)
	checkPromises(t, s, rows)
	heavy := 0
	for _, e := range must(s.HeavyHitters(phi)) {
		if want := truth[e.Item]; want >= phi*live {
			heavy++
			if e.Count.Int() != want {
				t.Errorf("got %v, want a count of %d", e, want)
			}
		}
	}
	if heavy < 5 {
		t.Errorf("only %d heavy items", heavy)
	}
}

// Storing after every few rows leaves the least slack for sparing items.
func TestSparingKeepsTheErrorBound(t *testing.T) {
	t.Parallel()
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 0))
		weigh := []weigher{one, whole, aboutOne}[seed%3]
		rows := churned(zipfRows(seed, 1000, 5000, rng.Float64(), core.Int, weigh), 1+rng.IntN(1000), synthetic.Random)
		rows = slices.Insert(rows, 0, row{core.Int(0), core.Integer(-1)})
		s := must(topk.New(topk.Config{K: 1, Capacity: 4 + rng.IntN(30)}))
		for batch := range slices.Chunk(rows, 1+rng.IntN(5)) {
			addRows(s, batch)
			s = must(topk.Decode(stateOf(s)))
		}
		checkPromises(t, s, rows)
	}
}

func TestStateUnderDeletesDoesNotDependOnBatches(t *testing.T) {
	t.Parallel()
	rounded := func(r *rand.Rand) core.Number { return core.Float(r.ExpFloat64()) }
	for _, weigh := range []weigher{one, whole, rounded} {
		rows := churned(zipfRows(1, 10_000, 50_000, 0.8, mixedItem, weigh), 1000, synthetic.Random)
		config := topk.Config{K: 5, Capacity: 64}
		singly := must(topk.New(config))
		addSingly(singly, rows)
		if !bytes.Equal(stateOf(singly), stateOf(summarize(config, rows))) {
			t.Errorf("the states differ for weights like %v", rows[0].weight)
		}
	}
}

func TestRealWeightsThatCancelLeaveNothing(t *testing.T) {
	t.Parallel()
	tiny := row{core.Text("tiny"), core.Float(1e-300)}
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 0))
		var rows []row
		for _, weight := range [][]float64{{0.1, 0.2, -0.3}, {-0.1, -0.2, 0.3}, {1e9, 0.1, -1e9, -0.1}}[seed%3] {
			rows = append(rows, row{core.Text("gone"), core.Float(weight)})
		}
		rng.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
		config := topk.Config{K: 3, Capacity: 3}
		s := summarize(config, []row{tiny})
		for i, r := range rows {
			part := []row{r}
			for key := range int64(rng.IntN(2) * 20) { // rows that come and go, to bring on evictions
				part = append(part, row{core.Int(100*int64(i) + key), core.Float(0.7)},
					row{core.Int(100*int64(i) + key), core.Float(-0.7)})
			}
			if rng.IntN(2) == 0 {
				addRows(s, part)
			} else {
				s = must(topk.Decode(stateOf(s)))
				succeed(s.MergeState(stateOf(summarize(config, part))))
			}
		}
		bounds := core.Bounds{Count: tiny.weight, Low: tiny.weight, High: tiny.weight}
		want := []core.Entry{{Item: tiny.item, Bounds: bounds, Certain: true}}
		top, hitters := s.Top(3), must(s.HeavyHitters(0.5))
		if !slices.Equal(top, want) || !slices.Equal(hitters, want) {
			t.Fatalf("after %v: the top is %v and the heavy hitters are %v, want %v", rows, top, hitters, want)
		}
	}
}

func TestASmallRealDifferenceIsListed(t *testing.T) {
	t.Parallel()
	s := summarize(topk.Config{K: 1}, []row{{core.Int(1), core.Float(1e9 + 0.25)}, {core.Int(1), core.Float(-1e9)}})
	if top := s.Top(1); len(top) != 1 || top[0].Count != core.Float(0.25) {
		t.Errorf("got %v, want a count of 0.25", top)
	}
}

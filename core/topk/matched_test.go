package topk_test

import (
	"bytes"
	"errors"
	"flag"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/topk"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

// withMatchedDeletes returns rows of which about so many are live. Some deletes undo only a part of their row.
func withMatchedDeletes(seed uint64, inserts, live, keys int, weigh weigher) (rows []row) {
	random := rand.New(rand.NewPCG(seed, 9))
	var present []row
	for _, r := range zipfRows(seed, inserts, keys, 0.9, mixedItem, weigh) {
		rows, present = append(rows, r), append(present, r)
		if len(present) <= live {
			continue
		}
		at := random.IntN(len(present))
		gone := present[at]
		present[at], present = present[len(present)-1], present[:len(present)-1]
		if n := gone.weight.Int(); !gone.weight.IsFloat() && n > 1 && random.IntN(4) == 0 {
			gone.weight = core.Integer(n - 1)
			present = append(present, row{gone.item, core.Integer(1)})
		}
		rows = append(rows, negated(gone))
	}
	return rows
}

func negated(r row) row {
	if r.weight.IsFloat() {
		return row{r.item, core.Float(-r.weight.Float())}
	}
	return row{r.item, core.Integer(-r.weight.Int())}
}

func prices(r *rand.Rand) core.Number { return core.Float(float64(1+r.IntN(9999)) / 100) }

// integersThenPrices has the first real weight come in the middle of a batch.
func integersThenPrices() weigher {
	rows := 0
	return func(r *rand.Rand) core.Number {
		rows++
		if rows < 1500 {
			return whole(r)
		}
		return prices(r)
	}
}

func columnsOf(rows []row) (items, weights *core.Column) {
	items, weights = new(core.Column), new(core.Column)
	for _, r := range rows {
		items.Append(r.item)
		weights.Append(r.weight.Item())
	}
	return items, weights
}

// checkLiveBounds compares every item with brute force, in whole cents.
func checkLiveBounds(t *testing.T, s *topk.Summary, rows []row) {
	t.Helper()
	cents, total := map[core.Item]float64{}, 0.0
	for _, r := range rows {
		item := r.item
		if item.Kind() == core.KindReal && item.Real() == math.Trunc(item.Real()) {
			item = core.Int(int64(item.Real()))
		}
		if item.Kind() != core.KindNull {
			cents[item] += math.Round(100 * r.weight.Float())
			total += math.Round(100 * r.weight.Float())
		}
	}
	const rounding = 1e-6
	for item, want := range cents {
		b := s.Estimate(item)
		low, high := b.Low.Float(), b.High.Float()
		if low > want/100+rounding || high < want/100-rounding || high-low > s.MaxError().Float()+rounding {
			t.Fatalf("%v weighs %v, but has %+v where the most error is %v", item, want/100, b, s.MaxError())
		}
	}
	if math.Abs(s.Total().Float()-total/100) > rounding {
		t.Fatalf("the total is %v, want %v", s.Total(), total/100)
	}
}

func TestMatchedBoundsHoldThroughStoresAndMerges(t *testing.T) {
	t.Parallel()
	for seed := range uint64(48) {
		weigh := []weigher{one, whole, prices, integersThenPrices()}[seed%4]
		merged, all := new(topk.Summary), []row(nil)
		for part := range uint64(3) {
			config := topk.Config{K: 1, Capacity: []int{1, 8, 50, 300, 2000}[(seed+part)%5], MatchedDeletes: true}
			rows := withMatchedDeletes(3*seed+part, 3000, 400, 900, weigh)
			s := must(topk.New(config))
			for batch := range slices.Chunk(rows, 777) {
				succeed(s.AddColumn(columnsOf(batch)))
				s = must(topk.Decode(stateOf(s)))
			}
			checkLiveBounds(t, s, rows)
			succeed(merged.Merge(s))
			all = append(all, rows...)
		}
		checkLiveBounds(t, merged, all)

		plainRows := zipfRows(seed, 500, 900, 0.9, mixedItem, signed)
		plain := summarize(topk.Config{K: 1, Capacity: 40}, plainRows)
		for _, pair := range [][2]*topk.Summary{{merged.Clone(), plain}, {plain.Clone(), merged}} {
			succeed(pair[0].MergeState(stateOf(pair[1])))
			mixed := must(topk.Decode(stateOf(pair[0])))
			checkLiveBounds(t, mixed, slices.Concat(all, plainRows))
			if mixed.Config().MatchedDeletes {
				t.Fatal("a merge with an ordinary state still has its deletes matched")
			}
		}

		// The rows of all the parts can be deleted from the merged summary, in the reverse of their order.
		for _, r := range slices.Backward(all) {
			succeed(merged.AddWeight(r.item, negated(r).weight))
		}
		if top := merged.Top(5); len(top) > 0 || merged.MaxError().Float() != 0 || merged.Total().Float() != 0 {
			t.Fatalf("seed %d: with no rows left it lists %v, with an error of %v", seed, top, merged.MaxError())
		}
	}
}

func TestMatchedStateDoesNotDependOnBatches(t *testing.T) {
	t.Parallel()
	for _, weigh := range []weigher{one, integersThenPrices()} {
		rows := withMatchedDeletes(1, 5000, 700, 2000, weigh)
		config := topk.Config{K: 5, Capacity: 100, MatchedDeletes: true}
		singly := must(topk.New(config))
		for _, r := range rows {
			succeed(singly.AddWeight(r.item, r.weight))
		}
		for _, size := range []int{3, 100, len(rows)} {
			s := must(topk.New(config))
			for batch := range slices.Chunk(rows, size) {
				succeed(s.AddColumn(columnsOf(batch)))
				s.Top(5)
			}
			if !bytes.Equal(stateOf(s), stateOf(singly)) {
				t.Errorf("batches of %d rows give another state", size)
			}
		}
	}
}

func TestAnUnmatchedDeleteFailsItsWholeBatch(t *testing.T) {
	t.Parallel()
	for _, good := range []int{0, 1, 30, 3000} {
		for _, weigh := range []weigher{whole, prices, integersThenPrices()} {
			rows := withMatchedDeletes(2, 4000, 300, 2000, weigh)
			config := topk.Config{K: 5, Capacity: 50, MatchedDeletes: true}
			s, untouched := summarize(config, rows[:1200]), summarize(config, rows[:1200])
			bad := append(slices.Clone(rows[1200:][:good]), row{core.Text("never added"), core.Integer(-1e9)})
			err := s.AddColumn(columnsOf(bad))
			if !errors.Is(err, core.ErrUnmatched) || !strings.Contains(err.Error(), "'never added'") {
				t.Fatalf("got %v", err)
			}
			addRows(s, rows[1200:])
			addRows(untouched, rows[1200:])
			if !bytes.Equal(stateOf(s), stateOf(untouched)) {
				t.Errorf("a batch that failed after %d rows has changed the summary", good)
			}
		}
	}
}

var longChurn = flag.Int("changes", 1_000_000, "make this many changes to the live rows")

// The favourites drift by getting other numbers now and then.
func TestMatchedBoundsFollowTheLiveRows(t *testing.T) {
	t.Parallel()
	const live, keys = 100_000, 1_000_000
	for _, c := range []struct {
		skew   float64
		drifts bool
	}{{0.8, false}, {1.1, false}, {0.8, true}, {1.1, true}} {
		top := must(topk.New(topk.Config{K: 100, MatchedDeletes: true}))
		heavy := must(topk.New(topk.Config{Phi: 0.001, MatchedDeletes: true}))
		var present []int64
		for round := range *longChurn / 2 / live {
			added := synthetic.Zipf(uint64(round), live, keys, c.skew)
			var items, weights core.Column
			for i := range added {
				if c.drifts {
					added[i] += int64((round*live+i)/(live*17/10)) << 40
				}
				items.Append(core.Int(added[i]))
				weights.Append(core.Int(1))
				if present != nil {
					items.Append(core.Int(present[i]))
					weights.Append(core.Int(-1))
				}
			}
			present = added
			succeed(top.AddColumn(&items, &weights))
			succeed(heavy.AddColumn(&items, &weights))
			must(heavy.HeavyHitters(0.001))
		}
		counts := map[int64]int64{}
		for _, key := range present {
			counts[key]++
		}
		sorted := slices.Sorted(maps.Values(counts))
		found, certain := 0, 0
		for _, e := range top.Top(100) {
			if counts[e.Item.Int()] >= sorted[len(sorted)-100] {
				found++
			}
			if e.Certain {
				certain++
			}
		}
		t.Logf("%+v: %d found, %d certain, error %v, %d bytes", c, found, certain, top.MaxError(), len(stateOf(top)))
		if found < 95 || !c.drifts && (found < 100 || certain < 95) || top.MaxError().Int() >= 50 {
			t.Errorf("%+v: %d found, %d certain, and an error of %v", c, found, certain, top.MaxError())
		}
	}
}

func TestAHugeWeightThatCameAndWentLosesNoItem(t *testing.T) {
	t.Parallel()
	a, b := core.Text("a"), core.Text("b")
	for _, huge := range []float64{99999999999999.99, 1e17, 1e18, 1e200} {
		for _, isMatched := range []bool{false, true} {
			rows := []row{{a, core.Float(19.99)}, {b, core.Float(5.25)}, {a, core.Float(huge)}, {a, core.Float(-huge)}}
			s := must(topk.Decode(stateOf(summarize(topk.Config{K: 5, MatchedDeletes: isMatched}, rows))))
			got := s.Estimate(a)
			isListed := slices.ContainsFunc(s.Top(5), func(e core.Entry) bool { return e.Item == a })
			if !isListed || got.Low.Float() > 19.99 || got.High.Float() < 19.99 || s.Total().Float() < 5.25 {
				t.Errorf("after %v, a has %+v of %v, and the top is %v", huge, got, s.Total(), s.Top(5))
			}
			if isMatched && (got.Low != core.Float(19.99) || got.High != got.Low) {
				t.Errorf("after %v with matched deletes, a has %+v", huge, got)
			}
		}
	}
}

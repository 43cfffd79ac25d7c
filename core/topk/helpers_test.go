package topk_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/topk"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

type row struct {
	item   core.Item
	weight core.Number
}

func must[T any](value T, err error) T {
	succeed(err)
	return value
}

func succeed(err error) {
	if err != nil {
		panic(err)
	}
}

func stateOf(s *topk.Summary) []byte { return must(s.MarshalBinary()) }

func addRows(s *topk.Summary, rows []row) {
	var items, weights core.Column
	for _, r := range rows {
		items.Append(r.item)
		weights.Append(r.weight.Item())
	}
	succeed(s.AddColumn(&items, &weights))
}

func summarize(config topk.Config, rows []row) *topk.Summary {
	s := must(topk.New(config))
	addRows(s, rows)
	return s
}

func textItem(key int64) core.Item { return core.Text(fmt.Sprint("/item/", key)) }

func mixedItem(key int64) core.Item {
	digits := fmt.Sprint(key)
	switch key % 7 {
	case 0:
		return core.Int(-key)
	case 1:
		return core.Real(float64(key) + 0.5)
	case 2:
		return must(core.Decimal(digits + ".000000000000000000001"))
	case 3:
		return core.Blob([]byte(digits))
	case 4:
		return core.Text(digits + strings.Repeat("long", 20))
	}
	return core.Text(digits[:1+int(key/7)%len(digits)])
}

type weigher func(*rand.Rand) core.Number

func one(*rand.Rand) core.Number          { return core.Integer(1) }
func whole(r *rand.Rand) core.Number      { return core.Integer(r.Int64N(1 << r.IntN(12))) }
func signed(r *rand.Rand) core.Number     { return core.Integer(r.Int64N(12) - 4) }
func mostlyBack(r *rand.Rand) core.Number { return core.Integer(r.Int64N(12) - 8) }

// quarters sum without rounding, so their bounds are checked with no tolerance.
func quarters(r *rand.Rand) core.Number { return core.Float(float64(r.IntN(40)-10) / 4) }

func zipfRows(seed uint64, count, keys int, skew float64, item func(int64) core.Item, weigh weigher) []row {
	rng := rand.New(rand.NewPCG(seed, 1))
	rows := make([]row, count)
	for i, key := range synthetic.Zipf(seed, count, keys, skew) {
		rows[i] = row{item(key), weigh(rng)}
	}
	return rows
}

// checkPromises holds every answer of s against an exact count of rows.
func checkPromises(t *testing.T, s *topk.Summary, rows []row) {
	t.Helper()
	truth := map[core.Item]float64{core.Text("never seen"): 0}
	var total, mass float64
	for _, r := range rows {
		truth[r.item] += r.weight.Float()
		total, mass = total+r.weight.Float(), mass+math.Abs(r.weight.Float())
	}
	capacity, maxError := s.Config().Capacity, s.MaxError().Float()
	if s.Total().Float() != total || s.Rows() != int64(len(rows)) {
		t.Fatalf("total %v of %d rows, want %v of %d", s.Total(), s.Rows(), total, len(rows))
	}
	if maxError > mass/float64(capacity+1) || len(truth)-1 <= capacity && maxError != 0 {
		t.Fatalf("error %v with capacity %d, %d items and weight %v", maxError, capacity, len(truth)-1, mass)
	}
	for item, want := range truth {
		b := s.Estimate(item)
		low, count, high := b.Low.Float(), b.Count.Float(), b.High.Float()
		if low > min(want, count) || high < max(want, count) || high-low > maxError {
			t.Fatalf("%v weighs %v, but has bounds %v and the error is %v", item, want, b, maxError)
		}
	}
	listedIn := func(entries []core.Entry) map[core.Item]bool {
		listed := map[core.Item]bool{}
		for i, e := range entries {
			if listed[e.Item] || e.Bounds != s.Estimate(e.Item) || e.High.Float() <= 0 {
				t.Fatalf("entry %v is repeated, weighs nothing or differs from its estimate", e)
			}
			if i > 0 {
				order := entries[i-1].Count.Compare(e.Count)
				if order < 0 || order == 0 && entries[i-1].Item.Compare(e.Item) >= 0 {
					t.Fatalf("%v comes before %v", entries[i-1], e)
				}
			}
			listed[e.Item] = true
		}
		return listed
	}

	top := s.Top(s.Config().K)
	listed, rival := listedIn(top), 0.0
	for item := range truth {
		if !listed[item] {
			rival = max(rival, s.Estimate(item).High.Float())
		}
	}
	for _, e := range top {
		if e.Certain && e.Low.Float() < rival || !e.Certain && maxError == 0 {
			t.Fatalf("%v is wrong about being certain: an item left out may weigh %v", e, rival)
		}
	}
	if maxError == 0 && len(top) < s.Config().K && rival > 0 {
		t.Fatalf("only %d entries, yet one of %v is left out", len(top), rival)
	}

	for _, phi := range []float64{1.0 / 256, 1.0 / 32, 1.0 / 4} {
		hitters, err := s.HeavyHitters(phi)
		if errors.Is(err, core.ErrImprecise) && maxError > 0 && maxError >= phi*total {
			continue
		} else if err != nil {
			t.Fatalf("phi %v: %v", phi, err)
		}
		listed := listedIn(hitters)
		for item, want := range truth {
			if want > 0 && want >= phi*total && !listed[item] {
				t.Fatalf("phi %v of %v: missed %v, which weighs %v", phi, total, item, want)
			}
		}
		if slices.ContainsFunc(hitters, func(e core.Entry) bool {
			return e.Certain != (e.Low.Float() > 0 && e.Low.Float() >= phi*total) || e.High.Float() < phi*total
		}) {
			t.Fatalf("phi %v of %v: a wrong entry in %v", phi, total, hitters)
		}
	}
}

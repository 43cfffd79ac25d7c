package counters

import (
	"maps"
	"math/rand/v2"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/keyset"
)

func TestAWatchReadsWhatTrimmingLeaves(t *testing.T) {
	t.Parallel()
	for seed := range uint64(40) {
		r := rand.New(rand.NewPCG(seed, 1))
		randomItem := func() keyset.Value {
			v, _ := keyset.ValueOf(core.Int(r.Int64N(1 + r.Int64N(1+r.Int64N(600)))))
			return v
		}
		c, phi := New(5+r.IntN(80), r.IntN(5)), 0.005+r.Float64()/20
		isHeavy := func(n core.Number) bool { return n.Float() > 0 && Reaches(n, phi, c.Totals().Net()) }
		var w Watch
		for row := range 1500 {
			weight := core.Integer(1 + r.Int64N(1+int64(seed%3)*5))
			switch {
			case seed%5 == 1:
				weight = core.Float(r.Float64())
			case seed%5 == 2 && row > int(seed%2)*500:
				weight = core.Float(weight.Float() / 10)
			}
			if err := c.Add(randomItem(), core.Item{}, weight); err != nil {
				t.Fatal(err)
			}
			if seed%2 == 1 && r.IntN(30) > 0 {
				continue
			}
			plain := c.Clone()
			plain.Trim()
			hitters, items, ok := w.Heavy(nil, &c, isHeavy)
			if v := randomItem(); w.High(&c, v) != plain.Estimate(v).High || w.MaxError(&c) != plain.MaxError() {
				t.Fatalf("seed %d, row %d: high %v and error %v, want %v and %v",
					seed, row, w.High(&c, v), w.MaxError(&c), plain.Estimate(v).High, plain.MaxError())
			}
			got, want := map[core.Item]core.Bounds{}, map[core.Item]core.Bounds{}
			for _, h := range hitters {
				got[items.Shown(h.ID)] = h.Bounds
			}
			for id := keyset.ID(1); ok && int(id) <= plain.Items().Len(); id++ {
				if isHeavy(plain.Bounds(id).High) {
					want[plain.Items().Shown(id)] = plain.Bounds(id)
				}
			}
			if ok == isHeavy(plain.Floor()) || !maps.Equal(got, want) {
				t.Fatalf("seed %d, row %d: got %v, %v; want %v over a floor of %v",
					seed, row, got, ok, want, plain.Floor())
			}
			if ok && items != c.Items() {
				t.Fatalf("seed %d, row %d: the table was copied", seed, row)
			}
		}
	}
}

package hhh_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/hhh"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

func TestSteadyDeletesKeepTheCountsOfHeavyPrefixes(t *testing.T) {
	t.Parallel()
	const live, heavy = 20_000, 60
	for _, skew := range []float64{0.8, 1.1} {
		for _, victim := range []synthetic.Victim{synthetic.Oldest, synthetic.Random} {
			var keys, weights core.Column
			counts := map[int64]int64{}
			for key, sign := range synthetic.Churn(synthetic.Zipf(1, 400_000, 200_000, skew), live, victim) {
				keys.Append(core.Int(key))
				weights.Append(core.Int(sign))
				counts[key] += sign
			}
			s := must(hhh.New(hhh.Config{Phi: 0.05, Capacity: 1024}))
			succeed(s.AddColumns([]*core.Column{&keys}, &weights))

			truth := map[string]int64{}
			for key, count := range counts {
				if count == 0 {
					continue
				}
				address := fmt.Sprintf("%d.%d.%d.%d", key>>24, byte(key>>16), byte(key>>8), byte(key))
				for _, prefix := range lineage(hhh.IP, 0, address) {
					truth[prefix] += count
				}
			}
			for prefix, want := range truth {
				b := must(s.Estimate(core.Text(prefix)))
				isOff := want >= heavy && max(b.Count.Int()-want, want-b.Count.Int()) > 8
				if isOff || b.Low.Int() > want || b.High.Int() < want {
					t.Errorf("Zipf %v, %s: %s weighs %d, but has %v", skew, victim, prefix, want, b)
				}
			}
		}
	}
}

func TestRealWeightsThatCancelLeaveNoPrefix(t *testing.T) {
	t.Parallel()
	config := hhh.Config{Columns: []hhh.Hierarchy{hhh.Path}, Phi: 0.1}
	at := func(path string, weight float64) row { return row{[]string{path}, core.Float(weight)} }
	for _, c := range []struct {
		rows []row
		want []string
	}{
		{[]row{at("/a/x", 0.1), at("/a/x", 0.2), at("/a/x", -0.3)}, nil},
		{[]row{at("/a/x", 1e9), at("/a/x", 0.1), at("/a/x", -1e9), at("/a/x", -0.1)}, nil},
		{[]row{at("/a/x", 0.1), at("/a/x", 0.2), at("/a/x", -0.3), at("/b/y", 1e-300)}, []string{"/b/y"}},
		{[]row{at("/a/x", 0.1), at("/a/y", 0.2), at("/b/z", -0.3)}, []string{"/a/y", "/a/x"}},
	} {
		for seed := range uint64(100) {
			r := rand.New(rand.NewPCG(seed, 0))
			r.Shuffle(len(c.rows), func(i, j int) { c.rows[i], c.rows[j] = c.rows[j], c.rows[i] })
			s := must(hhh.New(config))
			for part := range slices.Chunk(c.rows, 1+r.IntN(len(c.rows))) {
				succeed(s.Merge(must(hhh.Decode(must(summarize(config, part, 2).MarshalBinary())))))
			}
			var got []string
			for _, e := range must(s.HeavyHitters(config.Phi)) {
				got = append(got, e.Prefix[0])
			}
			if !slices.Equal(got, c.want) {
				t.Fatalf("%v: got %v, want %v", c.rows, got, c.want)
			}
		}
	}
}

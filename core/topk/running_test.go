package topk_test

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/freqsql/freqsql/core/topk"
)

func TestRunningHeavyHittersAreThoseOfTheStoredState(t *testing.T) {
	t.Parallel()
	for seed, weigh := range []weigher{one, whole, signed, quarters} {
		for _, skew := range []float64{0, 0.8, 1.3} {
			config := topk.Config{Phi: 0.05, Capacity: 30}
			asked, unasked := must(topk.New(config)), must(topk.New(config))
			rows := zipfRows(uint64(seed), 3000, 400, skew, mixedItem, weigh)
			for at := 0; at < len(rows); {
				batch := rows[at:min(at+1+at%7/6*40, len(rows))]
				addRows(asked, batch)
				addRows(unasked, batch)
				at += len(batch)
				phi := []float64{0.01, 0.03, 0.1}[at%3]
				got := fmt.Sprint(asked.HeavyHitters(phi))
				want := fmt.Sprint(must(topk.Decode(stateOf(unasked.Clone()))).HeavyHitters(phi))
				if got != want {
					t.Fatalf("seed %d, skew %v, row %d:\n got %s\nwant %s", seed, skew, at, got, want)
				}
			}
			if !bytes.Equal(stateOf(asked), stateOf(unasked)) {
				t.Errorf("seed %d, skew %v: asking changed the state", seed, skew)
			}
		}
	}
}

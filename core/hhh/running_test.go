package hhh_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/hhh"
)

func addRow(s *hhh.Summary, r row) {
	items := make([]core.Item, len(r.values))
	for i, value := range r.values {
		items[i] = core.Text(value)
	}
	succeed(s.AddWeight(r.weight, items...))
}

// A decoded summary is trimmed and was never asked, so it answers the plain way.
func TestRunningAnswersAreThoseOfTheStoredState(t *testing.T) {
	t.Parallel()
	for i, config := range lattices {
		for weighing := range 4 {
			r := rand.New(rand.NewPCG(uint64(i), uint64(weighing)))
			config.Phi, config.Capacity = 0.08, []int{12, 25, 40}[(i+weighing)%3]
			asked, unasked := must(hhh.New(config)), must(hhh.New(config))
			rows := randomRows(r, config.Columns, 250, weighing)
			for at, row := range rows {
				for _, s := range []*hhh.Summary{asked, unasked} {
					addRow(s, row)
					switch at {
					case 40:
						s.Reset()
					case 200:
						succeed(s.Merge(summarize(config, rows[:60], 7)))
					}
				}
				if r.IntN(len(config.Columns)*len(config.Columns)) > 0 { // more columns take longer
					continue
				}
				phi := config.Phi
				if r.IntN(20) == 0 {
					phi = 0.02 + r.Float64()/4
				}
				entries, err := asked.HeavyHitters(phi)
				state := must(unasked.MarshalBinary())
				got, want := fmt.Sprint(entries, err), fmt.Sprint(must(hhh.Decode(state)).HeavyHitters(phi))
				if got != want {
					t.Fatalf("%+v, weighing %d, row %d:\n got %s\nwant %s", config, weighing, at, got, want)
				}
				if at%10 == 0 && !bytes.Equal(must(asked.MarshalBinary()), state) {
					t.Fatalf("%+v, weighing %d, row %d: asking changed the state", config, weighing, at)
				}
				for _, e := range entries {
					clear(e.Prefix) // the caller owns an answer
				}
			}
		}
	}
}

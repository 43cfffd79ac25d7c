package main

import (
	"fmt"
	"slices"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/topk"
)

const rowsPerState = 50_000 // enough to overflow the default capacity

type storedState struct {
	bytes    []byte
	counters int
}

func storedStates(c *cell) (states []storedState) {
	for keys := range slices.Chunk(c.keys, rowsPerState) {
		part := cell{keys: keys, prefix: c.prefix}
		s := part.feed().summarize(defaultConfig)
		states = append(states, storedState{report.Must(s.MarshalBinary()), len(s.Top(core.MaxCapacity))})
	}
	return states
}

func benchMerge() {
	fmt.Printf("\nEach state holds %d rows at Zipf 1.1, and the states of one stream are taken in rotation. "+
		"Decoding is included.\n", rowsPerState)
	report.Header("items", "states", "counters a state", "bytes a state", "ms",
		"million counters a second", "time a state, over the shorter run")
	sizes := []int{scaled(1000), scaled(10_000)}
	for _, c := range []*cell{integerCell(1.1), textCell(1.1)} {
		states := storedStates(c)
		merge := func(n int) func() {
			return func() {
				sum := report.Must(topk.New(defaultConfig))
				for i := range n {
					report.Check(sum.MergeState(states[i%len(states)].bytes))
				}
				sum.Top(topItems)
			}
		}
		t := fastest(3, timed(merge(sizes[0])), timed(merge(sizes[1])))
		for run, n := range sizes {
			counters, bytes := 0, 0
			for i := range n {
				state := states[i%len(states)]
				counters, bytes = counters+state.counters, bytes+len(state.bytes)
			}
			seconds := t[run].Seconds()
			report.Row("%s | %d | %d | %d | %.0f | %.1f | %.2f", c.kind, n, counters/n, bytes/n, 1000*seconds,
				float64(counters)/seconds/1e6, seconds/float64(n)/(t[0].Seconds()/float64(sizes[0])))
		}
	}
}

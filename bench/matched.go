package main

import (
	"cmp"
	"flag"
	"fmt"
	"runtime"
	"time"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/hhh"
	"github.com/freqsql/freqsql/core/topk"
	"github.com/freqsql/freqsql/internal/columnar"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

var matchedChanges = flag.Int("changes", 2_000_000, "in the section matched, make this many `changes`")

const matchedMethod = `
A table holds %d synthetic rows, and each insert deletes the oldest: %d changes in all, in batches of 4,096.
Times are the best of 3 rounds, taken in turn. Memory is the Go heap that a summary keeps at the end.
`

// A churnedSummary is a summary under test.
type churnedSummary struct {
	add      func(keys, weights *core.Column) error
	answer   func() error
	maxError func() core.Number
}

// benchMatched compares deletes=matched with the same call without it.
func benchMatched() {
	const phi = 0.001
	newTop := func(config topk.Config) func(bool) churnedSummary {
		return func(isMatched bool) churnedSummary {
			config.MatchedDeletes = isMatched
			s := report.Must(topk.New(config))
			answer := func() error {
				_, err := s.HeavyHitters(cmp.Or(config.Phi, 1))
				return err
			}
			return churnedSummary{s.AddColumn, answer, s.MaxError}
		}
	}
	newPrefixes := func(isMatched bool) churnedSummary {
		s := report.Must(hhh.New(hhh.Config{Phi: phi, MatchedDeletes: isMatched}))
		add := func(keys, weights *core.Column) error { return s.AddColumns([]*core.Column{keys}, weights) }
		answer := func() error {
			_, err := s.HeavyHitters(phi)
			return err
		}
		return churnedSummary{add, answer, s.MaxError}
	}
	report.Header("call", "Zipf", "`max_error`", "without the option", "ns a row", "as a multiple", "memory, kB",
		"as a multiple")
	for _, skew := range []float64{0.8, 1.1} {
		var keys, weights core.Column
		stream := synthetic.Zipf(1, (liveRows+*matchedChanges)/2, 1_000_000, skew)
		for key, sign := range synthetic.Churn(stream, liveRows, synthetic.Oldest) {
			keys.Append(core.Int(key))
			weights.Append(core.Int(sign))
		}
		raceMatched("topk(x, 100)", skew, newTop(topk.Config{K: topItems}), &keys, &weights)
		raceMatched("heavy_hitters(x, 0.001)", skew, newTop(topk.Config{Phi: phi}), &keys, &weights)
		raceMatched("hhh_prefix(x, 0.001)", skew, newPrefixes, &keys, &weights)
	}
	fmt.Printf(matchedMethod, liveRows, *matchedChanges)
}

func raceMatched(call string, skew float64, start func(isMatched bool) churnedSummary, keys, weights *core.Column) {
	const batchRows = 4096
	var summaries [2]churnedSummary // the ordinary one first
	run := func(i int) func() time.Duration {
		return timed(func() {
			summaries[i] = start(i == 1)
			for from := 0; from < keys.Len(); from += batchRows {
				to := min(from+batchRows, keys.Len())
				someKeys, theirWeights := columnar.Slice(keys, from, to), columnar.Slice(weights, from, to)
				report.Check(summaries[i].add(&someKeys, &theirWeights))
			}
		})
	}
	best := fastest(3, run(0), run(1))
	var bytes [2]float64
	var errorBars [2]core.Number
	for i := range summaries {
		summaries = [2]churnedSummary{}
		before := keptHeapBytes()
		run(i)()
		bytes[i] = keptHeapBytes() - before
		errorBars[i] = summaries[i].maxError()
	}
	report.Check(summaries[1].answer())
	report.Row("`%s` | %v | %v | %v | %.0f | %.2f | %.0f | %.2f", call, skew, errorBars[1], errorBars[0],
		float64(best[1].Nanoseconds())/float64(keys.Len()), best[1].Seconds()/best[0].Seconds(),
		bytes[1]/1e3, bytes[1]/bytes[0])
}

func keptHeapBytes() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // empties the pools
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

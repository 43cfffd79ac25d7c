package main

import (
	"maps"
	"runtime"
	"slices"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/core/topk"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

const topItems = 100

// A truth holds exact counts, and the count of the item ranked topItems.
type truth[Key comparable] struct {
	counts map[Key]int64
	cutoff int64
}

func truthOf[Key comparable](stream []Key) truth[Key] {
	counts := map[Key]int64{}
	for _, key := range stream {
		counts[key]++
	}
	sorted := slices.Sorted(maps.Values(counts))
	return truth[Key]{counts, sorted[max(len(sorted)-topItems, 0)]}
}

// score gives how many listed items are among the true top, where ties with
// the last place count, and the largest error of a listed count.
func (t truth[Key]) score(listed map[Key]int64) (recall int, largestError int64) {
	for key, count := range listed {
		if t.counts[key] >= t.cutoff {
			recall++
		}
		largestError = max(largestError, count-t.counts[key], t.counts[key]-count)
	}
	return recall, largestError
}

func topStrings(s *topk.Summary) map[string]int64 {
	listed := map[string]int64{}
	for _, e := range s.Top(topItems) {
		listed[e.Item.String()] = e.Count.Int()
	}
	return listed
}

func benchAccuracy() {
	report.Header("Zipf", "true top 100 found", "largest error", "`max_error`", "memory, kB",
		"at ten times the rows", "allocations a row")
	for _, skew := range []float64{0.8, 1.1, 1.5, 2} {
		stream := synthetic.Text(synthetic.Zipf(1, sqlRows, keys, skew))
		summarize := func(passes int) (*topk.Summary, int) {
			return report.HeapOf(func() *topk.Summary {
				s := report.Must(topk.New(topk.Config{K: topItems}))
				for range passes {
					report.Check(s.AddStrings(stream))
				}
				return s
			})
		}
		s, bytes := summarize(1)
		warm, tenfoldBytes := summarize(10)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		report.Check(warm.AddStrings(stream))
		runtime.ReadMemStats(&after)
		recall, largestError := truthOf(stream).score(topStrings(s))
		report.Row("%v | %d | %d | %v | %d | %d | %.6f", skew, recall, largestError, s.MaxError(),
			bytes/1000, tenfoldBytes/1000, float64(after.Mallocs-before.Mallocs)/sqlRows)
	}
}

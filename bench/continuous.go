package main

import (
	"fmt"
	"math/rand/v2"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/continuous"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

func benchContinuous() {
	for _, capacity := range []int{1000, 0} {
		raceContinuous(report.Must(continuous.New(continuous.Config{K: 100, Phi: 0.002, Capacity: capacity})).Config())
	}
}

func raceContinuous(config continuous.Config) {
	const rows, interval = 500_000, 10
	fmt.Printf("\nWith %d counters:\n", config.Capacity)
	report.Header("Zipf", "counting, ns a row", "a report every row", "a report every 10",
		"a scan every 10", "speed-up", "a bare pass every 10", "speed-up")
	for _, skew := range []float64{0, 0.8, 1.1, 1.5, 2} {
		stream := synthetic.Zipf(1, rows, pipelineKeys, skew)
		run := func(config continuous.Config, every int, query func(*continuous.Summary)) *continuous.Summary {
			s, left := report.Must(continuous.New(config)), every
			for _, key := range stream {
				report.Check(s.Count(core.Int(key)))
				left--
				if left == 0 {
					query(s)
					left = every
				}
			}
			return s
		}
		changes := func(s *continuous.Summary) { s.Changes() }
		top := run(continuous.Config{K: config.Capacity, Capacity: config.Capacity}, rows, changes).Top()
		scan, pass := newScans(top, config.K)
		t := report.Race(
			func() { run(config, rows, changes) },
			func() { run(config, 1, changes) },
			func() { run(config, interval, changes) },
			func() { run(config, interval, func(*continuous.Summary) { scan() }) },
			func() { run(config, interval, func(*continuous.Summary) { pass() }) },
		)
		report.Row("%v | %.1f | %.1f | %.1f | %.1f | %.1f | %.1f | %.1f", skew,
			t[0].Per(rows), t[1].Per(rows), t[2].Per(rows), t[3].Per(rows), t[3].Over(t[2]),
			t[4].Per(rows), t[4].Over(t[2]))
	}
}

// newScans returns two ways to read a dense array of the final counts. A scan
// finds the top k with a heap. A bare pass is the least that any scan could
// cost: it is told the cut-off for free. Neither works out who entered or left.
func newScans(entries []core.Entry, k int) (scan, pass func()) {
	counts, found := make([]int64, len(entries)), make([]int, 0, len(entries))
	for i, at := range rand.New(rand.NewPCG(1, 1)).Perm(len(entries)) {
		counts[at] = entries[i].Count.Int()
	}
	k = min(k, len(entries))
	scan = func() {
		heap := found[:k]
		for id := range heap {
			heap[id] = id
		}
		for at := k / 2; at >= 0; at-- {
			sink(heap, counts, at)
		}
		for id := k; id < len(counts); id++ {
			if counts[id] > counts[heap[0]] {
				heap[0] = id
				sink(heap, counts, 0)
			}
		}
	}
	cutoff := entries[k-1].Count.Int()
	return scan, func() {
		found = found[:0]
		for id, count := range counts {
			if count > cutoff {
				found = append(found, id)
			}
		}
	}
}

// sink restores a heap of ids that has the least count on top.
func sink(heap []int, counts []int64, at int) {
	for child := 2*at + 1; child < len(heap); at, child = child, 2*child+1 {
		if child+1 < len(heap) && counts[heap[child+1]] < counts[heap[child]] {
			child++
		}
		if counts[heap[at]] <= counts[heap[child]] {
			return
		}
		heap[at], heap[child] = heap[child], heap[at]
	}
}

package main

import (
	"math/rand/v2"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/continuous"
	"github.com/freqsql/freqsql/internal/synthetic"
)

func benchContinuous() {
	const rows, interval = 1_000_000, 10
	config := continuous.Config{K: 100, Phi: 0.002, Capacity: 1000}
	report.Header("Zipf", "counting, ns a row", "a report every row", "a report every 10", "a scan every 10", "speed-up with counting",
		"a report, ns", "a scan, ns", "speed-up of the query")
	for _, skew := range []float64{0, 0.8, 1.1, 1.5, 2} {
		stream := synthetic.Zipf(1, rows, pipelineKeys, skew)
		run := func(config continuous.Config, every int, query func(*continuous.Summary)) *continuous.Summary {
			s, left := report.Must(continuous.New(config)), every
			for _, key := range stream {
				report.Check(s.Count(core.Int(key)))
				if left--; left == 0 {
					query(s)
					left = every
				}
			}
			return s
		}
		changes := func(s *continuous.Summary) { s.Changes() }
		scan := newScan(run(continuous.Config{K: config.Capacity, Capacity: config.Capacity}, rows, changes).Top(), config.K)
		t := report.Race(
			func() { run(config, rows, changes) },
			func() { run(config, 1, changes) },
			func() { run(config, interval, changes) },
			func() { run(config, interval, func(*continuous.Summary) { scan() }) },
		)
		// A report is too quick to time alone, so it is the difference between two
		// runs. One of ten rows does at least the work of one of a single row.
		reportCost := max(interval*(t[2].Per(rows)-t[0].Per(rows)), t[1].Per(rows)-t[0].Per(rows))
		scanCost := interval * (t[3].Per(rows) - t[0].Per(rows))
		report.Row("%v | %.1f | %.1f | %.1f | %.1f | %.1f | %.0f | %.0f | %.0f", skew,
			t[0].Per(rows), t[1].Per(rows), t[2].Per(rows), t[3].Per(rows), t[3].Over(t[2]), reportCost, scanCost, scanCost/reportCost)
	}
}

// newScan returns the cheapest scan there is: one pass over a dense array of
// the final counts, which is told the cut-off for free and neither sorts its
// answer nor compares it with the last.
func newScan(entries []core.Entry, k int) func() {
	counts, found := make([]int64, len(entries)), make([]int, 0, len(entries))
	for i, at := range rand.New(rand.NewPCG(1, 1)).Perm(len(entries)) {
		counts[at] = entries[i].Count.Int()
	}
	cutoff := entries[min(k, len(entries))-1].Count.Int()
	return func() {
		ids := found[:0]
		for id, count := range counts {
			if count > cutoff {
				ids = append(ids, id)
			}
		}
		found = ids
	}
}

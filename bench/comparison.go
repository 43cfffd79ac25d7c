package main

import (
	"log"
	"runtime"
	"slices"
	"strconv"
	"time"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/core/topk"
)

const topRounds, exactRounds = 4, 2

var defaultConfig = topk.Config{K: topItems}

// A measurement is how one product did on one cell. Times are in nanoseconds a row.
type measurement struct {
	time, exactTime float64
	fixedCost       time.Duration
	recall          int
	largestError    string
	bytes           int
}

// A comparison is the measurements of all products on one cell.
type comparison struct {
	*cell
	ours       measurement
	addStrings float64
	peers      []measurement // in the order of dialects
}

func (c comparison) speedup(peer int) float64 { return c.peers[peer].time / c.ours.time }

// fastest runs the jobs in turn, like report.Race, but lets each time itself.
func fastest(rounds int, jobs ...func() time.Duration) []time.Duration {
	best := make([]time.Duration, len(jobs))
	for round := range rounds {
		for i, job := range jobs {
			if took := job(); round == 0 || took < best[i] {
				best[i] = took
			}
		}
	}
	return best
}

func timed(job func()) func() time.Duration {
	return func() time.Duration {
		runtime.GC()
		start := time.Now()
		job()
		return time.Since(start)
	}
}

func (e *engine) timed(query, table string) func() time.Duration {
	return func() time.Duration {
		_, took := e.query(query, table)
		return took
	}
}

func (c *cell) perRow(took time.Duration) float64 { return float64(took) / float64(len(c.keys)) }

// compareProducts needs the cell loaded into each engine.
func compareProducts(c *cell, exact truth[int64], engines []*engine) comparison {
	result, add := comparison{cell: c}, c.feed()
	var jobs []func() time.Duration
	for _, e := range engines {
		jobs = append(jobs, e.timed(e.top, "t"))
	}
	best := fastest(topRounds, append(jobs, timed(add.job(defaultConfig)))...)
	for i, e := range engines {
		result.peers = append(result.peers, e.measurePeer(c, exact, best[i]))
	}

	s, bytes := report.HeapOf(func() *topk.Summary { return add.summarize(defaultConfig) })
	runtime.KeepAlive(add)
	listed := map[int64]int64{}
	for item, count := range topStrings(s) {
		listed[c.keyOf(item)] = count
	}
	recall, largestError := exact.score(listed)
	result.ours = measurement{
		time:         c.perRow(best[len(engines)]),
		recall:       recall,
		largestError: strconv.FormatInt(largestError, 10),
		bytes:        bytes,
	}
	if !c.isInteger() {
		result.addStrings = c.perRow(fastest(topRounds, timed(c.stringFeed().job(defaultConfig)))[0])
	}
	return result
}

// measurePeer completes the measurement of a peer whose top query took the given time.
func (e *engine) measurePeer(c *cell, exact truth[int64], took time.Duration) measurement {
	list := func(query string) (map[int64]int64, time.Duration) {
		rows, took := e.query(query, "t")
		listed := map[int64]int64{}
		for _, row := range rows {
			var count int64
			if len(row) > 1 {
				count = report.Must(strconv.ParseInt(row[1], 10, 64))
			}
			listed[c.keyOf(row[0])] = count
		}
		return listed, took
	}
	s := measurement{largestError: "no counts", fixedCost: fastest(topRounds, e.timed(e.top, "blank"))[0]}
	s.time = c.perRow(took - s.fixedCost)
	listed, _ := list(e.top)
	s.recall, _ = exact.score(listed)
	if e.counted != "" {
		listed, _ = list(e.counted)
		_, largestError := exact.score(listed)
		s.largestError = strconv.FormatInt(largestError, 10)
	}
	var exactTimes []time.Duration
	for range exactRounds {
		listed, took = list(exactQuery)
		recall, largestError := exact.score(listed)
		if recall != min(topItems, len(exact.counts)) || largestError != 0 {
			log.Fatalf("bench: %v: the exact answer of %s is not the benchmark's own", c, e.name)
		}
		exactTimes = append(exactTimes, took)
	}
	s.exactTime = c.perRow(slices.Min(exactTimes) - s.fixedCost)
	return s
}

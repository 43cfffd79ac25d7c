package main

import (
	"math"
	"slices"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/decay"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

// Kołaczkowski's set-up. A row comes every millisecond, so its number is its time.
const (
	decayRows, decayKeys = 5_000_000, 1_000_000
	decayRowsPerSecond   = 1000
	decayTau             = 100.0
	decayK               = 100
	decaySmallSet        = 512
)

func decayed() {
	streams := map[float64][]int64{
		1: synthetic.Zipf(1, decayRows, decayKeys, 1),
		2: synthetic.Zipf(2, decayRows, decayKeys, 2),
	}
	decayTable(streams)
	decayTrials(streams[1])
}

// followDecayed counts a stream, and calls watch after each second of it.
func followDecayed(config decay.Config, stream []int64, watch func(second int, s *decay.Summary)) *decay.Summary {
	config.K, config.Tau, config.Milliseconds = decayK, decayTau, true
	s := report.Must(decay.New(config))
	var items, times core.Column
	for row, key := range stream {
		items.Append(core.Int(key))
		times.Append(core.Int(int64(row)))
		if items.Len() == decayRowsPerSecond {
			report.Check(s.AddColumn(&items, &times, nil))
			items.Reset()
			times.Reset()
			watch((row+1)/decayRowsPerSecond, s)
		}
	}
	return s
}

// exactlyAbove returns the keys whose decayed rate reaches minRate at the end of a stream.
func exactlyAbove(stream []int64, minRate float64) (keys []int64) {
	rates := map[int64]float64{}
	for row, key := range stream {
		rates[key] += math.Exp(float64(row+1-len(stream))/decayRowsPerSecond/decayTau) / decayTau
	}
	for key, rate := range rates {
		if rate >= minRate {
			keys = append(keys, key)
		}
	}
	return keys
}

func decayTable(streams map[float64][]int64) {
	report.Header("Zipf", "threshold", "counters", "stages", "paper lists", "truly above",
		"parallel lists", "serial lists", "defaults list", "missed")
	for _, c := range []struct {
		skew, minRate            float64
		counters, stages, listed int
	}{
		{1, 10, 1000, 5, 7}, {1, 5, 1000, 5, 13}, {1, 2, 1000, 5, 33}, {1, 5, 250, 2, 13},
		{1, 5, 500, 3, 14}, {1, 5, 1500, 5, 13}, {2, 2, 200, 2, 17}, {2, 1, 200, 2, 24},
	} {
		exact, missed := exactlyAbove(streams[c.skew], c.minRate), 0
		listed := func(config decay.Config) int {
			config.MinRate = c.minRate
			entries := report.Must(followDecayed(config, streams[c.skew], func(int, *decay.Summary) {}).Answer())
			for _, key := range exact {
				if !slices.ContainsFunc(entries, func(e decay.Entry) bool { return e.Item == core.Int(key) }) {
					missed++
				}
			}
			return len(entries)
		}
		small := decay.Config{Capacity: decaySmallSet, Width: c.counters / c.stages, Depth: c.stages}
		serial := small
		serial.Serial = true
		inParallel, inSeries, byDefault := listed(small), listed(serial), listed(decay.Config{})
		report.Row("%v | %v | %d | %d | %d | %d | %d | %d | %d | %d",
			c.skew, c.minRate, c.counters, c.stages, c.listed, len(exact), inParallel, inSeries, byDefault, missed)
	}
}

// decayTrials hands the rows of the fourth most frequent item to a new one halfway.
func decayTrials(stream []int64) {
	const (
		minRate           = 5.0
		change            = decayRows / decayRowsPerSecond / 2
		stops, starts     = 4 * 2654435761 % (1 << 32), -1
		before, afterward = 100, 400
	)
	stream = slices.Clone(stream[:(change+afterward)*decayRowsPerSecond])
	for row := change * decayRowsPerSecond; row < len(stream); row++ {
		if stream[row] == stops {
			stream[row] = starts
		}
	}
	type trial struct {
		key                 int64
		paper               string
		line                report.Line
		exact               float64
		noticed, trulyCross int
	}
	trials := []*trial{
		{key: stops, paper: "a little over tau", line: report.Line{Name: "the item that stops"}},
		{key: starts, paper: "sooner", line: report.Line{Name: "the item that starts"}},
	}
	config := decay.Config{Capacity: decaySmallSet, Width: 200, Depth: 5, MinRate: minRate}
	followDecayed(config, stream, func(second int, s *decay.Summary) {
		for _, t := range trials {
			t.exact *= math.Exp(-1 / decayTau)
			for i, key := range stream[(second-1)*decayRowsPerSecond:][:decayRowsPerSecond] {
				if key == t.key {
					t.exact += math.Exp(float64(i+1-decayRowsPerSecond)/decayRowsPerSecond/decayTau) / decayTau
				}
			}
			if second < change-before {
				continue
			}
			item := core.Int(t.key)
			t.line.X = append(t.line.X, float64(second-change))
			t.line.Y = append(t.line.Y, s.Estimate(item).Count.Float()/decayTau)
			isListed := slices.ContainsFunc(report.Must(s.Answer()), func(e decay.Entry) bool { return e.Item == item })
			if t.noticed == 0 && isListed == (t.key == starts) {
				t.noticed = second - change
			}
			if t.trulyCross == 0 && (t.exact >= minRate) == (t.key == starts) {
				t.trulyCross = second - change
			}
		}
	})
	report.Header("trial", "paper", "exact rate crosses after", "our answer changes after")
	for _, t := range trials {
		report.Row("%s | %s | %d s | %d s", t.line.Name, t.paper, t.trulyCross, t.noticed)
	}
	report.Plot{X: "seconds after the change", Y: "rate per second", Lines: []report.Line{
		trials[0].line,
		trials[1].line,
		{Name: "min_rate", X: []float64{-before, afterward}, Y: []float64{minRate, minRate}},
	}}.Save("decay-trials")
}

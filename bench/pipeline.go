package main

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/core/topk"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

// The set-up of Roy, Teubner and Alonso, with fewer rows.
const (
	pipelineRows, pipelinePasses = 2_000_000, 4
	pipelineKeys                 = 5_000_000
	queriesPerSecond             = 2000
)

var pipelineConfig = topk.Config{K: 100, Capacity: 1000}

func benchPipeline() {
	report.Header("items", "Zipf", "one core, ns a row", "pipeline", "speed-up", "with queries",
		"queries a second", "throughput lost")
	for _, skew := range []float64{0, 0.8, 1.1, 1.5, 2} {
		ints := synthetic.Zipf(1, pipelineRows, pipelineKeys, skew)
		racePipeline("integers", skew, ints, (*topk.Summary).AddInts, (*topk.Pipeline).AddInts)
		racePipeline("text", skew, synthetic.Text(ints), (*topk.Summary).AddStrings, (*topk.Pipeline).AddStrings)
	}
}

func racePipeline[T any](
	name string, skew float64, items []T,
	addOne func(*topk.Summary, []T) error, addTwo func(*topk.Pipeline, []T) error,
) {
	feed := func(add func([]T) error) {
		for range pipelinePasses {
			for batch := range slices.Chunk(items, 1<<14) {
				report.Check(add(batch))
			}
		}
	}
	var rates []float64
	piped := func(asked bool) func() {
		return func() {
			p := report.Must(topk.NewPipeline(pipelineConfig))
			if asked {
				stop := askSteadily(p)
				defer func() { rates = append(rates, stop()) }()
			}
			feed(func(batch []T) error { return addTwo(p, batch) })
			p.Close()
		}
	}
	t := report.Race(func() {
		s := report.Must(topk.New(pipelineConfig))
		feed(func(batch []T) error { return addOne(s, batch) })
	}, piped(false), piped(true))
	const rows = pipelineRows * pipelinePasses
	report.Row("%s | %v | %.2f | %.2f | %.2f | %.2f | %.0f | %.1f%%", name, skew,
		t[0].Per(rows), t[1].Per(rows), t[0].Over(t[1]), t[2].Per(rows), slices.Min(rates), 100*(1-t[1].Over(t[2])))
}

// askSteadily asks for the top 100 on a fixed schedule, from enough goroutines
// that a slow answer holds up no other. stop returns the rate of the answers.
func askSteadily(p *topk.Pipeline) (stop func() float64) {
	var askers sync.WaitGroup
	var turn, answered atomic.Int64
	start, done := time.Now(), make(chan struct{})
	for range 16 {
		askers.Go(func() {
			for {
				due := start.Add(time.Duration(turn.Add(1)-1) * time.Second / queriesPerSecond)
				select {
				case <-done:
					return
				case <-time.After(time.Until(due)):
					p.Top(100)
					answered.Add(1)
				}
			}
		})
	}
	return func() float64 {
		rate := float64(answered.Load()) / time.Since(start).Seconds()
		close(done)
		askers.Wait()
		return rate
	}
}

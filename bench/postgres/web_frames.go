package main

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/chromedp/cdproto/performance"
	"github.com/chromedp/chromedp"

	"github.com/freqsql/freqsql/bench/internal/chromium"
	"github.com/freqsql/freqsql/bench/internal/report"
)

// recordFrames notes the time between frames. For each change of the ranking's text, it notes the time
// from the start of the last frame before the change until the frame that shows it has been laid out and painted.
const recordFrames = `{
	window.timings = {frames: [], updates: []};
	let last = performance.now(), changed = false;
	new MutationObserver(() => { changed = true; })
		.observe(document.querySelector('#ranking'), {subtree: true, childList: true, characterData: true});
	requestAnimationFrame(function frame() {
		const now = performance.now(), before = last;
		timings.frames.push(now - before);
		if (changed) {
			setTimeout(() => timings.updates.push(performance.now() - before));
		}
		last = now;
		changed = false;
		requestAnimationFrame(frame);
	});
}`

// measureFrames shows a ranking of 1,000 items while ten commits a second each change most of its counts and places.
func (s *server) measureFrames(origin string) {
	tab, stop, err := chromium.Start()
	report.Check(err)
	defer stop()
	tab, cancel := context.WithTimeout(tab, 2*time.Minute)
	defer cancel()
	report.Check(chromedp.Do(tab,
		chromedp.Navigate(origin+"/#/summary?name=products"),
		chromedp.Poll[chromedp.Void]("document.querySelector('#ranking .row')"),
		chromedp.Evaluate[chromedp.Void](recordFrames)))
	report.Must(chromedp.Call(tab, performance.Enable, performance.EnableParams{TimeDomain: "threadTicks"}))
	start := time.Now()
	for ; time.Since(start) < scaled(12*time.Second); time.Sleep(100 * time.Millisecond) {
		s.exec("INSERT INTO sales SELECT 'product ' || ceil(1000 * (1 - random())) FROM generate_series(1, 1000)")
	}
	elapsed := time.Since(start)
	seconds := map[string]float64{}
	for _, metric := range report.Must(chromedp.Call(tab, performance.GetMetrics, struct{}{})).Metrics {
		seconds[metric.Name] = metric.Value
	}
	type timings struct {
		Frames  []float64 `json:"frames"`
		Updates []float64 `json:"updates"`
	}
	got := report.Must(chromedp.Run(tab, chromedp.Evaluate[timings]("timings")))
	rows := report.Must(chromedp.Run(tab, chromedp.Evaluate[int]("document.querySelectorAll('#ranking .row').length")))
	if len(got.Updates) == 0 {
		report.Check(errors.New("the ranking did not change on the page"))
	}
	report.Header("frames of a ranking of 1,000", "rows in the page", "timed", "median ms",
		"99th percentile", "longest")
	printRow := func(name string, times []float64) {
		slices.Sort(times)
		report.Row("%s | %d | %d | %.0f | %.0f | %.0f",
			name, rows, len(times), times[len(times)/2], times[len(times)*99/100], times[len(times)-1])
	}
	printRow("all", got.Frames)
	printRow("that change rows, until painted", got.Updates)

	percent := func(metric string) float64 { return 100 * seconds[metric] / elapsed.Seconds() }
	report.Header("the page's thread, % of a core", "of which style", "layout")
	report.Row("%.0f | %.0f | %.0f", percent("TaskDuration"), percent("RecalcStyleDuration"), percent("LayoutDuration"))
}

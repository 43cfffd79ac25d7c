package main

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/bench/internal/report"
)

var plotPeers = flag.Bool("plot", false, "let the section peers write bench/plots/peers-*.svg")

const peersMethod = `
This compares kernels: one thread, the column in memory, each product with its defaults. ` +
	`A query in SQLite also pays SQLite's scan.
Times are the best of %d rounds (%d for the exact query). ` +
	`A peer's time leaves out its fixed cost, the time of its top query over an empty table.
Recall counts an item tied with the true 100th. The largest error is over the listed counts; ` +
	`ClickHouse's come from topK(100, 3, 'counts'), untimed.
Our memory is the Go heap that the summary keeps after the last row, without pooled scratch space. ` +
	`A peer's is what each further full summary
of such items adds to its peak resident memory in a GROUP BY, with short text standing in for stock ` +
	`codes and the URLs of requests.csv. Those two are repeated to about as many rows as the rest.
`

// benchKernels times only our side of the section peers, for tuning.
func benchKernels() {
	report.Header("column", "ns a row")
	var times []float64
	for _, c := range slices.Concat(shortCells(), longCells()) {
		times = append(times, report.Race(c.feed().job(defaultConfig))[0].Per(len(c.keys)))
		report.Row("%v | %.2f", c, times[len(times)-1])
	}
	report.Row("geometric mean | %.2f", geometricMean(times))
}

func benchPeers() {
	if *onlyURLs {
		benchURLs()
		return
	}
	folder := report.Must(os.MkdirTemp("", "freqsql-peers"))
	defer func() { report.Check(os.RemoveAll(folder)) }()
	file := filepath.Join(folder, "column.csv")
	var engines []*engine
	for _, d := range dialects {
		engines = append(engines, d.start())
	}

	short, long := shortCells(), longCells()
	var comparisons []comparison
	var exact truth[int64]
	peerBytes := map[string][]int{}
	report.Header("column", "freqsql, ns a row", "with `AddStrings`", "ClickHouse",
		"over freqsql", "DuckDB", "over freqsql",
		"ClickHouse, exact", "DuckDB, exact")
	for i, c := range slices.Concat(short, long, extraCells()) {
		if i == 0 || &c.keys[0] != &comparisons[i-1].keys[0] || len(c.keys) != len(comparisons[i-1].keys) {
			exact = truthOf(c.keys)
		}
		c.writeCSV(file)
		for _, e := range engines {
			e.fill(file, c)
		}
		r := compareProducts(c, exact, engines)
		prefix := c.prefix
		switch {
		case c.codes != nil:
			prefix = shortPrefix
		case c.isURL:
			prefix = strings.Repeat("x", (shortestURL+longestURL)/2-keyDigits)
		case c.length > 0:
			prefix = strings.Repeat("x", c.length-keyDigits)
		}
		for peer, d := range dialects {
			if len(peerBytes[prefix]) == peer {
				peerBytes[prefix] = append(peerBytes[prefix], d.summaryBytes(prefix))
			}
			r.peers[peer].bytes = peerBytes[prefix][peer]
		}
		printTimes(r)
		comparisons = append(comparisons, r)
	}
	for _, e := range engines {
		e.stop()
	}

	printAnswers(comparisons)
	inMeans := comparisons[:len(short)+len(long)]
	printMeans("all", inMeans)
	printMeans("the integer and short text", inMeans[:len(short)])
	printMeans("the long text", inMeans[len(short):])
	fmt.Printf(peersMethod, topRounds, exactRounds)
	if *plotPeers {
		plotTimes(comparisons, "integer")
		plotTimes(comparisons, "text")
	}
}

func printTimes(r comparison) {
	addStrings := "–"
	if !r.isInteger() {
		addStrings = fmt.Sprintf("%.2f", r.addStrings)
	}
	report.Row("%v | %.2f | %s | %.2f | %.2f | %.1f | %.1f | %.1f | %.1f", r.cell, r.ours.time, addStrings,
		r.peers[0].time, r.speedup(0), r.peers[1].time, r.speedup(1), r.peers[0].exactTime, r.peers[1].exactTime)
}

func printAnswers(comparisons []comparison) {
	report.Header("column (freqsql / ClickHouse / DuckDB)", "true top 100 found", "largest error", "memory, kB")
	for _, r := range comparisons {
		a, b, c := r.ours, r.peers[0], r.peers[1]
		report.Row("%v | %d / %d / %d | %s / %s / %s | %d / %d / %d", r.cell, a.recall, b.recall, c.recall,
			a.largestError, b.largestError, c.largestError, a.bytes/1000, b.bytes/1000, c.bytes/1000)
	}
}

func printMeans(which string, comparisons []comparison) {
	report.Header("peer, on "+which+" cells", "over freqsql, geometric mean", "freqsql's worst cell",
		"cells where the peer recalls more", "fixed cost left out, ms at most")
	for peer, d := range dialects {
		var speedups []float64
		recallsMore, fixedCost := 0, 0.0
		for _, r := range comparisons {
			speedups, fixedCost = append(speedups, r.speedup(peer)), max(fixedCost, r.peers[peer].fixedCost.Seconds())
			if r.peers[peer].recall > r.ours.recall {
				recallsMore++
			}
		}
		bySpeedup := func(a, b comparison) int { return cmp.Compare(a.speedup(peer), b.speedup(peer)) }
		worst := slices.MinFunc(comparisons, bySpeedup)
		report.Row("%s | %.2f | %.2f (%v) | %d | %.2f",
			d.name, geometricMean(speedups), worst.speedup(peer), worst.cell, recallsMore, 1000*fixedCost)
	}
}

func geometricMean(values []float64) float64 {
	logs := 0.0
	for _, value := range values {
		logs += math.Log(value)
	}
	return math.Exp(logs / float64(len(values)))
}

func plotTimes(comparisons []comparison, kind string) {
	lines := []report.Line{{Name: "freqsql"}}
	for _, d := range dialects {
		lines = append(lines, report.Line{Name: d.name})
	}
	for _, r := range comparisons {
		if r.kind == kind {
			for i, s := range append([]measurement{r.ours}, r.peers...) {
				lines[i].X, lines[i].Y = append(lines[i].X, r.skew), append(lines[i].Y, s.time)
			}
		}
	}
	plot := report.Plot{X: "Zipf skew of synthetic " + kind + " keys", Y: "ns a row", LogY: true, Lines: lines}
	plot.Save("peers-" + kind)
}

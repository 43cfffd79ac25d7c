package main

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/freqsql/freqsql/bench/internal/report"
)

const statementRounds = 3

const statementsMethod = `
The web log is synthetic: %d rows, with URLs drawn by Zipf %v from %d. Every product reads the same file from the page
cache, on all cores, and detects its types. The peers read the CSV where we read the access log.
A cell has our speed-up over the fastest form of either peer, exact or approximate, and our time.
Our time is the whole process of freqsql query. A peer's is its query alone, in an engine already running.
Times are the best of %d rounds, taken in turn; a form that takes 1.5 times as long as the fastest is not run again.
Each answer of ours is checked against DuckDB's exact one, in a further run, which gives the peak resident memory.
`

// A racedFormat is our file of the web log in one format, and that of the peers.
type racedFormat struct{ name, path, peersPath string }

func benchStatements() {
	b, stop := startFileBench()
	defer stop()
	csv := b.csv()
	formats := []racedFormat{
		{"CSV", csv, csv},
		{"access log", b.folder.plain("web.log", accessLog, *filesRows), csv},
		{"JSON Lines", b.folder.plain("web.jsonl", jsonLog, *filesRows), b.folder.path("web.jsonl")},
		{"Parquet", b.parquetOf("web.parquet", csv), b.folder.path("web.parquet")},
	}
	chosenFormats, chosen := regexp.MustCompile(*formatsPattern), regexp.MustCompile(*statementsPattern)
	formats = slices.DeleteFunc(formats, func(f racedFormat) bool { return !chosenFormats.MatchString(f.name) })
	header := []string{"statement"}
	for _, format := range formats {
		header = append(header, format.name)
	}
	report.Header(append(header, "most memory, MB", "temporary file")...)
	speedups := make([][]float64, len(formats))
	for _, q := range fileQueries() {
		if !chosen.MatchString(q.name) {
			continue
		}
		ours, theirs := b.race(q, formats)
		cells, peakMegabytes, madeTemporaryFile := "", 0.0, false
		for i, format := range formats {
			used := b.verify(q, format.path, csv)
			peakMegabytes = max(peakMegabytes, megabytes(used.peakBytes))
			madeTemporaryFile = madeTemporaryFile || used.madeTemporaryFile
			speedup := theirs[format.peersPath].Seconds() / ours[i].Seconds()
			speedups[i] = append(speedups[i], speedup)
			cells += fmt.Sprintf(" | %.2f (%.2f s)", speedup, ours[i].Seconds())
		}
		report.Row("%s%s | %.0f | %s", asCode(q.name), cells, peakMegabytes, yesOrNo(madeTemporaryFile))
	}
	fmt.Println()
	for i, format := range formats {
		fmt.Printf("%s: the geometric mean is %.2f, and the least %.2f.\n",
			format.name, geometricMeanOf(speedups[i]), slices.Min(speedups[i]))
	}
	fmt.Printf(statementsMethod, *filesRows, logURLSkew, logURLs, statementRounds)
}

// race returns our time for each format, and that of the fastest form of any peer for each of the peers' files.
func (b *fileBench) race(q fileQuery, formats []racedFormat) (ours []time.Duration, theirs map[string]time.Duration) {
	type form struct {
		path string
		run  func() time.Duration
		best time.Duration
	}
	var forms []*form
	theirs = map[string]time.Duration{}
	for _, format := range formats {
		ours = append(ours, math.MaxInt64)
		if _, isRaced := theirs[format.peersPath]; isRaced {
			continue
		}
		theirs[format.peersPath] = math.MaxInt64
		for _, peer := range b.peers {
			for _, sql := range q.peers[peer.name] {
				run := peer.timed("%s", peer.overFile(sql, format.peersPath))
				forms = append(forms, &form{format.peersPath, run, math.MaxInt64})
			}
		}
	}
	for range statementRounds {
		for i, format := range formats {
			ours[i] = min(ours[i], b.timed(q, format.path)())
		}
		for _, f := range forms {
			f.best = min(f.best, f.run())
			theirs[f.path] = min(theirs[f.path], f.best)
		}
		forms = slices.DeleteFunc(forms, func(f *form) bool { return 2*f.best > 3*theirs[f.path] })
	}
	return ours, theirs
}

// asCode writes SQL for a cell of a Markdown table.
func asCode(sql string) string { return "`" + strings.ReplaceAll(sql, "|", `\|`) + "`" }

func yesOrNo(isSo bool) string {
	if isSo {
		return "yes"
	}
	return "no"
}

func geometricMeanOf(values []float64) float64 {
	sum := 0.0
	for _, value := range values {
		sum += math.Log(value)
	}
	return math.Exp(sum / float64(len(values)))
}

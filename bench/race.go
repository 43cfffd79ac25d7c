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
Our time is the whole process of freqsql query. A peer's is its query alone, in an engine already running.
Times are the best of %d rounds, taken in turn; a form that takes twice as long as the fastest peer's runs only once.
Each answer of ours is checked against DuckDB's exact one, in a further run, which gives the peak resident memory.
`

// A race is the times of one statement on one file.
type race struct {
	ours, theirs time.Duration
	fastestPeer  string
}

func (r race) speedup() float64 { return r.theirs.Seconds() / r.ours.Seconds() }

func benchStatements() {
	b, stop := startFileBench()
	defer stop()
	csv := b.csv()
	formats := []struct{ name, path, peersPath string }{
		{"CSV", csv, csv},
		{"access log", b.folder.plain("web.log", accessLog, *filesRows), csv},
		{"JSON Lines", b.folder.plain("web.jsonl", jsonLog, *filesRows), b.folder.path("web.jsonl")},
		{"Parquet", b.parquetOf("web.parquet", csv), b.folder.path("web.parquet")},
	}
	chosen := regexp.MustCompile(*statementsPattern)
	for _, format := range formats {
		if !regexp.MustCompile(*formatsPattern).MatchString(format.name) {
			continue
		}
		report.Header(format.name, "freqsql, s", "fastest peer, s", "which", "speed-up", "memory, MB", "temporary file")
		var speedups []float64
		for _, q := range fileQueries() {
			if !chosen.MatchString(q.name) {
				continue
			}
			used := b.verify(q, format.path, csv)
			r := b.race(q, format.path, format.peersPath)
			speedups = append(speedups, r.speedup())
			report.Row("%s | %.2f | %.2f | %s | %.2f | %.0f | %s", asCode(q.name), r.ours.Seconds(), r.theirs.Seconds(),
				r.fastestPeer, r.speedup(), megabytes(used.peakBytes), yesOrNo(used.madeTemporaryFile))
		}
		fmt.Printf("\nThe geometric mean is %.2f, and the least %.2f.\n",
			geometricMeanOf(speedups), slices.Min(speedups))
	}
	fmt.Printf(statementsMethod, *filesRows, logURLSkew, logURLs, statementRounds)
}

func (b *fileBench) race(q fileQuery, path, peersPath string) race {
	type form struct {
		name string
		run  func() time.Duration
		best time.Duration
	}
	var forms []*form
	for _, peer := range b.peers {
		for i, sql := range q.peers[peer.name] {
			name := peer.name + [...]string{", exact", ", approximate"}[i]
			forms = append(forms, &form{name, peer.timed("%s", peer.overFile(sql, peersPath)), math.MaxInt64})
		}
	}
	r := race{ours: math.MaxInt64, theirs: math.MaxInt64}
	for range statementRounds {
		r.ours = min(r.ours, b.timed(q, path)())
		for _, f := range forms {
			f.best = min(f.best, f.run())
			if f.best < r.theirs {
				r.theirs, r.fastestPeer = f.best, f.name
			}
		}
		forms = slices.DeleteFunc(forms, func(f *form) bool { return f.best > 2*r.theirs })
	}
	return r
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

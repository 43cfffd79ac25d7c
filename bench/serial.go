package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/google/pprof/profile"

	"github.com/freqsql/freqsql/bench/internal/report"
)

const serialMethod = `
These are shares of the CPU time on the CSV, from %d profiles of each statement, with the eight lanes of eight cores.
Cutting is taking the next block of the file. Counting is all that the main goroutine does besides the first lane,
plus the busiest lane. The two go on side by side, so their sum is more than what limits the speed.
`

const serialRuns = 4

// benchSerial measures how much of each statement's work only one core can do.
func benchSerial() {
	b, stop := startFileBench()
	defer stop()
	csv, profilePath := b.csv(), filepath.Join(b.scratch, "cpu.prof")
	report.Header("CSV", "cutting, %", "counting, %", "together, %")
	for _, q := range fileQueries() {
		if !regexp.MustCompile(*statementsPattern).MatchString(q.name) {
			continue
		}
		var spent cpuTimes
		for range serialRuns {
			command := b.command(q, csv)
			command.Env = append(os.Environ(), "FREQSQL_CPU_PROFILE="+profilePath, "GOMAXPROCS=8")
			runQuietly(command)
			spent.add(report.Must(profile.ParseData(report.Must(os.ReadFile(profilePath)))))
		}
		percent := func(part int64) float64 { return 100 * float64(part) / float64(spent.all) }
		report.Row("%s | %.0f | %.0f | %.0f", asCode(q.name),
			percent(spent.cutting), percent(spent.counting), percent(spent.cutting+spent.counting))
	}
	fmt.Printf(serialMethod, serialRuns)
}

// cpuTimes are in samples.
type cpuTimes struct{ all, cutting, counting int64 }

func (t *cpuTimes) add(p *profile.Profile) {
	byLane := map[string]int64{"": 0}
	for _, sample := range p.Sample {
		n := sample.Value[0]
		t.all += n
		switch lane := sample.Label["lane"]; {
		case lane != nil:
			byLane[lane[0]] += n
		case isIn(sample, "files.(*pipeline).cut") && !isIn(sample, "input.(*Part).Fetch"):
			t.cutting += n
		case isIn(sample, "runtime.main"), isIn(sample, "query.Run"):
			t.counting += n
		}
	}
	t.counting += slices.Max(slices.Collect(maps.Values(byLane)))
}

func isIn(sample *profile.Sample, function string) bool {
	isOfFunction := func(l profile.Line) bool { return strings.HasSuffix(l.Function.Name, function) }
	return slices.ContainsFunc(sample.Location, func(at *profile.Location) bool {
		return slices.ContainsFunc(at.Line, isOfFunction)
	})
}

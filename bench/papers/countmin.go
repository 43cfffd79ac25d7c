package main

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/countmin"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

// The paper's set-up. It does not give the number of keys.
const (
	cmRows, cmKeys   = 4 << 20, 1_000_000
	cmWidth, cmDepth = 31, 17
	cmBlockRows      = 4096
	// FCM also has a table of width 37 and 24 hot items of three words. This width has as many words.
	cmEqualWidth = 31 + 37 + (24*3+cmDepth-1)/cmDepth
)

type cmStream struct {
	name  string
	keys  []int64
	truth map[int64]int64
}

func newCMStream(name string, keys []int64) cmStream {
	truth := map[int64]int64{}
	for _, key := range keys {
		truth[key]++
	}
	return cmStream{name, keys, truth}
}

func cmNormal(sigma float64) cmStream {
	random, keys := rand.New(rand.NewPCG(1, 0)), make([]int64, cmRows)
	for i := range keys {
		keys[i] = 1000 + int64(math.Round(sigma*random.NormFloat64()))
	}
	return newCMStream(fmt.Sprintf("normal, σ = %v", sigma), keys)
}

func cmZipf(skew float64) cmStream {
	return newCMStream(fmt.Sprint("Zipf ", skew), synthetic.Zipf(1, cmRows, cmKeys, skew))
}

func cmCount(method countmin.Method, width int, keys []int64) *countmin.Summary {
	s := report.Must(countmin.New(countmin.Config{Method: method, Width: width, Depth: cmDepth}))
	report.Check(s.AddInts(keys))
	return s
}

// presentError is the mean over the distinct items. It ends the run on an undercount.
func (c cmStream) presentError(s *countmin.Summary) float64 {
	var sum int64
	for key, count := range c.truth {
		over := s.Estimate(core.Int(key)).Int() - count
		if over < 0 {
			log.Fatalf("bench: %s: item %d is undercounted by %d", c.name, key, -over)
		}
		sum += over
	}
	return float64(sum) / float64(len(c.truth))
}

func cmAbsentError(s *countmin.Summary) float64 {
	const probes = 100_000
	var sum int64
	for i := range int64(probes) {
		sum += s.Estimate(core.Int(-1 - i)).Int() // no stream has a negative key
	}
	return float64(sum) / probes
}

func countMin() {
	streams := []cmStream{cmZipf(1.1), cmZipf(1.5), cmNormal(20)}
	report.Header("data", "items", "`fcm`", "`cm`", "`fcm` over `cm`", "`conservative`",
		"`cm`, equal bytes", "`conservative`, equal bytes")
	for _, c := range streams {
		summaries := []*countmin.Summary{
			cmCount(countmin.FCM, cmWidth, c.keys),
			cmCount(countmin.Plain, cmWidth, c.keys), cmCount(countmin.Conservative, cmWidth, c.keys),
			cmCount(countmin.Plain, cmEqualWidth, c.keys), cmCount(countmin.Conservative, cmEqualWidth, c.keys),
		}
		row := func(items string, errorOf func(*countmin.Summary) float64) {
			var e []float64
			for _, s := range summaries {
				e = append(e, errorOf(s))
			}
			report.Row("%s | %s | %.0f | %.0f | %.2f | %.0f | %.0f | %.0f",
				c.name, items, e[0], e[1], e[0]/e[1], e[2], e[3], e[4])
		}
		row("present", c.presentError)
		row("absent", cmAbsentError)
	}
	cmPartitioning(streams[0])
}

func cmPartitioning(c cmStream) {
	workers := []float64{1, 2, 4, 8}
	plot := report.Plot{X: "workers", Y: "mean error of present items"}
	report.Header("partitioning", "method", "1 worker", "2", "4", "8")
	for _, scheme := range []struct {
		name  string
		count func(countmin.Method, []int64, int) *countmin.Summary
	}{{"block", cmByBlock}, {"hash", cmByHash}} {
		for _, method := range []countmin.Method{countmin.Plain, countmin.FCM} {
			var e []float64
			for _, n := range workers {
				e = append(e, c.presentError(scheme.count(method, c.keys, int(n))))
			}
			report.Row("%s | `%v` | %.0f | %.0f | %.0f | %.0f", scheme.name, method, e[0], e[1], e[2], e[3])
			name := fmt.Sprintf("%s, %v", scheme.name, method)
			plot.Lines = append(plot.Lines, report.Line{Name: name, X: workers, Y: e})
		}
	}
	plot.Save("countmin-workers")
}

func cmByBlock(method countmin.Method, keys []int64, workers int) *countmin.Summary {
	dealt := make([][]int64, workers)
	for i, block := range slices.Collect(slices.Chunk(keys, cmBlockRows)) {
		dealt[i%workers] = append(dealt[i%workers], block...)
	}
	whole := cmCount(method, cmWidth, nil)
	for _, share := range dealt {
		report.Check(whole.Merge(cmCount(method, cmWidth, share)))
	}
	return whole
}

func cmByHash(method countmin.Method, keys []int64, workers int) *countmin.Summary {
	routed := make([][]int64, workers)
	for _, key := range keys {
		part := countmin.Partition(core.Int(key), workers)
		routed[part] = append(routed[part], key)
	}
	parts := make([]*countmin.Summary, workers)
	for i, share := range routed {
		parts[i] = cmCount(method, cmWidth, share)
	}
	return report.Must(countmin.Join(parts...))
}

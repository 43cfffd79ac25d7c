package main

import (
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/topk"
)

const (
	longPasses = 10
	// synthetic.Zipf makes a key by multiplying a rank by rankToKey, mod 2^32.
	rankToKey, keyToRank = 2654435761, 244002641
	steadyRanks          = 100_000
)

// freshen copies keys, and gives those of the tail a rank that no other pass has.
func freshen(dst, block []int64, pass int) []int64 {
	for _, key := range block {
		if rank := uint32(key) * keyToRank; int(rank) > scaled(steadyRanks) {
			key = int64((rank + uint32(pass*keys)) * rankToKey)
		}
		dst = append(dst, key)
	}
	return dst
}

// A progress is what a stream has cost up to the end of a pass.
type progress struct {
	took                time.Duration
	peakHeap, allocated int
}

// streamPasses makes each block just before it is added, and times only the adding.
func streamPasses(c *cell) []progress {
	passes, fresh := make([]progress, 0, longPasses), make([]int64, 0, blockRows)
	column := core.Column{
		Kinds: make([]core.Kind, 0, blockRows),
		Words: make([]uint64, 0, blockRows),
		Bytes: make([]byte, 0, 32*blockRows),
	}
	var before, now runtime.MemStats
	var sofar progress
	// On one processor, the pooled scratch space outlives the collections forced below.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	runtime.GC()
	runtime.GC() // the second empties the pools
	runtime.ReadMemStats(&before)
	s := report.Must(topk.New(defaultConfig))
	for pass := range longPasses {
		for stretch := range slices.Chunk(c.keys, 64*blockRows) {
			for block := range slices.Chunk(stretch, blockRows) {
				fresh = freshen(fresh[:0], block, pass)
				if c.isInteger() {
					start := time.Now()
					report.Check(s.AddInts(fresh))
					sofar.took += time.Since(start)
					continue
				}
				c.spell(&column, fresh)
				start := time.Now()
				report.Check(s.AddColumn(&column, nil))
				sofar.took += time.Since(start)
			}
			runtime.GC()
			runtime.ReadMemStats(&now)
			sofar.peakHeap = max(sofar.peakHeap, int(now.HeapAlloc)-int(before.HeapAlloc))
		}
		sofar.allocated = int(now.TotalAlloc - before.TotalAlloc)
		passes = append(passes, sofar)
	}
	return passes
}

func benchFlatness() {
	cells := []*cell{integerCell(1.1), textCell(1.1)}
	fmt.Println("\nZipf 1.1, streamed a block at a time. Each tenth of the long run has a tail of new keys. " +
		"The live heap is read every million rows.")
	report.Header("items", "rows", "ns a row", "peak live heap, kB", "allocated in all, kB")
	for _, c := range cells {
		first, second := streamPasses(c), streamPasses(c)
		for _, pass := range []int{0, longPasses - 1} {
			a, b := first[pass], second[pass]
			report.Row("%s | %d | %.2f | %d | %d",
				c.kind, (pass+1)*len(c.keys), c.perRow(min(a.took, b.took))/float64(pass+1),
				max(a.peakHeap, b.peakHeap)/1000, max(a.allocated, b.allocated)/1000)
		}
	}

	report.Header("items", "k = 10, ns a row", "100", "1,000", "10,000", "10,000 over 10")
	for _, c := range cells {
		add, rows := c.feed(), len(c.keys)
		var jobs []func()
		for _, k := range []int{10, 100, 1000, 10_000} {
			jobs = append(jobs, add.job(topk.Config{K: k}))
		}
		t := report.Race(jobs...)
		report.Row("%s | %.2f | %.2f | %.2f | %.2f | %.2f",
			c.kind, t[0].Per(rows), t[1].Per(rows), t[2].Per(rows), t[3].Per(rows), t[3].Over(t[0]))
	}
}

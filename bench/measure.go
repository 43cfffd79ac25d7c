package main

import (
	"fmt"
	"runtime"
	"strings"
	"syscall"
	"time"
)

const rounds = 5

type timing struct{ wall, cpu time.Duration }

func (t timing) per(rows int) float64      { return float64(t.wall) / float64(rows) }
func (t timing) over(other timing) float64 { return float64(t.wall) / float64(other.wall) }

func cpuTime() time.Duration {
	var usage syscall.Rusage
	check(syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// race runs the jobs in turn for several rounds, so that a slow spell of the
// machine falls on all alike, and returns the fastest round of each.
func race(jobs ...func()) []timing {
	best := make([]timing, len(jobs))
	for round := range rounds {
		for i, job := range jobs {
			runtime.GC()
			start, startCPU := time.Now(), cpuTime()
			job()
			if t := (timing{time.Since(start), cpuTime() - startCPU}); round == 0 || t.wall < best[i].wall {
				best[i] = t
			}
		}
	}
	return best
}

// heapOf returns the bytes that the result of build keeps alive.
func heapOf[T any](build func() T) (T, int) {
	live := func() int {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // the second empties the pools
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	before := live()
	built := build()
	return built, live() - before
}

func header(columns ...string) {
	fmt.Printf("\n| %s |\n%s|\n", strings.Join(columns, " | "), strings.Repeat("|---", len(columns)))
}

func row(format string, cells ...any) { fmt.Printf("| "+format+" |\n", cells...) }

package report

import (
	"runtime"
	"sync"
	"syscall"
	"time"
)

const rounds = 5

// A Timing is how long a job took.
type Timing struct{ Wall, CPU time.Duration }

// Per returns the nanoseconds for each row.
func (t Timing) Per(rows int) float64 { return float64(t.Wall) / float64(rows) }

// Over returns the ratio of two wall times.
func (t Timing) Over(other Timing) float64 { return float64(t.Wall) / float64(other.Wall) }

// CPUOver returns the ratio of two CPU times.
func (t Timing) CPUOver(other Timing) float64 { return float64(t.CPU) / float64(other.CPU) }

func cpuTime() time.Duration {
	var usage syscall.Rusage
	Check(syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// Race runs the jobs in turn for several rounds, so that a slow spell of the
// machine falls on all alike, and returns the fastest round of each.
func Race(jobs ...func()) []Timing {
	best := make([]Timing, len(jobs))
	for round := range rounds {
		for i, job := range jobs {
			runtime.GC()
			start, startCPU := time.Now(), cpuTime()
			job()
			if t := (Timing{time.Since(start), cpuTime() - startCPU}); round == 0 || t.Wall < best[i].Wall {
				best[i] = t
			}
		}
	}
	return best
}

// Twice runs two copies of a job at once, to show how much a second core of this machine can give.
func Twice(job func()) func() {
	return func() {
		var both sync.WaitGroup
		both.Go(job)
		job()
		both.Wait()
	}
}

// HeapOf returns the bytes that the result of build keeps alive.
func HeapOf[T any](build func() T) (T, int) {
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

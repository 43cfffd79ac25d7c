package main

import (
	"os"
	"runtime/pprof"
)

// startProfile writes a CPU profile to the file that FREQSQL_CPU_PROFILE names, if it names one.
// The benchmark reads from it how much of the work only one core can do.
func startProfile() (stop func() error, err error) {
	path := os.Getenv("FREQSQL_CPU_PROFILE")
	if path == "" {
		return func() error { return nil }, nil
	}
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	return func() error {
		pprof.StopCPUProfile()
		return file.Close()
	}, pprof.StartCPUProfile(file)
}

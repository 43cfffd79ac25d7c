package query

import "runtime"

// SQLite's thread keeps one of Go's processors while it runs, and the files' parsers need one for each core.
// So a script runs with one more than there are cores. The executor is a fifth slower with that, and takes it away.

// addProcessors changes their number until undo is called.
func addProcessors(n int) (undo func()) {
	before := runtime.GOMAXPROCS(0)
	runtime.GOMAXPROCS(max(before+n, 1))
	return func() { runtime.GOMAXPROCS(before) }
}

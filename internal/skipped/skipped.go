// Package skipped counts the rows that invalid=skip leaves out, for the command to report.
// It also carries the one other thing that a function has to say besides its result: see [Tally.NoteLookalike].
//
// An aggregate can hand SQLite nothing but its result, so the counts go to one [Tally] for the whole
// process. A program that starts none pays nothing.
package skipped

import (
	"fmt"
	"maps"
	"sync"
	"sync/atomic"
)

// A Count is how many rows were invalid, of all that a function was given.
type Count struct{ Invalid, Rows int64 }

// Note words the count for users. The subject is what skipped the rows.
func (c Count) Note(subject string) string {
	return Note(subject, fmt.Sprintf("%d of %d rows", c.Invalid, c.Rows))
}

// Note is [Count.Note] with any words for the rows.
func Note(subject, rows string) string {
	return fmt.Sprintf("note: %s skipped %s for a bad address or a value past a limit; "+
		"leave out invalid=skip to see one", subject, rows)
}

// A Tally has a count for each function.
type Tally struct {
	mu         sync.Mutex
	byFunction map[string]Count
	lookalike  string
}

var current atomic.Pointer[Tally]

// Start makes a new tally the current one. The process must run only one statement until [Tally.Stop].
func Start() *Tally {
	t := &Tally{byFunction: map[string]Count{}}
	current.Store(t)
	return t
}

// Current returns nil if nobody is counting.
func Current() *Tally { return current.Load() }

// Add may be called from any goroutine.
func (t *Tally) Add(function string, c Count) {
	t.mu.Lock()
	defer t.mu.Unlock()
	sum := t.byFunction[function]
	t.byFunction[function] = Count{sum.Invalid + c.Invalid, sum.Rows + c.Rows}
}

// Stop ends the counting, and returns the counts of the functions that skipped a row.
func (t *Tally) Stop() map[string]Count {
	current.CompareAndSwap(t, nil)
	t.mu.Lock()
	defer t.mu.Unlock()
	counts := maps.Clone(t.byFunction)
	maps.DeleteFunc(counts, func(_ string, c Count) bool { return c.Invalid == 0 })
	return counts
}

// NoteLookalike records a text that some states have as an item, beside the number that it spells.
func (t *Tally) NoteLookalike(text string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.lookalike = text
}

// Lookalike returns "" if there was none.
func (t *Tally) Lookalike() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.lookalike
}

// Package groupby keeps a summary for each group of rows, for a host whose engine does not do the grouping.
// It knows no connection and no SQL.
//
// A batch is some rows in any order, as columns of one length; an empty column stands for a constant. A key is the
// value that decides a row's group. A run is a batch whose rows are all of one group, in the order that they came.
// Summaries count long runs fastest, since they then stay in the processor's cache.
//
// There are three parts, of which the first two also work alone:
//   - an [Index] numbers the distinct keys from 0;
//   - a [Sorter] buffers rows that have such numbers, and gives them back as runs;
//   - a [Table] joins the two, and holds the caller's value for each group, such as its summary.
//
// For example, the keys b a b b a get the numbers 0 1 0 0 1, and their rows 1 2 3 4 5 come back as the
// run 1 3 4 for b, and then the run 2 5 for a.
//
// Nothing here is safe for concurrent use: give each goroutine its own, and merge their summaries.
package groupby

import (
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/keyset"
)

// A Table gives each group its rows, in runs. G is what the caller keeps for a group, usually a pointer.
// After an error the table is of no more use.
type Table[G any] struct {
	index  Index
	sorter Sorter
	groups []G // by number
	// These are of the rows of the last batch.
	hashes  []uint32
	numbers []int32
}

// Add buffers a batch, with a key for each row. It calls start for each key that is new, with the first row that
// has it. Once the buffer is full it calls [Table.Flush]. It keeps no reference to the columns.
// The keys must have passed [keyset.CheckColumn].
func (t *Table[G]) Add(
	keys *core.Column, batch []core.Column,
	start func(key core.Item, row int) (G, error), feed func(group G, run []core.Column) error,
) error {
	t.hashes = Hash(t.hashes, keys)
	t.numbers = t.index.Find(t.numbers, keys, t.hashes)
	for row := 0; len(t.groups) < t.index.Len(); row++ {
		if int(t.numbers[row]) < len(t.groups) {
			continue
		}
		key, _ := keyset.ValueAt(keys, row) // makes 1.0 into 1
		group, err := start(key.Item(), row)
		if err != nil {
			return err
		}
		t.groups = append(t.groups, group)
	}
	t.sorter.Add(t.numbers, batch)
	if !t.sorter.IsFull() {
		return nil
	}
	return t.Flush(feed)
}

// Flush feeds every buffered row to its group. It must follow the last batch. A run is valid only during its call.
func (t *Table[G]) Flush(feed func(group G, run []core.Column) error) error {
	return t.sorter.Flush(func(number int32, run []core.Column) error { return feed(t.groups[number], run) })
}

// Groups returns what start gave for each key, in the order that the keys first came.
func (t *Table[G]) Groups() []G { return t.groups }

func withLength[T any](s []T, length int) []T {
	return slices.Grow(s, max(length-len(s), 0))[:length]
}

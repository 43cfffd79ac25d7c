// Package matched counts a stream in which each negative weight undoes earlier positive weight of the same item.
// Its bounds follow the weight that is left, and not all the changes that were ever made.
//
// An item's weight is in two parts, neither of which is ever negative: what the table has seen of it, and
// its share of a Count-Min sketch.
//
//   - A positive weight goes to the table.
//   - A negative weight comes out of the table, and out of the sketch once the table has no more.
//   - An eviction moves all that the table has of its lightest items into the sketch.
//
// A cell of the sketch is a sum of shares, so it is at least each of them. An item therefore weighs from what
// was seen of it to that plus the least of its cells. These bounds are certain: chance decides only their width.
//
// The share of an item that stays in the table cannot grow. So it keeps, as its prior, the least bound on that
// share that it has had. An item that has stayed since before the first eviction is exact.
//
// A negative weight that is more than these bounds allow shows that the promise was broken.
package matched

import (
	"fmt"
	"math"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/weights"
)

type amount = weights.Amount

// Negative is set in the size of a weight that subtracts.
const Negative amount = 1 << 63

// unknownPrior is that of an item which has come in since the sketch last grew. It is over every amount.
const unknownPrior amount = math.MaxInt64

// A Table bounds the weight of every item. Make one with [New].
type Table struct {
	capacity int
	mode     weights.Mode
	rows     int // since evictions last fell due

	keys        keyset.Set
	seen, prior []amount  // by id
	rest        []float64 // by id, with real weights: what rounding has left out of seen
	hashes      []uint64  // by id; may be shorter than the others
	sketch      sketch

	total       sum
	leastWeight float64 // of the positive ones, with real weights; 0 until there is one

	undo *undoLog // nil unless the table may be rolled back
}

// New returns a table that is exact for capacity items.
func New(capacity int) *Table { return &Table{capacity: capacity} }

// Widen raises the capacity, if the new one is larger.
func (t *Table) Widen(capacity int) { t.capacity = max(t.capacity, capacity) }

// Totals has the weight that is left as the weight added.
func (t *Table) Totals() weights.Totals { return weights.Totals{Mode: t.mode, Added: t.total.rounded} }

// Room returns how many rows may come before evictions fall due.
func (t *Table) Room() int { return min(t.capacity, keyset.BatchRows) - t.rows }

// Add counts at most Room rows, whose sizes are in the table's mode and cannot make its total overflow.
// After an error the table is of no use until it is rolled back.
func (t *Table) Add(b *keyset.Batch, sizes []amount) error {
	ids := t.keys.Resolve(b)
	t.grow()
	if t.undo != nil {
		t.undo.keepItems(t, ids)
	}
	count := t.countIntegers
	if t.mode.Real {
		count = t.countReals
	}
	if err := count(ids, sizes); err != nil {
		return err
	}
	t.rows += len(ids)
	if t.Room() <= 0 {
		t.rows = 0
		t.evictIfFull()
	}
	return nil
}

// grow gives the new items their counters.
func (t *Table) grow() {
	for len(t.seen) <= t.keys.Len() {
		t.seen = append(t.seen, 0)
		t.prior = append(t.prior, unknownPrior)
	}
	if t.mode.Real {
		t.rest = append(t.rest, make([]float64, len(t.seen)-len(t.rest))...)
	}
}

func (t *Table) countIntegers(ids []keyset.ID, sizes []amount) error {
	for row, id := range ids {
		size := sizes[row] &^ Negative
		if sizes[row]&Negative == 0 {
			t.seen[id] += size
			t.total.rounded += size
			continue
		}
		seen := t.seen[id]
		if size > seen && !t.takeFromSketch(id, size-seen, 0) {
			return t.unmatched(id, size)
		}
		t.seen[id] = seen - min(size, seen)
		t.total.rounded -= size
	}
	return nil
}

// takeFromSketch reports false, and changes nothing, if an item's share is short by more than the tolerance.
func (t *Table) takeFromSketch(id keyset.ID, size, tolerance amount) bool {
	m := t.mode
	if t.sketch.isEmpty() {
		return size <= tolerance
	}
	cells := t.sketch.cellsOf(t.hashOf(id))
	share := min(t.prior[id], t.sketch.least(cells))
	if size > m.Add(m.Add(share, t.sketch.rounding), tolerance) {
		return false
	}
	if t.undo != nil {
		t.undo.keepCells(&t.sketch, cells)
	}
	t.sketch.subtract(m, cells, size)
	t.prior[id] = m.Sub(share, size)
	return true
}

func (t *Table) hashOf(id keyset.ID) uint64 {
	if int(id) >= len(t.hashes) {
		t.hashItems()
	}
	return t.hashes[id]
}

// hashItems hashes the new items. A table with no sketch never needs to.
func (t *Table) hashItems() {
	for id := len(t.hashes); id <= t.keys.Len(); id++ {
		var hash uint64
		if id > 0 {
			hash = t.keys.Value(keyset.ID(id)).FixedHash()
		}
		t.hashes = append(t.hashes, hash)
	}
}

// An UnmatchedError is a negative weight that is more than its item can have.
type UnmatchedError struct {
	Item         core.Item
	Weight, Most core.Number
}

func (e *UnmatchedError) Unwrap() error { return core.ErrUnmatched }

func (e *UnmatchedError) Error() string {
	return fmt.Sprintf("deletes=matched promises that each negative weight undoes earlier weight of its item, "+
		"but %v is subtracted from %s, which has at most %v; "+
		"put each row before its delete, in the same group, frame or state, or leave the option out",
		e.Weight, e.Item.Quoted(), e.Most)
}

func (t *Table) unmatched(id keyset.ID, size amount) error {
	most := t.mode.Add(t.seen[id], t.ShareOf(id))
	return &UnmatchedError{Item: t.keys.Shown(id), Weight: t.mode.Net(size, 0), Most: t.mode.Net(most, 0)}
}

// Keys returns the items of the table. The caller only reads it.
func (t *Table) Keys() *keyset.Set { return &t.keys }

// Seen returns the least that an item of the table weighs.
func (t *Table) Seen(id keyset.ID) amount { return t.seen[id] }

// ShareOf returns the most that an item of the table weighs besides what was seen.
func (t *Table) ShareOf(id keyset.ID) amount {
	if t.sketch.isEmpty() {
		return 0
	}
	return t.sketch.bound(t.mode, min(t.prior[id], t.sketch.estimate(t.hashOf(id))))
}

// MostOf returns the most that an item outside the table weighs.
func (t *Table) MostOf(v keyset.Value) amount {
	return t.sketch.bound(t.mode, t.sketch.estimate(v.FixedHash()))
}

// Floor returns the most that any item has in the sketch.
func (t *Table) Floor() amount { return t.sketch.bound(t.mode, t.sketch.largestShare()) }

// MemoryBytes returns what the table counts against the limit on a summary's memory.
func (t *Table) MemoryBytes() int64 {
	const copies, wordBytes = 2, 8
	return t.keys.MemoryBytes() + copies*wordBytes*int64(len(t.hashes)+len(t.rest)+len(t.sketch.cells))
}

// Clone returns a copy that shares nothing with t.
func (t *Table) Clone() *Table {
	clone := new(Table)
	t.copyTo(clone)
	return clone
}

// copyTo reuses the memory of dst.
func (t *Table) copyTo(dst *Table) {
	memory := *dst
	*dst = *t
	dst.undo = nil
	t.keys.CopyTo(&memory.keys)
	dst.keys = memory.keys
	dst.seen = append(memory.seen[:0], t.seen...)
	dst.prior = append(memory.prior[:0], t.prior...)
	dst.rest = append(memory.rest[:0], t.rest...)
	dst.hashes = append(memory.hashes[:0], t.hashes...)
	dst.sketch.cells = append(memory.sketch.cells[:0], t.sketch.cells...)
}

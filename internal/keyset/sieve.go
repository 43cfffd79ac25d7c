package keyset

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/freqsql/freqsql/accel"
)

// With this many cells for each key, few keys share one.
const cellsPerKey = 32

// A Sieve holds back from a set the rows that may turn out to be alone with
// their item. In a long tail most do, and can be evicted without ever being looked up.
//
// Each key falls to a cell, which notes whether one row has come there, or more.
// The first is held back. The items of the set count as more than one.
type Sieve struct {
	cells []uint32 // of two bits each: one row, and another

	lo, hi, meta []uint64 // the rows held back; hi and meta are empty while all are integers
	bytes        []byte   // of the long rows that were copied
	borrowed     []string // of the other long rows
}

var sieves = sync.Pool{New: func() any { return new(Sieve) }}

// NewSieve returns a sieve from a pool. Call [Sieve.Restart] before using it.
func NewSieve() *Sieve { return sieves.Get().(*Sieve) }

// Release hands the sieve back for reuse.
func (s *Sieve) Release() {
	s.forgetBorrowed()
	sieves.Put(s)
}

// Len returns the number of rows held back.
func (s *Sieve) Len() int { return len(s.lo) }

// Restart forgets the rows held back, and makes ready for a set that will grow to about most items.
func (s *Sieve) Restart(set *Set, most int) {
	words := 1 << bits.Len(uint(most*cellsPerKey/16-1))
	s.cells = slices.Grow(s.cells[:0], words)[:words]
	clear(s.cells)
	s.lo = slices.Grow(s.lo[:0], most+BatchRows)
	s.hi = s.hi[:0]
	s.meta = s.meta[:0]
	s.bytes = s.bytes[:0]
	s.forgetBorrowed()
	for id := 1; id < len(set.keys); id++ {
		s.Admit(set.keys[id])
	}
}

// cellOf gives the word of a key's cell, and the first of its two bits. The mask keeps the word within the cells.
func cellOf(lo, hi uint64, mask int) (word int, first uint32) {
	hash := fold(lo^seeds[0], hi^seeds[1])
	return int(hash>>20) & mask, 1 << (hash >> 56 & 30)
}

// Admit records an item that entered the set without passing through the sieve.
func (s *Sieve) Admit(k Key) {
	word, first := cellOf(k.Lo, k.Hi, len(s.cells)-1)
	s.cells[word] |= 3 * first
}

var zeroWords [BatchRows]uint64

// Hold takes out of b the rows that are the first in their cell. b has no spellings.
// If it may borrow their texts, those must not change before [Sieve.CopyBorrowed].
func (s *Sieve) Hold(b *Batch, mayBorrow bool) {
	b.isHashed = false
	if b.ints != nil && len(s.hi) > 0 {
		b.widen()
	}
	lo, hi := b.lo[:b.rows], b.hi[:b.rows]
	if b.ints != nil {
		lo, hi = b.ints, zeroWords[:]
	}
	flags := b.flags[:len(lo)]
	mark(s.cells, lo, hi, flags)

	held := len(s.lo)
	s.lo = slices.Grow(s.lo, len(lo))
	b.rows = accel.Split(lo, flags, b.lo[:], s.lo[held:cap(s.lo)])
	s.lo = s.lo[:held+len(lo)-b.rows]
	if b.ints != nil {
		b.ints = b.lo[:b.rows]
		return
	}
	s.hi, s.meta = slices.Grow(s.hi, cap(s.lo)-len(s.hi)), slices.Grow(s.meta, cap(s.lo)-len(s.meta))
	for len(s.hi) < held {
		s.hi = append(s.hi, 0)
		s.meta = append(s.meta, intMeta)
	}
	accel.Split(hi, flags, b.hi[:], s.hi[held:cap(s.hi)])
	accel.Split(b.meta[:len(lo)], flags, b.meta[:], s.meta[held:cap(s.meta)])
	s.hi, s.meta = s.hi[:len(s.lo)], s.meta[:len(s.lo)]
	switch {
	case len(b.long) == 0:
	case mayBorrow:
		s.borrowTexts(s.meta[held:], b.long)
	default:
		s.copyTexts(s.meta[held:], b.long)
	}
}

// mark notes each row in its cell, and flags those that were not the first.
func mark(cells []uint32, lo, hi []uint64, flags []uint8) {
	hi = hi[:len(lo)]
	flags = flags[:len(lo)]
	_ = cells[0] // one bounds check here spares one for each row
	for row := range lo {
		word, first := cellOf(lo[row], hi[row], len(cells)-1)
		seen := cells[word] & first
		cells[word] |= first + 2*seen
		flags[row] = flagOf(seen != 0)
	}
}

// Repeated gives take the rows whose cell has seen another, in batches, and
// forgets them. Each row that remains is the only one of its item.
func (s *Sieve) Repeated(take func(*Batch)) { s.give(take, false) }

// All gives take every row that was held back.
func (s *Sieve) All(take func(*Batch)) { s.give(take, true) }

func (s *Sieve) give(take func(*Batch), all bool) {
	b := NewBatch()
	defer b.Release()
	kept, wide := 0, len(s.hi) > 0
	hasLong := len(s.bytes) > 0 || len(s.borrowed) > 0
	for from := 0; from < len(s.lo); from += BatchRows {
		to := min(len(s.lo), from+BatchRows)
		lo, hi, flags := s.lo[from:to], zeroWords[:to-from], b.flags[:to-from]
		if wide {
			hi = s.hi[from:to]
		}
		if all {
			copy(flags, allFlagged)
		} else {
			flagRepeated(s.cells, lo, hi, flags)
		}
		b.Reset()
		b.rows = accel.Split(lo, flags, b.lo[:], s.lo[kept:])
		if wide {
			accel.Split(hi, flags, b.hi[:], s.hi[kept:])
			accel.Split(s.meta[from:to], flags, b.meta[:], s.meta[kept:])
		} else {
			b.ints = b.lo[:b.rows]
		}
		kept += len(flags) - b.rows
		for row := 0; row < b.rows && hasLong; row++ {
			if k := b.key(row); k.isLong() {
				b.setValue(row, Value{k, s.textOf(k)})
			}
		}
		take(b)
	}
	s.lo = s.lo[:kept]
	if wide {
		s.hi, s.meta = s.hi[:kept], s.meta[:kept]
	}
	if kept == 0 {
		s.bytes = s.bytes[:0]
		s.forgetBorrowed()
	}
}

var allFlagged = slices.Repeat([]uint8{1}, BatchRows)

func flagRepeated(cells []uint32, lo, hi []uint64, flags []uint8) {
	hi = hi[:len(lo)]
	flags = flags[:len(lo)]
	_ = cells[0] // one bounds check here spares one for each row
	for row := range lo {
		word, first := cellOf(lo[row], hi[row], len(cells)-1)
		flags[row] = flagOf(cells[word]&(2*first) != 0)
	}
}

package keyset

import (
	"math"
	"sync"
	"unsafe"

	"github.com/freqsql/freqsql/accel"
	"github.com/freqsql/freqsql/core"
)

// BatchRows is the most that a [Batch] holds. Its columns then stay in the
// first-level cache between the passes over them.
const BatchRows = 1024

// A Batch is a run of keys in columns, with the scratch space to look them up.
// It borrows the bytes of its long items.
type Batch struct {
	// The columns come first, to be aligned for vectors.
	lo, hi, meta, hashes [BatchRows]uint64
	ids, fresh           [BatchRows]uint32
	flags                [BatchRows]uint8

	rows      int
	isHashed  bool        // hashes has those of the rows, from another core
	ints      []uint64    // stands for all three columns when every item is an integer
	long      []string    // where the keys of long items point: texts, or a caller's slice
	spellings []core.Item // empty, or one for each row

	// Only long items use these.
	discarded      [BatchRows]uint64
	needsComparing [BatchRows]uint8
	texts          [BatchRows]string
	usedTexts      int // since the batch was taken from the pool
}

var batches = sync.Pool{New: func() any { return new(Batch) }}

// NewBatch returns an empty batch.
func NewBatch() *Batch { return batches.Get().(*Batch) }

// Release hands the batch back for reuse.
func (b *Batch) Release() {
	b.Reset()
	clear(b.texts[:b.usedTexts])
	b.usedTexts = 0
	batches.Put(b)
}

// Reset empties the batch.
func (b *Batch) Reset() {
	clear(b.spellings)
	b.rows = 0
	b.isHashed = false
	b.ints = nil
	b.long = nil
	b.spellings = b.spellings[:0]
}

// Len returns the number of rows.
func (b *Batch) Len() int { return b.rows }

// Words views integers as the words of their keys.
func Words(ints []int64) []uint64 {
	return unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(ints))), len(ints))
}

// SetInts makes the batch the given integers, without copying them.
func (b *Batch) SetInts(words []uint64) {
	b.Reset()
	b.rows, b.ints = len(words), words
}

// SetStrings makes the batch the given text.
func (b *Batch) SetStrings(items []string) {
	b.Reset()
	b.rows = len(items)
	if len(items) > 0 && areAllLong(items) {
		b.packLong(core.KindText, items, true)
		return
	}
	anyLong := accel.PackStrings(b.packed(), items, uint64(core.KindText))
	if anyLong {
		b.packLong(core.KindText, items, false)
	}
}

func (b *Batch) packed() *accel.Packed {
	return &accel.Packed{Lo: b.lo[:], Hi: b.hi[:], Meta: b.meta[:]}
}

// widen spreads a batch of integers over the three columns.
func (b *Batch) widen() {
	for row, n := range b.ints {
		b.set(row, IntKey(n))
	}
	b.ints = nil
}

// HasSpellings reports whether any row is shown as something else.
func (b *Batch) HasSpellings() bool { return len(b.spellings) > 0 }

// SetItems makes the batch so many items of a set, from the given id up.
func (b *Batch) SetItems(s *Set, from ID, rows int) {
	b.Reset()
	if len(s.bytes) > 0 || len(s.spellings) > 0 {
		for id := from; b.rows < rows; id++ {
			b.Append(s.Value(id), s.Spelling(id))
		}
		return
	}
	for row, k := range s.keys[from:][:rows] {
		b.set(row, k)
	}
	b.rows = rows
}

// SetColumn makes the batch the rows of c from one row up to another, less the NULLs.
func (b *Batch) SetColumn(c *core.Column, from, to int) {
	kinds, words := c.Kinds[from:to], c.Words[from:to]
	if len(c.Spellings) == 0 && AllOfKind(kinds, core.KindInt) {
		b.SetInts(words)
		return
	}
	b.Reset()
	if len(kinds) > 0 && kinds[0] >= core.KindDecimal && AllOfKind(kinds, kinds[0]) {
		b.setSpans(kinds[0], words, c.Bytes)
		if len(c.Spellings) > 0 {
			b.spellings = append(b.spellings, c.Spellings[from:to]...)
		}
		return
	}
	// A row with 16 bytes after its start is read whole and masked, without a
	// branch on its length.
	lastWhole := len(c.Bytes) - InlineBytes
	if len(c.Spellings) > 0 {
		lastWhole = -1
	}
	data, rows := stringOf(c.Bytes), 0
	for i, kind := range kinds {
		offset, n := int(words[i]>>32), int(uint32(words[i]))
		if kind >= core.KindDecimal && uint(n) <= InlineBytes && offset <= lastWhole {
			s, mask := data[offset:offset+InlineBytes], &inlineMasks[n]
			b.set(rows, InlineKey(kind, load64(s)&mask[0], load64(s[8:])&mask[1], n))
			rows++
		} else if v, spelling := ValueAt(c, from+i); v.Kind() != core.KindNull {
			b.rows = rows
			b.Append(v, spelling)
			rows++
		}
	}
	b.rows = rows
	if len(b.spellings) > 0 {
		b.padSpellings()
	}
}

var inlineMasks = func() (masks [InlineBytes + 1][2]uint64) {
	for n := range masks {
		masks[n] = [2]uint64{math.MaxUint64 >> (64 - 8*min(n, 8)), math.MaxUint64 >> (64 - 8*max(n-8, 0))}
	}
	return masks
}()

// AllOfKind reports whether every row has the given kind.
func AllOfKind(kinds []core.Kind, kind core.Kind) bool {
	if len(kinds) == 0 {
		return true
	}
	// A run equals itself shifted by one, which the vectorised string comparison can check.
	run := unsafe.String((*byte)(unsafe.SliceData(kinds)), len(kinds))
	return kinds[0] == kind && run[1:] == run[:len(run)-1]
}

// Append adds a row that is not NULL.
func (b *Batch) Append(v Value, spelling core.Item) {
	b.setValue(b.rows, v)
	b.rows++
	if spelling.Kind() != core.KindNull || len(b.spellings) > 0 {
		b.padSpellings()
		b.spellings[b.rows-1] = spelling
	}
}

func (b *Batch) padSpellings() {
	b.spellings = append(b.spellings, make([]core.Item, b.rows-len(b.spellings))...)
}

func (b *Batch) set(row int, k Key) {
	row &= BatchRows - 1 // spares three bounds checks
	b.lo[row], b.hi[row], b.meta[row] = k.Lo, k.Hi, k.Meta
}

func (b *Batch) setValue(row int, v Value) {
	if v.isLong() {
		v.Meta = v.Meta&shapeMask | b.appendLong(v.Long)<<refShift
	}
	b.set(row, v.Key)
}

func (b *Batch) key(row int) Key {
	if b.ints != nil {
		return IntKey(b.ints[row])
	}
	return Key{b.lo[row], b.hi[row], b.meta[row]}
}

func (b *Batch) value(row int) Value {
	k := b.key(row)
	if k.isLong() {
		return Value{k, b.long[k.Meta>>refShift]}
	}
	return Value{Key: k}
}

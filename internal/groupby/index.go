package groupby

import (
	"encoding/binary"
	"hash/maphash"
	"math"
	"math/bits"
	"math/rand/v2"
	"unsafe"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
	"github.com/freqsql/freqsql/internal/prefetch"
)

// An Index numbers keys from 0, in the order that they first come. The zero Index is ready for use.
//
// Keys are equal as items are: 1.0 is 1, and text is compared by its bytes. NULL is a key like any other.
// Together the keys may have at most 4 GiB.
type Index struct {
	keys core.Column // by number, each as it first came
	// slots is a hash table with linear probing. A slot is 0, or a key's hash<<32 | its number+1.
	slots []uint64
}

// The hashes are seeded afresh in each process, so that no choice of keys can crowd the table.
var (
	textSeed   = maphash.MakeSeed()
	numberSeed = rand.Uint64()
)

// Hash returns the hash of each key, in the memory of hashes. It may run on another goroutine than the index.
func Hash(hashes []uint32, keys *core.Column) []uint32 {
	hashes = withLength(hashes, keys.Len())
	for row, kind := range keys.Kinds {
		word := keys.Words[row]
		if kind >= core.KindDecimal {
			hashes[row] = uint32(maphash.Bytes(textSeed, keys.Bytes[word>>32:][:uint32(word)]))
			continue
		}
		if kind != core.KindInt {
			_, word = canonical(kind, word)
		}
		const odd1, odd2 = 0x9e3779b97f4a7c15, 0xd6e8feb86659fd93
		high, low := bits.Mul64(word^numberSeed, odd1)
		hashes[row] = uint32((high ^ low) * odd2 >> 32)
	}
	return hashes
}

// canonical gives equal numbers, and all NULLs, the same kind and word.
func canonical(kind core.Kind, word uint64) (core.Kind, uint64) {
	switch x := math.Float64frombits(word); {
	case kind == core.KindNull:
		return kind, 0
	case kind == core.KindReal && x == math.Trunc(x) && x >= math.MinInt64 && x < math.MaxInt64:
		return core.KindInt, uint64(int64(x))
	}
	return kind, word
}

// Len returns the number of keys.
func (x *Index) Len() int { return x.keys.Len() }

// Keys returns the keys by number, to be read only.
func (x *Index) Keys() *core.Column { return &x.keys }

// MemoryBytes returns about what the index takes.
func (x *Index) MemoryBytes() int { return 8*len(x.slots) + columnar.MemoryBytes(&x.keys) }

// Reset forgets the keys, and keeps their memory.
func (x *Index) Reset() {
	x.keys.Reset()
	clear(x.slots)
}

// Find returns the number of each key, in the memory of numbers, given the hashes from [Hash].
// A row has a new key if its number is higher than all before it.
func (x *Index) Find(numbers []int32, keys *core.Column, hashes []uint32) []int32 {
	const rowsAtOnce = 256
	numbers = withLength(numbers, len(hashes))
	for first := 0; first < len(hashes); first += rowsAtOnce {
		end := min(first+rowsAtOnce, len(hashes))
		x.makeRoom(end - first)
		x.fetchEarly(hashes[first:end], numbers[first:end])
		for row := first; row < end; row++ {
			slot := x.slotOf(keys, row, hashes[row])
			if *slot == 0 {
				x.keys.AppendRow(keys, row)
				*slot = uint64(hashes[row])<<32 | uint64(x.keys.Len())
			}
			numbers[row] = int32(*slot) - 1
		}
	}
	return numbers
}

// Has reports whether the index has a row's key. Several goroutines may call it while none changes the index.
func (x *Index) Has(keys *core.Column, row int, hash uint32) bool {
	return len(x.slots) > 0 && *x.slotOf(keys, row, hash) != 0
}

// slotOf returns the slot that has a row's key, or else the empty one where it belongs.
func (x *Index) slotOf(keys *core.Column, row int, hash uint32) *uint64 {
	mask := uint32(len(x.slots) - 1)
	kind, word := keys.Kinds[row], keys.Words[row]
	for at := hash & mask; ; at = (at + 1) & mask {
		slot := &x.slots[at]
		if *slot == 0 {
			return slot
		}
		if uint32(*slot>>32) != hash {
			continue
		}
		number := uint32(*slot) - 1
		knownKind, knownWord := x.keys.Kinds[number], x.keys.Words[number]
		if kind >= core.KindDecimal {
			text := keys.Bytes[word>>32:][:uint32(word)]
			if kind == knownKind && string(text) == string(x.keys.Bytes[knownWord>>32:][:uint32(knownWord)]) {
				return slot
			}
		} else if kind == knownKind && word == knownWord || areEqualNumbers(kind, word, knownKind, knownWord) {
			return slot
		}
	}
}

func areEqualNumbers(kind core.Kind, word uint64, otherKind core.Kind, otherWord uint64) bool {
	kind, word = canonical(kind, word)
	otherKind, otherWord = canonical(otherKind, otherWord)
	return kind == otherKind && word == otherWord
}

// fetchEarly brings into the cache what some lookups will probably read. A lookup in a large table
// waits for its slot, then for its key's word and then for its text. Here the waits of many overlap.
func (x *Index) fetchEarly(hashes []uint32, scratch []int32) {
	const cachedKeys = 8 << 10
	if x.Len() <= cachedKeys {
		return
	}
	mask := uint32(len(x.slots) - 1)
	prefetch.Elements(x.slots, hashes, mask)
	likely := unsafe.Slice((*uint32)(unsafe.Pointer(&scratch[0])), len(scratch))
	for i, hash := range hashes {
		likely[i] = max(uint32(x.slots[hash&mask]), 1) - 1
	}
	prefetch.Elements(x.keys.Words, likely, math.MaxUint32)
	prefetch.Elements(x.keys.Kinds, likely, math.MaxUint32)
	if len(x.keys.Bytes) == 0 {
		return
	}
	for i, number := range likely {
		likely[i] = uint32(x.keys.Words[number] >> 32)
	}
	prefetch.Elements(x.keys.Bytes, likely, math.MaxUint32)
}

// makeRoom keeps the table at most half full.
func (x *Index) makeRoom(newKeys int) {
	needed := 2 * (x.Len() + newKeys)
	if needed <= len(x.slots) {
		return
	}
	grown := make([]uint64, 1<<bits.Len(uint(needed-1)))
	mask := uint32(len(grown) - 1)
	for _, slot := range x.slots {
		if slot == 0 {
			continue
		}
		at := uint32(slot>>32) & mask
		for grown[at] != 0 {
			at = (at + 1) & mask
		}
		grown[at] = slot
	}
	x.slots = grown
}

// JoinKeys fills a column with one key for each row of several, so that two are equal just when all their parts are.
func JoinKeys(joined *core.Column, parts []*core.Column) {
	rows := parts[0].Len()
	joined.Kinds = withLength(joined.Kinds, rows)
	joined.Words = withLength(joined.Words, rows)
	bytes := joined.Bytes[:0]
	for row := range rows {
		start := len(bytes)
		for _, part := range parts {
			kind, word := part.Kinds[row], part.Words[row]
			if kind >= core.KindDecimal {
				bytes = binary.LittleEndian.AppendUint32(append(bytes, byte(kind)), uint32(word))
				bytes = append(bytes, part.BytesAt(row)...)
				continue
			}
			if kind != core.KindInt {
				kind, word = canonical(kind, word)
			}
			bytes = binary.LittleEndian.AppendUint64(append(bytes, byte(kind)), word)
		}
		joined.Kinds[row] = core.KindBlob
		joined.Words[row] = uint64(start)<<32 | uint64(len(bytes)-start)
	}
	joined.Bytes = bytes
}

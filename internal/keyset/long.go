package keyset

import (
	"math/rand/v2"

	"github.com/freqsql/freqsql/accel"
	"github.com/freqsql/freqsql/core"
)

var longSeeds = func() (seeds accel.Seeds) {
	for i := range seeds {
		seeds[i] = rand.Uint64()
	}
	return seeds
}()

func hashLong(text string) uint64 { return accel.HashLong(text, &longSeeds) & longHashMask }

var everyRow = rowNumbers[uint32]()

func rowNumbers[T uint32 | uint64]() (rows [BatchRows]T) {
	for row := range rows {
		rows[row] = T(row)
	}
	return rows
}

func areAllLong(texts []string) bool {
	for _, text := range texts {
		if len(text) <= InlineBytes {
			return false
		}
	}
	return true
}

// setSpans makes the batch some rows of a column, all of one kind that has bytes.
func (b *Batch) setSpans(kind core.Kind, spans []uint64, data []byte) {
	b.rows = len(spans)
	// A column that starts with a long item may have no others, and then nothing needs packing first.
	mayBeAllLong := uint32(spans[0]) > InlineBytes
	if !mayBeAllLong && !accel.PackSpans(b.packed(), spans, data, uint64(kind)) {
		return
	}
	texts, all := b.texts[:len(spans)], stringOf(data)
	short := 0 // negative once an item is
	for row, span := range spans {
		start, length := int(span>>32), int(uint32(span))
		texts[row] = all[start : start+length]
		short |= length - (InlineBytes + 1)
	}
	b.usedTexts = max(b.usedTexts, len(texts))
	if mayBeAllLong && short < 0 {
		accel.PackSpans(b.packed(), spans, data, uint64(kind))
	}
	b.packLong(kind, texts, short >= 0)
}

// packLong completes the rows whose text is long, and borrows texts.
func (b *Batch) packLong(kind core.Kind, texts []string, isEveryRowLong bool) {
	rows := everyRow[:len(texts)]
	if !isEveryRowLong {
		count := 0
		for row, text := range texts {
			b.fresh[count&(BatchRows-1)] = uint32(row)
			count += int(uint(InlineBytes-len(text)) >> 63)
		}
		rows = b.fresh[:count]
	}
	b.long = texts
	accel.PackLong(b.packed(), texts, rows, uint64(kind), &longSeeds)
	if longHashMask != ^uint64(0) {
		for _, row := range rows {
			b.lo[row] &= longHashMask
		}
	}
}

// appendLong notes a long item of a batch that is built row by row, and returns its place in b.long.
func (b *Batch) appendLong(text string) uint64 {
	at := len(b.long)
	b.texts[at] = text
	b.long = b.texts[:at+1]
	b.usedTexts = max(b.usedTexts, at+1)
	return uint64(at)
}

// flagWrongLong sets the flag of each row to 1 if its id belongs to another item, in a batch with long ones.
func (s *Set) flagWrongLong(b *Batch, ids []ID) {
	keys, comparisons := s.keys, b.hashes[:len(ids)] // the hashes have served their turn
	for row, id := range ids {
		row &= BatchRows - 1
		k, meta := &keys[id], b.meta[row]
		isWrong := flagOf((k.Lo^b.lo[row])|(k.Hi^b.hi[row])|(k.Meta^meta)&shapeMask != 0)
		b.flags[row] = isWrong
		b.needsComparing[row] = flagOf(Key{Meta: meta}.isLong()) &^ isWrong
		b.hashes[row] = accel.Comparison(meta>>refShift, k.Meta>>refShift, uint64(row))
	}
	count := accel.Split(comparisons, b.needsComparing[:], comparisons, b.discarded[:])
	accel.CompareLong(comparisons[:count], b.long, s.bytes, b.flags[:])
}

// Package columnar slices, copies and compares the rows of a [core.Column].
//
// A batch has a column for each argument of a call, and those of the constants are empty.
// So every function here that picks rows leaves an empty column empty.
package columnar

import (
	"slices"

	"github.com/freqsql/freqsql/core"
)

// Slice returns the rows from one up to another. It shares the column's memory,
// so appending to the result overwrites the rows that follow.
func Slice(c *core.Column, from, to int) core.Column {
	if c.Len() == 0 {
		return *c
	}
	part := core.Column{Kinds: c.Kinds[from:to], Words: c.Words[from:to], Bytes: c.Bytes}
	if len(c.Spellings) > 0 {
		part.Spellings = c.Spellings[from:to]
	}
	return part
}

// SliceBatch is [Slice] for every column of a batch. It reuses the memory of into, which may be nil.
func SliceBatch(into, batch []core.Column, from, to int) []core.Column {
	into = slices.Grow(into[:0], len(batch))[:len(batch)]
	for i := range batch {
		into[i] = Slice(&batch[i], from, to)
	}
	return into
}

// Append copies every row of one column to the end of another. It leaves out
// bytes that no row has, as in a small part of a larger column.
func Append(to, from *core.Column) {
	first := to.Len()
	used := 0
	if len(from.Bytes) > 0 {
		used = usedBytes(from)
	}
	isSparse := used < len(from.Bytes)*3/4
	shift := uint64(len(to.Bytes)) << 32
	to.Kinds = append(to.Kinds, from.Kinds...)
	to.Words = append(to.Words, from.Words...)
	if len(to.Spellings) > 0 || len(from.Spellings) > 0 {
		to.Spellings = append(to.Spellings, make([]core.Item, to.Len()-len(to.Spellings))...)
		copy(to.Spellings[first:], from.Spellings)
	}
	words := to.Words[first:]
	if isSparse {
		to.Bytes = appendUsedBytes(slices.Grow(to.Bytes, used), from, words)
		return
	}
	to.Bytes = append(to.Bytes, from.Bytes...)
	if shift == 0 {
		return
	}
	for row, kind := range from.Kinds {
		if kind >= core.KindDecimal {
			words[row] += shift
		}
	}
}

// appendUsedBytes appends the bytes of each row, and points its word to them.
func appendUsedBytes(bytes []byte, from *core.Column, words []uint64) []byte {
	for row, kind := range from.Kinds {
		if kind >= core.KindDecimal {
			word := words[row]
			words[row] = uint64(len(bytes))<<32 | uint64(uint32(word))
			bytes = AppendPart(bytes, from.Bytes, int(word>>32), int(uint32(word)))
		}
	}
	return bytes
}

// Keep drops, in place, all but the given rows, which must be in ascending order. Their bytes do not move.
func Keep(c *core.Column, rows []int) {
	if c.Len() == 0 {
		return
	}
	kinds, words := c.Kinds, c.Words
	for i, row := range rows {
		kinds[i], words[i] = kinds[row], words[row]
	}
	c.Kinds, c.Words = kinds[:len(rows)], words[:len(rows)]
	if len(c.Spellings) > 0 {
		for i, row := range rows {
			c.Spellings[i] = c.Spellings[row]
		}
		c.Spellings = c.Spellings[:len(rows)]
	}
}

// Gather sets a column to some rows of another, which has no spellings. It then shares the other's bytes.
func Gather(to, from *core.Column, rows []int32) {
	Resize(to, len(rows))
	kinds, words := to.Kinds[:len(rows)], to.Words[:len(rows)]
	for i, row := range rows {
		kinds[i], words[i] = from.Kinds[row], from.Words[row]
	}
	to.Bytes = from.Bytes
}

// Resize gives a column so many rows, for the caller to set their kinds and words.
func Resize(c *core.Column, rows int) {
	c.Kinds = slices.Grow(c.Kinds[:0], rows)[:rows]
	c.Words = slices.Grow(c.Words[:0], rows)[:rows]
}

// MemoryBytes returns what a column without spellings holds on to.
func MemoryBytes(c *core.Column) int { return cap(c.Kinds) + 8*cap(c.Words) + cap(c.Bytes) }

// usedBytes returns the length of all the rows' bytes together.
func usedBytes(c *core.Column) (used int) {
	for row, word := range c.Words[:c.Len()] {
		if c.Kinds[row] >= core.KindDecimal {
			used += int(uint32(word))
		}
	}
	return used
}

// AppendPart appends a part of a block to a column's text. It may overwrite the room after that.
func AppendPart(text, block []byte, start, length int) []byte {
	// Copying a fixed number of bytes needs no branch on the part's length, which is hard to predict.
	const copyBytes = 64
	used := len(text)
	if length > copyBytes || start+copyBytes > len(block) || used+copyBytes > cap(text) {
		return append(text, block[start:start+length]...)
	}
	bytes := [copyBytes]byte(block[start:])
	*(*[copyBytes]byte)(text[used : used+copyBytes]) = bytes
	return text[:used+length]
}

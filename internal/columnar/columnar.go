// Package columnar slices and copies the rows of a [core.Column].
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

// Append copies every row of one column to the end of another. It copies all of from.Bytes,
// so for a small slice of a large column [core.Column.AppendRow] takes less memory.
func Append(to, from *core.Column) {
	first := to.Len()
	shift := uint64(len(to.Bytes)) << 32
	to.Kinds = append(to.Kinds, from.Kinds...)
	to.Words = append(to.Words, from.Words...)
	to.Bytes = append(to.Bytes, from.Bytes...)
	if len(to.Spellings) > 0 || len(from.Spellings) > 0 {
		to.Spellings = append(to.Spellings, make([]core.Item, to.Len()-len(to.Spellings))...)
		copy(to.Spellings[first:], from.Spellings)
	}
	if shift == 0 {
		return
	}
	words := to.Words[first:]
	for row, kind := range from.Kinds {
		if kind >= core.KindDecimal {
			words[row] += shift
		}
	}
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

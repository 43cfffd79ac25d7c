// Package prefetch asks the CPU for memory early. Unlike a read, it does not wait for the answer.
// It does nothing off amd64, or with the tag purego.
package prefetch

import (
	"math"
	"unsafe"
)

// Run is the number of values that [Strings] takes.
const Run = 16

// Strings fetches boxed strings in two steps, since a header must arrive before it can
// tell where the bytes are: the headers of fresh, and the bytes of earlier. Every value of
// earlier must be a string.
func Strings(fresh, earlier *[Run]any) { boxedStrings(fresh, earlier) }

// All fetches a whole table, which is faster than fetching its parts in no order.
func All[T any](table []T) {
	if len(table) > 0 {
		lines(unsafe.Pointer(&table[0]), uintptr(len(table))*unsafe.Sizeof(table[0]))
	}
}

// Elements fetches table[index&mask] for each index. One out of range is harmless.
func Elements[T any, I uint32 | uint64](table []T, indexes []I, mask uint32) {
	if len(indexes) > 0 {
		elements(unsafe.Pointer(unsafe.SliceData(table)), unsafe.Sizeof(table[0]),
			unsafe.Pointer(&indexes[0]), unsafe.Sizeof(indexes[0]), len(indexes), mask)
	}
}

// Spans fetches the start of each span of data, given as offset<<32|length. One out of range is harmless.
func Spans(data []byte, spans []uint64) {
	if len(data) > 0 && len(spans) > 0 {
		const offsetAt = 4 // in a little-endian word
		elements(unsafe.Pointer(&data[0]), 1, unsafe.Add(unsafe.Pointer(&spans[0]), offsetAt),
			8, len(spans), math.MaxUint32)
	}
}

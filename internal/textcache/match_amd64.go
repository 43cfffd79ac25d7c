//go:build !purego

package textcache

import "unsafe"

// lengthMasks, read from MaxBytes − n on, has all ones for n bytes and then zeros.
var lengthMasks = func() (masks [2 * MaxBytes]byte) {
	for i := range MaxBytes {
		masks[i] = 0xff
	}
	return masks
}()

func matchSpansVector(c *Cache, spans []uint64, data []byte, ids []uint32, missed []uint8) (isDone bool) {
	if len(spans) == 0 || len(data) < c.width {
		return false
	}
	kernel := matchSpans128AVX2
	switch c.width {
	case 32:
		kernel = matchSpans32AVX2
	case 64:
		kernel = matchSpans64AVX2
	}
	kernel(&spans[0], &data[0], len(data)-c.width, len(spans), &lengthMasks[MaxBytes],
		&c.seeds[0], &c.texts[0], &c.entries[0], &ids[0], &missed[0])
	return true
}

// The kernels for strings prefetch the string that is so many rows ahead.
const rowsAhead = 32

func matchStringsVector(c *Cache, texts []string, ids []uint32, missed []uint8) (isDone bool) {
	// The last rows have none so far ahead, and prefetch themselves.
	early := min(len(ids), max(len(texts)-rowsAhead, 0))
	if early > 0 {
		matchStringsAVX2(c, texts, texts[rowsAhead:], ids[:early], missed)
	}
	if early < len(ids) {
		matchStringsAVX2(c, texts[early:], texts[early:], ids[early:], missed[early:])
	}
	return true
}

// matchStringsAVX2 calls each kernel by name, since a call through a variable would move texts to the heap.
func matchStringsAVX2(c *Cache, texts, ahead []string, ids []uint32, missed []uint8) {
	headers, later := (*uint64)(unsafe.Pointer(&texts[0])), (*uint64)(unsafe.Pointer(&ahead[0]))
	zeros, seeds, held, entries := &lengthMasks[MaxBytes], &c.seeds[0], &c.texts[0], &c.entries[0]
	switch c.width {
	case 32:
		matchStrings32AVX2(headers, later, len(ids), zeros, seeds, held, entries, &ids[0], &missed[0])
	case 64:
		matchStrings64AVX2(headers, later, len(ids), zeros, seeds, held, entries, &ids[0], &missed[0])
	default:
		matchStrings128AVX2(headers, later, len(ids), zeros, seeds, held, entries, &ids[0], &missed[0])
	}
}

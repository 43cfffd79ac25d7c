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

// checkedCounts does the bounds check that the kernels leave out.
func (c *Cache) checkedCounts(r Result) *uint64 {
	if r.Counts == nil {
		return nil
	}
	_ = r.Counts[c.highest]
	return &r.Counts[0]
}

// countLastRows counts the rows that a kernel leaves, since its counting lags behind its matching.
func countLastRows(r Result) {
	const countingLag = 16
	r.rows(max(len(r.IDs)-countingLag, 0), len(r.IDs)).count()
}

func matchSpansVector(c *Cache, spans []uint64, data []byte, r Result) (isDone bool) {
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
		&c.seeds[0], &c.texts[0], &c.entries[0], &r.IDs[0], &r.Missed[0], c.checkedCounts(r))
	countLastRows(r)
	return true
}

// The kernels for strings prefetch the string that is so many rows ahead.
const rowsAhead = 64

func matchStringsVector(c *Cache, texts []string, r Result) (isDone bool) {
	// The last rows have none so far ahead, and prefetch themselves.
	early := min(len(r.IDs), max(len(texts)-rowsAhead, 0))
	if early > 0 {
		matchStringsAVX2(c, texts, texts[rowsAhead:], r.rows(0, early))
	}
	if early < len(r.IDs) {
		matchStringsAVX2(c, texts[early:], texts[early:], r.rows(early, len(r.IDs)))
	}
	return true
}

// matchStringsAVX2 calls each kernel by name, since a call through a variable would move texts to the heap.
func matchStringsAVX2(c *Cache, texts, ahead []string, r Result) {
	headers, later := (*uint64)(unsafe.Pointer(&texts[0])), (*uint64)(unsafe.Pointer(&ahead[0]))
	zeros, seeds, held, entries := &lengthMasks[MaxBytes], &c.seeds[0], &c.texts[0], &c.entries[0]
	rows, ids, missed, counts := len(r.IDs), &r.IDs[0], &r.Missed[0], c.checkedCounts(r)
	switch c.width {
	case 32:
		matchStrings32AVX2(headers, later, rows, zeros, seeds, held, entries, ids, missed, counts)
	case 64:
		matchStrings64AVX2(headers, later, rows, zeros, seeds, held, entries, ids, missed, counts)
	default:
		matchStrings128AVX2(headers, later, rows, zeros, seeds, held, entries, ids, missed, counts)
	}
	countLastRows(r)
}

//go:build !purego

package accel

import "unsafe"

func splitVector(words []uint64, flags []uint8, flagged, plain []uint64) (done, n int) {
	done = len(words) &^ 7
	switch path := Active(); {
	case done == 0 || path == Generic:
		return 0, 0
	case path == AVX512:
		return done, splitAVX512(&words[0], &flags[0], done, &flagged[0], &plain[0])
	}
	return done, splitAVX2(&words[0], &flags[0], done, &flagged[0], &plain[0])
}

const packRows = 4

func packSpansVector(to *Packed, spans []uint64, data []byte, tag uint64) (done int, longest uint64) {
	if len(spans) < packRows || len(data) < PackBytes || Active() == Generic {
		return 0, 0
	}
	rows := len(spans) &^ (packRows - 1)
	return packSpansAVX2(&to.Lo[0], &to.Hi[0], &to.Meta[0], &spans[0], rows, tag, &data[0], len(data)-PackBytes)
}

// packStringsVector also returns how many rows its twin is to take before the next call.
func packStringsVector(to *Packed, from int, texts []string, tag uint64) (done int, longest uint64, pause int) {
	rows := (len(texts) - from) &^ (packRows - 1)
	if rows == 0 || Active() == Generic {
		return from, 0, len(texts)
	}
	headers := (*uint64)(unsafe.Pointer(&texts[from]))
	done, longest = packStringsAVX2(&to.Lo[from], &to.Hi[from], &to.Meta[from], headers, rows, tag)
	return from + done, longest, packRows
}

// The kernels for text leave the bytes after the last whole chunk to their twins.

func csvVector(text []byte, separator, quote byte, state *csvState, positions []uint32) (done, n int) {
	done = len(text) &^ (chunkBytes - 1)
	if done == 0 || Active() == Generic {
		return 0, 0
	}
	return done, csvBoundariesAVX2(&text[0], done, uint64(separator), uint64(quote), &state.inside, &positions[0])
}

func jsonVector(text []byte, stops []uint64) (done int, notPlain uint64) {
	done = len(text) &^ (chunkBytes - 1)
	if done == 0 || Active() == Generic {
		return 0, 0
	}
	return done, jsonStopsAVX2(&text[0], done, &stops[0])
}

func packLongVector(to *Packed, texts []string, rows []uint32, tag uint64, seeds *Seeds) (isDone bool) {
	if len(rows) == 0 || Active() == Generic {
		return false
	}
	headers := (*uint64)(unsafe.Pointer(&texts[0]))
	packLongBMI(&to.Lo[0], &to.Hi[0], &to.Meta[0], headers, &rows[0], len(rows), tag, &seeds[0])
	return true
}

func compareLongVector(comparisons []uint64, texts []string, data []byte, flags []uint8) (isDone bool) {
	if len(comparisons) == 0 || Active() == Generic {
		return false
	}
	compareLongAVX2(&comparisons[0], len(comparisons), (*uint64)(unsafe.Pointer(&texts[0])), &data[0], &flags[0])
	return true
}

// lengthMasks, read from MaxCachedBytes − n on, has all ones for n bytes and then zeros.
var lengthMasks = func() (masks [2 * MaxCachedBytes]byte) {
	for i := range MaxCachedBytes {
		masks[i] = 0xff
	}
	return masks
}()

func matchCacheVector(c *TextCache, spans []uint64, data []byte, ids []uint32, missed []uint8) (isDone bool) {
	if len(spans) == 0 || len(data) < c.width || Active() == Generic {
		return false
	}
	kernel := matchCache128AVX2
	switch c.width {
	case 32:
		kernel = matchCache32AVX2
	case 64:
		kernel = matchCache64AVX2
	}
	kernel(&spans[0], len(spans), &data[0], len(data)-c.width, &lengthMasks[MaxCachedBytes],
		&c.seeds[0], &c.texts[0], &c.entries[0], &ids[0], &missed[0])
	return true
}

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
	return packSpansAVX2(&to.Lo[0], &to.Hi[0], &to.Meta[0], &spans[0], len(spans)&^(packRows-1),
		tag, &data[0], len(data)-PackBytes)
}

// packStringsVector also returns how many rows its twin is to take before the next call.
func packStringsVector(to *Packed, from int, texts []string, tag uint64) (done int, longest uint64, pause int) {
	rows := (len(texts) - from) &^ (packRows - 1)
	if rows == 0 || Active() == Generic {
		return from, 0, len(texts)
	}
	done, longest = packStringsAVX2(&to.Lo[from], &to.Hi[from], &to.Meta[from],
		(*uint64)(unsafe.Pointer(&texts[from])), rows, tag)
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

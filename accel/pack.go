package accel

import (
	"encoding/binary"
	"math"
	"unsafe"
)

// PackBytes is the length up to which text fits two words.
const PackBytes = 16

// Packed has text in three columns: its first PackBytes as two little-endian
// words padded with zeros, and its length times 8 plus a tag under 8.
type Packed struct{ Lo, Hi, Meta []uint64 }

var packMasks = func() (masks [PackBytes + 1][2]uint64) {
	for n := range masks {
		masks[n] = [2]uint64{math.MaxUint64 >> (64 - 8*min(n, 8)), math.MaxUint64 >> (64 - 8*max(n-8, 0))}
	}
	return masks
}()

// PackSpans packs spans of data, each offset<<32|length, into columns as long as
// spans. It reports whether any is longer than PackBytes.
func PackSpans(to *Packed, spans []uint64, data []byte, tag uint64) (anyLong bool) {
	lo, hi, meta := to.Lo[:len(spans)], to.Hi[:len(spans)], to.Meta[:len(spans)]
	row, longest := packSpansVector(to, spans, data, tag)
	for ; row < len(spans); row++ {
		n, text := uint64(uint32(spans[row])), data[spans[row]>>32:]
		if len(text) < PackBytes {
			var padded [PackBytes]byte
			copy(padded[:], text)
			text = padded[:]
		}
		mask := &packMasks[min(n, PackBytes)]
		lo[row] = binary.LittleEndian.Uint64(text) & mask[0]
		hi[row] = binary.LittleEndian.Uint64(text[8:]) & mask[1]
		meta[row] = n<<3 | tag
		longest = max(longest, n)
	}
	return longest > PackBytes
}

// PackStrings is [PackSpans] for strings of under 4 GiB.
func PackStrings(to *Packed, texts []string, tag uint64) (anyLong bool) {
	lo, hi, meta := to.Lo[:len(texts)], to.Hi[:len(texts)], to.Meta[:len(texts)]
	var longest uint64
	for row := 0; row < len(texts); {
		// The kernel stops where reading past a string might leave its page.
		done, length, pause := packStringsVector(to, row, texts, tag)
		longest = max(longest, length)
		for row = done; row < min(len(texts), done+pause); row++ {
			n := len(texts[row])
			text := unsafe.Slice(unsafe.StringData(texts[row]), min(n, PackBytes))
			if n >= 8 {
				lo[row] = binary.LittleEndian.Uint64(text)
				hi[row] = binary.LittleEndian.Uint64(text[len(text)-8:]) >> (8 * uint(PackBytes-len(text)))
			} else {
				lo[row], hi[row] = shortWord(text), 0
			}
			meta[row], longest = uint64(n)<<3|tag, max(longest, uint64(n))
		}
	}
	return longest > PackBytes
}

func shortWord(text []byte) uint64 {
	switch n := len(text); {
	case n >= 4:
		return uint64(binary.LittleEndian.Uint32(text)) | uint64(binary.LittleEndian.Uint32(text[n-4:]))<<(8*(n-4))
	case n > 0:
		return uint64(text[0]) | uint64(text[n/2])<<(8*(n/2)) | uint64(text[n-1])<<(8*(n-1))
	}
	return 0
}

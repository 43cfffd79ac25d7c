package decoder

import (
	"encoding/binary"

	"github.com/freqsql/freqsql/internal/columnar"
)

var errShortPage = damaged("a page has fewer values than its header says")

// An element is a level or a byte of a page, a code, or a word.
type element interface{ byte | int32 | uint64 }

// unpackBits fills dst with integers of width bits, lowest bit first. It reports whether src has that many.
func unpackBits[T element](dst []T, src []byte, width int) bool {
	if (int64(len(dst))*int64(width)+7)/8 > int64(len(src)) {
		return false
	}
	if width <= 16 {
		dst, src = unpackNarrow(dst, src, uint(width))
	}
	mask := uint64(1)<<width - 1
	for i := range dst {
		bit := uint64(i) * uint64(width)
		from, shift := src[bit/8:], bit%8
		if len(from) < 9 {
			var padded [9]byte
			copy(padded[:], from)
			from = padded[:]
		}
		dst[i] = T((binary.LittleEndian.Uint64(from)>>shift | uint64(from[8])<<(63-shift)<<1) & mask)
	}
	return true
}

// unpackNarrow takes eight integers of up to 16 bits from each two loads, and returns what is left near the end.
func unpackNarrow[T element](dst []T, src []byte, width uint) ([]T, []byte) {
	width &= 31 // which spares the shifts a test
	mask := uint64(1)<<width - 1
	for len(dst) >= 8 && len(src) >= 16 {
		low := binary.LittleEndian.Uint64(src)
		high := binary.LittleEndian.Uint64(src[width/2:]) >> (width % 2 * 4)
		dst[0], dst[4] = T(low&mask), T(high&mask)
		low, high = low>>width, high>>width
		dst[1], dst[5] = T(low&mask), T(high&mask)
		low, high = low>>width, high>>width
		dst[2], dst[6] = T(low&mask), T(high&mask)
		dst[3], dst[7] = T(low>>width&mask), T(high>>width&mask)
		dst, src = dst[8:], src[width:]
	}
	return dst, src
}

// decodeRuns fills dst from runs of one repeated value and runs of packed bits.
func decodeRuns[T element](dst []T, src []byte, width int) error {
	if width > 32 {
		return damaged("a page has indexes of %d bits", width)
	}
	for len(dst) > 0 {
		header, n := binary.Uvarint(src)
		if n <= 0 {
			return errShortPage
		}
		src = src[n:]
		count := int(min(header>>1, uint64(len(dst))))
		size := (width + 7) / 8
		if header&1 == 1 {
			size, count = count*width, min(8*count, len(dst))
			if !unpackBits(dst[:count], src, width) {
				return errShortPage
			}
		} else {
			if !unpackBits(dst[:1], src, 8*size) {
				return errShortPage
			}
			columnar.Fill(dst[:count], dst[0])
		}
		dst, src = dst[count:], src[min(size, len(src)):]
	}
	return nil
}

// A varintReader sets failed if its bytes run out.
type varintReader struct {
	rest   []byte
	failed bool
}

func (r *varintReader) unsigned() uint64 {
	value, n := binary.Uvarint(r.rest)
	r.failed = r.failed || n <= 0
	r.rest = r.rest[max(n, 0):]
	return value
}

func (r *varintReader) signed() uint64 {
	zigzag := r.unsigned()
	return zigzag>>1 ^ -(zigzag & 1)
}

// decodeDeltas fills dst from DELTA_BINARY_PACKED, and returns the bytes after it.
func decodeDeltas(dst []uint64, src []byte) ([]byte, error) {
	r := varintReader{rest: src}
	perBlock, miniblocks, count, value := r.unsigned(), r.unsigned(), r.unsigned(), r.signed()
	if r.failed || count != uint64(len(dst)) {
		return nil, errShortPage
	}
	areInRange := 0 < miniblocks && miniblocks <= perBlock && perBlock <= maxPageEntries
	if !areInRange || perBlock%(8*miniblocks) != 0 {
		return nil, damaged("a page has blocks of %d values in %d parts", perBlock, miniblocks)
	}
	perMiniblock := int(perBlock / miniblocks)
	dst[0], dst = value, dst[1:]
	for len(dst) > 0 {
		least := r.signed()
		if r.failed || uint64(len(r.rest)) < miniblocks {
			return nil, errShortPage
		}
		widths := r.rest[:miniblocks]
		r.rest = r.rest[miniblocks:]
		for ; len(widths) > 0 && len(dst) > 0; widths = widths[1:] {
			part, width := dst[:min(perMiniblock, len(dst))], int(widths[0])
			if width > 64 || !unpackBits(part, r.rest, width) {
				return nil, errShortPage
			}
			for i, delta := range part {
				value += least + delta
				part[i] = value
			}
			dst, r.rest = dst[len(part):], r.rest[min(perMiniblock/8*width, len(r.rest)):]
		}
	}
	return r.rest, nil
}

func bytesAt(data []byte, span uint64) []byte { return data[span>>32:][:uint32(span)] }

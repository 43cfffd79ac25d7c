//go:build !purego

package decoder

import "encoding/binary"

// Snappy data is a list of elements. Each is a tag, which gives a length, and then either so many literal bytes
// or the offset of earlier output to copy. In a column most elements are a few bytes long, and their kinds
// cannot be predicted. So unpackSnappy handles both kinds with the same instructions, where the library branches.

// A snappyTag is what the first byte of an element says.
type snappyTag struct {
	size   uint8 // of the element, unless it is a long literal
	length uint8
	// The offset of a copy is baseOffset plus the next two bytes under offsetMask.
	// A short literal has an offset that is no less than its length, and a long element has 0.
	baseOffset, offsetMask uint16
	_                      uint16 // so that it has 8 bytes
}

const (
	snappyLiteral = iota
	snappyCopy1
	snappyCopy2
	snappyCopy4

	// A literal with more bytes than this has its length after the tag.
	snappyShortLiteral = 60
	// snappyLongestCopy is also the most that is written for a short element, whatever its length.
	snappyLongestCopy = 64
)

var snappyTags = func() (tags [256]snappyTag) {
	for tag := range tags {
		length := uint8(tag>>2 + 1)
		switch kind := tag & 3; {
		case kind == snappyLiteral && length <= snappyShortLiteral:
			tags[tag] = snappyTag{size: 1 + length, length: length, baseOffset: snappyLongestCopy}
		case kind == snappyCopy1:
			length = uint8(4 + tag>>2&7)
			tags[tag] = snappyTag{size: 2, length: length, baseOffset: uint16(tag >> 5 << 8), offsetMask: 0xff}
		case kind == snappyCopy2:
			tags[tag] = snappyTag{size: 3, length: length, offsetMask: 0xffff}
		default:
			tags[tag] = snappyTag{length: 1}
		}
	}
	return tags
}()

// unpackSnappy fills dst from elements, and reports whether they are sound and fill it exactly.
func unpackSnappy(dst, elements []byte) bool {
	to, from := 0, 0
	for from < len(elements) {
		// The short elements are read and written in whole pieces, so they must keep clear of the ends.
		lastTo, lastFrom := len(dst)-snappyLongestCopy, len(elements)-2*snappyLongestCopy
		if to <= lastTo && from <= lastFrom {
			to, from = unpackShortElements(&dst[0], &elements[0], &snappyTags, to, from, lastTo, lastFrom)
		}
		length, size := unpackElement(dst, to, elements[from:])
		if size == 0 {
			return false
		}
		to, from = to+length, from+size
	}
	return to == len(dst)
}

// unpackShortElements stops before an element that is long, overlaps its own output, is damaged,
// or starts after lastTo or lastFrom. It needs only SSE2.
//
//go:noescape
func unpackShortElements(dst, src *byte, tags *[256]snappyTag, to, from, lastTo, lastFrom int) (nextTo, nextFrom int)

// unpackElement returns how many bytes the first element gives and takes. It takes 0 if it is damaged.
func unpackElement(dst []byte, to int, src []byte) (length, size int) {
	var padded [5]byte
	copy(padded[:], src)
	tag, following := padded[0], uint64(binary.LittleEndian.Uint32(padded[1:]))
	wanted, offset := uint64(tag>>2)+1, following
	switch tag & 3 {
	case snappyLiteral:
		size = 1
		if wanted > snappyShortLiteral {
			size += int(wanted - snappyShortLiteral)
			wanted = following&(1<<(8*(size-1))-1) + 1
		}
		if size > len(src) || wanted > uint64(min(len(src)-size, len(dst)-to)) {
			return 0, 0
		}
		length = copy(dst[to:], src[size:][:wanted])
		return length, size + length
	case snappyCopy4:
		length, size = int(wanted), len(padded)
	default:
		short := snappyTags[tag]
		length, size = int(short.length), int(short.size)
		offset = uint64(short.baseOffset + uint16(following)&short.offsetMask)
	}
	if size > len(src) || length > len(dst)-to || offset == 0 || offset > uint64(to) {
		return 0, 0
	}
	// A copy that overlaps its output repeats the bytes since its start.
	for start, end := to-int(offset), to+length; to < end; {
		to += copy(dst[to:end], dst[start:to])
	}
	return length, size
}

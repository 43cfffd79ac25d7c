package decoder

import (
	"encoding/binary"
	"fmt"

	"github.com/parquet-go/parquet-go/format"
)

// decodeValues fills the words of the current page, of which there is at least one.
func (c *cursor) decodeValues(encoding format.Encoding, src []byte) (err error) {
	leaf, words := c.leaf, c.page.words
	switch {
	case encoding == format.Plain:
		c.page.data = src
		return decodePlain(&leaf.scalar, words, src)
	case isDictionaryEncoding(encoding):
		return c.lookUp(src)
	case encoding == format.RLE && leaf.physical == format.Boolean:
		runs, _, err := cutPrefixed(src)
		if err != nil {
			return err
		}
		return decodeRuns(words, runs, 1)
	case encoding == format.DeltaBinaryPacked && leaf.physical == format.Int64:
		_, err = decodeDeltas(words, src)
		return err
	case encoding == format.DeltaBinaryPacked && leaf.physical == format.Int32:
		_, err = decodeDeltas(words, src)
		for i, word := range words {
			words[i] = uint64(int32(word))
		}
		return err
	case encoding == format.DeltaLengthByteArray && leaf.physical == format.ByteArray:
		c.page.data, err = decodeLengths(words, src)
		return err
	case encoding == format.DeltaByteArray && leaf.isBytes():
		return c.decodePrefixes(src)
	case encoding == format.ByteStreamSplit && leaf.width > 0:
		return c.joinStreams(src)
	}
	return fmt.Errorf("the encoding %v of %v values is not supported; write the file with another",
		encoding, leaf.physical)
}

func decodePlain(s *scalar, words []uint64, src []byte) error {
	switch {
	case int64(len(words))*int64(s.width) > int64(len(src)):
		return errShortPage
	case s.physical == format.Boolean:
		if !unpackBits(words, src, 1) {
			return errShortPage
		}
	case s.physical == format.ByteArray:
		var at uint64
		for i := range words {
			if at+4 > uint64(len(src)) {
				return errShortPage
			}
			length := uint64(binary.LittleEndian.Uint32(src[at:]))
			words[i] = (at+4)<<32 | length
			at += 4 + length
		}
		if at > uint64(len(src)) {
			return errShortPage
		}
	case s.isBytes():
		for i := range words {
			words[i] = uint64(i*s.width)<<32 | uint64(s.width)
		}
	case s.width == 4:
		for i := range words {
			words[i] = uint64(int32(binary.LittleEndian.Uint32(src[4*i:])))
		}
	default:
		for i := range words {
			words[i] = binary.LittleEndian.Uint64(src[8*i : 8*i+8])
		}
	}
	return nil
}

// cutPrefixed splits off some bytes that follow their length.
func cutPrefixed(src []byte) (part, rest []byte, err error) {
	if len(src) < 4 || uint64(binary.LittleEndian.Uint32(src)) > uint64(len(src)-4) {
		return nil, nil, errShortPage
	}
	end := 4 + binary.LittleEndian.Uint32(src)
	return src[4:end], src[end:], nil
}

// decodeLengths reads DELTA_LENGTH_BYTE_ARRAY as spans of the bytes that it returns.
func decodeLengths(spans []uint64, src []byte) ([]byte, error) {
	data, err := decodeDeltas(spans, src)
	if err != nil {
		return nil, err
	}
	var at uint64
	for i, word := range spans {
		length := uint64(uint32(word))
		spans[i] = at<<32 | length
		at += length
	}
	if at > uint64(len(data)) {
		return nil, errShortPage
	}
	return data, nil
}

// decodePrefixes reads DELTA_BYTE_ARRAY, in which a value starts with some of the one before.
func (c *cursor) decodePrefixes(src []byte) error {
	spans := c.page.words
	if err := resize(c.budget, &c.prefixes, len(spans)); err != nil {
		return err
	}
	src, err := decodeDeltas(c.prefixes, src)
	if err != nil {
		return err
	}
	suffixes, err := decodeLengths(spans, src)
	if err != nil {
		return err
	}
	var total, length uint64
	for i, prefix := range c.prefixes {
		if prefix > length {
			return damaged("a value shares %d bytes with one of %d", prefix, length)
		}
		length = prefix + uint64(uint32(spans[i]))
		if c.leaf.width > 0 && length != uint64(c.leaf.width) {
			return damaged("a value has %d bytes; want %d", length, c.leaf.width)
		}
		total += length
	}
	if total > maxPageBytes {
		return errPageTooLarge
	}
	if err := resize(c.budget, &c.joined, int(total)); err != nil {
		return err
	}
	data, previous := c.joined[:0], 0
	for i, prefix := range c.prefixes {
		start := len(data)
		data = append(data, data[previous:][:prefix]...)
		data = append(data, bytesAt(suffixes, spans[i])...)
		spans[i], previous = uint64(start)<<32|uint64(len(data)-start), start
	}
	c.page.data = data
	return nil
}

// joinStreams reads BYTE_STREAM_SPLIT, which has the first byte of every value, then the second, and so on.
func (c *cursor) joinStreams(src []byte) error {
	count, width := len(c.page.words), c.leaf.width
	if int64(count)*int64(width) != int64(len(src)) {
		return errShortPage
	}
	if err := resize(c.budget, &c.joined, len(src)); err != nil {
		return err
	}
	for stream := range width {
		for i, b := range src[stream*count:][:count] {
			c.joined[i*width+stream] = b
		}
	}
	c.page.data = c.joined
	return decodePlain(&c.leaf.scalar, c.page.words, c.joined)
}

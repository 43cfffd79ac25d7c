package decoder

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"math/bits"

	"github.com/parquet-go/parquet-go/format"
)

// load makes sure that the page has a next entry.
func (c *cursor) load() error {
	for c.entry == len(c.definitions) {
		if c.entriesLeft == 0 {
			return errLevels
		}
		if err := c.readPage(); err != nil {
			return err
		}
	}
	return nil
}

// readHeader tries more bytes if it fails, since a header does not give its length, and its statistics may be long.
func (c *cursor) readHeader() (*format.PageHeader, error) {
	const firstBytes, mostBytes = 256, 16 << 20
	for size := int64(firstBytes); ; size *= 16 {
		if err := c.readPacked(int(min(size, c.end-c.offset))); err != nil {
			return nil, err
		}
		header := new(format.PageHeader)
		n, err := decodeThrift(c.budget.packed, header)
		if err == nil {
			c.offset += int64(n)
			if header.Type == format.DictionaryPage { // old Java writers left its header out of the chunk's size
				c.end += int64(n)
			}
			return header, nil
		}
		if size >= min(c.end-c.offset, mostBytes) {
			return nil, damaged("a page's header cannot be read: %v", err)
		}
	}
}

func (c *cursor) readPacked(size int) error {
	if err := resize(c.budget, &c.budget.packed, size); err != nil {
		return err
	}
	return readAt(c.content, c.budget.packed, c.offset)
}

func (c *cursor) readPage() error {
	h, err := c.readHeader()
	if err != nil {
		return err
	}
	if h.CompressedPageSize < 0 || h.UncompressedPageSize < 0 || int64(h.CompressedPageSize) > c.end-c.offset {
		return damaged("a page lies outside its column")
	}
	if max(h.CompressedPageSize, h.UncompressedPageSize) > maxPageBytes {
		return errPageTooLarge
	}
	if err := c.readPacked(int(h.CompressedPageSize)); err != nil {
		return err
	}
	c.offset += int64(h.CompressedPageSize)
	if h.CRC != 0 && uint32(h.CRC) != crc32.ChecksumIEEE(c.budget.packed) {
		return damaged("a page does not match its checksum")
	}
	switch {
	case h.Type == format.DictionaryPage && h.DictionaryPageHeader.Valid:
		return c.readDictionary(h)
	case h.Type == format.DataPage && h.DataPageHeader.Valid:
		return c.readDataV1(h)
	case h.Type == format.DataPageV2 && h.DataPageHeaderV2.Valid:
		return c.readDataV2(h)
	case h.Type == format.IndexPage:
		return nil
	}
	return damaged("a page is of no known type")
}

// unpackTo unpacks the page that was read last, whose first bareBytes are stored as they are.
func (c *cursor) unpackTo(to *[]byte, h *format.PageHeader, bareBytes int) error {
	packed := c.budget.packed
	if c.codec == format.Uncompressed {
		bareBytes = len(packed)
	}
	size := int(h.UncompressedPageSize)
	if bareBytes > min(size, len(packed)) || bareBytes == len(packed) && size != bareBytes {
		return damaged("a page is not of the size that its header gives")
	}
	if err := resize(c.budget, to, size); err != nil {
		return err
	}
	copy(*to, packed[:bareBytes])
	return unpack(c.codec, (*to)[bareBytes:], packed[bareBytes:])
}

func (c *cursor) readDictionary(h *format.PageHeader) error {
	count := int(h.DictionaryPageHeader.V.NumValues)
	if count < 0 || count > maxPageEntries {
		return errPageTooLarge
	}
	if err := c.unpackTo(&c.dictionary.data, h, 0); err != nil {
		return err
	}
	if err := resize(c.budget, &c.dictionary.words, count); err != nil {
		return err
	}
	if err := decodePlain(&c.leaf.scalar, c.dictionary.words, c.dictionary.data); err != nil {
		return err
	}
	c.shared = c.shareDictionary()
	return nil
}

func (c *cursor) readDataV1(h *format.PageHeader) error {
	v1 := &h.DataPageHeader.V
	if err := c.unpackTo(&c.unpacked, h, 0); err != nil {
		return err
	}
	rest := c.unpacked
	var levels [2][]byte
	encodings := [2]format.Encoding{v1.RepetitionLevelEncoding, v1.DefinitionLevelEncoding}
	for i, highest := range [2]byte{c.leaf.repetition, c.leaf.definition} {
		if highest == 0 {
			continue
		}
		if encodings[i] != format.RLE {
			return fmt.Errorf("the encoding %v of levels is not supported; write the file with a current tool",
				encodings[i])
		}
		var err error
		levels[i], rest, err = cutPrefixed(rest)
		if err != nil {
			return err
		}
	}
	return c.decodePage(int(v1.NumValues), levels[0], levels[1], v1.Encoding, rest)
}

func (c *cursor) readDataV2(h *format.PageHeader) error {
	v2 := &h.DataPageHeaderV2.V
	middle := int(v2.RepetitionLevelsByteLength)
	end := middle + int(v2.DefinitionLevelsByteLength)
	if middle < 0 || end < middle || end > len(c.budget.packed) {
		return errShortPage
	}
	bareBytes := end
	if v2.IsCompressed.Valid && !v2.IsCompressed.V {
		bareBytes = len(c.budget.packed)
	}
	if err := c.unpackTo(&c.unpacked, h, bareBytes); err != nil {
		return err
	}
	return c.decodePage(int(v2.NumValues), c.unpacked[:middle], c.unpacked[middle:end], v2.Encoding, c.unpacked[end:])
}

func (c *cursor) decodePage(
	entries int, repetitions, definitions []byte, encoding format.Encoding, encoded []byte,
) error {
	if entries < 0 || int64(entries) > c.entriesLeft {
		return damaged("a page has more values than its column")
	}
	if entries > maxPageEntries {
		return errPageTooLarge
	}
	c.entriesLeft -= int64(entries)
	c.entry, c.value = 0, 0
	if c.leaf.repetition > 0 {
		if err := c.decodeLevels(&c.repetitions, entries, repetitions, c.leaf.repetition); err != nil {
			return err
		}
	}
	if err := c.decodeLevels(&c.definitions, entries, definitions, c.leaf.definition); err != nil {
		return err
	}
	count := bytes.Count(c.definitions, []byte{c.leaf.definition})
	c.isCoded = c.shared != nil && isDictionaryEncoding(encoding)
	if c.isCoded {
		return c.decodeCodes(count, encoded)
	}
	if err := resize(c.budget, &c.page.words, count); err != nil || count == 0 {
		return err
	}
	return c.decodeValues(encoding, encoded)
}

func (c *cursor) decodeLevels(to *[]byte, entries int, encoded []byte, highest byte) error {
	if err := resize(c.budget, to, entries); err != nil {
		return err
	}
	if highest == 0 {
		clear(*to)
		return nil
	}
	return decodeRuns(*to, encoded, bits.Len8(highest))
}

package decoder

import (
	"bytes"
	"encoding/binary"
	"slices"
	"unicode/utf8"

	"github.com/freqsql/freqsql/internal/columnar"
)

// A Column is the values of one field in a batch.
type Column struct {
	Kind Kind
	// Words has for each row a number, or offset<<32|length in its text. It is 0 for NULL.
	Words []uint64
	Text  []byte
	// Present has for each row 1, or 0 for NULL.
	Present []byte
	// HasEscapes says that text which is not UTF-8 was spelled as binary data is.
	HasEscapes bool
	// IsTidy says that the kind is Text, and that all values are known to be in NFC and to have no space around them.
	IsTidy bool

	// Entries is 0, or the size of the rows' dictionary, with NULL as an entry. Codes then has each row's entry,
	// and SharedText, which must not be changed, takes the place of Text.
	Entries    int
	Codes      []int32
	SharedText []byte
	// DictionaryShare is how many bytes of SharedText to charge to these rows.
	DictionaryShare int
}

// rowsWithin returns how many rows the page can give, up to rows, in about size bytes. It is at least one.
func (c *cursor) rowsWithin(rows, size int) (int, error) {
	if err := c.load(); err != nil {
		return 0, err
	}
	rows = min(rows, len(c.definitions)-c.entry)
	if c.isCoded {
		// Shared text takes no room here, but whoever reads the batch may copy it for each row.
		const sharedFactor = 8
		return min(rows, max(sharedFactor*size/max(c.shared.longest, 1), 1)), nil
	}
	if !c.leaf.isBytes() {
		return rows, nil
	}
	spans := c.page.words[c.value:]
	for i, span := range spans[:min(rows, len(spans))] {
		size -= int(uint32(span))
		if size < 0 {
			return max(i, 1), nil
		}
	}
	return rows, nil
}

// readFlat fills an empty column with rows that the page has.
func (c *cursor) readFlat(to *Column, rows int) error {
	count := rows
	if c.leaf.definition == 0 {
		to.Present = slices.Grow(to.Present, rows)[:rows]
		columnar.Fill(to.Present, 1)
	} else {
		to.Present = append(to.Present, c.definitions[c.entry:][:rows]...)
		count = bytes.Count(to.Present, []byte{1})
		if count < rows && count+bytes.Count(to.Present, []byte{0}) != rows {
			return errLevels
		}
	}
	first := c.value
	c.entry += rows
	c.value += count
	to.Words = slices.Grow(to.Words, rows)[:rows]
	if c.isCoded {
		return c.shared.fill(to, c.codes[first:c.value])
	}
	if err := c.leaf.convert(to, c.page.words[first:c.value], c.page.data); err != nil {
		return err
	}
	spread(to.Words, to.Present, count, 0)
	return nil
}

// spread moves so many values from the front to the rows that are present, and gives the other rows null.
func spread[T element](values []T, present []byte, count int, null T) {
	for row := len(values) - 1; row >= count; row-- {
		if present[row] == 0 {
			values[row] = null
		} else {
			count--
			values[row] = values[count]
		}
	}
}

// convert sets the first words of a column, and its text.
func (s *scalar) convert(to *Column, stored []uint64, data []byte) error {
	switch {
	case s.meaning == signed || s.meaning == float64Bits:
		copy(to.Words, stored)
		return nil
	case to.Kind.isNumber():
		for i, word := range stored {
			to.Words[i] = s.number(word, data)
		}
		return nil
	case s.meaning == timestamp:
		return s.spellTimestamps(to, stored)
	case s.meaning == text || s.meaning == jsonText:
		if copyASCII(to, stored, data) || copyText(to, stored, data) {
			return nil
		}
		to.Text, to.HasEscapes = to.Text[:0], true
	}
	to.IsTidy = to.Kind == Text && !slices.Contains([]meaning{binaryData, text, jsonText}, s.meaning)
	for i, word := range stored {
		if i > 0 && word == stored[i-1] { // as the dates of a log often are
			to.Words[i] = to.Words[i-1]
			continue
		}
		start := len(to.Text)
		var err error
		to.Text, err = s.appendText(to.Text, word, data)
		if err != nil {
			return err
		}
		to.Words[i] = uint64(start)<<32 | uint64(len(to.Text)-start)
	}
	return nil
}

// copyASCII copies in one piece the part of a page that some values lie in, with the lengths between them.
// It reports false if they are not in order, or if that part is large or not all ASCII.
func copyASCII(to *Column, spans []uint64, data []byte) bool {
	if len(spans) == 0 {
		return true
	}
	first, end := spans[0]>>32, spans[0]>>32
	words := to.Words[:len(spans)]
	isTidy := true
	for i, span := range spans {
		const lengthBytes = 4
		start := span >> 32
		if start-end > lengthBytes {
			return false
		}
		end = start + uint64(uint32(span))
		words[i] = span - first<<32
		if end > start && (data[start] <= ' ' || data[end-1] <= ' ') {
			isTidy = false
		}
	}
	if end-first > maxValueBytes || !isASCII(data[first:end]) {
		return false
	}
	to.Text = append(to.Text, data[first:end]...)
	to.IsTidy = isTidy
	return true
}

func isASCII(text []byte) bool {
	const highBits = 0x8080808080808080
	load := binary.LittleEndian
	for ; len(text) >= 64; text = text[64:] {
		low := load.Uint64(text) | load.Uint64(text[8:]) | load.Uint64(text[16:]) | load.Uint64(text[24:])
		high := load.Uint64(text[32:]) | load.Uint64(text[40:]) | load.Uint64(text[48:]) | load.Uint64(text[56:])
		if (low|high)&highBits != 0 {
			return false
		}
	}
	return !slices.ContainsFunc(text, func(c byte) bool { return c >= utf8.RuneSelf })
}

// copyText reports whether all the values are UTF-8 and short enough.
// Checking them in one go is faster than one by one.
func copyText(to *Column, spans []uint64, data []byte) bool {
	// Copying a fixed number of bytes needs no branch on the length, which is hard to predict.
	const copyBytes = 64
	text, words := to.Text, to.Words[:len(spans)]
	for i, span := range spans {
		start, length, used := int(span>>32), int(uint32(span)), len(text)
		words[i] = uint64(used)<<32 | uint64(length)
		switch {
		case length <= copyBytes && start+copyBytes <= len(data) && used+copyBytes <= cap(text):
			value := [copyBytes]byte(data[start:])
			*(*[copyBytes]byte)(text[used : used+copyBytes]) = value
			text = text[:used+length]
		case length > maxValueBytes:
			return false
		default:
			text = append(text, data[start:start+length]...)
		}
		// Otherwise two halves of a character, in two values, would pass for a whole one.
		if length > 0 && !utf8.RuneStart(data[start]) {
			return false
		}
	}
	to.Text = text
	return utf8.Valid(text)
}

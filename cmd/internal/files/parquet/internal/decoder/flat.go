package decoder

import (
	"bytes"
	"slices"
	"unicode/utf8"
)

// A Column is the values of one field in a batch.
type Column struct {
	Kind Kind
	// Words has for each row a number, or offset<<32|length in Text. It is 0 for NULL.
	Words []uint64
	Text  []byte
	// Present has for each row 1, or 0 for NULL.
	Present []byte
	// HasEscapes says that text which is not UTF-8 was spelled as binary data is.
	HasEscapes bool
}

// rowsWithin returns how many rows the page can give, up to rows, in about size bytes. It is at least one.
func (c *cursor) rowsWithin(rows, size int) (int, error) {
	if err := c.load(); err != nil {
		return 0, err
	}
	rows = min(rows, len(c.definitions)-c.entry)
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
		for i := range to.Present {
			to.Present[i] = 1
		}
	} else {
		to.Present = append(to.Present, c.definitions[c.entry:][:rows]...)
		count = bytes.Count(to.Present, []byte{1})
		if count+bytes.Count(to.Present, []byte{0}) != rows {
			return errLevels
		}
	}
	stored := c.page.words[c.value:][:count]
	c.entry += rows
	c.value += count
	to.Words = slices.Grow(to.Words, rows)[:rows]
	if err := c.convert(to, stored); err != nil {
		return err
	}
	// The values are at the front. Those after the first NULL move to their rows.
	for row := rows - 1; row >= count; row-- {
		if to.Present[row] == 0 {
			to.Words[row] = 0
		} else {
			count--
			to.Words[row] = to.Words[count]
		}
	}
	return nil
}

func (c *cursor) convert(to *Column, stored []uint64) error {
	s, data := &c.leaf.scalar, c.page.data
	switch {
	case s.meaning == signed || s.meaning == float64Bits:
		copy(to.Words, stored)
		return nil
	case to.Kind == Integer || to.Kind == Real:
		for i, word := range stored {
			to.Words[i] = s.number(word, data)
		}
		return nil
	case s.meaning == text || s.meaning == jsonText:
		if copyText(to, stored, data) {
			return nil
		}
		to.Text, to.HasEscapes = to.Text[:0], true
	}
	for i, word := range stored {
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

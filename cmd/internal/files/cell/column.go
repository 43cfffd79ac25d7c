package cell

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"unsafe"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
)

// A Column is the cells of one field in a batch, copied out of their block.
type Column struct {
	Text    []byte
	Spans   []uint64 // offset<<32|length, as in a core.Column
	Origins []Origin

	Declared Type // by a schema
	// IsAlwaysDeclared says that no value of the source could give the column another type than Declared.
	IsAlwaysDeclared bool
	Binary           binaryNumbers
	// IsTidy says that each cell is absent, or else verbatim, in NFC and with no space around it.
	IsTidy bool

	Codes columnar.Codes
	// While Text is a dictionary's, ownText keeps the column's buffer, and sharedBytes is its part of the dictionary.
	isTextShared  bool
	ownText       []byte
	sharedLength  int
	sharedBytes   int
	areWordsSpans bool // those of Values

	Values core.Column // once the cells are converted
}

// ShareText gives an empty column the text of a dictionary, of which so many bytes count toward the batch's size.
func (c *Column) ShareText(text []byte, chargedBytes int) {
	c.ownText, c.Text = c.Text, slices.Clip(text) // so that appending makes a copy
	c.isTextShared, c.sharedLength, c.sharedBytes = true, len(text), chargedBytes
}

// UseSpansAsValues converts a column of text without copying its spans.
func (c *Column) UseSpansAsValues(kinds []core.Kind) {
	c.Values = core.Column{Kinds: kinds, Words: c.Spans, Bytes: c.Text}
	c.areWordsSpans = true
}

// reset empties the column, and keeps its own buffers.
func (c *Column) reset() {
	if c.isTextShared {
		c.Text = c.ownText
	}
	if c.areWordsSpans {
		c.Values.Words = nil
	}
	*c = Column{
		Text: c.Text[:0], Spans: c.Spans[:0], Origins: c.Origins[:0],
		Codes: columnar.Codes{OfRow: c.Codes.OfRow[:0]}, Values: c.Values,
	}
}

func (c *Column) size() int {
	size := 9*cap(c.Spans) + 9*cap(c.Values.Words) + 4*cap(c.Codes.OfRow)
	if c.isTextShared && len(c.Text) == c.sharedLength { // or else converting has made a copy
		return size + cap(c.ownText) + c.sharedBytes
	}
	return size + cap(c.ownText) + cap(c.Text)
}

// Add appends a cell, and copies its text.
func (c *Column) Add(text string, from Origin) {
	c.Spans = append(c.Spans, uint64(len(c.Text))<<32|uint64(len(text)))
	c.Origins = append(c.Origins, from)
	c.Text = append(c.Text, text...)
}

// AddFrom is [Column.Add], and faster where the text is a part of the block.
func (c *Column) AddFrom(block []byte, text string, from Origin) {
	start := uintptr(unsafe.Pointer(unsafe.StringData(text))) - uintptr(unsafe.Pointer(unsafe.SliceData(block)))
	if start >= uintptr(len(block)) || text == "" {
		c.Add(text, from)
		return
	}
	c.Spans = append(c.Spans, uint64(len(c.Text))<<32|uint64(len(text)))
	c.Origins = append(c.Origins, from)
	c.Text = columnar.AppendPart(c.Text, block, int(start), len(text))
}

// AddSpans appends cells whose text is in a block, each given as offset<<32|length.
func (c *Column) AddSpans(block []byte, spans []uint64, origins []Origin) {
	c.Origins = append(c.Origins, origins...)
	first := len(c.Spans)
	c.Spans = slices.Grow(c.Spans, len(spans))[:first+len(spans)]
	added, text := c.Spans[first:], c.Text
	for row, span := range spans {
		added[row] = uint64(len(text))<<32 | uint64(uint32(span))
		text = columnar.AppendPart(text, block, int(span>>32), int(uint32(span)))
	}
	c.Text = text
}

// At returns a cell whose text is good until the batch is reused.
func (c *Column) At(row int) Cell {
	span := c.Spans[row]
	return Cell{input.AsString(c.Text[span>>32:][:uint32(span)]), c.Origins[row]}
}

// binaryNumbers describes a column of a batch that its format stores as numbers. Such a column has
// values and no cells, unless the table reads it as another type.
type binaryNumbers struct {
	Stored   Type // Text for a column of cells
	Count    int  // of those that are not NULL
	LargeRow int  // of the first integer that a float would round, or NoPosition
}

// TakeNumbers completes a column whose words are set. present is 0 for the rows that are NULL.
func (c *Column) TakeNumbers(stored Type, present []byte, o *input.Options) {
	words := c.Values.Words
	kinds := slices.Grow(c.Values.Kinds[:0], len(words))[:len(words)]
	c.Values = core.Column{Kinds: kinds, Words: words}
	found := binaryNumbers{Stored: stored, LargeRow: NoPosition}
	if stored == Integer && len(o.Nulls) == 0 && bytes.IndexByte(present, 0) < 0 && areSmall(words) {
		columnar.Fill(kinds, core.KindInt)
		found.Count = len(words)
		c.Binary = found
		return
	}
	for row, word := range words {
		kind := core.KindInt
		if stored == Real {
			x := core.Real(math.Float64frombits(word))
			kind, word = x.Kind(), math.Float64bits(x.Real())
		}
		if present[row] == 0 || kind == core.KindNull || len(o.Nulls) > 0 && o.NamesNull(spellNumber(stored, word)) {
			kinds[row], words[row] = core.KindNull, 0
			continue
		}
		kinds[row], words[row] = kind, word
		found.Count++
		if n := int64(word); stored == Integer && (n > 1<<53 || n < -1<<53) && found.LargeRow == NoPosition {
			found.LargeRow = row
		}
	}
	c.Binary = found
}

// areSmall reports whether all of some integers are from -2^53 to below 2^53.
func areSmall(words []uint64) bool {
	var bits uint64
	for ; len(words) >= 4; words = words[4:] {
		bits |= (words[0] + 1<<53) | (words[1] + 1<<53) | (words[2] + 1<<53) | (words[3] + 1<<53)
	}
	for _, word := range words {
		bits |= word + 1<<53
	}
	return bits < 1<<54
}

func spellNumber(stored Type, word uint64) string {
	if stored == Integer {
		return strconv.FormatInt(int64(word), 10)
	}
	return string(core.Real(math.Float64frombits(word)).AppendJSON(nil))
}

// SpellNumbers gives a column of binary numbers the cells that JSON would.
func (c *Column) SpellNumbers() {
	for row, word := range c.Values.Words {
		if c.Values.Kinds[row] == core.KindNull {
			c.Add("", Absent)
		} else {
			c.Add(spellNumber(c.Binary.Stored, word), JSONNumber)
		}
	}
}

// SpelledAt returns a binary number as text, whether or not its column has been converted.
func (c *Column) SpelledAt(row int) string {
	if len(c.Spans) > 0 {
		return c.At(row).Text
	}
	return spellNumber(c.Binary.Stored, c.Values.Words[row])
}

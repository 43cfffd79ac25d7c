package files

import (
	"math"
	"slices"
	"strconv"

	"github.com/freqsql/freqsql/core"
)

// A cellColumn is the cells of one field in a batch, copied out of their block.
type cellColumn struct {
	text    []byte
	spans   []uint64 // offset<<32|length, as in a core.Column
	origins []origin

	declared Type // by a schema, in the first batch of a source
	binary   binaryNumbers

	values core.Column // once the cells are converted
}

// add appends a cell, and copies its text.
func (c *cellColumn) add(text string, from origin) {
	c.spans = append(c.spans, uint64(len(c.text))<<32|uint64(len(text)))
	c.origins = append(c.origins, from)
	c.text = append(c.text, text...)
}

// at returns a cell whose text is good until the batch is reused.
func (c *cellColumn) at(row int) cell {
	span := c.spans[row]
	return cell{asString(c.text[span>>32:][:uint32(span)]), c.origins[row]}
}

// binaryNumbers describes a column of a batch that its format stores as numbers. Such a column has
// values and no cells, unless the table reads it as another type.
type binaryNumbers struct {
	stored   Type // Text for a column of cells
	count    int  // of those that are not NULL
	largeRow int  // of the first integer that a float would round, or noPosition
}

// takeNumbers completes a column whose words are set. present is 0 for the rows that are NULL.
func (c *cellColumn) takeNumbers(stored Type, present []byte, o *readOptions) {
	words := c.values.Words
	kinds := slices.Grow(c.values.Kinds[:0], len(words))[:len(words)]
	c.values = core.Column{Kinds: kinds, Words: words}
	found := binaryNumbers{stored: stored, largeRow: noPosition}
	for row, word := range words {
		kind := core.KindInt
		if stored == Real {
			x := core.Real(math.Float64frombits(word))
			kind, word = x.Kind(), math.Float64bits(x.Real())
		}
		if present[row] == 0 || kind == core.KindNull || len(o.nulls) > 0 && o.namesNull(spellNumber(stored, word)) {
			kinds[row], words[row] = core.KindNull, 0
			continue
		}
		kinds[row], words[row] = kind, word
		found.count++
		if n := int64(word); stored == Integer && (n > 1<<53 || n < -1<<53) && found.largeRow == noPosition {
			found.largeRow = row
		}
	}
	c.binary = found
}

func spellNumber(stored Type, word uint64) string {
	if stored == Integer {
		return strconv.FormatInt(int64(word), 10)
	}
	return string(core.Real(math.Float64frombits(word)).AppendJSON(nil))
}

// spellNumbers gives a column of binary numbers the cells that JSON would.
func (c *cellColumn) spellNumbers() {
	for row, word := range c.values.Words {
		if c.values.Kinds[row] == core.KindNull {
			c.add("", absent)
		} else {
			c.add(spellNumber(c.binary.stored, word), jsonNumber)
		}
	}
}

// spelledAt returns a binary number as text, whether or not its column has been converted.
func (c *cellColumn) spelledAt(row int) string {
	if len(c.spans) > 0 {
		return c.at(row).text
	}
	return spellNumber(c.binary.stored, c.values.Words[row])
}

package files

import (
	"slices"

	"github.com/freqsql/freqsql/core"
)

// An outline counts the kinds of cell in a column of a batch. Workers compute it, so that a survey,
// which must see the batches in order, need not look at the cells of a batch that cannot change its result.
type outline struct {
	values      int
	integers    int // as programs write them; counted only if all the values are
	jsonNumbers int // among those
	isoDates    int
	spaced      bool
	decomposed  bool
}

// outlineOf counts the kinds of cell in a column.
func outlineOf(column *cellColumn, isKnownASCII bool, o *readOptions) outline {
	var found outline
	allASCII := isKnownASCII || isASCII(asString(column.text))
	bytes := column.text
	for row, span := range column.spans {
		start, length := span>>32, span&(1<<32-1)
		// A quick test recognizes most text: it has no space around it, and is not a date.
		if allASCII && length > 4 && bytes[start] > ' ' && bytes[start+length-1] > ' ' && bytes[start+4] != '-' && len(o.nulls) == 0 {
			found.values++
			continue
		}
		c := column.at(row)
		if c.isNull(o) {
			continue
		}
		text := trimSpace(c.text)
		if len(text) != len(c.text) {
			found.spaced = true
		}
		if text == "" && c.origin == untyped {
			continue
		}
		found.values++
		switch {
		case (c.origin == untyped || c.origin == jsonString) && isISODate(text):
			found.isoDates++
		case !allASCII && isDecomposed(text):
			found.decomposed = true
		}
	}
	return found
}

// addColumn surveys the cells of one field in a batch, apart from those in rows that repeat the header.
func (s *survey) addColumn(column *cellColumn, found outline, b *batch, keptAsText bool, o *readOptions) {
	s.declared = max(s.declared, column.declared)
	if column.binary.stored != Text {
		s.addBinaryNumbers(column, b)
		return
	}
	if len(b.likeHeader) == 0 && !keptAsText && s.addOutline(found) {
		return
	}
	if keptAsText && s.values > 0 {
		return // all that matters is whether it has any
	}
	for row := range column.spans {
		c := column.at(row)
		_, isLikeHeader := slices.BinarySearch(b.likeHeader, row)
		switch {
		case isLikeHeader || c.isNull(o):
		case keptAsText:
			s.values++
		default:
			s.add(c, b.place(row))
		}
	}
}

// addOutline updates the survey as if each outlined cell had been added. If the outline is not enough for
// that, it changes nothing and returns false.
func (s *survey) addOutline(o outline) bool {
	if o.spaced && !s.spaced.seen() {
		return false
	}
	if o.values == 0 {
		return true
	}
	if s.amounts == s.values || s.serials == s.values {
		return false
	}
	onlyJSONNumbers := s.jsonNumbers == s.values
	if o.integers == o.values && !s.hasWords && s.notDate.seen() && (!onlyJSONNumbers || o.jsonNumbers == o.values) {
		if onlyJSONNumbers {
			s.jsonNumbers += o.values
		}
		s.values += o.values
		s.numbers += o.values
		s.shapes[point] |= smallInteger
		s.shapes[comma] |= smallInteger
		return true
	}
	if onlyJSONNumbers || !s.hasWords || o.decomposed && !s.decomposed.seen() {
		return false
	}
	isHopeless := s.notDate.seen() && s.values-2*s.numbers >= hopeless && s.values-2*(s.dates+o.isoDates) >= hopeless
	if !isHopeless && o.isoDates < o.values {
		return false
	}
	s.values += o.values
	s.dates += o.isoDates
	return true
}

func (s *survey) addBinaryNumbers(c *cellColumn, b *batch) {
	found, shape := c.binary, smallInteger
	switch {
	case found.count == 0:
		return
	case found.stored == Real:
		shape = fraction
	case found.largeRow != noPosition:
		shape = largeInteger
		s.large.see(b.place(found.largeRow), c.spelledAt(found.largeRow))
	}
	if !s.notDate.seen() {
		row := slices.IndexFunc(c.values.Kinds, func(k core.Kind) bool { return k != core.KindNull })
		s.notDate.see(b.place(row), c.spelledAt(row))
	}
	s.values += found.count
	s.numbers += found.count
	s.shapes[point] |= shape
	s.shapes[comma] |= shape
}

package infer

import (
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/core"
)

// An Outline counts the kinds of cell in a column of a batch. Workers compute it, so that a survey,
// which must see the batches in order, need not look at the cells of a batch that cannot change its result.
type Outline struct {
	values      int
	integers    int // as programs write them; counted only if all the values are
	jsonNumbers int // among those
	isoDates    int
	spaced      bool
	decomposed  bool
}

// OutlineOf counts the kinds of cell in a column.
func OutlineOf(column *cell.Column, isKnownASCII bool, o *input.Options) Outline {
	var found Outline
	allASCII := isKnownASCII || input.IsASCII(input.AsString(column.Text))
	mayTestQuickly := allASCII && len(o.Nulls) == 0
	bytes := column.Text
	for row, span := range column.Spans {
		start, length := span>>32, span&(1<<32-1)
		// A quick test recognizes most text, which has no space around it.
		if mayTestQuickly && length > 0 && bytes[start] > ' ' && bytes[start+length-1] > ' ' {
			found.values++
			mayBeDate := length > 4 && bytes[start+4] == '-' && column.Origins[row].MayBeDate()
			if mayBeDate && IsISODate(input.AsString(bytes[start:start+length])) {
				found.isoDates++
			}
			continue
		}
		c := column.At(row)
		if c.IsNull(o) {
			continue
		}
		text := input.TrimSpace(c.Text)
		if len(text) != len(c.Text) {
			found.spaced = true
		}
		if text == "" && c.Origin == cell.Untyped {
			continue
		}
		found.values++
		switch {
		case c.Origin.MayBeDate() && IsISODate(text):
			found.isoDates++
		case !allASCII && isDecomposed(text):
			found.decomposed = true
		}
	}
	return found
}

// AddColumn surveys the cells of one field in a batch, apart from those in rows that repeat the header.
func (s *Survey) AddColumn(column *cell.Column, found Outline, b *cell.Batch, keptAsText bool, o *input.Options) {
	s.declared = max(s.declared, column.Declared)
	if column.Binary.Stored != cell.Text {
		s.addBinaryNumbers(column, b)
		return
	}
	if len(b.LikeHeader) == 0 && !keptAsText && s.addOutline(found) {
		return
	}
	if keptAsText && s.values > 0 {
		return // all that matters is whether it has any
	}
	for row := range column.Spans {
		c := column.At(row)
		_, isLikeHeader := slices.BinarySearch(b.LikeHeader, row)
		switch {
		case isLikeHeader || c.IsNull(o):
		case keptAsText:
			s.first.see(b.Place(row), c.Text)
			s.values++
		default:
			s.add(c, b.Place(row))
		}
	}
}

// addOutline updates the survey as if each outlined cell had been added. If the outline is not enough for
// that, it changes nothing and returns false.
func (s *Survey) addOutline(o Outline) bool {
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
	addsOnlyIntegers := o.integers == o.values && !s.hasWords && s.notDate.seen()
	if addsOnlyIntegers && (!onlyJSONNumbers || o.jsonNumbers == o.values) {
		if onlyJSONNumbers {
			s.jsonNumbers += o.values
		}
		s.values += o.values
		s.numbers += o.values
		s.shapes[point] |= smallInteger
		s.shapes[comma] |= smallInteger
		return true
	}
	hasFirstDecomposed := o.decomposed && !s.decomposed.seen()
	if onlyJSONNumbers || !s.hasWords || hasFirstDecomposed {
		return false
	}
	staysText := s.notDate.seen() && s.values-2*s.numbers >= giveUpMargin &&
		s.values-2*(s.dates+o.isoDates) >= giveUpMargin
	if !staysText && o.isoDates < o.values {
		return false
	}
	s.values += o.values
	s.dates += o.isoDates
	return true
}

func (s *Survey) addBinaryNumbers(c *cell.Column, b *cell.Batch) {
	found, shape := c.Binary, smallInteger
	switch {
	case found.Count == 0:
		return
	case found.Stored == cell.Real:
		shape = fraction
	case found.LargeRow != cell.NoPosition:
		shape = largeInteger
		s.large.see(b.Place(found.LargeRow), c.SpelledAt(found.LargeRow))
	}
	if !s.notDate.seen() {
		row := slices.IndexFunc(c.Values.Kinds, func(k core.Kind) bool { return k != core.KindNull })
		s.notDate.see(b.Place(row), c.SpelledAt(row))
	}
	s.hasTypedNumbers = true
	s.values += found.Count
	s.numbers += found.Count
	s.shapes[point] |= shape
	s.shapes[comma] |= shape
}

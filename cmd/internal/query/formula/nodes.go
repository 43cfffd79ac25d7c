package formula

import "github.com/freqsql/freqsql/core"

type column struct{ index int }

func (c column) evaluate(b *Batch, rows []int32) *core.Column {
	return b.Scratch.Gather(&b.Columns[c.index], rows)
}

type constant struct {
	value *core.Column // of one row
}

func (c *constant) evaluate(b *Batch, rows []int32) *core.Column {
	repeated := b.Scratch.Column(len(rows))
	kind, word := c.value.Kinds[0], c.value.Words[0]
	for i := range rows {
		repeated.Kinds[i], repeated.Words[i] = kind, word
	}
	repeated.Bytes = c.value.Bytes
	return repeated
}

// A form computes a value from its operands' values, and has SQLite evaluate the rows that it declines.
type form struct {
	operands []node
	apply    func(*step)
	declined node

	step step
}

// A step is one batch's work for a form. The form sets the kind and the word of each result, or declines its row.
type step struct {
	operands []*core.Column
	result   *core.Column
	scratch  *Scratch
	declined []int32
}

func (s *step) setNull(row int) { s.result.Kinds[row], s.result.Words[row] = core.KindNull, 0 }

func (s *step) setInt(row int, n int64) {
	s.result.Kinds[row], s.result.Words[row] = core.KindInt, uint64(n)
}

func (s *step) setBool(row int, isTrue bool) { s.setInt(row, int64(count(isTrue))) }

func (s *step) setText(row, start, end int) {
	s.result.Kinds[row], s.result.Words[row] = core.KindText, span(start, end-start)
}

func (s *step) decline(row int) {
	s.setNull(row)
	s.declined = append(s.declined, int32(row))
}

// passOver is for a row whose operand is not of the form's kind. NULL gives NULL, and any other is declined.
func (s *step) passOver(row int, kind core.Kind) {
	if kind == core.KindNull {
		s.setNull(row)
	} else {
		s.decline(row)
	}
}

func (f *form) evaluate(b *Batch, rows []int32) *core.Column {
	s := &f.step
	*s = step{operands: s.operands[:0], scratch: b.Scratch, declined: s.declined[:0]}
	for _, operand := range f.operands {
		s.operands = append(s.operands, operand.evaluate(b, rows))
	}
	s.result = b.Scratch.Column(len(rows))
	f.apply(s)
	if len(s.declined) == 0 {
		return s.result
	}
	rest := f.declined.evaluate(b, b.Scratch.Pick(rows, s.declined))
	if len(s.declined) == len(rows) {
		return rest
	}
	return b.Scratch.assemble(len(rows), piece{s.result, b.EveryRow()[:len(rows)]}, piece{rest, s.declined})
}

// A junction is AND or OR. Like SQLite, it evaluates its right side only where the left does not decide.
type junction struct {
	left, right node   // each gives 0, 1 or NULL
	deciding    uint64 // 0 for AND, and 1 for OR
}

func (j *junction) evaluate(b *Batch, rows []int32) *core.Column {
	left := j.left.evaluate(b, rows)
	open := b.Scratch.placesBut(left, j.deciding)
	if len(open) == 0 {
		return left
	}
	right := j.right.evaluate(b, b.Scratch.Pick(rows, open))
	result := b.Scratch.Column(len(rows))
	copy(result.Kinds, left.Kinds)
	copy(result.Words, left.Words)
	for i, place := range open {
		kind, word := right.Kinds[i], right.Words[i]
		if left.Kinds[place] != core.KindNull || kind == core.KindInt && word == j.deciding {
			result.Kinds[place], result.Words[place] = kind, word
		}
	}
	return result
}

// A choice is CASE, iif or coalesce. Each value is evaluated only for the rows that take it.
type choice struct {
	conditions []node // each gives 0, 1 or NULL
	values     []node // one for each condition, and perhaps one more for the other rows
}

func (c *choice) evaluate(b *Batch, rows []int32) *core.Column {
	s := b.Scratch
	var pieces []piece
	open := b.EveryRow()[:len(rows)] // the places that have no value yet
	for i, value := range c.values {
		taken := open
		if i < len(c.conditions) {
			truth := c.conditions[i].evaluate(b, s.Pick(rows, open))
			taken = s.Pick(open, s.placesOf(truth, 1))
			open = s.Pick(open, s.placesBut(truth, 1))
		}
		if len(taken) > 0 {
			pieces = append(pieces, piece{value.evaluate(b, s.Pick(rows, taken)), taken})
		}
	}
	return s.assemble(len(rows), pieces...)
}

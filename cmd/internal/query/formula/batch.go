package formula

import (
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
)

// A Batch is some rows to evaluate formulas on. A column that no formula names may be empty.
type Batch struct {
	Columns []core.Column
	Rows    int
	Scratch *Scratch
	// Codes is nil, or has an element for each column.
	Codes []columnar.Codes
}

// EveryRow lists the batch's rows.
func (b *Batch) EveryRow() []int32 {
	s := b.Scratch
	for len(s.counting) < b.Rows {
		s.counting = append(s.counting, int32(len(s.counting)))
	}
	return s.counting[:b.Rows:b.Rows]
}

// A Scratch is the memory of the values made for one batch. The zero Scratch is ready for use.
type Scratch struct {
	columns  pool[core.Column]
	lists    pool[[]int32]
	texts    pool[[]byte]
	counting []int32 // 0, 1, 2 and so on
}

// Reset takes back all that the scratch has given.
func (s *Scratch) Reset() {
	s.columns.used = 0
	s.lists.used = 0
	s.texts.used = 0
}

// MemoryBytes returns about what the scratch holds on to.
func (s *Scratch) MemoryBytes() (bytes int) {
	for _, column := range s.columns.all {
		bytes += 9 * cap(column.Words)
	}
	for _, list := range s.lists.all {
		bytes += 4 * cap(*list)
	}
	for _, text := range s.texts.all {
		bytes += cap(*text)
	}
	return bytes
}

// Column returns a column with no bytes, whose kinds and words are still to be set.
func (s *Scratch) Column(rows int) *core.Column {
	c := s.columns.next()
	columnar.Resize(c, rows)
	c.Bytes = nil
	return c
}

// List returns a list whose elements are still to be set.
func (s *Scratch) List(length int) []int32 {
	list := s.lists.next()
	*list = slices.Grow((*list)[:0], length)[:length]
	return *list
}

// Text returns an empty buffer. The caller stores it back if it grows, so that its memory is used again.
func (s *Scratch) Text() *[]byte {
	text := s.texts.next()
	*text = (*text)[:0]
	return text
}

// Pick returns the elements of a list at some places, which are in ascending order.
func (s *Scratch) Pick(list, places []int32) []int32 {
	if len(places) == len(list) {
		return list
	}
	picked := s.List(len(places))
	for i, place := range places {
		picked[i] = list[place]
	}
	return picked
}

// Gather returns the rows of a column at some places, which are in ascending order.
func (s *Scratch) Gather(from *core.Column, places []int32) *core.Column {
	if len(places) == from.Len() {
		return from
	}
	to := s.Column(len(places))
	columnar.Gather(to, from, places)
	return to
}

// placesOf lists the rows of a column of truth values that are 0, or those that are 1.
func (s *Scratch) placesOf(truth *core.Column, wanted uint64) []int32 {
	places := s.List(truth.Len())
	found := 0
	for place, kind := range truth.Kinds {
		places[found] = int32(place)
		found += count(kind == core.KindInt) & count(truth.Words[place] == wanted)
	}
	return places[:found]
}

// placesBut lists the rows that placesOf leaves out.
func (s *Scratch) placesBut(truth *core.Column, unwanted uint64) []int32 {
	places := s.List(truth.Len())
	found := 0
	for place, kind := range truth.Kinds {
		places[found] = int32(place)
		found += count(kind != core.KindInt) | count(truth.Words[place] != unwanted)
	}
	return places[:found]
}

// count compiles to no branch, which matters where the rows that pass are unpredictable.
func count(isTrue bool) int {
	if isTrue {
		return 1
	}
	return 0
}

// A piece is some rows of a column that is being put together.
type piece struct {
	values *core.Column
	places []int32
}

// assemble makes a column of pieces. A later piece overrides an earlier one, and a row in none is NULL.
func (s *Scratch) assemble(rows int, pieces ...piece) *core.Column {
	whole, text := s.Column(rows), s.Text()
	clear(whole.Kinds)
	clear(whole.Words)
	for _, p := range pieces {
		for i, place := range p.places {
			kind, word := p.values.Kinds[i], p.values.Words[i]
			if kind >= core.KindDecimal {
				word = span(len(*text), int(uint32(word)))
				*text = append(*text, p.values.BytesAt(i)...)
			}
			whole.Kinds[place], whole.Words[place] = kind, word
		}
	}
	whole.Bytes = *text
	return whole
}

// span is the word of a row of text.
func span(start, length int) uint64 { return uint64(start)<<32 | uint64(length) }

type pool[T any] struct {
	all  []*T
	used int
}

func (p *pool[T]) next() *T {
	if p.used == len(p.all) {
		p.all = append(p.all, new(T))
	}
	p.used++
	return p.all[p.used-1]
}

package formula

import (
	"github.com/sqlc-dev/meyer/ast"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
)

// maxCombinations keeps the table of a [Sampler] within a core's cache.
const maxCombinations = 128 << 10

// A Sampler finds one row for each combination of codes in some columns. The zero Sampler is ready for use.
type Sampler struct {
	// places has, by combination, 1 more than its place among the samples. It is all 0 between calls.
	places   []int32
	combined []int32
	seen     []int32 // the combination of each sample
}

// Sample returns the first row with each combination, and for each given row the place of its sample.
// It reports false unless all the columns have codes, with few enough combinations.
func (s *Sampler) Sample(b *Batch, columns []int, rows []int32) (samples, sampleOf []int32, ok bool) {
	combinations := b.combinations(columns)
	if combinations == 0 {
		return nil, nil, false
	}
	if len(s.places) < combinations {
		s.places = make([]int32, combinations+combinations/8)
	}
	combined := s.combine(b, columns, rows)
	samples, sampleOf = b.Scratch.List(min(len(rows), combinations))[:0], b.Scratch.List(len(rows))[:len(combined)]
	places := s.places
	s.seen = s.seen[:0]
	for i := 0; ; {
		i += lookUpKnown(sampleOf[i:], combined[i:], places)
		if i == len(combined) {
			break
		}
		samples = append(samples, rows[i])
		s.seen = append(s.seen, combined[i])
		places[combined[i]] = int32(len(samples))
	}
	for _, combination := range s.seen {
		places[combination] = 0
	}
	return samples, sampleOf, true
}

// lookUpKnown returns how many rows come before the first that has no sample. Apart, its loop stays in registers.
//
//go:noinline
func lookUpKnown(sampleOf, combined, places []int32) int {
	sampleOf = sampleOf[:len(combined)]
	for i, combination := range combined {
		place := places[combination] - 1
		if place < 0 {
			return i
		}
		sampleOf[i] = place
	}
	return len(combined)
}

// combinations returns 0 if the columns cannot be sampled.
func (b *Batch) combinations(columns []int) int {
	if b.Codes == nil || len(columns) == 0 {
		return 0
	}
	product := 1
	for _, column := range columns {
		entries := b.Codes[column].Entries
		if entries == 0 || entries > maxCombinations/product {
			return 0
		}
		product *= entries
	}
	return product
}

// combine returns one number for each row, which has the row's codes as its digits.
func (s *Sampler) combine(b *Batch, columns []int, rows []int32) []int32 {
	if len(columns) == 1 && len(rows) == b.Rows {
		return b.Codes[columns[0]].OfRow
	}
	s.combined = append(s.combined[:0], make([]int32, len(rows))...)
	combined := s.combined[:len(rows)]
	for _, column := range columns {
		codes, entries := b.Codes[column].OfRow, int32(b.Codes[column].Entries)
		if len(rows) == b.Rows {
			for i, code := range codes[:len(combined)] {
				combined[i] = combined[i]*entries + code
			}
			continue
		}
		for i, row := range rows {
			combined[i] = combined[i]*entries + codes[row]
		}
	}
	return combined
}

// A byCode evaluates a node for one row of each combination of codes, where the columns that it names have codes.
type byCode struct {
	inner   node
	columns []int
	sampler *Sampler
}

func (c *compiler) byCode(inner node, e ast.Expr) node {
	return &byCode{inner: inner, columns: columnsIn(e), sampler: &c.evaluator.sampler}
}

func (n *byCode) evaluate(b *Batch, rows []int32) *core.Column {
	samples, sampleOf, ok := n.sampler.Sample(b, n.columns, rows)
	if !ok {
		return n.inner.evaluate(b, rows)
	}
	values := b.Scratch.Column(len(rows))
	columnar.Gather(values, n.inner.evaluate(b.withoutCodes(), samples), sampleOf)
	return values
}

// passing is [Condition.Passing] with no truth value made for each row. It reports false if there are no codes.
func (n *byCode) passing(b *Batch, rows []int32) (places []int32, ok bool) {
	samples, sampleOf, ok := n.sampler.Sample(b, n.columns, rows)
	if !ok {
		return nil, false
	}
	passes := b.Scratch.List(len(samples))
	clear(passes)
	passed := b.Scratch.placesOf(n.inner.evaluate(b.withoutCodes(), samples), 1)
	for _, sample := range passed {
		passes[sample] = 1
	}
	switch len(passed) {
	case 0:
		return passed, true
	case len(samples):
		return b.EveryRow()[:len(rows)], true
	}
	places = b.Scratch.List(len(rows))
	found := 0
	for place, sample := range sampleOf {
		places[found] = int32(place)
		found += int(passes[sample])
	}
	return places[:found], true
}

// withoutCodes is for rows that are samples already.
func (b *Batch) withoutCodes() *Batch {
	plain := *b
	plain.Codes = nil
	return &plain
}

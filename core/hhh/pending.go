package hhh

import (
	"math"
	"slices"
	"sync"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/weights"
)

// A run is the same rows however they were cut into batches, so answers are too.
const runRows = 4096

// pending holds the net weight of each leaf in the current run.
type pending struct {
	leaves keyset.Set
	nets   []uint64 // by id: an int64, or the bits of a float
	seen   []uint8
	order  []keyset.ID // of first occurrence, since ids differ between runs
	rows   int
}

func (p *pending) reset() {
	p.leaves.Retain(nil) // keeps the size of the index
	p.nets, p.seen, p.order, p.rows = p.nets[:0], p.seen[:0], p.order[:0], 0
}

func (p *pending) clone() pending {
	return pending{p.leaves.Clone(), slices.Clone(p.nets), slices.Clone(p.seen), slices.Clone(p.order), p.rows}
}

// resolve returns the id of each row, with a net weight ready for it.
func (p *pending) resolve(b *keyset.Batch) []keyset.ID {
	ids := p.leaves.Resolve(b)
	fresh := p.leaves.Len() + 1 - len(p.nets)
	p.nets, p.seen = append(p.nets, make([]uint64, fresh)...), append(p.seen, make([]uint8, fresh)...)
	n := len(p.order)
	order := slices.Grow(p.order, len(ids)+1)[:n+len(ids)+1]
	for _, id := range ids {
		order[n] = id
		n += int(p.seen[id] ^ 1)
		p.seen[id] = 1
	}
	p.order, p.rows = order[:n], p.rows+len(ids)
	return ids
}

// addLeaves counts the rows that are not NULL, so many in all.
func (s *Summary) addLeaves(leaves, weightColumn *core.Column, counted int) error {
	b := keyset.NewBatch()
	defer b.Release()
	if !weights.AllOnes(weightColumn) || s.totals.Real {
		return s.addWeighted(b, leaves, weightColumn)
	}
	totals, err := s.totals.PlusOnes(counted)
	if err != nil {
		return err
	}
	s.totals = totals
	for from, to := 0, 0; from < leaves.Len(); from = to {
		to = min(leaves.Len(), from+s.room())
		b.SetColumn(leaves, from, to)
		for _, id := range s.pending.resolve(b) {
			s.pending.nets[id]++
		}
	}
	return nil
}

// room ends a full run, and returns how many rows the next batch may have.
func (s *Summary) room() int {
	if s.pending.rows == runRows {
		s.flush()
	}
	return min(runRows-s.pending.rows, keyset.BatchRows)
}

func (s *Summary) addWeighted(b *keyset.Batch, leaves, weightColumn *core.Column) error {
	totals, _, err := s.totals.PlusColumn(leaves, weightColumn)
	if err != nil {
		return err
	}
	var batchWeights [keyset.BatchRows]core.Number
	for row := 0; row < leaves.Len(); {
		b.Reset()
		for room := s.room(); row < leaves.Len() && b.Len() < room; row++ {
			if leaves.Kinds[row] == core.KindNull {
				continue
			}
			weight, _ := weights.At(weightColumn, row) // summing the totals has checked it
			if weight.IsFloat() && !s.totals.Real {
				if b.Len() == 0 {
					s.makeReal()
				}
				break
			}
			batchWeights[b.Len()] = weight
			b.Append(keyset.ValueAt(leaves, row))
		}
		for i, id := range s.pending.resolve(b) {
			if net := &s.pending.nets[id]; s.totals.Real {
				*net = math.Float64bits(math.Float64frombits(*net) + batchWeights[i].Float())
			} else {
				*net += uint64(batchWeights[i].Int())
			}
		}
	}
	s.totals = totals
	return nil
}

// A cohort is the leaves of a run that have one shape and one sign.
type cohort struct {
	shape    shape
	negative bool
	sizes    []weights.Amount
	words    []uint64 // of integer keys
	leaves   []parts  // of the others
}

// fanOut is the working memory of a flush.
type fanOut struct {
	cohorts []cohort
	masked  [keyset.BatchRows]uint64
	keys    core.Column
}

var fanOuts = sync.Pool{New: func() any { return new(fanOut) }}

func (f *fanOut) cohortOf(s shape, negative bool) *cohort {
	for i := range f.cohorts {
		if c := &f.cohorts[i]; c.shape == s && c.negative == negative {
			return c
		}
	}
	f.cohorts = slices.Grow(f.cohorts, 1)[:len(f.cohorts)+1]
	c := &f.cohorts[len(f.cohorts)-1]
	*c = cohort{s, negative, c.sizes[:0], c.words[:0], c.leaves[:0]}
	return c
}

// flush adds the run's leaves to every node above them.
func (s *Summary) flush() {
	if s.pending.rows == 0 {
		return
	}
	f := fanOuts.Get().(*fanOut)
	defer fanOuts.Put(f)
	s.sortIntoCohorts(f)
	for i := range f.cohorts {
		c := &f.cohorts[i]
		for n := range s.lattice.nodesOf(c.shape) {
			s.countersAt(n).AddSizes(c.sizes, c.negative, func(b *keyset.Batch, from, to int) {
				if len(c.words) > 0 {
					f.fillMasked(b, c.words[from:to], s.lattice.mask(n))
				} else {
					f.fillFields(b, c.leaves[from:to], s.lattice, n)
				}
			})
		}
		clear(c.leaves)
	}
	s.pending.reset()
}

func (s *Summary) sortIntoCohorts(f *fanOut) {
	f.cohorts = f.cohorts[:0]
	packed := s.lattice.smallestShape()
	for _, id := range s.pending.order {
		net := core.Integer(int64(s.pending.nets[id]))
		if s.totals.Real {
			net = core.Float(math.Float64frombits(s.pending.nets[id]))
		}
		size, negative := s.totals.Split(net)
		switch v := s.pending.leaves.Value(id); {
		case size == 0:
		case v.Kind() == core.KindInt:
			c := f.cohortOf(packed, negative)
			c.sizes, c.words = append(c.sizes, size), append(c.words, v.Lo)
		default:
			leaf, _ := s.lattice.partsOf(node{}, v.Item())
			c := f.cohortOf(s.lattice.shapeOf(leaf), negative)
			c.sizes, c.leaves = append(c.sizes, size), append(c.leaves, leaf)
		}
	}
}

func (f *fanOut) fillMasked(b *keyset.Batch, words []uint64, mask uint64) {
	masked := f.masked[:len(words)]
	for i, word := range words {
		masked[i] = word & mask
	}
	b.SetInts(masked)
}

func (f *fanOut) fillFields(b *keyset.Batch, leaves []parts, l lattice, n node) {
	keys := &f.keys
	keys.Reset()
	for i := range leaves {
		start := len(keys.Bytes)
		for column, d := range l {
			keys.Bytes = d.appendAt(keys.Bytes, leaves[i][column].bytes, n[column])
		}
		keys.Kinds, keys.Words = append(keys.Kinds, core.KindBlob), append(keys.Words, uint64(start)<<32|uint64(len(keys.Bytes)-start))
	}
	b.SetColumn(keys, 0, len(leaves))
}

package hhh

import (
	"math"
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/weights"
)

// Runs have a fixed length, so answers do not depend on how rows were cut into batches.
const runRows = 16384

// pending holds the net weight of each leaf in the current run.
type pending struct {
	leaves keyset.Set
	nets   []uint64 // by id: an int64, or the bits of a float
	seen   []uint8
	order  []keyset.ID // of first occurrence, since ids differ between runs
	rows   int
	// subtracted sums the negative real weights, by id. It ends at the last leaf that has one.
	subtracted []float64
	// apart has each row in place of those sums, where the summary keeps rows apart.
	apart []weightedLeaf
}

type weightedLeaf struct {
	leaf   keyset.ID
	weight float64
}

func (p *pending) reset() {
	p.leaves.Retain(nil) // keeps the size of the index
	p.nets = p.nets[:0]
	p.seen = p.seen[:0]
	p.order = p.order[:0]
	p.rows = 0
	p.subtracted = p.subtracted[:0]
	p.apart = p.apart[:0]
}

func (p *pending) clone() pending {
	return pending{
		p.leaves.Clone(),
		slices.Clone(p.nets),
		slices.Clone(p.seen),
		slices.Clone(p.order),
		p.rows,
		slices.Clone(p.subtracted),
		slices.Clone(p.apart),
	}
}

func (p *pending) addReal(id keyset.ID, weight float64) {
	p.nets[id] = math.Float64bits(math.Float64frombits(p.nets[id]) + weight)
	if weight < 0 {
		p.subtracted = append(p.subtracted, make([]float64, max(int(id)+1-len(p.subtracted), 0))...)
		p.subtracted[id] -= weight
	}
}

// realWeights returns the two weights, either of which may be 0, that stand for a leaf's rows.
// Where nearly all has cancelled it keeps the two sums apart, because only their
// size tells the counters how much of a later difference is rounding.
func (p *pending) realWeights(id keyset.ID) (first, second float64) {
	const nearlyAll = 256
	net := math.Float64frombits(p.nets[id])
	switch {
	case int(id) >= len(p.subtracted):
		return net, 0
	case nearlyAll*math.Abs(net) < p.subtracted[id]:
		return net + p.subtracted[id], -p.subtracted[id]
	}
	return net, 0
}

// resolve returns the id of each row, with a net weight ready for it.
func (p *pending) resolve(b *keyset.Batch) []keyset.ID {
	ids := p.leaves.Resolve(b)
	fresh := p.leaves.Len() + 1 - len(p.nets)
	p.nets = append(p.nets, make([]uint64, fresh)...)
	p.seen = append(p.seen, make([]uint8, fresh)...)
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

// addLeaves counts the rows that are not NULL, whose number the caller gives.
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
	for from := 0; from < leaves.Len(); {
		to := min(leaves.Len(), from+s.room())
		b.SetColumn(leaves, from, to)
		for _, id := range s.pending.resolve(b) {
			s.pending.nets[id]++
		}
		from = to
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
			switch {
			case s.keepsRowsApart():
				s.pending.apart = append(s.pending.apart, weightedLeaf{id, batchWeights[i].Float()})
			case s.totals.Real:
				s.pending.addReal(id, batchWeights[i].Float())
			default:
				s.pending.nets[id] += uint64(batchWeights[i].Int())
			}
		}
	}
	s.totals = totals
	return nil
}

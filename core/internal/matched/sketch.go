package matched

import (
	"math"
	"math/bits"
	"slices"

	"github.com/freqsql/freqsql/internal/weights"
)

const (
	sketchRows       = 3
	cellsPerCounter  = 2 // in each row
	leastSketchBits  = 6
	roundingPerFloat = 0x1p-51 // of a cell, and of the weight that changes it
)

// States depend on these, which are the first three of Count-Min's.
const firstMultiplier, secondMultiplier, thirdMultiplier = 0xe220a8397b1dcdaf, 0x6e789e6aa1b965f5, 0x06c45d188009454f

// A sketch holds the weight that was evicted. Its width is a power of two, and an item's cell
// goes by the first bits of a hash. So a cell of a narrow sketch covers a run of cells of a wide one.
type sketch struct {
	bits  int      // of the width
	cells []amount // row after row; empty while the sketch holds nothing
	mass  sum      // all that it holds
	// rounding is the most by which the float sums may have made any cell too low.
	rounding amount
}

// An item's cells are at these places. An array would be kept in memory, which makes a lookup twice as slow.
type cellPlaces struct{ first, second, third int }

func (s *sketch) isEmpty() bool { return len(s.cells) == 0 }

func bitsFor(capacity int) int {
	return max(bits.Len(uint(cellsPerCounter*capacity-1)), leastSketchBits)
}

// widen gives each row at least 2^bits cells. Each new cell starts as the old one that covers it.
func (s *sketch) widen(bits int) {
	if s.isEmpty() {
		*s = sketch{bits: bits, cells: append(s.cells, make([]amount, sketchRows<<bits)...)}
	}
	if bits <= s.bits {
		return
	}
	wide := make([]amount, sketchRows<<bits)
	for i := range wide {
		wide[i] = s.cells[i>>(bits-s.bits)]
	}
	s.bits = bits
	s.cells = wide
}

func (s *sketch) cellsOf(hash uint64) cellPlaces {
	shift, width := (64-s.bits)&63, 1<<(s.bits&63)
	return cellPlaces{
		int(hash * firstMultiplier >> shift),
		int(hash*secondMultiplier>>shift) + width,
		int(hash*thirdMultiplier>>shift) + 2*width,
	}
}

func (s *sketch) least(cells cellPlaces) amount {
	return min(s.cells[cells.first], s.cells[cells.second], s.cells[cells.third], s.mass.rounded)
}

func (s *sketch) estimate(hash uint64) amount {
	if s.isEmpty() {
		return 0
	}
	return s.least(s.cellsOf(hash))
}

// largestShare uses that an item has a cell in every row.
func (s *sketch) largestShare() amount {
	largest := s.mass.rounded
	for row := range slices.Chunk(s.cells, 1<<s.bits) {
		largest = min(largest, slices.Max(row))
	}
	return largest
}

// bound allows for rounding in an estimate.
func (s *sketch) bound(m weights.Mode, estimate amount) amount {
	if estimate == 0 {
		return 0
	}
	return m.Add(estimate, s.rounding)
}

func (s *sketch) add(m weights.Mode, hash uint64, weight sum) {
	cells := s.cellsOf(hash)
	s.cells[cells.first] = m.Add(s.cells[cells.first], weight.rounded)
	s.cells[cells.second] = m.Add(s.cells[cells.second], weight.rounded)
	s.cells[cells.third] = m.Add(s.cells[cells.third], weight.rounded)
	s.mass = s.mass.plus(m, weight)
	s.noteRounding(m, cells)
}

func (s *sketch) subtract(m weights.Mode, cells cellPlaces, size amount) {
	s.noteRounding(m, cells)
	s.cells[cells.first] = m.Sub(s.cells[cells.first], size)
	s.cells[cells.second] = m.Sub(s.cells[cells.second], size)
	s.cells[cells.third] = m.Sub(s.cells[cells.third], size)
	s.mass = s.mass.minus(m, size)
}

func (s *sketch) noteRounding(m weights.Mode, cells cellPlaces) {
	if m.Real {
		s.addRounding(max(s.cells[cells.first], s.cells[cells.second], s.cells[cells.third]))
	}
}

func (s *sketch) addRounding(cell amount) {
	more := float64(math.Float64frombits(cell) * roundingPerFloat)
	s.rounding = math.Float64bits(math.Float64frombits(s.rounding) + more)
}

// merge adds a sketch that is not empty. No cell is left over the mass, which keeps the next sum from overflowing.
func (s *sketch) merge(m weights.Mode, other *sketch) {
	s.widen(other.bits)
	ownMass := s.mass.rounded
	s.mass = s.mass.plus(m, other.mass)
	for i, cell := range s.cells {
		theirs := other.cells[i>>(s.bits-other.bits)]
		s.cells[i] = m.Add(min(cell, ownMass), min(theirs, other.mass.rounded))
	}
	if m.Real {
		s.rounding = m.Add(s.rounding, other.rounding)
		s.addRounding(s.mass.rounded)
	}
}

func (s *sketch) makeReal() {
	for i, cell := range s.cells {
		s.cells[i] = weights.ToReal(cell)
	}
	s.mass = sum{rounded: weights.ToReal(s.mass.rounded)}
	s.addRounding(s.mass.rounded)
}

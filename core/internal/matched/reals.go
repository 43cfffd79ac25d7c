package matched

import (
	"math"

	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/weights"
)

// A float sum would keep the rounding of every row that has come and gone, and lose a small weight to a
// large one. So an item's real sum has a second float, for what rounding has left out of the first.

// A sum is an integer, or a real with twice the digits of a float.
type sum struct {
	rounded amount
	rest    float64
}

func (s sum) float() float64 { return math.Float64frombits(s.rounded) }

// twoSum is Knuth's: the rounded sum, and exactly what the rounding left out.
func twoSum(a, b float64) (rounded, rest float64) {
	rounded = a + b
	partOfB := rounded - a
	return rounded, (a - (rounded - partOfB)) + (b - partOfB)
}

// plusReal may give a negative sum, which is no amount.
func (s sum) plusReal(x float64) sum {
	rounded, rest := twoSum(s.float(), x)
	rounded, rest = twoSum(rounded, rest+s.rest)
	return sum{math.Float64bits(rounded), rest}
}

func (s sum) plus(m weights.Mode, other sum) sum {
	if !m.Real {
		return sum{rounded: s.rounded + other.rounded}
	}
	return s.plusReal(other.float()).plusReal(other.rest)
}

// minus stops at 0.
func (s sum) minus(m weights.Mode, size amount) sum {
	if !m.Real {
		return sum{rounded: m.Sub(s.rounded, size)}
	}
	if left := s.plusReal(-math.Float64frombits(size)); left.float() > 0 {
		return left
	}
	return sum{}
}

func (t *Table) sumOf(id keyset.ID) sum {
	if !t.mode.Real {
		return sum{rounded: t.seen[id]}
	}
	return sum{t.seen[id], t.rest[id]}
}

func (t *Table) setSum(id keyset.ID, s sum) {
	t.seen[id] = s.rounded
	if t.mode.Real {
		t.rest[id] = s.rest
	}
}

// negligible is what may be left when 0.3 is taken from 0.1 and 0.2: far less than any row has weighed.
func (t *Table) negligible() float64 { return float64(t.leastWeight * 0x1p-20) }

func (t *Table) noteWeight(weight float64) {
	if weight > 0 && (weight < t.leastWeight || t.leastWeight == 0) {
		t.leastWeight = weight
	}
}

func (t *Table) countReals(ids []keyset.ID, sizes []amount) error {
	for row, id := range ids {
		weight := math.Float64frombits(sizes[row])
		left := t.sumOf(id).plusReal(weight)
		if weight >= 0 {
			t.noteWeight(weight)
			t.setSum(id, left)
			t.total = t.total.plusReal(weight)
			continue
		}
		size := sizes[row] &^ Negative
		tolerance := math.Float64bits(t.negligible() + float64(-weight*0x1p-50))
		if left.float() < 0 && !t.takeFromSketch(id, left.rounded&^Negative, tolerance) {
			return t.unmatched(id, size)
		}
		if left.float() <= min(t.negligible(), float64(-weight*0x1p-40)) {
			left = sum{}
		}
		t.setSum(id, left)
		t.total = t.total.minus(t.mode, size)
	}
	return nil
}

// MakeReal turns the counts into floats, unless they are.
func (t *Table) MakeReal() {
	if t.mode.Real {
		return
	}
	t.keepWhole()
	for id := range t.seen {
		t.seen[id] = weights.ToReal(t.seen[id])
		if t.prior[id] != unknownPrior {
			t.prior[id] = weights.ToReal(t.prior[id])
		}
	}
	t.rest = append(t.rest[:0], make([]float64, len(t.seen))...)
	t.sketch.makeReal()
	if t.total.rounded > 0 {
		t.leastWeight = 1
	}
	t.total = sum{rounded: weights.ToReal(t.total.rounded)}
	t.mode.Real = true
}

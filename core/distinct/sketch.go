package distinct

import (
	"math"
	"math/bits"
	"slices"
)

// A sketch is a HyperLogLog of Flajolet, Fusy, Gandouet and Meunier, read with Ertl's estimator.
// The last bits of a hash choose a register, which keeps the most leading zeros seen, plus one.
type sketch struct {
	registers []uint8
	// These sums follow the registers, so that an estimate need not read them.
	empty   int
	inverse uint64 // Σ 2^(mostRank − register) over those that are not empty
}

const mostRank = 49

func newSketch(bits int) *sketch { return &sketch{registers: make([]uint8, 1<<bits), empty: 1 << bits} }

func (s *sketch) bits() int { return bits.TrailingZeros(uint(len(s.registers))) }

func (s *sketch) clone() *sketch {
	if s == nil {
		return nil
	}
	clone := *s
	clone.registers = slices.Clone(s.registers)
	return &clone
}

func (s *sketch) add(hash uint64) { s.raise(hash, uint8(min(bits.LeadingZeros64(hash)+1, mostRank))) }

// raise takes the last bits of place, so a wider sketch folds onto a narrower one.
func (s *sketch) raise(place uint64, rank uint8) {
	register := &s.registers[place&uint64(len(s.registers)-1)]
	if rank <= *register {
		return
	}
	if *register == 0 {
		s.empty--
	} else {
		s.inverse -= 1 << (mostRank - *register)
	}
	s.inverse += 1 << (mostRank - rank)
	*register = rank
}

// merge takes a sketch that is at least as wide.
func (s *sketch) merge(other *sketch) {
	for place, rank := range other.registers {
		s.raise(uint64(place), rank)
	}
}

// Every product here is wrapped in float64(), which forbids a fused multiply-add: that would round
// differently from one platform to the next.

func (s *sketch) estimate() int64 {
	m := float64(len(s.registers))
	if s.empty == len(s.registers) {
		return 0
	}
	sum := float64(m*sigma(float64(s.empty)/m)) + float64(float64(s.inverse)*(1.0/(1<<mostRank)))
	return int64(min(math.Round(float64(m*m)/float64(2*math.Ln2*sum)), mostCount))
}

// sigma is what the empty registers stand for, given their share x, which is under 1.
func sigma(x float64) float64 {
	sum, factor := x, 1.0
	for {
		x = float64(x * x)
		next := sum + float64(x*factor)
		if next == sum {
			return sum
		}
		sum, factor = next, 2*factor
	}
}

// margin returns how far from the truth an estimate may be. It allows 4.5 standard errors, and not the 2.6 that
// would do for one item, since a ranking picks out of thousands those whose estimates came out high.
func (s *sketch) margin(estimate int64) int64 {
	const standardErrors = 4.5
	m, n := float64(len(s.registers)), float64(estimate)
	relative := min(0.72+float64(0.13*(n/m)), 1.04) / math.Sqrt(m) // it is less while registers are empty
	return int64(math.Ceil(float64(standardErrors*relative*n))) + 1
}

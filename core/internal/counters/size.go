package counters

import (
	"math"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/weights"
)

// With fewer counters, some of the top 100 of a flat stream (Zipf 0.8) are missed.
const leastDefaultCapacity = 4096

// CheckK refuses a number of top items that is out of range.
func CheckK(k int) error {
	if k >= 1 && k <= core.MaxK {
		return nil
	}
	return fault.New(rangeFault(k > core.MaxK), "k is %d; want a whole number from 1 to %d", k, core.MaxK)
}

// CheckPhi refuses a share of the total that is out of range.
func CheckPhi(phi float64) error {
	if phi > 0 && phi <= 1 {
		return nil
	}
	return fault.New(core.ErrInvalid, "phi is %v; want a share above 0 and at most 1, such as 0.01", phi)
}

func rangeFault(overLimit bool) error {
	if overLimit {
		return core.ErrLimit
	}
	return core.ErrInvalid
}

// Capacity returns the number of counters for a summary. Zero stands for an
// argument that was not given.
func Capacity(k int, phi float64, capacity int, epsilon float64) (int, error) {
	switch {
	case capacity != 0 && epsilon != 0:
		return 0, fault.New(core.ErrInvalid,
			"capacity is %d and epsilon is %v; give one of them, since each sets the other", capacity, epsilon)
	case capacity != 0:
		if least := max(k, 1); capacity < least || capacity > core.MaxCapacity {
			return 0, fault.New(rangeFault(capacity > core.MaxCapacity),
				"capacity is %d; want a whole number from %d to %d", capacity, least, core.MaxCapacity)
		}
		return capacity, nil
	case epsilon != 0:
		if least := 1.0 / core.MaxCapacity; !(epsilon >= least && epsilon < 1) {
			return 0, fault.New(rangeFault(epsilon > 0 && epsilon < least),
				"epsilon is %v; want at least %v and under 1", epsilon, least)
		}
		return min(max(int(math.Ceil(1/epsilon)), k), core.MaxCapacity), nil
	case phi == 0:
		return max(10*k, leastDefaultCapacity), nil
	case phi < 10.0/core.MaxCapacity:
		return 0, fault.New(core.ErrLimit, "phi is %v, which needs more than the limit of %d counters; "+
			"want at least %v, or set capacity", phi, core.MaxCapacity, 10.0/core.MaxCapacity)
	}
	return min(max(10*k, int(math.Ceil(10/phi)), leastDefaultCapacity), core.MaxCapacity), nil
}

// Reaches reports whether count is at least phi × total. It divides, because
// 7/100 rounds to 0.07 while 0.07 × 100 rounds to more than 7.
func Reaches(count core.Number, phi float64, total core.Number) bool {
	if total.Float() <= 0 {
		return count.Float() >= phi*total.Float()
	}
	return count.Float()/total.Float() >= phi
}

// AdviceOnDeletes ends an error about wide bounds. It is empty unless negative weights have widened them.
func AdviceOnDeletes(totals weights.Totals) string {
	if totals.Subtracted == 0 {
		return ""
	}
	return ", or give deletes=matched if each delete comes after its row"
}

package decay

import (
	"math"
	"strconv"
)

// Every product in this package is wrapped in float64(), which forbids a fused
// multiply-add: that would round differently from one platform to the next.

const (
	// headroom is how many taus a row may lie past the landmark.
	headroom = 256
	// Stored counts below leastStored are dropped. All that 2^63 rows can lose that way
	// is far below the last digit of Negligible.
	leastStored = 1e-200
	// mostStored is more than any stream can add up to, and stays finite when divided by tau.
	mostStored = 1e280
)

// exp returns e^x for x up to headroom, and 0 below -700. math.Exp differs between platforms.
func exp(x float64) float64 {
	if x < -700 {
		return 0
	}
	const ln2High = 0x1.62e42feep-1 // short enough for n·ln2High to be exact
	n := math.Floor(float64(x*math.Log2E) + 0.5)
	r := x - float64(n*ln2High) - float64(n*(math.Ln2-ln2High))
	// The Taylor series to r^13, in pairs of terms that do not wait for each other.
	r2 := float64(r * r)
	r4 := float64(r2 * r2)
	pair := func(a, b, by float64) float64 { return a + float64(b*by) }
	from2 := pair(pair(1.0/2, 1.0/6, r), pair(1.0/24, 1.0/120, r), r2)
	from6 := pair(pair(1.0/720, 1.0/5040, r), pair(1.0/40320, 1.0/362880, r), r2)
	from10 := pair(pair(1.0/3628800, 1.0/39916800, r), pair(1.0/479001600, 1.0/6227020800, r), r2)
	sum := 1 + pair(r, pair(from2, pair(from6, from10, r4), r4), r2)
	return float64(sum * math.Float64frombits(uint64(int64(n)+1023)<<52))
}

// A fading shrinks counts by the passing of some taus. It holds the square root
// of its factor, since the factor may underflow where the product does not.
type fading float64

func fadingOver(taus float64) fading { return fading(exp(float64(-0.5 * taus))) }

func (f fading) of(count float64) float64 {
	count = float64(float64(count*float64(f)) * float64(f))
	if count >= leastStored {
		return count
	}
	return 0
}

// rounded keeps 12 significant digits, so that answers do not depend on the landmark's time.
func rounded(x float64) float64 {
	if x >= 1e-10 && x < 1e12 { // the power of ten is exact
		scale := 1.0
		for x*scale < 1e11 {
			scale *= 10
		}
		return math.Round(float64(x*scale)) / scale
	}
	if x == 0 {
		return 0
	}
	var buffer [24]byte
	// a formatted float always parses
	x, _ = strconv.ParseFloat(string(strconv.AppendFloat(buffer[:0], x, 'e', 11, 64)), 64)
	return x
}

// Floats that are not negative order as their bits do, which is faster than min and max with their checks for NaN.
func lesser(a, b float64) float64 {
	return math.Float64frombits(min(math.Float64bits(a), math.Float64bits(b)))
}

func greater(a, b float64) float64 {
	return math.Float64frombits(max(math.Float64bits(a), math.Float64bits(b)))
}

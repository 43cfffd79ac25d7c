package decay

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
)

func TestExp(t *testing.T) {
	t.Parallel()
	for x := -700.0; x <= headroom; x += 0.0137 {
		if got, want := exp(x), math.Exp(x); math.Abs(got/want-1) > 1e-15 {
			t.Fatalf("exp(%v) = %v, want %v", x, got, want)
		}
	}
	if exp(0) != 1 || exp(-1e300) != 0 {
		t.Errorf("exp(0) = %v, exp(-1e300) = %v", exp(0), exp(-1e300))
	}
}

func TestRounded(t *testing.T) {
	t.Parallel()
	for x := 1e-20; x < 1e20; x *= 1.37 {
		want := strconv.FormatFloat(x, 'g', 12, 64)
		if strconv.FormatFloat(rounded(x), 'g', 15, 64) != want && x < 1e12 {
			t.Errorf("rounded(%v) = %v, want %v", x, rounded(x), want)
		}
	}
	if got := rounded(1234567890123456); got != 1234567890120000 {
		t.Errorf("got %v", got)
	}
}

func TestNthSmallest(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 1))
	for size := 1; size < 400; size++ {
		values := make([]float64, size)
		for i := range values {
			values[i] = float64(random.IntN(1 + size%50*size/20))
		}
		n := random.IntN(size)
		if want := slices.Sorted(slices.Values(values))[n]; nthSmallest(values, n) != want {
			t.Fatalf("number %d of %d is not %v", n, size, want)
		}
	}
}

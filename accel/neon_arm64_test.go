//go:build !purego

package accel

import (
	"runtime/debug"
	"slices"
	"strings"
	"testing"
)

func TestNEONIsTheDefault(t *testing.T) {
	if want := []Path{Generic, NEON}; !slices.Equal(Paths(), want) || Active() != NEON || Active().String() != "neon" {
		t.Errorf("%v is active among %v, want neon among %v", Active(), Paths(), want)
	}
}

// Equal results cannot show which code ran, so these inputs break the kernels'
// preconditions in ways that are safe and that tell each from its twin.
func TestNEONKernelsRunOnTheirPathAlone(t *testing.T) {
	defer active.Store(active.Load())
	for _, path := range []Path{Generic, NEON} {
		if err := Use(path); err != nil {
			t.Fatal(err)
		}

		// Of equal hot keys, a twin counts the first and a kernel counts all.
		var narrow, wide Hot
		Filter([]uint64{0}, []uint64{0}, &Hot{}, &narrow)
		FilterWide([]uint64{0}, []uint64{0}, []uint64{0}, &[3]Hot{}, &wide)

		// After an id that spills into the tag, only the twin gives the same row another.
		fresh := make([]uint32, 2)
		Assign(make([]Bucket, 1), []uint64{0, 0}, make([]uint32, 2), fresh, 1, 1<<32-1)

		for kernel, ran := range map[string]bool{
			"Filter":     narrow[1] == 1,
			"FilterWide": wide[1] == 1,
			"Assign":     fresh[1] == 1,
			"Match":      strings.Contains(stackOfNilMatch(), "accel.matchNEON("),
		} {
			if ran != (path == NEON) {
				t.Errorf("on the %v path, %s ran in assembly: %v", path, kernel, ran)
			}
		}
	}
}

func stackOfNilMatch() (stack string) {
	defer func() {
		if recover() != nil {
			stack = string(debug.Stack())
		}
	}()
	(*Bucket)(nil).Match(0, 0)
	return ""
}

func TestMatchNEONOnEveryPatternOfSlots(t *testing.T) {
	const idMask, tag = 0xfff, 0x80001000
	for both := range uint32(1 << 16) {
		matches, used := both&0xff, both>>8
		if matches&^used != 0 {
			continue
		}
		var bucket Bucket
		for i := range bucket {
			bucket[i] = (used>>i&1)*(1<<31|idMask) | (matches>>i&1)*tag
		}
		if got := matchNEON(&bucket, tag, idMask); got != both {
			t.Fatalf("%x: got %016b, want %016b", bucket, got, both)
		}
	}
}

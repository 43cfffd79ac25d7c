package decoder

import (
	"bytes"
	"math"
	"math/rand/v2"
	"testing"
)

func TestTimestampsAreSpelledTogetherAsOneByOne(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for _, perSecond := range []int64{1e3, 1e6, 1e9} {
		s := scalar{meaning: timestamp, perSecond: perSecond, isUTC: perSecond == 1e6}
		stored := []uint64{math.MaxInt64 - 1, math.MaxInt64}
		for _, second := range []int64{-100_000, 1_700_000_000, 253_402_200_000} {
			ticks := second * perSecond
			for range 2000 {
				ticks += random.Int64N(1000*perSecond) - 100*perSecond
				stored = append(stored, uint64(ticks-ticks%int64(math.Pow10(random.IntN(12)))))
			}
		}
		got := Column{Words: make([]uint64, len(stored))}
		if err := s.spellTimestamps(&got, stored); err != nil {
			t.Fatal(err)
		}
		for i, word := range stored {
			want, err := s.appendText(nil, word, nil)
			if spelled := bytesAt(got.Text, got.Words[i]); err != nil || !bytes.Equal(spelled, want) {
				t.Fatalf("%d at %d a second: got %s; want %s, %v", int64(word), perSecond, spelled, want, err)
			}
		}
	}
}

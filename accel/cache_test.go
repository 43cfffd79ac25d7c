package accel_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/accel"
)

func TestTextCacheFindsOnlyWhatItHolds(t *testing.T) {
	onEachPathWithRandomSizes(t, func(t *testing.T, random *rand.Rand, size int) {
		cache := accel.NewTextCache(size)
		held := strings.Repeat("a", size%(cache.Width()+1))
		cache.Offer([]byte(held), 2, []uint64{0, 0, 5})
		cache.Offer([]byte(held), 1, []uint64{0, 5, 5}) // no better
		cache.Offer([]byte(strings.Repeat("a", cache.Width()+1)), 1, []uint64{0, 9, 5})

		// Trailing zeros and a longer text look the same once padded or cut.
		texts := append(oneByteApart(len(held)), held+"\x00", held+"a", strings.Repeat("a", 200), held, held)
		random.Shuffle(len(texts), func(i, j int) { texts[i], texts[j] = texts[j], texts[i] })
		var data []byte
		var spans []uint64
		for _, text := range texts {
			spans = append(spans, uint64(len(data))<<32|uint64(len(text)))
			data = append(data, text...)
		}
		data = append(data, strings.Repeat("a", random.IntN(200))...)

		for _, wantID := range []uint32{2, 7, 0} {
			ids, missed := make([]uint32, len(spans)), make([]uint8, len(spans))
			cache.Match(spans, data, ids, missed)
			for i, span := range spans {
				want := uint32(0)
				if texts[i] == held && int(span>>32)+cache.Width() <= len(data) {
					want = wantID
				}
				if ids[i] != want || (missed[i] == 0) != (want != 0) {
					t.Fatalf("%q beside %d bytes in a width of %d: got id %d and missed %d, want id %d",
						texts[i], len(held), cache.Width(), ids[i], missed[i], want)
				}
			}
			cache.Renumber([]uint32{2: 7, 7: 0})
		}
	})
}

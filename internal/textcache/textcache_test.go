package textcache_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/accel"
	"github.com/freqsql/freqsql/internal/textcache"
)

// checkMatches looks texts up in a cache of the given width that holds one text, with and without vectors.
func checkMatches(t *testing.T, width int, held string, texts []string, rows int) {
	t.Helper()
	cache := textcache.New(width)
	fits := len(held) <= width
	if isTaken := cache.Offer([]byte(held), 1, []uint64{0, 5}); isTaken != fits {
		t.Fatalf("width %d, %d bytes: Offer returned %v", width, len(held), isTaken)
	}
	for _, useVectors := range []bool{false, slices.Contains(accel.Paths(), accel.AVX2)} {
		ids, missed := slices.Repeat([]uint32{9}, rows), slices.Repeat([]uint8{9}, rows)
		counts, wantCounts := []uint64{3, 5}, []uint64{3, 5}
		cache.MatchStrings(texts, textcache.Result{IDs: ids, Missed: missed, Counts: counts}, useVectors)
		for row, text := range texts[:rows] {
			wantID, wantMissed := uint32(0), uint8(1)
			if text == held && fits {
				wantID, wantMissed = 1, 0
			}
			if ids[row] != wantID || missed[row] != wantMissed {
				t.Fatalf("width %d, vectors %v: %q beside %q got id %d and missed %d",
					width, useVectors, text, held, ids[row], missed[row])
			}
			wantCounts[wantID]++
		}
		if !slices.Equal(counts, wantCounts) {
			t.Fatalf("width %d, vectors %v: the counts are %v, want %v", width, useVectors, counts, wantCounts)
		}
	}
}

func TestMatchStringsFindsOnlyWhatIsHeld(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, width := range []int{32, 64, 128} {
		for length := range width + 3 {
			held := strings.Repeat("a", length)
			// Trailing zeros and a longer text look the same once padded or cut.
			texts := []string{"", held, held + "\x00", held + "a", (held + "more")[:length], strings.Repeat("a", 200)}
			for at := range length {
				texts = append(texts, held, held[:at]+"b"+held[at+1:])
			}
			random.Shuffle(len(texts), func(i, j int) { texts[i], texts[j] = texts[j], texts[i] })
			checkMatches(t, width, held, texts, len(texts))
			checkMatches(t, width, held, texts, random.IntN(len(texts)))
		}
	}
}

//go:build !purego

package decoder

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/klauspost/compress/s2"
)

// snappySample has short elements, long literals, runs and far copies.
func snappySample(random *rand.Rand, pieces int) (plain []byte) {
	for range pieces {
		switch random.IntN(40) {
		case 0:
			for range random.IntN(60) {
				plain = binary.LittleEndian.AppendUint64(plain, random.Uint64())
			}
		case 1:
			plain = append(plain, bytes.Repeat([]byte("abcdefg")[random.IntN(7):], random.IntN(100))...)
		case 2:
			earlier := plain[random.IntN(len(plain)+1):]
			plain = append(plain, earlier[:min(len(earlier), random.IntN(100))]...)
		default:
			plain = fmt.Appendf(plain, "/page/%d", random.IntN(5000))
		}
	}
	return plain
}

func TestSnappyAgreesWithTheLibrary(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for round := range 300 {
		plain := snappySample(random, []int{1, 20, 300, 5000}[round%4])
		packed := s2.EncodeSnappy(nil, plain)
		_, header := binary.Uvarint(packed)
		const margin = 128
		room := make([]byte, len(plain)+margin)
		got := room[:len(plain)]
		if !unpackSnappy(got, packed[header:]) || !bytes.Equal(got, plain) {
			t.Fatalf("round %d: %d bytes did not come back", round, len(plain))
		}
		for range min(len(plain), 20) {
			changed := slices.Clone(packed)
			changed[header+random.IntN(len(changed)-header)] = byte(random.Uint32())
			want, err := s2.Decode(nil, changed)
			if unpackSnappy(got, changed[header:]) && (err != nil || !bytes.Equal(got, want)) {
				t.Fatalf("round %d: took changed data, for which the library gives other bytes, or %v", round, err)
			}
		}
		if !bytes.Equal(room[len(plain):], make([]byte, margin)) {
			t.Fatalf("round %d: wrote past the end", round)
		}
	}
}

package accel_test

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"github.com/freqsql/freqsql/accel"
)

func onEachPathWithRandomSizes(t *testing.T, check func(t *testing.T, random *rand.Rand, rows int)) {
	original := accel.Active()
	for _, path := range append(accel.Paths(), original) {
		if err := accel.Use(path); err != nil {
			t.Fatal(err)
		}
		t.Run(path.String(), func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, 2))
			for rows := range 300 {
				check(t, random, rows)
			}
		})
	}
}

func TestSplitKeepsBothOrders(t *testing.T) {
	onEachPathWithRandomSizes(t, func(t *testing.T, random *rand.Rand, rows int) {
		words, flags, other := make([]uint64, rows), make([]uint8, rows), make([]uint64, rows)
		var want [2][]uint64
		for i := range words {
			words[i], flags[i] = random.Uint64(), uint8(random.IntN(2)*random.IntN(256))
			want[min(flags[i], 1)] = append(want[min(flags[i], 1)], words[i])
		}
		flagged, plain := words, other
		if rows%2 == 0 {
			flagged, plain = plain, flagged
		}
		n := accel.Split(words, flags, flagged, plain)
		if !slices.Equal(flagged[:n], want[1]) || !slices.Equal(plain[:rows-n], want[0]) {
			t.Fatalf("%d rows split wrongly", rows)
		}
	})
}

func TestPackPadsAndCuts(t *testing.T) {
	onEachPathWithRandomSizes(t, func(t *testing.T, random *rand.Rand, rows int) {
		data := make([]byte, 40+random.IntN(9000))
		for i := range data {
			data[i] = byte(1 + random.IntN(255))
		}
		spans, texts, wantLong := make([]uint64, rows), make([]string, rows), false
		for i := range spans {
			n := random.IntN(17 + rows%2*(rows%23))
			offset := random.IntN(len(data) - n + 1)
			spans[i], wantLong = uint64(offset)<<32|uint64(n), wantLong || n > accel.PackBytes
			if n > 0 {
				texts[i] = unsafe.String(&data[offset], n)
			}
		}
		for name, pack := range map[string]func(*accel.Packed) bool{
			"spans":   func(to *accel.Packed) bool { return accel.PackSpans(to, spans, data, 5) },
			"strings": func(to *accel.Packed) bool { return accel.PackStrings(to, texts, 5) },
		} {
			to := accel.Packed{Lo: make([]uint64, rows), Hi: make([]uint64, rows), Meta: make([]uint64, rows)}
			if anyLong := pack(&to); anyLong != wantLong {
				t.Fatalf("%s: %d rows: long is %v", name, rows, anyLong)
			}
			for i, text := range texts {
				var padded [accel.PackBytes]byte
				copy(padded[:], text)
				want := [3]uint64{
					binary.LittleEndian.Uint64(padded[:]),
					binary.LittleEndian.Uint64(padded[8:]),
					uint64(len(text))*8 + 5,
				}
				if got := [3]uint64{to.Lo[i], to.Hi[i], to.Meta[i]}; got != want {
					t.Fatalf("%s: %q packs to %x, want %x", name, text, got, want)
				}
			}
		}
	})
}

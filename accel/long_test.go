package accel_test

import (
	"bytes"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/accel"
)

// oneByteApart returns a text, and then every text that differs from it in one byte.
func oneByteApart(length int) []string {
	text := bytes.Repeat([]byte{'a'}, length)
	texts := []string{string(text)}
	for at := range text {
		text[at] = 'b'
		texts = append(texts, string(text))
		text[at] = 'a'
	}
	return texts
}

func TestPackLongHashesEveryByte(t *testing.T) {
	onEachPathWithRandomSizes(t, func(t *testing.T, random *rand.Rand, size int) {
		var seeds accel.Seeds
		for i := range seeds {
			seeds[i] = random.Uint64()
		}
		length := accel.PackBytes + 1 + size
		texts := append(oneByteApart(length), "left alone")
		last := len(texts) - 1
		var rows []uint32
		for row := range last {
			rows = append(rows, uint32(row))
		}
		to := accel.Packed{
			Lo:   make([]uint64, len(texts)),
			Hi:   make([]uint64, len(texts)),
			Meta: make([]uint64, len(texts)),
		}
		to.Hi[0] = 1
		accel.PackLong(&to, texts, rows, 4, &seeds)
		seen := map[uint64]bool{}
		for row, text := range texts[:last] {
			wantMeta := uint64(row)<<accel.RowShift | uint64(length)<<3 | 4
			wantHash := accel.HashLong(text, &seeds)
			if to.Lo[row] != wantHash || seen[to.Lo[row]] || to.Hi[row] != 0 || to.Meta[row] != wantMeta {
				t.Fatalf("row %d of %d bytes: got %x, %x, %x", row, length, to.Lo[row], to.Hi[row], to.Meta[row])
			}
			seen[to.Lo[row]] = true
		}
		if to.Lo[last]|to.Meta[last] != 0 {
			t.Fatal("a row that was not listed was packed")
		}
	})
}

func TestCompareLongSeesEveryByteAndNoOther(t *testing.T) {
	onEachPathWithRandomSizes(t, func(t *testing.T, random *rand.Rand, size int) {
		texts := oneByteApart(accel.PackBytes + 1 + size)
		offset := random.IntN(70)
		data := []byte(string(make([]byte, offset)) + texts[0] + "after")
		comparisons := make([]uint64, len(texts))
		flags := bytes.Repeat([]byte{7}, len(texts))
		for i := range texts {
			comparisons[i] = accel.Comparison(uint64(i), uint64(offset), uint64(len(texts)-1-i))
		}
		accel.CompareLong(comparisons, texts, data, flags)
		if want := append(bytes.Repeat([]byte{1}, len(texts)-1), 0); !bytes.Equal(flags, want) {
			t.Fatalf("%d bytes: got %v", len(texts[0]), flags)
		}
	})
}

// Texts of mixed lengths take other kernels than texts of one length.
func TestLongKernelsOnMixedLengths(t *testing.T) {
	onEachPathWithRandomSizes(t, func(t *testing.T, random *rand.Rand, size int) {
		var seeds accel.Seeds
		for i := range seeds {
			seeds[i] = random.Uint64()
		}
		var texts []string
		var rows []uint32
		for row := range 40 {
			texts = append(texts, strings.Repeat("a", accel.PackBytes+1+random.IntN(150)))
			rows = append(rows, uint32(row))
		}
		for _, text := range oneByteApart(accel.PackBytes + 1 + size%150) {
			rows = append(rows, uint32(len(texts)))
			texts = append(texts, text)
		}
		count := len(texts)
		to := accel.Packed{Lo: make([]uint64, count), Hi: make([]uint64, count), Meta: make([]uint64, count)}
		accel.PackLong(&to, texts, rows, 4, &seeds)
		comparisons, flags := make([]uint64, count), bytes.Repeat([]byte{7}, count)
		for row := range comparisons {
			comparisons[row] = accel.Comparison(uint64(row), 1, uint64(row))
		}
		accel.CompareLong(comparisons, texts, []byte("b"+strings.Repeat("a", 200)), flags)
		for row, text := range texts {
			if to.Lo[row] != accel.HashLong(text, &seeds) || int(flags[row]) != strings.Count(text, "b") {
				t.Fatalf("%q: got hash %x and flag %d", text, to.Lo[row], flags[row])
			}
		}
	})
}

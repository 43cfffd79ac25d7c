package accel_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/freqsql/freqsql/accel"
)

func randomText(random *rand.Rand, size int, usual, rare []string) []byte {
	var text []byte
	for len(text) < size {
		pieces := usual
		if random.IntN(100) == 0 {
			pieces = rare
		}
		text = append(text, pieces[random.IntN(len(pieces))]...)
	}
	return text[:size]
}

func isPlain(text []byte) bool {
	return !slices.ContainsFunc(text, func(b byte) bool { return b == 0 || b >= 0x80 })
}

// boundariesByteByByte also reports whether it met a doubled quote, and whether it reached the end.
func boundariesByteByByte(text []byte) (positions []uint32, hasDoubled, isRegular bool) {
	const fieldStart, bare, quoted, closed, closedAndReturn = 0, 1, 2, 3, 4
	state := fieldStart
	for at, b := range text {
		switch {
		case state == quoted && b == '"':
			state = closed
		case state == quoted:
		case b == '\n' || b == ';' && state != closedAndReturn:
			positions = append(positions, uint32(at))
			state = fieldStart
		case b == '"' && (state == fieldStart || state == closed):
			hasDoubled = hasDoubled || state == closed
			state = quoted
		case b == '\r' && state == closed:
			state = closedAndReturn
		case b == '"' || state == closed || state == closedAndReturn:
			return positions, hasDoubled, false
		default:
			state = bare
		}
	}
	return positions, hasDoubled, true
}

func TestCSVBoundariesAgreeWithAStateMachine(t *testing.T) {
	usual := []string{"a;", ";;;;", "word\n", "\"x;y\";", "\"\"\r\n", "b\r\n"}
	rare := []string{"\"", "\"a\"\"b\";", "\"a\nb\"\n", "\"a\"\r", "\"a\"b", "\x00", "\xc3"}
	onEachPathWithRandomSizes(t, func(t *testing.T, random *rand.Rand, size int) {
		for range 20 {
			text := randomText(random, size, usual, rare)
			want, hasDoubled, isRegular := boundariesByteByByte(text)
			positions := make([]uint32, size+accel.BoundariesSlack)
			got := accel.CSVBoundaries(text, ';', '"', positions)
			// After an irregular quote, the kernel may also report doubled ones in the rest of its chunk.
			doubledAgree := got.HasDoubledQuotes == hasDoubled || got.HasDoubledQuotes && !isRegular
			wantPlain := isRegular && isPlain(text)
			if !slices.Equal(positions[:got.Count], want) || !doubledAgree || got.IsPlain != wantPlain {
				t.Fatalf("%q: got %+v at %v, want %v", text, got, positions[:got.Count], want)
			}
		}
	})
}

func TestCSVBoundariesStayWithinTheirSlack(t *testing.T) {
	onEachPathWithRandomSizes(t, func(t *testing.T, _ *rand.Rand, size int) {
		room := size + accel.BoundariesSlack
		positions := make([]uint32, room+16)
		got := accel.CSVBoundaries(bytes.Repeat([]byte{','}, size), ',', '"', positions[:room])
		if got.Count != size || slices.Max(positions[room:]) != 0 {
			t.Fatalf("%d commas: found %d, and wrote %v past the room", size, got.Count, positions[room:])
		}
	})
}

func TestJSONStopsMarkQuotesBackslashesAndControls(t *testing.T) {
	usual := []string{"\"", "\\", "\n", "\x1f", " ", "!", "text", "\x7f"}
	rare := []string{"\x00", "\x80", "\xa2", "\xdc", "\xff"}
	onEachPathWithRandomSizes(t, func(t *testing.T, random *rand.Rand, size int) {
		text := randomText(random, size, usual, rare)
		want := make([]uint64, (size+63)/64)
		for at, b := range text {
			if b == '"' || b == '\\' || b < ' ' {
				want[at/64] |= 1 << (at % 64)
			}
		}
		got := slices.Repeat([]uint64{1<<64 - 1}, len(want))
		if plain := accel.JSONStops(text, got); plain != isPlain(text) || !slices.Equal(got, want) {
			t.Fatalf("%q: got %x, %v; want %x", text, got, plain, want)
		}
	})
}

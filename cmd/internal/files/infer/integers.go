package infer

import (
	"encoding/binary"
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/core"
)

// ReadPlainIntegers outlines and converts a column in one go, if it holds only NULLs and integers
// as programs write them. Otherwise it returns false.
func ReadPlainIntegers(column *cell.Column) (Outline, bool) {
	rows := len(column.Spans)
	kinds := slices.Grow(column.Values.Kinds[:0], rows)[:rows]
	words := slices.Grow(column.Values.Words[:0], rows)[:rows]
	column.Text = slices.Grow(column.Text, 8) // the last cell too can be loaded as a word
	text := column.Text[:cap(column.Text)]
	var found Outline
	for row, span := range column.Spans {
		start, length, from := span>>32, int(uint32(span)), column.Origins[row]
		if length == 0 && from <= cell.Untyped {
			kinds[row], words[row] = core.KindNull, 0
			continue
		}
		n, ok := plainInteger(text[start:], length)
		if !ok || from > cell.JSONNumber {
			return Outline{}, false
		}
		kinds[row], words[row] = core.KindInt, uint64(n)
		found.values++
		if from == cell.JSONNumber {
			found.jsonNumbers++
		}
	}
	found.integers = found.values
	column.Values = core.Column{Kinds: kinds, Words: words}
	return found, true
}

// plainInteger reads the first length bytes of text, which has at least 8 more. It takes only
// integers that a float would hold too.
func plainInteger(text []byte, length int) (n int64, ok bool) {
	sign := int64(1)
	if text[0] == '-' {
		sign, text, length = -1, text[1:], length-1
	}
	if length < 1 || length > alwaysKept || text[0] == '0' && length > 1 {
		return 0, false
	}
	if length <= 8 {
		n, ok = eightDigits(text, length)
		return sign * n, ok
	}
	high, highOK := eightDigits(text, length-8)
	low, lowOK := eightDigits(text[length-8:], 8)
	return sign * (high*1e8 + low), highOK && lowOK
}

// eightDigits reads 1 to 8 digits with no branch on their number, which is hard to predict.
func eightDigits(text []byte, length int) (n int64, ok bool) {
	// The shift drops the bytes after the digits, and puts zeros before them.
	digits := (binary.LittleEndian.Uint64(text) ^ 0x3030303030303030) << (64 - 8*uint(length))
	ok = NonDigits(digits) == 0
	pairs := (digits*10 + digits>>8) & 0x00ff00ff00ff00ff
	fours := (pairs*100 + pairs>>16) & 0x0000ffff0000ffff
	return int64(uint32(fours*10000 + fours>>32)), ok
}

// NonDigits takes 8 bytes, each XORed with '0', and sets the high bit of those that were not digits.
func NonDigits(word uint64) uint64 {
	return ((word&0x7f7f7f7f7f7f7f7f + 0x7676767676767676) | word) & 0x8080808080808080
}

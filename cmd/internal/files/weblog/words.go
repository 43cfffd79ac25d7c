package weblog

import (
	"encoding/binary"
	"math/bits"
	"strings"
)

// These look at eight bytes of ASCII at once, since a branch on each byte of a short field is hard to predict.
// In a mask, the high bit of each byte stands for that byte.
const (
	everyByte = 0x0101010101010101
	highBits  = 0x80 * everyByte
)

func wordAt(text string) uint64 { return binary.LittleEndian.Uint64([]byte(text[:8])) }

func bytesWithin(word uint64, least, greatest byte) (mask uint64) {
	return (word + uint64(0x80-least)*everyByte) &^ (word + uint64(0x7f-greatest)*everyByte) & highBits
}

// leading counts the bytes before the first that is not in the mask.
func leading(mask uint64) int { return bits.TrailingZeros64(^mask&highBits) / 8 }

// lettersAtStart counts up to eight capitals. The text has at least eight bytes.
func lettersAtStart(text string) int { return leading(bytesWithin(wordAt(text), 'A', 'Z')) }

// indexNearby is [strings.IndexByte], and quicker if the byte is among the first of at least 16.
func indexNearby(text string, c byte) int {
	if first := bytesWithin(wordAt(text), c, c); first != 0 {
		return bits.TrailingZeros64(first) / 8
	}
	if second := bytesWithin(wordAt(text[8:]), c, c); second != 0 {
		return 8 + bits.TrailingZeros64(second)/8
	}
	return strings.IndexByte(text, c)
}

// isBareClient is looksLikeClient for the first bytes of a text of at least 16, apart from an address in brackets.
func isBareClient(text string, length int) bool {
	isOfIPv4 := func(word uint64) uint64 { return bytesWithin(word, '0', '9') | bytesWithin(word, '.', '.') }
	first, second := leading(isOfIPv4(wordAt(text))), leading(isOfIPv4(wordAt(text[8:])))
	addressBytes := first + first/8*second // the second word counts only if all of the first does
	if addressBytes >= length {
		return true
	}
	return text[0] != '[' && looksLikeClient(text[:length])
}

// isBareCount reports whether the first bytes of a text of at least 16 are a dash, or an integer as printed.
func isBareCount(text string, length int) bool {
	if length == 1 {
		return text[0] == '-' || text[0]-'0' <= 9
	}
	digits := leading(bytesWithin(wordAt(text), '0', '9'))
	if digits == 8 {
		digits += leading(bytesWithin(wordAt(text[8:]), '0', '9'))
	}
	return digits >= length && text[0] != '0'
}

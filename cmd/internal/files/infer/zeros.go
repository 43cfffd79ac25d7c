package infer

import (
	"regexp"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

const zeroSlotBits = 10

// A trailingZeroDetector looks for two spellings of one number, such as the versions 3.1 and 3.10. It remembers
// one number in each of a fixed count of slots, so it can miss a pair that lies far apart.
type trailingZeroDetector struct {
	// A slot is the hash of a number without its trailing zeros, with their count in the low byte.
	slots   *[1 << zeroSlotBits]uint64
	found   firstValue
	earlier string
}

// add takes a number that has decimals or an exponent.
func (z *trailingZeroDetector) add(text string, at input.Place) {
	stem := len(text)
	for stem > 0 && text[stem-1] == '0' {
		stem--
	}
	zeros, hash := uint64(len(text)-stem), uint64(0)
	if zeros > 0xff || z.found.seen() {
		return
	}
	for i := range stem {
		if text[i]|0x20 == 'e' {
			return
		}
		hash = (hash + uint64(text[i])) * 0x9e3779b97f4a7c15
	}
	if z.slots == nil {
		z.slots = new([1 << zeroSlotBits]uint64)
	}
	slot, entry := &z.slots[hash>>(64-zeroSlotBits)], hash&^0xff|zeros
	if *slot != entry && *slot>>8 == entry>>8 {
		z.found.see(at, text)
		z.earlier = strings.Clone(text[:stem]) + strings.Repeat("0", int(*slot&0xff))
	}
	*slot = entry
}

// versionName matches the names of columns whose numbers are likely to be labels.
var versionName = regexp.MustCompile(`(?i)version|release|(^|[ _.-])ver$`)

// A decimalsSurvey looks for a last zero that means something, as in the version 3.10. Where it only
// pads, as in prices, every number has as many decimals as the others.
type decimalsSurvey struct {
	fewest       int // 0 before the first number
	padded       firstValue
	paddedLength int // of the decimals of padded
}

func (d *decimalsSurvey) losesZero(column string) bool {
	return d.padded.seen() && (d.fewest < d.paddedLength || versionName.MatchString(column))
}

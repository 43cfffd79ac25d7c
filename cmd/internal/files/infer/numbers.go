package infer

import (
	"net/netip"
	"regexp"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// A mark is what stands between a number's whole part and its decimals. The other one groups thousands.
type mark int

const (
	point mark = iota
	comma
)

// plainNumber respells a number as programs write it. What is not one may be returned in any state
// that shapeOf refuses.
func plainNumber(text string, m mark) string {
	decimal, group := ".", ","
	if m == comma {
		decimal, group = ",", "."
	}
	sign, unsigned := "", text
	for _, minus := range [...]string{"-", "\u2212"} {
		if rest, ok := strings.CutPrefix(text, minus); ok {
			sign, unsigned = "-", rest
		}
	}
	whole, decimals, hasMark := strings.Cut(unsigned, decimal)
	isPlain := input.IsDigits(whole) && len(sign)+len(unsigned) == len(text) && (m == point || !hasMark)
	if isPlain {
		return text
	}
	if !input.IsDigits(whole) {
		for _, g := range [...]string{group, "\u00a0", "\u202f", "'", "\u2019"} {
			if strings.Contains(whole, g) {
				if !isGrouped(whole, g) {
					return ""
				}
				whole = strings.ReplaceAll(whole, g, "")
				break
			}
		}
	}
	if hasMark {
		return sign + whole + "." + decimals
	}
	return sign + whole
}

func isGrouped(whole, group string) bool {
	if strings.Count(whole, ".") == 3 {
		if _, err := netip.ParseAddr(whole); err == nil {
			return false
		}
	}
	first, rest, _ := strings.Cut(whole, group)
	for part := range strings.SplitSeq(rest, group) {
		if len(part) != 3 || !input.IsDigits(part) {
			return false
		}
	}
	return len(first) <= 3 && input.IsDigits(first) && first[0] != '0'
}

func numberShape(text string, m mark) shapes {
	if !mayBeNumber(text) {
		return other
	}
	return shapeOf(plainNumber(text, m))
}

// mayBeNumber rejects most text by its first or last byte alone.
func mayBeNumber(text string) bool {
	return text != "" && text[len(text)-1]-'0' <= 9 &&
		(text[0]-'0' <= 9 || text[0] == '-' || text[0] == '.' || strings.HasPrefix(text, "\u2212"))
}

var decimalNumber = regexp.MustCompile(`^-?(0|[1-9]\d*)?[.,]\d+([eE][-+]?\d+)?$`)

// isLongDecimal reports whether text would be a number if it had fewer digits.
func isLongDecimal(text string) bool {
	unsigned := strings.Replace(strings.TrimPrefix(text, "-"), ",", ".", 1)
	return decimalNumber.MatchString(text) && len(significantDigits(unsigned)) > alwaysKept && !fitsFloat(unsigned)
}

// jsonShape is shapeOf for what is known to be a number, so that 1e5 is not taken for a code.
func jsonShape(number string) shapes {
	if strings.ContainsAny(number, "eE") && fitsFloat(strings.TrimPrefix(number, "-")) {
		return fraction
	}
	return shapeOf(number)
}

// IsNumber reports whether text is a number with either decimal mark.
func IsNumber(text string) bool { return IsPointNumber(text) || numberShape(text, comma) != other }

// IsPointNumber reports whether text is a number if a point is the decimal mark.
func IsPointNumber(text string) bool { return numberShape(text, point) != other }

package infer

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// shapes is the set of the kinds of field seen in one column.
type shapes uint8

const (
	smallInteger shapes = 1 << iota // a float64 holds it too
	largeInteger                    // only an int64 holds it
	fraction
	other
)

func (s shapes) narrowestType() cell.Type {
	switch {
	case s == 0 || s&other != 0:
		return cell.Text
	case s&fraction == 0:
		return cell.Integer
	case s&largeInteger == 0:
		return cell.Real
	}
	return cell.Text
}

// scientific is the notation that programs print. Codes such as 12E3 and 5e10 have neither a point
// nor a signed exponent.
var scientific = regexp.MustCompile(`^[0-9](\.[0-9]+[eE][-+]?|[eE][-+])[0-9]+$`)

// alwaysKept is how many digits a float64 holds, whatever they are.
const alwaysKept = 15

func shapeOf(field string) shapes {
	unsigned := strings.TrimPrefix(field, "-")
	if len(unsigned) <= alwaysKept && input.IsDigits(unsigned) && unsigned[0] != '0' {
		return smallInteger
	}
	whole, decimals, hasPoint := strings.Cut(unsigned, ".")
	plainWhole := input.IsDigits(whole) && (whole == "0" || whole[0] != '0')
	switch {
	case plainWhole && !hasPoint:
		n, err := strconv.ParseInt(field, 10, 64)
		if err != nil {
			return other
		}
		if n > 1<<53 || n < -1<<53 {
			return largeInteger
		}
		return smallInteger
	case (plainWhole || whole == "") && input.IsDigits(decimals),
		len(whole) > 0 && strings.ContainsAny(unsigned, "eE") && scientific.MatchString(unsigned):
		if fitsFloat(unsigned) {
			return fraction
		}
	}
	return other
}

// fitsFloat reports whether the float64 nearest to an unsigned decimal gives all its digits back.
func fitsFloat(decimal string) bool {
	if len(decimal) <= alwaysKept && !strings.ContainsAny(decimal, "eE") {
		return true
	}
	f, err := strconv.ParseFloat(decimal, 64)
	if err != nil {
		return false
	}
	digits := significantDigits(decimal)
	return digits == significantDigits(strconv.FormatFloat(f, 'e', -1, 64)) ||
		digits == significantDigits(strconv.FormatFloat(f, 'e', len(digits)-1, 64))
}

func significantDigits(decimal string) string {
	mantissa, _, _ := strings.Cut(strings.ToLower(decimal), "e")
	return strings.Trim(strings.Replace(mantissa, ".", "", 1), "0")
}

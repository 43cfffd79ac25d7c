package infer

import (
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// A Survey gathers what all the values of a column say about how to read it.
type Survey struct {
	declared cell.Type // by a schema, which decides if there are no values

	values, numbers, dates int
	amounts                int // the first values that are numbers with a unit, or in JSON's quotes
	serials                int // the first values that a spreadsheet could mean as dates
	jsonNumbers            int // the first values that are numbers of JSON, in quotes or not
	first, quoted          firstValue

	shapes          [2]shapes     // by mark
	onlyWith        [2]firstValue // a number with that mark and not with the other
	eitherWay       firstValue    // a different number with each mark, as 1.234 is
	hasComma        bool
	respelled       bool       // some number is not as programs write it
	large           firstValue // an integer that a float would round
	zeros           trailingZeroDetector
	decimals        [2]decimalsSurvey // by mark
	notNumber       firstValue
	strays          []string // the first few different values that are not numbers
	hasTypedNumbers bool     // which their format says are numbers
	hasCodes        bool     // digits that are not a number, such as 007
	hasWords        bool     // something is neither a number nor a usual marker of a missing value

	spelledDate firstValue
	onlyIn      [2]firstValue // a date in that order and not in the other
	eitherOrder firstValue
	shortYear   firstValue
	notDate     firstValue

	spaced, decomposed firstValue
}

// A column that is text anyway is no longer tried as numbers, or as dates, once its other values
// outnumber them by this many.
const giveUpMargin = 100

// manyStrays is how many different values are more than marks of a missing one.
const manyStrays = 4

func (s *Survey) add(c cell.Cell, at input.Place) {
	text := input.TrimSpace(c.Text)
	if len(text) != len(c.Text) {
		s.spaced.see(at, c.Text)
	}
	if text == "" && c.Origin == cell.Untyped {
		return
	}
	s.first.see(at, text)
	if s.amounts == s.values && isAmount(text, c.Origin) {
		s.amounts++
	}
	if s.serials == s.values && isSerialDate(text) {
		s.serials++
	}
	if s.jsonNumbers == s.values && (c.Origin == cell.JSONNumber || isQuotedNumber(text, c.Origin)) {
		s.jsonNumbers++
		if c.Origin == cell.JSONString {
			s.quoted.see(at, text)
		}
	}
	s.values++
	mayBeDate := c.Origin == cell.Untyped || c.Origin == cell.JSONString
	if mayBeDate && IsISODate(text) {
		s.dates++
		s.addNonNumber(text, at)
		return
	}
	triesNumbers := !s.hasWords || s.values-2*s.numbers < giveUpMargin
	if triesNumbers && s.addNumber(text, c.Origin, at) {
		s.numbers++
		s.notDate.see(at, text)
		return
	}
	s.addNonNumber(text, at)
	triesDates := !s.notDate.seen() || s.values-2*s.dates < giveUpMargin
	if text == "" || mayBeDate && triesDates && s.addDate(text, at) {
		return
	}
	s.notDate.see(at, text)
	if !s.decomposed.seen() && isDecomposed(text) {
		s.decomposed.see(at, text)
	}
}

func (s *Survey) addNumber(text string, from cell.Origin, at input.Place) bool {
	var withPoint, withComma shapes
	switch {
	case from == cell.JSONNumber:
		s.hasTypedNumbers = true
		withPoint = jsonShape(text)
		withComma = withPoint
	case from != cell.Untyped || !mayBeNumber(text):
		return false
	default:
		// Plain numbers, the usual case, need no respelling to be judged.
		withPoint = shapeOf(text)
		switch {
		case withPoint == other:
			withPoint, withComma = numberShape(text, point), numberShape(text, comma)
			s.respelled = true
			s.hasComma = s.hasComma || strings.Contains(text, ",")
		case withPoint != fraction:
			withComma = withPoint
		case len(text) > 4 && text[len(text)-4] == '.' && !s.onlyWith[point].seen():
			withComma = numberShape(text, comma)
		default:
			withComma = other
		}
	}
	switch {
	case withPoint == other && withComma == other:
		return false
	case withComma == other:
		s.onlyWith[point].see(at, text)
	case withPoint == other:
		s.onlyWith[comma].see(at, text)
	case withPoint != withComma:
		s.eitherWay.see(at, text)
	}
	if either := withPoint | withComma; either&fraction != 0 {
		s.zeros.add(text, at)
		if from == cell.Untyped {
			s.addDecimals(text, at)
		}
	} else if either&largeInteger != 0 {
		s.large.see(at, text)
	}
	s.shapes[point] |= withPoint
	s.shapes[comma] |= withComma
	return true
}

func (s *Survey) addNonNumber(text string, at input.Place) {
	s.notNumber.see(at, text)
	if start := text[:min(len(text), 200)]; len(s.strays) < manyStrays && !slices.Contains(s.strays, start) {
		s.strays = append(s.strays, strings.Clone(start))
	}
	s.hasCodes = s.hasCodes || input.IsDigits(text)
	s.hasWords = s.hasWords || !isMissingMarker(text)
}

func (s *Survey) addDate(text string, at input.Place) bool {
	d, ok := parseDate(text)
	if !ok {
		return false
	}
	s.dates++
	s.spelledDate.see(at, text)
	if d.shortYear {
		s.shortYear.see(at, text)
	}
	switch {
	case !d.exists(monthFirst):
		s.onlyIn[dayFirst].see(at, text)
	case !d.exists(dayFirst):
		s.onlyIn[monthFirst].see(at, text)
	case d.eitherOrder && d.day != d.month:
		s.eitherOrder.see(at, text)
	}
	return true
}

var amount = regexp.MustCompile(`^-?(\p{Sc} ?-?\d[\d.,]*|\d[\d.,]*([ \x{a0}]?[%\p{Sc}]|[ \x{a0}][a-zA-Z]{1,3}))$`)

// isSerialDate recognizes a spreadsheet's count of days for the years 1982 to 2064.
func isSerialDate(text string) bool {
	days, _, _ := strings.Cut(strings.Replace(text, ",", ".", 1), ".")
	return len(days) == 5 && days >= "30000" && days < "60000" && input.IsDigits(days)
}

func isMissingMarker(text string) bool {
	switch input.FoldCase(text) {
	case "na", "n/a", "#n/a", "nan", "null", "none", "nil", `\n`, "-", "--", "?", ".":
		return true
	}
	return false
}

// addDecimals takes a number that may have decimals, and surveys it under the mark that it has last.
func (s *Survey) addDecimals(text string, at input.Place) {
	start := len(text)
	for start > 0 && text[start-1]-'0' <= 9 {
		start--
	}
	if start == 0 || text[start-1] != '.' && text[start-1] != ',' {
		return
	}
	d, decimals := &s.decimals[point], text[start:]
	if text[start-1] == ',' {
		d = &s.decimals[comma]
	}
	if d.fewest == 0 || len(decimals) < d.fewest {
		d.fewest = len(decimals)
	}
	if len(decimals) > d.paddedLength && text[len(text)-1] == '0' && decimals[0] != '0' {
		d.padded, d.paddedLength = firstValue{}, len(decimals)
		d.padded.see(at, text)
	}
}

// HasValues reports whether any cell was not NULL.
func (s *Survey) HasValues() bool { return s.values > 0 }

func isDecomposed(text string) bool {
	// The quick test does not allocate, and settles most text.
	return !input.IsASCII(text) && norm.NFC.QuickSpanString(text) < len(text) && !norm.NFC.IsNormalString(text)
}

// isMostlyNumbers reports whether the other values are few, or all stand for a missing one.
func (s *Survey) isMostlyNumbers() bool {
	return s.numbers > 0 && !s.hasCodes && (!s.hasWords || 2*s.numbers >= s.values)
}

func isAmount(text string, from cell.Origin) bool {
	return from != cell.Verbatim && amount.MatchString(text) || isQuotedNumber(text, from)
}

func isQuotedNumber(text string, from cell.Origin) bool {
	return from == cell.JSONString && shapeOf(text) != other
}

package textfunc

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/freqsql/freqsql/core"
)

// Splitter returns split_part for a separator and a place, which counts from the end if it is negative.
// Its part is empty if a text has too few.
func Splitter(separator, place string) (Finder, error) {
	n, ok := wholeNumber(place)
	if !ok || n == 0 {
		return nil, fmt.Errorf("n is %s; want a whole number: 1 for the first part, or -1 for the last",
			core.Text(place).Quoted())
	}
	return func(text string) (start, end int) { return splitPart(text, separator, n) }, nil
}

func splitPart(text, separator string, n int) (start, end int) {
	if separator == "" {
		if n == 1 || n == -1 {
			return 0, len(text)
		}
		return 0, 0
	}
	if n < 0 { // a search from the end would cut 'aaa' at another 'aa'
		n += strings.Count(text, separator) + 2
	}
	for ; n >= 1; n-- {
		length := strings.Index(text[start:], separator)
		switch {
		case n == 1 && length < 0:
			return start, len(text)
		case n == 1:
			return start, start + length
		case length < 0:
			return 0, 0
		}
		start += length + len(separator)
	}
	return 0, 0
}

// wholeNumber also reads a whole real. It caps a number that is past the length of any text.
func wholeNumber(text string) (int, bool) {
	const most = 1 << 30
	if n, err := strconv.Atoi(text); err == nil {
		return min(max(n, -most), most), true
	}
	f, err := strconv.ParseFloat(text, 64)
	return int(min(max(f, -most), most)), err == nil && f == math.Trunc(f)
}

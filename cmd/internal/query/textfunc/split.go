package textfunc

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/freqsql/freqsql/core"
)

// splitPart finds the nth part of text, counting from the end if n is negative. It is empty if there are too few.
func splitPart(text, separator, place string) (span, error) {
	n, ok := wholeNumber(place)
	if !ok || n == 0 {
		return span{}, fmt.Errorf("n is %s; want a whole number: 1 for the first part, or -1 for the last",
			core.Text(place).Quoted())
	}
	if separator == "" {
		if n == 1 || n == -1 {
			return span{0, len(text)}, nil
		}
		return span{}, nil
	}
	if n < 0 { // a search from the end would cut 'aaa' at another 'aa'
		n += strings.Count(text, separator) + 2
	}
	start := 0
	for part := range strings.SplitSeq(text, separator) {
		if n == 1 {
			return span{start, start + len(part)}, nil
		}
		start += len(part) + len(separator)
		n--
	}
	return span{}, nil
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

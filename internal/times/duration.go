package times

import (
	"math"
	"strconv"
	"strings"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
)

var unitMillis = map[string]float64{"ms": 1, "s": 1e3, "m": 60e3, "h": 3600e3, "d": 86400e3, "w": 7 * 86400e3}

// ParseDuration returns the seconds, above 0, in a number or in text such as
// '10m', '7d' or '1h30m'. The name is that of the argument, for the error.
func ParseDuration(name string, value core.Item) (float64, error) {
	n, isNumber := number(value)
	seconds := n.Float()
	if !isNumber && value.Kind() == core.KindText {
		seconds = sumOfParts(value.Text())
	}
	if seconds > 0 && !math.IsInf(seconds, 0) {
		return seconds, nil
	}
	return 0, fault.New(core.ErrInvalid,
		"%s is %s; want seconds above 0, or text such as '10m' or '7d' in the units ms, s, m, h, d and w",
		name, value.Quoted())
}

// sumOfParts gives 0 for text that is no duration. Units are lower case, since 1M may mean a month.
func sumOfParts(text string) float64 {
	millis := 0.0
	text = strings.TrimSpace(text)
	for text != "" {
		var digits, unit string
		digits, text = cutRun(text, "0123456789.")
		unit, text = cutRun(text, "mshdw")
		n, err := strconv.ParseFloat(digits, 64)
		if err != nil || unitMillis[unit] == 0 {
			return 0
		}
		millis += float64(n * unitMillis[unit]) // the conversion forbids a fused multiply-add
	}
	return millis / 1000
}

// cutRun takes a run of the given characters, and the spaces after it, from the front of text.
func cutRun(text, characters string) (run, rest string) {
	rest = strings.TrimLeft(text, characters)
	return text[:len(text)-len(rest)], strings.TrimLeft(rest, " ")
}

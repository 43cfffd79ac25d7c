package pgvalue

import (
	"bytes"
	"time"
)

// IsInstant reports whether [UnixMicro] reads the type's values.
func (t Type) IsInstant() bool {
	return t.Builtin && !t.Array && builtins[t.Name].class == instantClass
}

// UnixMicro reads a finite timestamptz, timestamp or date, the last two as UTC.
// A year past 200,000 is read as that year, since microseconds cannot hold all of Postgres's.
func UnixMicro(text []byte) (int64, error) {
	const (
		lastYear       = 200_000
		separators     = "-- ::." // after each field but the last
		fractionDigits = 6
	)
	rest, isBC := bytes.CutSuffix(text, []byte(" BC"))
	rest = bytes.TrimSuffix(rest, []byte("+00"))
	var fields [len(separators) + 1]int // from the year to the microseconds
	field, digits := 0, 0
	for _, c := range rest {
		switch {
		case c >= '0' && c <= '9':
			fields[field] = fields[field]*10 + int(c-'0')
			digits++
		case digits > 0 && field < len(separators) && c == separators[field]:
			field++
			digits = 0
		default:
			return 0, notAnInstant(text)
		}
	}
	if digits == 0 || digits > fractionDigits || field != 2 && field < 5 {
		return 0, notAnInstant(text)
	}
	for ; digits < fractionDigits; digits++ {
		fields[6] *= 10
	}
	year := min(fields[0], lastYear)
	if isBC {
		year = 1 - year
	}
	t := time.Date(year, time.Month(fields[1]), fields[2], fields[3], fields[4], fields[5], fields[6]*1000, time.UTC)
	return t.UnixMicro(), nil
}

func notAnInstant(text []byte) error { return badText(string(text), "a finite time") }

package pgvalue

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/freqsql/freqsql/core"
)

// States store these names and the keys of their folds, so neither may change.
const (
	citextCollation      = "postgres_citext"
	asciiCitextCollation = "postgres_citext_ascii"
	intervalCollation    = "postgres_interval"
	jsonbCollation       = "postgres_jsonb"
)

// A fold gives equal values one key. A key is its own key.
var folds = map[string]func(text string) (key string, err error){
	citextCollation:      foldCase,
	asciiCitextCollation: foldASCIICase,
	intervalCollation:    foldInterval,
	jsonbCollation:       foldJSON,
}

// Fold is the Fold of a udf.Env.
func Fold(collation string, item core.Item) (core.Item, bool) {
	fold, known := folds[collation]
	if !known || item.Kind() != core.KindText {
		return item, known
	}
	key, err := fold(item.Text())
	if err != nil { // no value of the type, so it matches no key as it is
		return item, true
	}
	return core.Text(key), true
}

func foldCase(text string) (string, error) {
	if !utf8.ValidString(text) { // ToLower would make all bad bytes one
		return foldASCIICase(text)
	}
	return strings.ToLower(text), nil
}

func foldASCIICase(text string) (string, error) {
	var lower []byte
	for i := range len(text) {
		if c := text[i]; 'A' <= c && c <= 'Z' {
			if lower == nil {
				lower = []byte(text)
			}
			lower[i] = c - 'A' + 'a'
		}
	}
	if lower == nil {
		return text, nil
	}
	return borrow(lower), nil
}

// foldJSON drops the zeros that end a number's fraction. Postgres has already sorted
// the keys, fixed the spaces and escapes, and written out the exponents.
func foldJSON(text string) (string, error) {
	var key []byte
	copied := 0
	inString := false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"':
			inString = !inString
		case c == '\\':
			i++
		case c == '.' && !inString:
			end := len(text) - len(strings.TrimLeft(text[i+1:], "0123456789"))
			kept := i + len(strings.TrimRight(text[i:end], "0."))
			if kept < end {
				key = append(key, text[copied:kept]...)
				copied = end
			}
			i = end - 1
		}
	}
	if copied == 0 {
		return text, nil
	}
	return borrow(append(key, text[copied:]...)), nil
}

const (
	microsPerSecond = 1_000_000
	secondsPerDay   = 24 * 60 * 60
)

// Postgres compares intervals as if every month had 30 days.
var daysIn = map[string]int64{"year": 360, "mon": 30, "day": 1}

// foldInterval reads such as "1 year -2 mons +3 days -04:05:06.7", and gives
// whole days and the time of day that remains.
func foldInterval(text string) (string, error) {
	if isInfinity(text) {
		return text, nil
	}
	var days, seconds, micros int64
	fields := strings.Fields(text)
	valid := len(fields) > 0
	for ; len(fields) >= 2; fields = fields[2:] {
		n, err := strconv.ParseInt(fields[0], 10, 40)
		unit := daysIn[strings.TrimSuffix(fields[1], "s")]
		days += n * unit
		valid = valid && err == nil && unit != 0
	}
	if valid && len(fields) == 1 {
		seconds, micros, valid = parseClock(fields[0])
	}
	if !valid {
		return "", badText(text, "an interval such as 1 day 02:00:00")
	}
	if micros < 0 {
		seconds--
		micros += microsPerSecond
	}
	days += seconds / secondsPerDay
	seconds %= secondsPerDay
	if seconds < 0 {
		days--
		seconds += secondsPerDay
	}
	return fmt.Sprintf("%d days %02d:%02d:%02d.%06d", days, seconds/3600, seconds/60%60, seconds%60, micros), nil
}

// parseClock gives both parts the sign of the whole.
func parseClock(text string) (seconds, micros int64, ok bool) {
	const fractionDigits = 6
	text, negative := strings.CutPrefix(strings.TrimPrefix(text, "+"), "-")
	clock, fraction, _ := strings.Cut(text, ".")
	if strings.Count(clock, ":") != 2 || len(fraction) > fractionDigits {
		return 0, 0, false
	}
	for part := range strings.SplitSeq(clock, ":") {
		n, err := strconv.ParseUint(part, 10, 32)
		if err != nil {
			return 0, 0, false
		}
		seconds = seconds*60 + int64(n)
	}
	n, err := strconv.ParseUint(fraction+"000000"[len(fraction):], 10, 32)
	if negative {
		return -seconds, -int64(n), err == nil
	}
	return seconds, int64(n), err == nil
}

// Package times reads the times and durations that SQL hands over.
package times

import (
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/weights"
)

// The years 1 to 9999, in Unix seconds. Today's milliseconds, mistaken for seconds, fall outside.
const (
	MinSeconds = -62135596800
	MaxSeconds = 253402300799
)

const nanosPerSecond = 1_000_000_000

// An Instant is Unix seconds, and from 0 to 999,999,999 nanoseconds after them.
type Instant struct{ Seconds, Nanos int64 }

// Of returns the instant of t, which must lie in the years 1 to 9999.
func Of(name string, t time.Time) (Instant, error) {
	if i := (Instant{t.Unix(), int64(t.Nanosecond())}); i.Valid() {
		return i, nil
	}
	return Instant{}, fault.New(core.ErrInvalid, "%s is %v; want a time in the years 1 to 9999", name, t)
}

// Valid reports whether both fields are in range.
func (i Instant) Valid() bool {
	return i.Seconds >= MinSeconds && i.Seconds <= MaxSeconds && i.Nanos >= 0 && i.Nanos < nanosPerSecond
}

// Time returns the instant in UTC.
func (i Instant) Time() time.Time { return time.Unix(i.Seconds, i.Nanos).UTC() }

func (i Instant) String() string { return i.Time().Format(time.RFC3339Nano) }

// Since returns i − earlier in seconds.
func (i Instant) Since(earlier Instant) float64 {
	seconds, nanos := i.Seconds-earlier.Seconds, i.Nanos-earlier.Nanos
	if seconds > -1e9 && seconds < 1e9 { // a short span across a whole second keeps all its digits
		return float64(seconds*nanosPerSecond+nanos) / nanosPerSecond
	}
	return float64(seconds) + float64(nanos)/nanosPerSecond
}

// After reports whether i is later than other.
func (i Instant) After(other Instant) bool {
	return i.Seconds > other.Seconds || i.Seconds == other.Seconds && i.Nanos > other.Nanos
}

// Later returns the later of two instants.
func Later(a, b Instant) Instant {
	if b.After(a) {
		return b
	}
	return a
}

// ParseText reads ISO 8601 text or the time of an access log.
func ParseText(text string) (Instant, bool) {
	if i, ok := ParseISO(text); ok {
		return i, true
	}
	return ParseAccessLog(text)
}

// Parse reads a number of Unix time, also as text, or what [ParseText] does.
// The name is that of the argument, for the error.
func Parse(name string, value core.Item, unit Unit) (Instant, error) {
	if value.Kind() == core.KindText {
		if i, ok := ParseText(strings.TrimSpace(value.Text())); ok {
			return i, nil
		}
	}
	n, ok := number(value)
	if !ok {
		wayOut := ""
		if name == "time" { // a row can be skipped, and an option cannot
			wayOut = ": convert it, or make it NULL to skip it"
		}
		return Instant{}, fault.New(core.ErrInvalid,
			"%s is %s; want Unix %s or ISO 8601 text such as '2024-03-01 10:00:00', "+
				"or a log's '01/Mar/2024:10:00:00 +0000'%s",
			name, value.Quoted(), unitNames[unit].plural, wayOut)
	}
	if i := fromNumber(value, n, unit); i.Valid() {
		return i, nil
	}
	return Instant{}, rangeError(name, value, n, unit)
}

func number(value core.Item) (core.Number, bool) {
	n, err := weights.Parse(value)
	if errors.Is(err, core.ErrOverflow) { // nanoseconds after 2262 are too many for 64 bits
		f, err := strconv.ParseFloat(strings.TrimSpace(value.Text()), 64)
		return core.Float(f), err == nil
	}
	return n, err == nil
}

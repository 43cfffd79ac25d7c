package infer

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// An order says which of a date's first two numbers is the day.
type order int

const (
	dayFirst order = iota
	monthFirst
)

// A date is a day, and perhaps a time, spelled other than as ISO 8601.
type date struct {
	year, month, day int  // as if the day came first
	eitherOrder      bool // the spelling does not tell day from month
	shortYear        bool
	clock            string // in ISO 8601, with its leading separator
}

const (
	weekday   = `(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?`
	clockPart = `(?:(t|:|,? +)(\d\d?):(\d\d)(?:(:\d\d)([.,]\d+)?)?[ \x{202f}]?([ap]m)? ?` +
		`(z|utc|gmt|[-+]\d\d(?::?\d\d)?)?)?$`
)

// Each spelling captures three parts of a date, and then those of the clock.
var spellings = []struct {
	pattern          *regexp.Regexp
	year, month, day int
	eitherOrder      bool
}{
	{regexp.MustCompile(`^(\d\d?)[-/.](\d\d?)[-/.](\d{4})` + clockPart), 3, 2, 1, true},
	{regexp.MustCompile(`^(\d{4})[-/](\d\d?)[-/](\d\d?)` + clockPart), 1, 2, 3, false},
	// Without their zeros, or with a short year, numbers between points are more likely a version.
	{regexp.MustCompile(`^(\d{4})\.(\d\d)\.(\d\d)` + clockPart), 1, 2, 3, false},
	{regexp.MustCompile(`^(\d\d?)/(\d\d?)/(\d\d)` + clockPart), 3, 2, 1, true},
	{regexp.MustCompile(`^(\d\d)\.(\d\d)\.(\d\d)` + clockPart), 3, 2, 1, true},
	{regexp.MustCompile(`^` + weekday + `(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]([a-z]{3,9})\.?,?[-/ ](\d{4}|\d\d)` +
		clockPart), 3, 2, 1, false},
	{regexp.MustCompile(`^` + weekday + `([a-z]{3,9})\.? (\d\d?)(?:st|nd|rd|th)?,? (\d{4})` + clockPart),
		3, 1, 2, false},
}

// IsISODate recognizes ISO 8601 dates, which need no conversion.
func IsISODate(s string) bool {
	if len(s) < 10 || s[4] != '-' || s[7] != '-' {
		return false
	}
	digits := uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24 |
		uint64(s[5])<<32 | uint64(s[6])<<40 | uint64(s[8])<<48 | uint64(s[9])<<56
	if NonDigits(digits^0x3030303030303030) != 0 {
		return false
	}
	last := s[len(s)-1]
	hasClock := len(s) >= 16 && s[13] == ':' && (last-'0' <= 9 || last == 'Z')
	return len(s) == 10 || hasClock
}

func parseDate(text string) (date, bool) {
	if len(text) < len("1/1/24") || len(text) > 64 {
		return date{}, false
	}
	text = strings.ToLower(text)
	for _, s := range spellings {
		parts := s.pattern.FindStringSubmatch(text)
		if parts == nil {
			continue
		}
		d := date{
			year: atoi(parts[s.year]), month: monthNumber(parts[s.month]), day: atoi(parts[s.day]),
			eitherOrder: s.eitherOrder,
		}
		d.shortYear = len(parts[s.year]) == 2
		if d.shortYear {
			d.year = 1969 + (d.year+31)%100 // as POSIX has it
		}
		var ok bool
		d.clock, ok = isoClock(parts[4:])
		return d, ok && (d.exists(dayFirst) || d.exists(monthFirst))
	}
	return date{}, false
}

// atoi reads digits that a pattern has matched.
func atoi(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

func monthNumber(text string) int {
	if input.IsDigits(text) {
		return atoi(text)
	}
	for m := time.January; m <= time.December; m++ {
		if name := m.String(); len(text) <= len(name) && strings.EqualFold(text, name[:len(text)]) {
			return int(m)
		}
	}
	return 0
}

func isoClock(parts []string) (string, bool) {
	separator, hour, minute, second := parts[0], atoi(parts[1]), parts[2], parts[3]
	decimals, half, zone := parts[4], parts[5], parts[6]
	if separator == "" {
		return "", true
	}
	isHour := hour <= 23 && (half == "" || 1 <= hour && hour <= 12)
	if !isHour || minute > "59" || second > ":59" {
		return "", false
	}
	if half != "" {
		hour %= 12
		if half == "pm" {
			hour += 12
		}
	}
	switch {
	case zone == "":
	case zone[0] != '+' && zone[0] != '-':
		zone = "Z"
	default:
		digits := strings.Replace(zone[1:], ":", "", 1) + "00"
		if digits[:2] > "14" || digits[2:4] > "59" {
			return "", false
		}
		zone = zone[:3] + ":" + digits[2:4]
	}
	if separator == "t" {
		separator = "T"
	} else {
		separator = " "
	}
	return fmt.Sprintf("%s%02d:%s%s%s%s",
		separator, hour, minute, second, strings.Replace(decimals, ",", ".", 1), zone), true
}

func (d date) in(o order) (month, day int) {
	if d.eitherOrder && o == monthFirst {
		return d.day, d.month
	}
	return d.month, d.day
}

func (d date) exists(o order) bool {
	month, day := d.in(o)
	return d.year > 0 && month >= 1 && month <= 12 && day >= 1 &&
		time.Date(d.year, time.Month(month), day, 0, 0, 0, 0, time.UTC).Day() == day
}

func (d date) iso(o order) string {
	month, day := d.in(o)
	return fmt.Sprintf("%04d-%02d-%02d%s", d.year, month, day, d.clock)
}

// IsDate reports whether text is a date in any known spelling.
func IsDate(text string) bool {
	_, isSpelled := parseDate(text)
	return isSpelled || IsISODate(text)
}

package times

import (
	"strings"
	"time"
	"unicode"
)

// ParseISO reads a date, which may be followed by a time of day and then by a
// zone: 2024-03-01, 2024-03-01 10:00, 2024-03-01T10:00:00.5+02:00. Without a
// zone it is UTC. Package time would need a try for each of dozens of layouts.
func ParseISO(text string) (Instant, bool) {
	s := scanner{rest: text}
	year := s.digits(4, 9999)
	s.expect('-')
	month := s.digits(2, 12)
	s.expect('-')
	day := s.digits(2, 31)
	if s.failed {
		return Instant{}, false
	}
	midnight, isDate := startOfDay(year, month, day)
	if !isDate {
		return Instant{}, false
	}
	i := Instant{Seconds: midnight}
	if s.at(' ') || s.at('T') || s.at('t') {
		s.skip()
		seconds, nanos := s.clock()
		i = Instant{i.Seconds + seconds - s.zone(), nanos}
	}
	return i, !s.failed && s.rest == "" && i.Valid()
}

func startOfDay(year, month, day int64) (seconds int64, isDate bool) {
	date := time.Date(int(year), time.Month(month), int(day), 0, 0, 0, 0, time.UTC)
	return date.Unix(), month != 0 && day != 0 && (day <= 28 || date.Day() == int(day))
}

// A scanner takes fields from the front of text, and remembers a failure.
type scanner struct {
	rest   string
	failed bool
}

func (s *scanner) at(c byte) bool { return s.rest != "" && s.rest[0] == c }

func (s *scanner) skip() { s.rest = s.rest[1:] }

func (s *scanner) skipOptional(c byte) {
	if s.at(c) {
		s.skip()
	}
}

func (s *scanner) expect(c byte) {
	if s.at(c) {
		s.skip()
	} else {
		s.failed = true
	}
}

func (s *scanner) atDigit() bool { return s.rest != "" && s.rest[0]-'0' <= 9 }

func (s *scanner) digits(count int, most int64) (n int64) {
	for range count {
		if !s.atDigit() {
			s.failed = true
			return 0
		}
		n = n*10 + int64(s.rest[0]-'0')
		s.skip()
	}
	s.failed = s.failed || n > most
	return n
}

// clock reads a time of day. A leap second counts as the second after it.
func (s *scanner) clock() (seconds, nanos int64) {
	seconds = s.digits(2, 23) * 3600
	s.expect(':')
	seconds += s.digits(2, 59) * 60
	if !s.at(':') {
		return seconds, 0
	}
	s.skip()
	seconds += s.digits(2, 60)
	if s.at('.') || s.at(',') {
		s.skip()
		s.failed = s.failed || !s.atDigit()
		for place := int64(nanosPerSecond / 10); s.atDigit(); place /= 10 {
			nanos += s.digits(1, 9) * place
		}
	}
	return seconds, nanos
}

// zone reads an offset from UTC. Postgres gives old local times one with seconds.
func (s *scanner) zone() (seconds int64) {
	s.skipOptional(' ')
	if s.rest == "" || s.rest == "Z" || s.rest == "z" || s.rest == "UTC" {
		s.rest = ""
		return 0
	}
	sign := int64(-1)
	if s.at('-') {
		s.skip()
	} else {
		s.expect('+')
		sign = 1
	}
	seconds = s.digits(2, 23) * 3600
	if s.at(':') || s.atDigit() {
		s.skipOptional(':')
		seconds += s.digits(2, 59) * 60
		if s.at(':') {
			s.skip()
			seconds += s.digits(2, 59)
		}
	}
	s.skipZoneName()
	return sign * seconds
}

// skipZoneName skips what Go's Time.String, with which some drivers store times, puts after the offset:
// the zone's name or its offset again, and perhaps a reading of the monotonic clock.
func (s *scanner) skipZoneName() {
	if !s.at(' ') {
		return
	}
	name, _, _ := strings.Cut(s.rest[1:], " m=")
	if len(name) < 3 || len(name) > 5 {
		return
	}
	isOffset := (name[0] == '+' || name[0] == '-') && strings.Trim(name[1:], "0123456789") == ""
	isAbbreviation := !strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) })
	if isOffset || isAbbreviation {
		s.rest = ""
	}
}

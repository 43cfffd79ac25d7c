package formula

import (
	"bytes"
	"strings"
	"time"

	"github.com/sqlc-dev/meyer/ast"

	"github.com/freqsql/freqsql/core"
)

// These forms read a time in ISO 8601, and take no modifiers. They decline any other spelling, a date that
// does not exist, and a fraction of a second so near 1 that SQLite might round it up.

// An instant is a time in UTC, written as 2006-01-02 15:04:05.
type instant [19]byte

// timeFields has the part of an instant that each of strftime's letters stands for.
var timeFields = map[byte][2]int{
	'Y': {0, 4}, 'm': {5, 7}, 'd': {8, 10}, 'H': {11, 13}, 'M': {14, 16}, 'S': {17, 19},
	'F': {0, 10}, 'T': {11, 19}, 'R': {11, 16},
}

func (c *compiler) timeForm(e *ast.FuncCall, name string) node {
	format, args := map[string]string{"date": "%F", "datetime": "%F %T"}[name], e.Args
	if name == "strftime" && len(args) > 0 {
		written, ok := c.constantOfKind(args[0], core.KindText)
		if !ok {
			return nil
		}
		format, args = written.Text(), args[1:]
	}
	if len(args) != 1 {
		return nil
	}
	if name == "unixepoch" {
		return c.form(e, unixSeconds, args[0])
	}
	template, sources, ok := parseTimeFormat(format)
	if !ok {
		return nil
	}
	return c.form(e, formatTimes(template, sources), args[0])
}

// A digitSource says which byte of an instant goes to a place in the result.
type digitSource struct{ to, from int }

// parseTimeFormat returns a result with its digits still to be filled in.
func parseTimeFormat(format string) (template []byte, sources []digitSource, ok bool) {
	for i := 0; i < len(format); i++ {
		if format[i] != '%' {
			template = append(template, format[i])
			continue
		}
		i++
		if i == len(format) {
			return nil, nil, false
		}
		field, isKnown := timeFields[format[i]]
		if !isKnown {
			return nil, nil, false
		}
		for from := field[0]; from < field[1]; from++ {
			sources = append(sources, digitSource{len(template), from})
			template = append(template, '0')
		}
	}
	return template, sources, len(format) > 0 && !strings.Contains(format, "\x00")
}

func formatTimes(template []byte, sources []digitSource) func(*step) {
	return func(s *step) {
		buffer := s.scratch.Text()
		text := *buffer
		eachInstant(s, func(row int, at *instant) {
			start := len(text)
			text = append(text, template...)
			for _, source := range sources {
				text[start+source.to] = at[source.from]
			}
			s.setText(row, start, len(text))
		})
		*buffer = text
		s.result.Bytes = text
	}
}

func unixSeconds(s *step) {
	eachInstant(s, func(row int, at *instant) { s.setInt(row, at.time().Unix()) })
}

// eachInstant has set give the result for a row, unless the row has the same text as the one before, as is usual in
// a log.
func eachInstant(s *step, set func(row int, at *instant)) {
	in := s.operands[0]
	var at instant
	var previous []byte // nil unless the row before has a result
	for row, kind := range in.Kinds {
		if kind != core.KindText {
			s.passOver(row, kind)
			previous = nil
			continue
		}
		text := in.BytesAt(row)
		switch {
		case previous != nil && bytes.Equal(text, previous):
			s.result.Kinds[row], s.result.Words[row] = s.result.Kinds[row-1], s.result.Words[row-1]
		case at.read(text):
			set(row, &at)
			previous = text
		default:
			s.decline(row)
			previous = nil
		}
	}
}

// read reports whether the text is a time that the forms take.
func (at *instant) read(text []byte) bool {
	const midnight, dateBytes = "0000-00-00 00:00:00", len("2006-01-02")
	if len(text) != dateBytes && len(text) < len(at) {
		return false
	}
	copy(at[:], midnight)
	zone := text[copy(at[:], text):]
	if at[dateBytes] == 'T' {
		at[dateBytes] = ' '
	}
	if !hasShape(at[:], midnight) || !at.exists() {
		return false
	}
	if len(zone) > 1 && zone[0] == '.' {
		afterDigits := bytes.TrimLeft(zone[1:], "0123456789")
		if len(afterDigits) == len(zone)-1 || bytes.HasPrefix(zone, []byte(".999")) {
			return false
		}
		zone = afterDigits
	}
	if len(zone) == 0 || string(zone) == "Z" || string(zone) == "+00:00" {
		return true
	}
	return at.leaveZone(zone)
}

// hasShape reports whether a text has a digit wherever the shape has 0, and is otherwise the same.
func hasShape(text []byte, shape string) bool {
	if len(text) != len(shape) {
		return false
	}
	for i, c := range text {
		if c != shape[i] && (shape[i] != '0' || c-'0' > 9) {
			return false
		}
	}
	return true
}

func twoDigits(text []byte) int { return int(text[0]-'0')*10 + int(text[1]-'0') }

func (at *instant) year() int { return twoDigits(at[0:])*100 + twoDigits(at[2:]) }

func (at *instant) time() time.Time {
	return time.Date(at.year(), time.Month(twoDigits(at[5:])), twoDigits(at[8:]),
		twoDigits(at[11:]), twoDigits(at[14:]), twoDigits(at[17:]), 0, time.UTC)
}

// exists also leaves out the years before 1971 and after 9000, near which rounding and limits come in.
func (at *instant) exists() bool {
	month, day := twoDigits(at[5:]), twoDigits(at[8:])
	isInRange := at.year() > 1970 && at.year() <= 9000 && month >= 1 && month <= 12 && day >= 1 &&
		twoDigits(at[11:]) < 24 && twoDigits(at[14:]) < 60 && twoDigits(at[17:]) < 60
	return isInRange && (day <= 28 || at.time().Day() == day && day <= 31)
}

// leaveZone moves the instant to UTC from an offset such as -07:00.
func (at *instant) leaveZone(zone []byte) bool {
	if zone[0] != '+' && zone[0] != '-' || !hasShape(zone[1:], "00:00") {
		return false
	}
	hours, minutes := twoDigits(zone[1:]), twoDigits(zone[4:])
	offset := time.Duration(hours)*time.Hour + time.Duration(minutes)*time.Minute
	if zone[0] == '+' {
		offset = -offset
	}
	at.time().Add(offset).AppendFormat(at[:0], time.DateTime)
	return hours <= 14 && minutes < 60
}

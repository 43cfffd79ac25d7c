// Package timetext finds comparisons of times that go wrong because SQLite compares them as text.
package timetext

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/infer"
	"github.com/freqsql/freqsql/cmd/internal/query/statement"
	"github.com/freqsql/freqsql/core"
)

var isoTime = regexp.MustCompile(
	`^\d{4}-\d\d-\d\d(?:([ T])(\d\d:\d\d(?::\d\d(?:\.\d+)?)?)( ?(?:Z|[-+]\d\d(?::?\d\d)?))?)?$`)

// A spelling is the parts of an ISO 8601 time after its date. All are empty for a bare date.
type spelling struct{ separator, clock, zone string }

func parse(text string) (spelling, bool) {
	parts := isoTime.FindStringSubmatch(text)
	if parts == nil {
		return spelling{}, false
	}
	return spelling{separator: parts[1], clock: parts[2], zone: parts[3]}, true
}

// IsTime reports whether text is a date or a time in ISO 8601.
func IsTime(text string) bool { return isoTime.MatchString(text) }

func (s spelling) isBareDate() bool { return s.clock == "" }

func (s spelling) isMidnight() bool { return strings.Trim(s.clock, "0:.") == "" }

func (s spelling) hasFraction() bool { return strings.Contains(s.clock, ".") }

// offset returns the zone as +HHMM. SQLite takes a time without one for UTC.
func (s spelling) offset() string {
	zone := strings.ReplaceAll(strings.TrimSpace(s.zone), ":", "")
	if strings.Trim(zone, "Z+-0") == "" {
		return "+0000"
	}
	return (zone + "00")[:len("+HHMM")]
}

// readable returns SQL for a time that SQLite's functions can read. They know an offset only as +HH:MM.
func (s spelling) readable(sql string) string {
	switch len(strings.TrimSpace(s.zone)) {
	case len("+HH"):
		return sql + " || ':00'"
	case len("+HHMM"):
		return fmt.Sprintf("substr(%[1]s, 1, length(%[1]s) - 2) || ':' || substr(%[1]s, -2)", sql)
	}
	return sql
}

// Note returns a note on a comparison, or "" if it is sound. It takes a value of the column on the left, and the
// value of the right side.
func Note(c statement.Comparison, sample string, other core.Item) string {
	left, isTime := parse(sample)
	if !isTime {
		return ""
	}
	var shown, advice string
	switch other.Kind() {
	case core.KindInt:
		shown, advice = strconv.FormatInt(other.Int(), 10), adviceOnNumber(c, left, float64(other.Int()))
	case core.KindReal:
		shown, advice = strconv.FormatFloat(other.Real(), 'f', -1, 64), adviceOnNumber(c, left, other.Real())
	case core.KindText:
		shown, advice = strconv.Quote(other.Text()), adviceOnText(c, left, other.Text())
	default:
	}
	if advice == "" {
		return ""
	}
	return fmt.Sprintf("note: %s has values such as %q, which are compared with %s as text, not as times; %s",
		c.Left.Text, sample, shown, advice)
}

// adviceOnNumber leaves a small number alone, since comparing with a year works.
func adviceOnNumber(c statement.Comparison, left spelling, number float64) string {
	isUnixTime := 1e8 <= number && number < 1e10
	isJulianDay := 2.4e6 <= number && number < 2.5e6
	switch {
	case isUnixTime:
		return fmt.Sprintf("compare unixepoch(%s) with %s", left.readable(c.Left.Text), c.Right.Text)
	case isJulianDay:
		return fmt.Sprintf("compare julianday(%s) with %s", left.readable(c.Left.Text), c.Right.Text)
	}
	return ""
}

func adviceOnText(c statement.Comparison, left spelling, text string) string {
	right, isISO := parse(text)
	switch {
	case !isISO && infer.IsDate(text):
		return fmt.Sprintf("write that in ISO 8601, and compare unixepoch(%s) with its unixepoch",
			left.readable(c.Left.Text))
	case !isISO, left.isBareDate() && right.isBareDate():
		return ""
	case right.isBareDate():
		return adviceOnDate(c.Left.Text, c.Operator, c.Right.Text)
	case left.isBareDate() && !c.Right.IsConstant:
		return adviceOnDate(c.Right.Text, c.Operator.Mirrored(), c.Left.Text)
	case comparesAsTimes(left, c.Operator, right):
		return ""
	}
	precision := ""
	if left.hasFraction() || right.hasFraction() {
		precision = ", 'subsec'"
	}
	advice := fmt.Sprintf("compare unixepoch(%s%s) with unixepoch(%s%s)",
		left.readable(c.Left.Text), precision, right.readable(c.Right.Text), precision)
	if left.offset() != right.offset() && (left.zone == "" || right.zone == "") {
		advice += ", where a time with no offset is in UTC"
	}
	return advice
}

// adviceOnDate is for a time that is compared with a bare date, which sorts before every time of its day. That suits
// "before" and "since", but = matches nothing and <= leaves the day out.
func adviceOnDate(time string, operator statement.Operator, date string) string {
	if operator != statement.Equal && operator != statement.LessOrEqual {
		return ""
	}
	return fmt.Sprintf("to take in the whole day, compare substr(%s, 1, 10) with %s", time, date)
}

// comparesAsTimes reports whether the order of two texts is that of their times. The right one has a clock.
//
// Where one text is a prefix of the other, the longer sorts last even if they are the same time. That does no harm
// if the operator treats "equal" and that outcome alike.
func comparesAsTimes(left spelling, operator statement.Operator, right spelling) bool {
	if left.offset() != right.offset() {
		return false
	}
	allowsLongerLeft := operator == statement.Less || operator == statement.GreaterOrEqual
	allowsLongerRight := operator == statement.Greater || operator == statement.LessOrEqual
	switch {
	case left.isBareDate():
		return !right.isMidnight() || allowsLongerRight
	case left.separator != right.separator:
		return false
	case len(left.clock) == len(right.clock) && left.zone == right.zone:
		return true
	case right.zone == "" && len(right.clock) <= len(left.clock):
		return allowsLongerLeft
	case left.zone == "" && len(left.clock) <= len(right.clock):
		return allowsLongerRight
	}
	return false
}

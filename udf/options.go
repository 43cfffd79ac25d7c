package udf

import (
	"slices"
	"strings"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
)

// options holds the text 'name=value, name=value'. A getter gives the zero
// value for an option that is not set, and keeps the first fault in err.
type options struct {
	values map[string]string
	err    error
}

func parseOptions(arg core.Item, known []string) *options {
	o := new(options)
	if arg.Kind() == core.KindNull {
		return o
	}
	malformed := func() *options {
		o.fail(fault.New(core.ErrInvalid,
			"options is %s; want text such as 'name=value, name=value', with no comma in a value that is not quoted",
			arg.Quoted()))
		return o
	}
	if arg.Kind() != core.KindText {
		return malformed()
	}
	o.values = map[string]string{}
	for rest := strings.TrimSpace(arg.Text()); rest != "" && o.err == nil; rest = strings.TrimSpace(rest) {
		name, after, hasValue := strings.Cut(rest, "=")
		value, after, ok := cutValue(strings.TrimSpace(after))
		if !hasValue || !ok {
			return malformed()
		}
		o.set(strings.ToLower(strings.TrimSpace(name)), value, known)
		rest = after
	}
	return o
}

// cutValue takes a value and its comma from the front of s. Quotes let it hold a comma or spaces.
func cutValue(s string) (value, rest string, ok bool) {
	if s == "" || s[0] != '"' && s[0] != '\'' {
		value, rest, _ = strings.Cut(s, ",")
		return strings.TrimSpace(value), rest, value != ""
	}
	value, rest, closed := strings.Cut(s[1:], s[:1])
	between, rest, _ := strings.Cut(rest, ",")
	return value, rest, closed && strings.TrimSpace(between) == ""
}

func (o *options) set(name, value string, known []string) {
	switch {
	case len(known) == 0:
		o.fail(fault.New(core.ErrInvalid, "unknown option %s; none applies here", core.Text(name).Quoted()))
	case !slices.Contains(known, name):
		o.fail(fault.New(core.ErrInvalid, "unknown option %s; want %s", core.Text(name).Quoted(), orList(known)))
	case o.has(name):
		o.fail(fault.New(core.ErrInvalid, "option %s is given twice; want it once", name))
	default:
		o.values[name] = value
	}
}

func orList(words []string) string {
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " or " + words[last]
	}
	return words[0]
}

func (o *options) fail(err error) {
	if o.err == nil {
		o.err = err
	}
}

func (o *options) has(name string) bool {
	_, ok := o.values[name]
	return ok
}

func (o *options) text(name string) string { return o.values[name] }

// option reads one option with a parser that also serves for arguments.
func option[T any](o *options, name string, parse func(name string, value core.Item) (T, error)) (value T) {
	if o.has(name) {
		var err error
		value, err = parse(name, core.Text(o.values[name]))
		o.fail(err)
	}
	return value
}

func (o *options) wholeNumber(name string, most int) int {
	return option(o, name, func(name string, value core.Item) (int, error) { return wholeNumber(name, value, most) })
}

// choice returns the place of the option's value among the names, the first of which is the default.
func (o *options) choice(name string, names ...string) int {
	if !o.has(name) {
		return 0
	}
	at := slices.Index(names, strings.ToLower(o.text(name)))
	if at < 0 {
		o.fail(fault.New(core.ErrInvalid, "%s is %s; want %s", name, core.Text(o.text(name)).Quoted(), orList(names)))
	}
	return max(at, 0)
}

func (o *options) share(name string) float64 { return option(o, name, share) }

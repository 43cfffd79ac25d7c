package livetable

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sqlc-dev/meyer/token"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/call"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/internal/times"
	"github.com/freqsql/freqsql/udf"
)

const defaultMaxGroups, mostGroups = 1000, 100_000

// A definition is the options of CREATE VIRTUAL TABLE.
type definition struct {
	source string
	spec   *live.Spec // of one pane of one group
	// arguments has an expression for each of the call's, or nil for a literal.
	arguments             []phrase
	filter, group, time   phrase // each nil if it was not given
	window                live.Periods
	maxGroups             int
	compactsAutomatically bool
}

var optionNames = []string{"source", "call", "filter", "group_by", "time", "window", "count", "max_groups", "compact"}

func invalid(format string, args ...any) error { return fault.New(core.ErrInvalid, format, args...) }

func quoted(text string) string { return core.Text(text).Quoted() }

// readOptions takes the quotes off a value that is one string. A name keeps its own.
func readOptions(args []string) (map[string]string, error) {
	options := map[string]string{}
	for _, arg := range args {
		p := lex(arg)
		if len(p) < 3 || p[1].kind != token.EQ || !slices.Contains(optionNames, lowerASCII(p[0].unquoted())) {
			return nil, invalid("the option is %s; want name = value, where the name is one of %s",
				quoted(arg), strings.Join(optionNames, ", "))
		}
		name := lowerASCII(p[0].unquoted())
		if _, isRepeated := options[name]; isRepeated {
			return nil, invalid("the option %s is given twice", name)
		}
		options[name] = p[2:].String()
		if len(p) == 3 && p[2].kind == token.STRING {
			options[name] = p[2].unquoted()
		}
	}
	return options, nil
}

func parseDefinition(args []string) (*definition, error) {
	options, err := readOptions(args)
	if err != nil {
		return nil, err
	}
	if options["source"] == "" || options["call"] == "" {
		return nil, invalid("want a source and a call, as in freqsql(source = searches, call = 'topk(q, 10)')")
	}
	d := &definition{source: options["source"], spec: &live.Spec{MaxGroups: 1, HasShares: true}}
	if name := lex(d.source); len(name) == 1 {
		d.source = name[0].unquoted()
	}
	for name, target := range map[string]*phrase{"filter": &d.filter, "group_by": &d.group, "time": &d.time} {
		if text, isGiven := options[name]; isGiven {
			*target, err = d.parseExpression(name, lex(text))
		}
		if err != nil {
			return nil, err
		}
	}
	countsInserts, err := choose(options, "count", "rows", "inserts")
	if err != nil {
		return nil, err
	}
	d.spec.FollowsDeletes = !countsInserts
	isManual, err := choose(options, "compact", "auto", "manual")
	d.compactsAutomatically = !isManual
	return d, cmp.Or(err, d.parseCall(options["call"]), d.parseWindow(options), d.parseMaxGroups(options))
}

// choose reports whether an option has the second of its two values.
func choose(options map[string]string, name, usual, other string) (isOther bool, err error) {
	value, isGiven := options[name]
	if isGiven && !sameName(value, usual) && !sameName(value, other) {
		return false, invalid("%s is %s; want %s or %s", name, quoted(value), usual, other)
	}
	return sameName(value, other), nil
}

// clockFunctions read the clock when they are given no time.
var clockFunctions = map[string]int{
	"date": 1, "time": 1, "datetime": 1, "julianday": 1, "unixepoch": 1, "strftime": 2, "timediff": 2,
}

func (d *definition) parseExpression(what string, p phrase) (phrase, error) {
	if !p.isOneExpression() {
		return nil, invalid("%s is %s; want one expression, or json_array(a, b) for a key of several columns",
			what, quoted(p.String()))
	}
	for i, w := range p {
		least, isClockFunction := clockFunctions[lowerASCII(w.text)]
		if !isClockFunction || p.kindAt(i+1) != token.LP {
			continue
		}
		args, _, _ := p[i:].firstBrackets()
		isNow := func(w word) bool { return w.kind == token.STRING && clockWords[lowerASCII(w.unquoted())] }
		if len(args) == 0 || len(args.split()) < least || slices.ContainsFunc(args, isNow) {
			return nil, invalid("%s is %s, which depends on the clock or the time zone, so a delete could not undo "+
				"its insert; for the latest rows, give a time and a window", what, quoted(p.String()))
		}
	}
	return p.withoutTable(d.source), nil
}

var clockWords = map[string]bool{"now": true, "localtime": true, "utc": true}

// parseCall has package call read the call with a name in the place of each expression.
func (d *definition) parseCall(text string) error {
	p := lex(text)
	list, rest, isCall := p.firstBrackets()
	if !isCall || p.kindAt(1) != token.LP || len(rest) > 0 {
		return invalid("the call is %s; want one aggregate, such as topk(lower(q), 10)", quoted(text))
	}
	expressions := map[string]phrase{}
	var args []string
	for _, arg := range list.split() {
		written := strings.Replace(arg.String(), "- ", "-", 1) // a negative number is two words
		if literal, ok := call.ParseArgument(written); ok && !literal.IsColumn() || len(list) == 0 {
			args = append(args, written)
			continue
		}
		e, err := d.parseExpression("an argument", arg)
		if err != nil {
			return err
		}
		expressions[e.String()] = e
		args = append(args, quoteName(e.String()))
	}
	parsed, err := call.Parse(p[0].unquoted() + "(" + strings.Join(args, ", ") + ")")
	if err != nil {
		return err
	}
	d.spec.Call = parsed
	for _, arg := range parsed.Args {
		d.arguments = append(d.arguments, expressions[arg.Column])
		d.spec.ArgumentNames = append(d.spec.ArgumentNames, quoted(arg.Column))
	}
	return d.spec.Bind(udf.Env{})
}

func (d *definition) parseWindow(options map[string]string) error {
	text, hasWindow := options["window"]
	if hasWindow != (d.time != nil) {
		return invalid("time and window go together, as in time = created_at, window = '7d'")
	}
	if !hasWindow {
		return nil
	}
	const longest = 100 * 366 * 24 * 60 * 60
	seconds, err := times.ParseDuration("window", core.Text(strings.ReplaceAll(text, " ", "")))
	if err == nil && (seconds < 1 || seconds > longest) {
		return invalid("window is %s; want from a second to 100 years", quoted(text))
	}
	d.window.Window = time.Duration(seconds * float64(time.Second))
	return err
}

func (d *definition) parseMaxGroups(options map[string]string) (err error) {
	text, isGiven := options["max_groups"]
	d.maxGroups = defaultMaxGroups
	if !isGiven {
		return nil
	}
	if d.group == nil {
		return invalid("max_groups needs group_by")
	}
	d.maxGroups, err = strconv.Atoi(text)
	if err != nil || d.maxGroups < 1 || d.maxGroups > mostGroups {
		return invalid("max_groups is %s; want 1 to %d", quoted(text), mostGroups)
	}
	return nil
}

// values returns what is selected of each row: its group, its time, and the arguments that are not literals.
func (d *definition) values() []phrase {
	null := lex("NULL")
	values := []phrase{null, null}
	if d.group != nil {
		values[0] = d.group
	}
	if d.time != nil {
		values[1] = d.time
	}
	for _, arg := range d.arguments {
		if arg != nil {
			values = append(values, arg)
		}
	}
	return values
}

func (d *definition) expressions() []phrase {
	if d.filter == nil {
		return d.values()
	}
	return append(d.values(), d.filter)
}

// argumentWith returns the place of the argument that has a role, or -1.
func (d *definition) argumentWith(role udf.Role) int {
	params := d.spec.Call.Function.Params[:len(d.arguments)]
	return slices.IndexFunc(params, func(p udf.Param) bool { return p.Role == role })
}

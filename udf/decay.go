package udf

import (
	"cmp"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/decay"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/times"
	"github.com/freqsql/freqsql/internal/wire"
)

var decayedFamily = family{wire.Decayed, decodeDecayed, withTwin(
	"decayed_freq", "The k items that are most frequent now, each row fading to 1/e in the time tau.",
	[]Param{itemParam, {"time", Time}, {"k", Constant}, {"tau", Constant}}, configureDecayed,
)}

func configureDecayed(args arguments) (func() (summary, error), error) {
	k, err := args.k()
	if err != nil {
		return nil, err
	}
	tau, err := times.ParseDuration("tau", args.get("tau"))
	if err != nil {
		return nil, err
	}
	o := args.options("at", "unit", "min_rate", "width", "depth", "filter")
	unit := o.unit()
	config := decay.Config{
		K: k, Tau: tau, At: o.at(unit), MinRate: option(o, "min_rate", rate),
		Milliseconds: unit == times.Millisecond,
		Microseconds: unit == times.Microsecond,
		Nanoseconds:  unit == times.Nanosecond,
		Width:        o.wholeNumber("width", decay.MaxWidth),
		Depth:        o.wholeNumber("depth", decay.MaxDepth),
		Serial:       o.choice("filter", "parallel", "serial") == 1, Collation: args.env.Collation,
	}
	return func() (summary, error) { return asDecayed(decay.New(config)) }, o.err
}

func (o *options) unit() times.Unit { return times.Units[o.choice("unit", "s", "ms", "us", "ns")] }

func (o *options) at(unit times.Unit) time.Time {
	return option(o, "at", func(name string, value core.Item) (time.Time, error) {
		at, err := times.Parse(name, value, unit)
		if at.Time().IsZero() { // the first instant of the year 1 would mean no time at all
			at.Nanos++
		}
		return at.Time(), err
	})
}

func rate(name string, value core.Item) (float64, error) {
	if n, ok := number(value); ok && n >= 0 {
		return n, nil
	}
	return 0, fault.New(core.ErrInvalid, "%s is %s; want a weight per second of 0 or more, such as 0.5",
		name, value.Quoted())
}

func decodeDecayed(state []byte) (summary, error) { return asDecayed(decay.Decode(state)) }

func asDecayed(s *decay.Summary, err error) (summary, error) {
	if err != nil {
		return nil, err
	}
	return decayedSummary{s}, nil
}

type decayedSummary struct{ *decay.Summary }

func (s decayedSummary) kind() wire.Kind           { return wire.Decayed }
func (s decayedSummary) add(in batch) error        { return s.AddColumn(in.items[0], in.times, in.weights) }
func (s decayedSummary) merge(other summary) error { return s.Merge(other.(decayedSummary).Summary) }
func (s decayedSummary) clone() summary            { return decayedSummary{s.Clone()} }

func (s decayedSummary) answer(o *options) (listing, error) {
	config, reading := s.Config(), s.Read()
	if o.has("k") {
		config.K = o.wholeNumber("k", core.MaxK)
	}
	if o.has("min_rate") {
		config.MinRate = option(o, "min_rate", rate)
	}
	unit := times.Unit(config.Unit())
	if o.has("unit") {
		unit = o.unit()
	}
	if at := o.at(unit); o.has("at") && o.err == nil {
		reading, o.err = s.ReadAt(at)
	}
	if o.err != nil {
		return listing{}, o.err
	}
	entries, err := reading.Above(config.MinRate, config.K)
	rows := make([]Row, len(entries))
	for i, e := range entries {
		rows[i] = Row{
			Item:    e.Item,
			Count:   e.Count,
			Low:     e.Low,
			High:    e.High,
			Certain: boolItem(e.Certain),
			Rate:    core.Real(e.Rate),
		}
	}
	return listing{rows, core.Float(reading.Total())}, err
}

func (s decayedSummary) bounds(item core.Item, env Env) (core.Bounds, error) {
	key, err := env.key(s.Config().Collation, item)
	return s.Estimate(key), err
}

func (s decayedSummary) questions() []string { return []string{"k", "at", "unit", "min_rate"} }

func (s decayedSummary) canSubtract() bool { return false }

func (s decayedSummary) info() Info {
	config, reading := s.Config(), s.Read()
	return Info{
		Total: reading.Total(), MaxError: reading.MaxError(), Capacity: config.Capacity,
		Tau: config.Tau, At: reading.Time(), Newest: s.Newest(),
	}
}

func (s decayedSummary) describe() []member {
	config, reading, filter := s.Config(), s.Read(), "parallel"
	if config.Serial {
		filter = "serial"
	}
	return []member{
		{"total", core.Real(reading.Total())},
		{"max_error", core.Real(reading.MaxError())},
		{"rows", core.Int(s.Rows())},
		{"skipped", core.Int(s.Skipped())},
		{"capacity", core.Int(int64(config.Capacity))},
		{"k", core.Int(int64(config.K))},
		{"tau", core.Real(config.Tau)},
		{"at", core.Text(reading.Time().Format(time.RFC3339Nano))},
		{"newest", core.Text(s.Newest().Format(time.RFC3339Nano))},
		{"unit", core.Text(times.Unit(config.Unit()).String())},
		{"min_rate", unlessZero(core.Real(config.MinRate))},
		{"width", core.Int(int64(config.Width))},
		{"depth", core.Int(int64(config.Depth))},
		{"filter", core.Text(filter)},
		{"collation", unlessZero(core.Text(config.Collation))},
	}
}

func (s decayedSummary) k() int { return s.Config().K }

// compare reads each summary at its own time.
func (s decayedSummary) compare(other summary, otherIsLater bool) ([]core.Comparison, error) {
	theirs, _ := other.(decayedSummary)
	earlier, later := inOrder(s.Summary, cmp.Or(theirs.Summary, new(decay.Summary)), otherIsLater)
	return earlier.Read().Compare(later.Read())
}

package udf

import (
	"cmp"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/hhh"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/resultjson"
	"github.com/freqsql/freqsql/internal/wire"
)

var hierarchyFamily = family{wire.Hierarchy, decodeHierarchy, slices.Concat(
	hierarchyFunctions("hhh_prefix",
		"The prefixes with at least the share phi of the weight, less their listed descendants.", "x"),
	hierarchyFunctions("hhh_prefix2", "The heavy prefixes of two columns together.", "a", "b"),
	hierarchyFunctions("hhh_prefix3", "The heavy prefixes of three columns together.", "a", "b", "c"),
)}

func hierarchyFunctions(name, doc string, columns ...string) []*Function {
	var required []Param
	for _, column := range columns {
		required = append(required, Param{column, Counted})
	}
	required = append(required, Param{"phi", Constant})
	functions := withTwin(name, doc, required, func(args arguments) (func() (summary, error), error) {
		config, err := configureHierarchy(args, len(columns))
		return func() (summary, error) { return asHierarchy(hhh.New(config)) }, err
	})
	for _, f := range functions {
		f.Verbatim = true
	}
	return functions
}

func configureHierarchy(args arguments, columns int) (config hhh.Config, err error) {
	config.Phi, err = args.phi()
	if err != nil {
		return config, err
	}
	const mostBits = 128
	o := args.options("capacity", "epsilon", "hierarchy", "step", "separator", "invalid", "deletes")
	config.Capacity, config.Epsilon = o.wholeNumber("capacity", core.MaxCapacity), o.share("epsilon")
	config.Step, config.Separator = o.wholeNumber("step", mostBits), o.text("separator")
	config.SkipInvalid = o.choice("invalid", "error", "skip") == 1 && !args.env.SkipsRows
	config.MatchedDeletes = args.hasMatchedDeletes(o)
	config.Columns = make([]hhh.Hierarchy, columns)
	if o.has("hierarchy") && !parseHierarchies(config.Columns, o.text("hierarchy")) {
		o.fail(fault.New(core.ErrInvalid,
			"hierarchy is %s; want ip, path or domain, either once or for each column, as in ip+path",
			core.Text(o.text("hierarchy")).Quoted()))
	}
	return config, o.err
}

func parseHierarchies(columns []hhh.Hierarchy, text string) bool {
	known := []hhh.Hierarchy{hhh.IP, hhh.Path, hhh.Domain}
	names := strings.Split(strings.ToLower(text), "+")
	for i := range columns {
		at := slices.IndexFunc(known, func(h hhh.Hierarchy) bool {
			return h.String() == strings.TrimSpace(names[i%len(names)])
		})
		if at < 0 {
			return false
		}
		columns[i] = known[at]
	}
	return len(names) == 1 || len(names) == len(columns)
}

func decodeHierarchy(state []byte) (summary, error) { return asHierarchy(hhh.Decode(state)) }

func asHierarchy(s *hhh.Summary, err error) (summary, error) {
	if err != nil {
		return nil, err
	}
	return hierarchySummary{s}, nil
}

type hierarchySummary struct{ *hhh.Summary }

func (s hierarchySummary) kind() wire.Kind    { return wire.Hierarchy }
func (s hierarchySummary) add(in batch) error { return s.AddColumns(in.items, in.weights) }
func (s hierarchySummary) merge(other summary) error {
	return s.Merge(other.(hierarchySummary).Summary)
}
func (s hierarchySummary) clone() summary { return hierarchySummary{s.Clone()} }

func (s hierarchySummary) answer(o *options) (listing, error) {
	phi := o.share("phi")
	if o.err != nil {
		return listing{}, o.err
	}
	if phi == 0 {
		phi = s.Config().Phi
	}
	entries, err := s.HeavyHitters(phi)
	rows := make([]Row, len(entries))
	for i, e := range entries {
		rows[i] = Row{
			Item: core.Text(e.Prefix[0]), Count: e.Count, Low: e.Low, High: e.High, Residual: e.Residual.Item(),
		}
		if len(e.Prefix) > 1 {
			parts := make([]core.Item, len(e.Prefix))
			for column, text := range e.Prefix {
				parts[column] = core.Text(text)
			}
			rows[i].Item = core.Text(string(resultjson.AppendTuple(nil, parts)))
			rows[i].IsTuple = true
		}
	}
	return listing{rows, s.Total()}, err
}

func (s hierarchySummary) bounds(item core.Item, _ Env) (core.Bounds, error) {
	prefix := []core.Item{item}
	if columns := len(s.Config().Columns); columns > 1 {
		if item.Kind() == core.KindNull {
			return core.Bounds{}, nil
		}
		prefix = tupleParts(item)
		if len(prefix) != columns {
			return core.Bounds{}, fault.New(core.ErrInvalid,
				`item is %s; want a JSON array of %d prefixes, as in '["10.0.0.0/8","10.1.2.3"]'`,
				item.Quoted(), columns)
		}
	}
	return s.Estimate(prefix...)
}

// tupleParts gives nothing for text that is no JSON array of the items of single columns.
func tupleParts(tuple core.Item) []core.Item {
	elements := resultjson.SplitTuple(bytesOf(tuple))
	parts := make([]core.Item, len(elements))
	for i, element := range elements {
		err := parts[i].UnmarshalJSON(element)
		if err != nil || resultjson.IsTuple(element) || parts[i].Kind() == core.KindNull {
			return nil
		}
	}
	return parts
}

func (s hierarchySummary) questions() []string { return []string{"phi"} }

func (s hierarchySummary) canSubtract() bool { return true }

func (s hierarchySummary) info() Info {
	return Info{
		Total: s.Total().Float(), MaxError: s.MaxError().Float(), Capacity: s.Config().Capacity,
		HasMatchedDeletes: s.Config().MatchedDeletes,
	}
}

func (s hierarchySummary) describe() []member {
	config := s.Config()
	names := make([]string, len(config.Columns))
	for i, h := range config.Columns {
		names[i] = h.String()
	}
	return []member{
		{"total", s.Total().Item()},
		{"max_error", s.MaxError().Item()},
		{"rows", core.Int(s.Rows())},
		{"skipped", core.Int(s.Skipped())},
		{"capacity", core.Int(int64(config.Capacity))},
		{"phi", core.Real(config.Phi)},
		{"hierarchy", core.Text(strings.Join(names, "+"))},
		{"step", unlessZero(core.Int(int64(config.Step)))},
		{"separator", unlessZero(core.Text(config.Separator))},
		deletesMember(config.MatchedDeletes),
	}
}

func (s hierarchySummary) k() int { return 0 }

func (s hierarchySummary) compare(other summary, otherIsLater bool) ([]core.Comparison, error) {
	theirs, _ := other.(hierarchySummary)
	earlier, later := inOrder(s.Summary, cmp.Or(theirs.Summary, new(hhh.Summary)), otherIsLater)
	return earlier.Compare(later)
}

package udf

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/countmin"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/wire"
)

var countMinFamily = family{wire.CountMin, decodeCountMin, []*Function{
	{
		Name: "cm_estimate", Doc: "The count of one item, never below the truth.", Result: Number,
		Params: []Param{itemParam, {"item", Probe}, weightParam, optionsParam}, Required: 2,
		bind: func(args arguments) (plan, error) {
			item, env := args.get("item"), args.env
			return planCountMin(args, func(s summary) (core.Item, error) {
				if s.Rows() == 0 {
					return core.Int(0), nil
				}
				bounds, err := s.bounds(item, env)
				return bounds.Count.Item(), err
			})
		},
	},
	{
		Name: "cm_state", Doc: "The state of cm_estimate, to store, merge and ask about any item.", Result: State,
		Params: []Param{itemParam, weightParam, optionsParam}, Required: 1,
		bind: func(args arguments) (plan, error) { return planCountMin(args, stateOf) },
	},
}}

func planCountMin(args arguments, finish func(summary) (core.Item, error)) (plan, error) {
	o := args.options("method", "epsilon", "delta", "width", "depth")
	method := countmin.Augmented
	if len(o.values) > 0 { // options without a method describe an fcm table, which must merge with stored ones
		method = countmin.Method(o.choice("method",
			countmin.FCM.String(), countmin.Plain.String(),
			countmin.Conservative.String(), countmin.Augmented.String()))
	}
	config := countmin.Config{
		Method:    method,
		Epsilon:   o.share("epsilon"),
		Delta:     o.share("delta"),
		Width:     o.wholeNumber("width", countmin.MaxCells),
		Depth:     o.wholeNumber("depth", countmin.MaxDepth),
		Collation: args.env.Collation,
	}
	return plan{start: func() (summary, error) { return asCountMin(countmin.New(config)) }, finish: finish}, o.err
}

func decodeCountMin(state []byte) (summary, error) { return asCountMin(countmin.Decode(state)) }

func asCountMin(s *countmin.Summary, err error) (summary, error) {
	if err != nil {
		return nil, err
	}
	return countMinSummary{s}, nil
}

type countMinSummary struct{ *countmin.Summary }

func (s countMinSummary) kind() wire.Kind    { return wire.CountMin }
func (s countMinSummary) add(in batch) error { return s.AddColumn(in.items[0], in.weights) }
func (s countMinSummary) clone() summary     { return countMinSummary{s.Clone()} }

func (s countMinSummary) merge(other summary) error { return s.Merge(other.(countMinSummary).Summary) }

// joinParts returns a new summary with a shard for each part, where part i has
// the items that itemhash.Part gives to i, or is nil for none. Of s it takes
// only the config, so s may be one of the parts.
func (s countMinSummary) joinParts(parts []summary) (summary, error) {
	empty, err := countmin.New(s.Config())
	if err != nil {
		return nil, err
	}
	summaries := make([]*countmin.Summary, len(parts))
	for i, part := range parts {
		switch part := part.(type) {
		case nil:
			summaries[i] = empty
		case countMinSummary:
			summaries[i] = part.Summary
		default:
			return nil, wire.Mismatch("kind", s.kind(), part.kind())
		}
	}
	return asCountMin(countmin.Join(summaries...))
}

func (s countMinSummary) questions() []string { return nil }

func (s countMinSummary) answer(*options) (listing, error) {
	return listing{}, fault.New(core.ErrMismatch,
		"a cm state keeps no items to list; ask it about one with summary_estimate(state, item)")
}

func (s countMinSummary) bounds(item core.Item, env Env) (core.Bounds, error) {
	key, err := env.key(s.Config().Collation, item)
	return s.Bounds(key), err
}

func (s countMinSummary) canSubtract() bool { return s.Config().Method != countmin.Conservative }

func (s countMinSummary) info() Info {
	return Info{Total: s.Total().Float(), MaxError: s.MaxError().Float()}
}

func (s countMinSummary) describe() []member {
	config := s.Config()
	return []member{
		{"total", s.Total().Item()},
		{"max_error", s.MaxError().Item()},
		{"rows", core.Int(s.Rows())},
		{"skipped", core.Int(s.Skipped())},
		{"method", core.Text(config.Method.String())},
		{"width", core.Int(int64(config.Width))},
		{"depth", core.Int(int64(config.Depth))},
		{"shards", core.Int(int64(s.Shards()))},
		{"collation", unlessZero(core.Text(config.Collation))},
	}
}

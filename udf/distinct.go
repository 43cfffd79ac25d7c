package udf

import (
	"cmp"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/distinct"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/wire"
)

var distinctFamily = family{wire.Distinct, decodeDistinct, twins(
	"topk_distinct", "The k items with the most distinct members, with probable bounds on each count.",
	[]Param{itemParam, {"member", Counted}, {"k", Constant}}, []Param{optionsParam}, configureDistinct,
)}

func configureDistinct(args arguments) (func() (summary, error), error) {
	k, err := args.k()
	if err != nil {
		return nil, err
	}
	if kind := args.get("options").Kind(); kind == core.KindInt || kind == core.KindReal {
		return nil, errNoWeight()
	}
	o := args.options("capacity")
	config := distinct.Config{
		K: k, Capacity: o.wholeNumber("capacity", core.MaxCapacity),
		Collation: args.env.Collation, MemberCollation: args.env.MemberCollation,
	}
	return func() (summary, error) { return asDistinct(distinct.New(config)) }, o.err
}

func errNoWeight() error {
	return fault.New(core.ErrInvalid, "it takes no weight and cannot subtract, since it does not know how often "+
		"it has seen a member; count the remaining rows again")
}

func decodeDistinct(state []byte) (summary, error) { return asDistinct(distinct.Decode(state)) }

func asDistinct(s *distinct.Summary, err error) (summary, error) {
	if err != nil {
		return nil, err
	}
	return distinctSummary{s}, nil
}

type distinctSummary struct{ *distinct.Summary }

func (s distinctSummary) kind() wire.Kind           { return wire.Distinct }
func (s distinctSummary) merge(other summary) error { return s.Merge(other.(distinctSummary).Summary) }
func (s distinctSummary) clone() summary            { return distinctSummary{s.Clone()} }
func (s distinctSummary) canSubtract() bool         { return false }
func (s distinctSummary) questions() []string       { return []string{"k"} }

func (s distinctSummary) add(in batch) error {
	if in.weights != nil {
		return errNoWeight()
	}
	return s.AddColumns(in.items[0], in.items[1])
}

func (s distinctSummary) answer(o *options) (listing, error) {
	k := cmp.Or(o.wholeNumber("k", core.MaxK), s.Config().K)
	if o.err != nil {
		return listing{}, o.err
	}
	return listing{entryRows(s.Top(k)), s.Total()}, nil
}

func (s distinctSummary) bounds(item core.Item, env Env) (core.Bounds, error) {
	key, err := env.key(s.Config().Collation, item)
	return s.Estimate(key), err
}

func (s distinctSummary) info() Info {
	return Info{Total: s.Total().Float(), MaxError: s.MaxError().Float(), Capacity: s.Config().Capacity}
}

func (s distinctSummary) describe() []member {
	config := s.Config()
	return []member{
		{"total", s.Total().Item()},
		{"max_error", s.MaxError().Item()},
		{"rows", core.Int(s.Rows())},
		{"skipped", core.Int(s.Skipped())},
		{"capacity", core.Int(int64(config.Capacity))},
		{"k", core.Int(int64(config.K))},
		{"collation", unlessZero(core.Text(config.Collation))},
		{"member_collation", unlessZero(core.Text(config.MemberCollation))},
	}
}

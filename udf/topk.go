package udf

import (
	"cmp"
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/topk"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/wire"
)

var topkFamily = family{wire.TopK, decodeTopK, slices.Concat(
	withTwin("topk", "The k most frequent items, with bounds on each count.",
		[]Param{itemParam, {"k", Constant}},
		func(args arguments) (func() (summary, error), error) {
			k, err := args.k()
			if err != nil {
				return nil, err
			}
			return configureTopK(topk.Config{K: k}, args)
		}),
	withTwin("heavy_hitters", "Every item with at least the share phi of the total weight.",
		[]Param{itemParam, {"phi", Constant}},
		func(args arguments) (func() (summary, error), error) {
			phi, err := args.phi()
			if err != nil {
				return nil, err
			}
			return configureTopK(topk.Config{Phi: phi}, args)
		}),
)}

func configureTopK(config topk.Config, args arguments) (func() (summary, error), error) {
	o := args.options("capacity", "epsilon", "deletes")
	config.Capacity, config.Epsilon = o.wholeNumber("capacity", core.MaxCapacity), o.share("epsilon")
	config.MatchedDeletes = args.hasMatchedDeletes(o)
	config.Collation = args.env.Collation
	return func() (summary, error) { return asTopK(topk.New(config)) }, o.err
}

func decodeTopK(state []byte) (summary, error) { return asTopK(topk.Decode(state)) }

func asTopK(s *topk.Summary, err error) (summary, error) {
	if err != nil {
		return nil, err
	}
	return topkSummary{s}, nil
}

type topkSummary struct{ *topk.Summary }

func (s topkSummary) kind() wire.Kind           { return wire.TopK }
func (s topkSummary) add(in batch) error        { return s.AddColumn(in.items[0], in.weights) }
func (s topkSummary) merge(other summary) error { return s.Merge(other.(topkSummary).Summary) }
func (s topkSummary) clone() summary            { return topkSummary{s.Clone()} }

// answer lists the top k if the state has both a k and a phi, and the options choose neither.
func (s topkSummary) answer(o *options) (listing, error) {
	k, phi := o.wholeNumber("k", core.MaxK), o.share("phi")
	switch {
	case o.err != nil:
		return listing{}, o.err
	case k != 0 && phi != 0:
		return listing{}, fault.New(core.ErrInvalid, "k and phi ask different questions; give one of them")
	case k == 0 && phi == 0:
		k, phi = s.Config().K, s.Config().Phi
	}
	if k != 0 {
		return listing{entryRows(s.Top(k)), s.Total()}, nil
	}
	entries, err := s.HeavyHitters(phi)
	return listing{entryRows(entries), s.Total()}, err
}

func (s topkSummary) bounds(item core.Item, env Env) (core.Bounds, error) {
	key, err := env.key(s.Config().Collation, item)
	return s.Estimate(key), err
}

func (s topkSummary) questions() []string { return []string{"k", "phi"} }

func (s topkSummary) canSubtract() bool { return true }

func (s topkSummary) info() Info {
	return Info{
		Total: s.Total().Float(), MaxError: s.MaxError().Float(), Capacity: s.Config().Capacity,
		HasMatchedDeletes: s.Config().MatchedDeletes,
	}
}

func (s topkSummary) describe() []member {
	config := s.Config()
	return []member{
		{"total", s.Total().Item()},
		{"max_error", s.MaxError().Item()},
		{"rows", core.Int(s.Rows())},
		{"skipped", core.Int(s.Skipped())},
		{"capacity", core.Int(int64(config.Capacity))},
		{"k", unlessZero(core.Int(int64(config.K)))},
		{"phi", unlessZero(core.Real(config.Phi))},
		{"collation", unlessZero(core.Text(config.Collation))},
		deletesMember(config.MatchedDeletes),
	}
}

func deletesMember(areMatched bool) member {
	if areMatched {
		return member{"deletes", core.Text("matched")}
	}
	return member{name: "deletes"}
}

func (s topkSummary) k() int { return s.Config().K }

func (s topkSummary) compare(other summary, otherIsLater bool) ([]core.Comparison, error) {
	theirs, _ := other.(topkSummary)
	earlier, later := inOrder(s.Summary, cmp.Or(theirs.Summary, new(topk.Summary)), otherIsLater)
	return earlier.Compare(later)
}

package udf

import (
	"bytes"
	"strconv"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/wire"
)

var summaryFunctions = []*Function{
	{
		Name: "summary_merge", Doc: "One state from many.", Result: State,
		Params: []Param{stateParam}, Required: 1,
		bind: func(arguments) (plan, error) { return plan{finish: mergedStateOf}, nil },
	},
	{
		Name: "summary_union", Doc: "One state from two.", Result: State,
		Params: []Param{{"a", Stored}, {"b", Stored}}, Required: 2,
		eval: summaryUnion,
	},
	{
		Name: "summary_result", Doc: "The JSON answer of a state.", Result: JSON,
		Params: []Param{stateParam, optionsParam}, Required: 1,
		eval: summaryResult,
	},
	{
		Name: "summary_rows", Doc: "The answer of a state, or a JSON result, as a table.", Result: Rows,
		Params: []Param{stateParam, optionsParam}, Required: 1,
		columns: rowColumns, rows: summaryRows,
		table: func(args arguments) (Table, error) {
			l, err := summaryRows(args)
			return l.table(), err
		},
	},
	{
		Name: "summary_estimate", Doc: "The count of any one item in a state.", Result: Number,
		Params: []Param{stateParam, {"item", Probe}}, Required: 2,
		eval: estimateOf.eval, lookUp: estimateOf.inState,
	},
	{
		Name: "summary_bounds", Doc: "The count, low and high of any one item in a state, as JSON.", Result: JSON,
		Params: []Param{stateParam, {"item", Probe}}, Required: 2,
		eval: boundsJSON.eval, lookUp: boundsJSON.inState,
	},
	{
		Name: "summary_info", Doc: "A state's kind, total, error and parameters, as JSON.", Result: JSON,
		Params: []Param{stateParam}, Required: 1,
		eval: summaryInfo,
	},
}

func summaryUnion(args arguments) (core.Item, error) {
	a, err := decodeItem("a", args.get("a"))
	if err != nil {
		return core.Item{}, err
	}
	b, err := decodeItem("b", args.get("b"))
	if err != nil {
		return core.Item{}, err
	}
	a, err = merged(a, b)
	if err != nil {
		return core.Item{}, err
	}
	return mergedStateOf(a)
}

func summaryResult(args arguments) (core.Item, error) {
	s, err := decodeItem("state", args.get("state"))
	if s == nil {
		return core.Text("[]"), err
	}
	return resultOf(s, args.get("options"), true)
}

func summaryRows(args arguments) (listing, error) {
	source := bytesOf(args.get("state"))
	if bytes.HasPrefix(bytes.TrimSpace(source), []byte("[")) {
		return resultRows(source, args.get("options"))
	}
	s, err := decodeItem("state", args.get("state"))
	if s == nil {
		return listing{}, err
	}
	return ask(s, args.get("options"))
}

func resultRows(result []byte, given core.Item) (listing, error) {
	o := parseOptions(given, []string{"share"})
	wantsShare := o.wantsShare()
	if o.err != nil {
		return listing{}, fault.New(core.ErrInvalid,
			"options is %s, but a result cannot answer another question; give a state", given.Quoted())
	}
	rows, err := ParseResult(result)
	if wantsShare && len(rows) > 0 && rows[0].Share.Kind() == core.KindNull {
		return listing{}, fault.New(core.ErrInvalid,
			"the result has no shares, and does not know its total; "+
				"give share=yes to the aggregate too, or give a state")
	}
	return listing{rows: rows}, err
}

// A lookUp gives a function's result for an item's bounds.
type lookUp func(core.Bounds) core.Item

var (
	estimateOf lookUp = func(b core.Bounds) core.Item { return b.Count.Item() }
	boundsJSON lookUp = func(b core.Bounds) core.Item {
		text := b.Count.Item().AppendJSON([]byte(`{"count":`))
		text = member{"low", b.Low.Item()}.appendUnlessNull(text)
		text = member{"high", b.High.Item()}.appendUnlessNull(text)
		return core.Text(string(text) + "}")
	}
)

func (l lookUp) eval(args arguments) (core.Item, error) {
	if args.get("state").Kind() == core.KindNull {
		return l(core.Bounds{}), nil
	}
	state, err := decodedStates.get(args.get("state"))
	if err != nil {
		return core.Item{}, err
	}
	return l.inState(state, args.get("item"), args.env)
}

func (l lookUp) inState(state *decodedState, item core.Item, env Env) (core.Item, error) {
	bounds, err := state.bounds(item, env)
	return l(bounds), err
}

func summaryInfo(args arguments) (core.Item, error) {
	s, err := decodeItem("state", args.get("state"))
	if s == nil {
		return core.Item{}, err
	}
	state, _ := unspelled(args.get("state"))
	version := wire.VersionOf(state)
	text := []byte(`{"kind":"` + s.kind().String() + `","version":` + strconv.Itoa(version))
	for _, m := range s.describe() {
		text = m.appendUnlessNull(text)
	}
	return core.Text(string(text) + "}"), nil
}

// unlessZero leaves a parameter that is not set out of summary_info.
func unlessZero(value core.Item) core.Item {
	if value.Real() == 0 && value.Text() == "" {
		return core.Item{}
	}
	return value
}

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
		bind: func(arguments) (plan, error) { return plan{finish: stateOf}, nil },
	},
	{
		Name: "summary_union", Doc: "One state from two.", Result: State,
		Params: []Param{{"a", Stored}, {"b", Stored}}, Required: 2,
		eval: summaryUnion,
	},
	{
		Name: "summary_result", Doc: "The JSON answer of a state.", Result: JSON,
		Params: []Param{stateParam, optionsParam}, Required: 1,
		eval: func(args arguments) (core.Item, error) {
			rows, err := stateRows(args)
			if err != nil {
				return core.Item{}, err
			}
			return resultJSON(rows)
		},
	},
	{
		Name: "summary_rows", Doc: "The answer of a state, or a JSON result, as a table.", Result: Rows,
		Params: []Param{stateParam, optionsParam}, Required: 1,
		rows: summaryRows,
	},
	{
		Name: "summary_estimate", Doc: "The count of any one item in a state.", Result: Number,
		Params: []Param{stateParam, {"item", Probe}}, Required: 2,
		eval: summaryEstimate, lookUp: (*decodedState).estimate,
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
	return stateOf(a)
}

func stateRows(args arguments) ([]Row, error) {
	s, err := decodeItem("state", args.get("state"))
	if s == nil {
		return nil, err
	}
	return s.answer(args.get("options"))
}

func summaryRows(args arguments) ([]Row, error) {
	source := bytesOf(args.get("state"))
	if !bytes.HasPrefix(bytes.TrimSpace(source), []byte("[")) {
		return stateRows(args)
	}
	if options := args.get("options"); options.Kind() != core.KindNull && options != core.Text("") {
		return nil, fault.New(core.ErrInvalid,
			"options is %s, but a result cannot answer another question; give a state", options.Quoted())
	}
	return ParseResult(source)
}

func summaryEstimate(args arguments) (core.Item, error) {
	if args.get("state").Kind() == core.KindNull {
		return core.Int(0), nil
	}
	state, err := decodedStates.get(args.get("state"))
	if err != nil {
		return core.Item{}, err
	}
	return state.estimate(args.get("item"), args.env)
}

func summaryInfo(args arguments) (core.Item, error) {
	s, err := decodeItem("state", args.get("state"))
	if s == nil {
		return core.Item{}, err
	}
	version := wire.VersionOf(bytesOf(args.get("state")))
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

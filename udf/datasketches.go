package udf

import (
	"strings"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/topk"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/wire"
)

var dataSketchesFunctions = []*Function{
	{
		Name:   "summary_from_datasketches",
		Doc:    "The state of an Apache DataSketches frequent-items sketch.",
		Result: State,
		Params: []Param{{"blob", Stored}, {"type", Constant}}, Required: 2,
		eval: fromDataSketches,
	},
	{
		Name:   "summary_to_datasketches",
		Doc:    "A topk or heavy_hitters state as an Apache DataSketches frequent-items sketch.",
		Result: State,
		Params: []Param{stateParam}, Required: 1,
		eval: toDataSketches,
	},
}

var sketchItemKinds = map[string]core.Kind{"long": core.KindInt, "string": core.KindText}

func fromDataSketches(args arguments) (core.Item, error) {
	blob, itemType := args.get("blob"), args.get("type")
	kind, known := sketchItemKinds[strings.ToLower(itemType.Text())]
	switch {
	case !known:
		return core.Item{}, fault.New(core.ErrInvalid, "type is %s; want 'long' or 'string'", itemType.Quoted())
	case blob.Kind() == core.KindNull:
		return core.Item{}, nil
	case blob.Kind() != core.KindBlob && blob.Kind() != core.KindText: // some drivers bind a BLOB as text
		return core.Item{}, fault.New(core.ErrCorrupt, "blob is %s; want the bytes of a frequent-items sketch",
			blob.Quoted())
	case wire.HasMagic(bytesOf(blob)):
		return core.Item{}, fault.New(core.ErrCorrupt,
			"blob is a state already; want the bytes of a frequent-items sketch")
	}
	sketch, _ := unspelled(blob)
	s, err := asTopK(topk.FromDataSketches(sketch, kind))
	if err != nil {
		return core.Item{}, err
	}
	return stateOf(s)
}

func toDataSketches(args arguments) (core.Item, error) {
	s, err := decodeItem("state", args.get("state"))
	if s == nil {
		return core.Item{}, err
	}
	top, ok := s.(topkSummary)
	if !ok {
		return core.Item{}, fault.New(core.ErrMismatch,
			"state is of the kind %v; a sketch holds only that of topk_state or heavy_hitters_state", s.kind())
	}
	sketch, err := top.ToDataSketches()
	if err != nil {
		return core.Item{}, err
	}
	return core.Blob(sketch), nil
}

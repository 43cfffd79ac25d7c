package udf

import (
	"cmp"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
)

var changesFunction = &Function{
	Name: "summary_changes", Doc: "The items that rose or fell most between two states, as a table.", Result: Rows,
	Params: []Param{{"old", Stored}, {"new", Stored}, optionsParam}, Required: 2,
	columns: []Column{
		{Name: "pos", Type: IntegerColumn},
		{Name: "item", Type: ItemColumn},
		{Name: "old_count", Type: CountColumn},
		{Name: "new_count", Type: CountColumn},
		{Name: "delta", Type: CountColumn},
		{Name: "low", Type: CountColumn},
		{Name: "high", Type: CountColumn},
		{Name: "certain", Type: IntegerColumn},
	},
	table: summaryChanges,
}

// defaultChanges is how many are listed of states that have no k.
const defaultChanges = 10

// A comparer is a summary that summary_changes takes.
type comparer interface {
	// compare is given a summary of the same kind, or nil for an empty one.
	compare(other summary, otherIsLater bool) ([]core.Comparison, error)
	// k is 0 if the summary has none.
	k() int
}

// inOrder returns two summaries with the earlier first.
func inOrder[S any](s, other S, otherIsLater bool) (earlier, later S) {
	if otherIsLater {
		return s, other
	}
	return other, s
}

// Changes is summary_changes for a host. An empty state has no items. A K of 0 lists every change.
func Changes(oldState, newState []byte, options core.ChangeOptions) (_ []core.Change, err error) {
	defer changesFunction.guard(&err)
	var states [2]core.Item
	for i, state := range [][]byte{oldState, newState} {
		if len(state) > 0 {
			states[i] = BorrowState(state)
		}
	}
	compared, _, err := compareStates(states[0], states[1])
	return core.Changes(compared, options), err
}

func summaryChanges(args arguments) (Table, error) {
	o := args.options("k", "direction", "scale")
	options := core.ChangeOptions{
		K:         o.wholeNumber("k", core.MaxK),
		Direction: []core.Direction{core.Both, core.Up, core.Down}[o.choice("direction", "both", "up", "down")],
		Scale:     option(o, "scale", scale),
	}
	if o.err != nil {
		return Table{}, o.err
	}
	compared, k, err := compareStates(args.get("old"), args.get("new"))
	if err != nil {
		return Table{}, err
	}
	options.K = cmp.Or(options.K, k, defaultChanges)
	changes := core.Changes(compared, options)
	return Table{len(changes), func(row, column int) core.Item {
		c := &changes[row]
		return [...]core.Item{
			core.Int(int64(row + 1)), c.Item, c.Old.Count.Item(), c.New.Count.Item(),
			c.Delta.Count.Item(), c.Delta.Low.Item(), c.Delta.High.Item(), boolItem(c.Certain),
		}[column]
	}}, nil
}

func scale(name string, value core.Item) (float64, error) {
	const most = 1e8 // so that no count becomes infinite
	if n, ok := number(value); ok && n > 0 && n <= most {
		return n, nil
	}
	return 0, fault.New(core.ErrInvalid, "%s is %s; want a factor above 0 and at most %v, such as 0.5",
		name, value.Quoted(), most)
}

// compareStates also returns the larger k of the two.
func compareStates(oldState, newState core.Item) (compared []core.Comparison, k int, err error) {
	earlier, err := decodeItem("old", oldState)
	if err != nil {
		return nil, 0, err
	}
	later, err := decodeItem("new", newState)
	if err != nil {
		return nil, 0, err
	}
	for _, s := range []summary{earlier, later} {
		c, canCompare := s.(comparer)
		if canCompare {
			k = max(k, c.k())
		} else if s != nil {
			return nil, 0, fault.New(core.ErrMismatch, "a state is of the kind %v; "+
				"want those of topk, heavy_hitters, hhh_prefix or decayed_freq, or use summary_bounds", s.kind())
		}
	}
	switch {
	case earlier == nil && later == nil:
	case earlier == nil:
		compared, err = later.(comparer).compare(nil, false)
	case later != nil && later.kind() != earlier.kind():
		err = fault.New(core.ErrMismatch, "old is of the kind %v and new of the kind %v; want states of one kind",
			earlier.kind(), later.kind())
	default:
		compared, err = earlier.(comparer).compare(later, true)
		noteLookalikes(earlier, later)
	}
	return compared, k, err
}

package udf

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/weights"
	"github.com/freqsql/freqsql/internal/wire"
)

// An Accumulator runs a [Call] over one group of rows, or over part of one.
type Accumulator struct {
	call    *Call
	running *Call   // the call, or the one that options in its weight's place make of it
	summary summary // nil until there is something to count
	merged  bool    // whether the summary may have taken on other parameters than the call's
	items   [3]*core.Column
}

// Start returns an accumulator of no rows.
func (c *Call) Start() *Accumulator { return &Accumulator{call: c, running: c} }

func (a *Accumulator) ensureStarted() (err error) {
	if a.summary == nil && a.running.plan.start != nil {
		a.summary, err = a.running.plan.start()
	}
	return err
}

// Add counts a batch of rows. It takes one column for each argument given, and
// ignores those of the constants. It keeps no reference to the columns.
func (a *Accumulator) Add(columns []core.Column) error { return a.add(columns, false) }

// Subtract takes back rows that were added, by adding them with their weights
// negated. A function that takes no negative weights gives an error.
func (a *Accumulator) Subtract(columns []core.Column) error { return a.add(columns, true) }

// SubtractExactly is Subtract for one row, with a value for each argument. It
// also refuses a real weight or a decayed count, since subtracting floats
// leaves rounding error.
func (a *Accumulator) SubtractExactly(row []core.Item) error {
	f := a.call.function
	if err := f.CheckArity(len(row)); err != nil {
		return err
	}
	columns := make([]core.Column, len(row))
	for i, value := range row {
		columns[i].Append(value)
		switch f.Params[i].Role {
		case Time:
			return fault.New(core.ErrInvalid, "%s: a decayed count cannot be subtracted", f.Name)
		case Weight:
			if weight, _ := weights.Parse(value); weight.IsFloat() { // Subtract reports a weight that is no number
				return fault.New(core.ErrInvalid, "%s: the weight %s cannot be subtracted exactly; want an integer",
					f.Name, value.Quoted())
			}
		}
	}
	return a.Subtract(columns)
}

func (a *Accumulator) add(columns []core.Column, negated bool) (err error) {
	defer a.call.function.guard(&err)
	if len(columns) != len(a.call.args) {
		return fault.New(core.ErrInvalid, "%d columns for %d arguments", len(columns), len(a.call.args))
	}
	in := batch{items: a.items[:0]}
	defer clear(a.items[:])
	for i := range columns {
		switch a.call.function.Params[i].Role {
		case Counted:
			in.items = append(in.items, &columns[i])
		case Weight:
			in.weights = &columns[i]
		case Time:
			in.times = &columns[i]
		case Stored:
			if negated {
				return fault.New(core.ErrInvalid, "a state cannot be subtracted")
			}
			return a.addStates(&columns[i])
		}
	}
	in.weights, err = a.weightsOrOptions(in.weights)
	if err != nil {
		return err
	}
	if negated {
		in.weights, err = weights.Negated(in.weights, in.items[0])
		if err != nil {
			return err
		}
	}
	if err := a.ensureStarted(); err != nil {
		return err
	}
	return a.summary.add(in)
}

func (a *Accumulator) addStates(states *core.Column) error {
	for row, kind := range states.Kinds {
		if kind == core.KindBlob {
			done := a.tryMergeState(states.BytesAt(row))
			if done {
				continue
			}
		}
		var other summary
		var err error
		if kind == core.KindBlob { // spares a copy
			other, err = decode(states.BytesAt(row))
		} else {
			other, err = decodeItem("state", states.At(row))
		}
		if err != nil {
			return err
		}
		if err := a.mergeSummary(other); err != nil {
			return err
		}
	}
	return nil
}

// A stateMerger is a summary that merges a state with fewer allocations than decoding it takes.
type stateMerger interface{ MergeState(state []byte) error }

// tryMergeState leaves a state that it cannot merge to the general path, which gives the better message.
func (a *Accumulator) tryMergeState(state []byte) (done bool) {
	into, ok := a.summary.(stateMerger)
	if !ok {
		return false
	}
	a.merged = true
	return into.MergeState(state) == nil
}

// mergeSummary merges a summary, and may keep it if the rows are states.
func (a *Accumulator) mergeSummary(other summary) error {
	err := a.ensureStarted()
	if err == nil {
		a.merged = true
		a.summary, err = merged(a.summary, other)
	}
	return err
}

// AddState merges a state that [Accumulator.State] or a _state function gave. An empty one adds nothing.
func (a *Accumulator) AddState(state []byte) (err error) {
	if len(state) == 0 {
		return nil
	}
	defer a.call.function.guard(&err)
	done := a.tryMergeState(state)
	if done {
		return nil
	}
	other, err := decode(state)
	if err != nil {
		return err
	}
	return a.mergeSummary(other)
}

// Merge adds the rows of another accumulator, and leaves that as it is.
func (a *Accumulator) Merge(other *Accumulator) (err error) {
	if other.summary == nil {
		return nil
	}
	defer a.call.function.guard(&err)
	if a.summary == nil && other.call == a.call {
		a.running = other.running
	}
	if a.summary == nil && a.call.plan.start == nil {
		return a.mergeSummary(other.summary.clone())
	}
	return a.mergeSummary(other.summary)
}

// Result returns the aggregate's value for the rows so far. More may follow.
func (a *Accumulator) Result() (_ core.Item, err error) {
	if a.summary == nil {
		return a.call.function.Empty(), nil
	}
	defer a.call.function.guard(&err)
	return a.running.plan.finish(a.summary)
}

// State returns the state of the rows so far, or nil for none.
func (a *Accumulator) State() (_ []byte, err error) {
	if a.IsEmpty() {
		return nil, nil
	}
	defer a.call.function.guard(&err)
	return a.summary.AppendBinary(nil)
}

// InvalidRows returns the number of rows that invalid=skip has left out, not counting those of merged states.
func (a *Accumulator) InvalidRows() int64 {
	if hierarchy, ok := a.summary.(hierarchySummary); ok {
		return hierarchy.Invalid()
	}
	return 0
}

// MemoryBytes returns about how much memory the accumulator holds.
// A host that keeps one for each of many groups can hold them to a budget with it.
func (a *Accumulator) MemoryBytes() int64 {
	if a.summary == nil {
		return 0
	}
	if a.summary.kind() == wire.CountMin {
		return a.summary.MemoryBytes()
	}
	const copies = 3 // the others also count room to grow their tables, and to store them
	return a.summary.MemoryBytes() / copies
}

// Reset readies the accumulator for another group. It keeps the memory of a small summary.
func (a *Accumulator) Reset() {
	const mostRowsKept = 256
	if a.merged || a.running != a.call || a.summary == nil || a.summary.Rows() > mostRowsKept {
		a.summary, a.merged, a.running = nil, false, a.call
		return
	}
	a.summary.Reset()
}

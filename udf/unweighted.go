package udf

import (
	"bytes"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
)

// Options may stand in the weight's place, as in topk(x, 5, 'capacity=16'). A host reads that argument from
// every row, and so the accumulator is the first to see them. It then runs the call with a weight of 1 before them.

// AreOptions reports whether the last argument of a call is its options, given in the place of a weight.
// A host that knows the value may put a weight of 1 before it, which saves reading it from every row.
func (f *Function) AreOptions(args []core.Item) bool {
	last := len(args) - 1
	return f.endsInWeight(len(args)) && args[last].Kind() == core.KindText && strings.Contains(args[last].Text(), "=")
}

func (f *Function) endsInWeight(args int) bool {
	return args > 0 && args <= len(f.Params) && f.Params[args-1].Role == Weight
}

func looksLikeOptions(c *core.Column) bool {
	return c != nil && c.Len() > 0 && c.Kinds[0] == core.KindText && bytes.ContainsRune(c.BytesAt(0), '=')
}

// withOptions returns the call with options after its last argument. Most groups have the same ones.
func (c *Call) withOptions(text []byte) (*Call, error) {
	if latest := c.latestWithOptions.Load(); latest != nil && latest.optionsText() == string(text) {
		return latest, nil
	}
	call, err := c.function.newCall(append(slices.Clip(c.args), core.Text(string(text))), c.env)
	if err == nil {
		c.latestWithOptions.Store(call)
	}
	return call, err
}

func (c *Call) optionsText() string { return c.args[len(c.args)-1].Text() }

// weightsOrOptions returns a batch's weights, or nil if options stand in their place.
func (a *Accumulator) weightsOrOptions(column *core.Column) (_ *core.Column, err error) {
	if a.running == a.call {
		hasNoRows := a.summary == nil || a.summary.Rows()+a.summary.Skipped() == 0
		if !looksLikeOptions(column) || !hasNoRows || !a.call.function.endsInWeight(len(a.call.args)) {
			return column, nil
		}
		running, err := a.call.withOptions(column.BytesAt(0))
		if err != nil {
			return nil, err
		}
		a.running, a.summary = running, nil
	}
	text := a.running.optionsText()
	for row, kind := range column.Kinds {
		if kind != core.KindText || string(column.BytesAt(row)) != text {
			return nil, notConstant("options", core.Text(text), column.At(row))
		}
	}
	return nil, nil
}

func notConstant(name string, first, later core.Item) error {
	return fault.New(core.ErrInvalid, "%s must be constant within a group, but is %s in one row and %s in another",
		name, first.Quoted(), later.Quoted())
}

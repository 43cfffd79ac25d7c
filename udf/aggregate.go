package udf

import (
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/keyset"
)

// A plan is what an aggregate makes of its constants.
type plan struct {
	// start returns an empty summary. It is nil where the rows are states.
	start  func() (summary, error)
	finish func(summary) (core.Item, error)
}

// A configurer checks an aggregate's constants, and returns what makes its empty summary.
type configurer func(arguments) (start func() (summary, error), err error)

// withTwin is [twins] where the required arguments are followed by a weight and options.
func withTwin(name, doc string, required []Param, configure configurer) []*Function {
	return twins(name, doc, required, []Param{weightParam, optionsParam}, configure)
}

// twins declares an aggregate that lists items, and its _state twin.
func twins(name, doc string, required, optional []Param, configure configurer) []*Function {
	declare := func(name, doc string, result Type) *Function {
		return &Function{
			Name: name, Doc: doc, Result: result,
			Params: slices.Concat(required, optional), Required: len(required),
			bind: func(args arguments) (plan, error) {
				var question core.Item
				args.question = &question
				start, err := configure(args)
				if result == State {
					return plan{start, stateOf}, err
				}
				return plan{start, func(s summary) (core.Item, error) { return resultOf(s, question, false) }}, err
			},
		}
	}
	return []*Function{
		declare(name, doc, JSON),
		declare(name+"_state", "The state of "+name+", to store or merge.", State),
	}
}

// A Call is an aggregate bound to its constants. It is safe for concurrent use.
type Call struct {
	function *Function
	args     []core.Item
	env      Env
	plan     plan

	latestWithOptions atomic.Pointer[Call] // see unweighted.go

	canSubtract  bool
	needsOrder   bool
	skipsInvalid bool
	timeUnit     time.Duration
}

// Bind checks an aggregate's constants. It takes one item for each argument
// given, and ignores those that are not constants.
func (f *Function) Bind(args []core.Item, env Env) (_ *Call, err error) {
	if err := f.checkCall(f.bind != nil, "an aggregate", len(args)); err != nil {
		return nil, err
	}
	defer f.guard(&err)
	return f.newCall(args, env)
}

func (f *Function) newCall(args []core.Item, env Env) (_ *Call, err error) {
	call := &Call{function: f, args: slices.Clone(args), env: env, timeUnit: time.Second}
	call.plan, err = f.bind(arguments{params: f.Params, values: call.args, env: env})
	if err != nil {
		return nil, err
	}
	if call.plan.start != nil { // core checks the constants too, when it makes a summary
		empty, err := call.plan.start()
		if err != nil {
			return nil, err
		}
		call.canSubtract = empty.canSubtract()
		if top, ok := empty.(topkSummary); ok {
			call.needsOrder = top.Config().MatchedDeletes
		}
		if hierarchy, ok := empty.(hierarchySummary); ok {
			call.needsOrder = hierarchy.Config().MatchedDeletes
			call.skipsInvalid = hierarchy.Config().SkipInvalid
		}
		if decayed, ok := empty.(decayedSummary); ok {
			call.timeUnit = decayed.Config().Unit()
		}
	}
	return call, nil
}

// Function returns the aggregate that was bound.
func (c *Call) Function() *Function { return c.function }

// CanSubtract reports whether the call takes negative weights, which [Accumulator.Subtract] needs.
func (c *Call) CanSubtract() bool { return c.canSubtract }

// NeedsOrder reports whether the call has the option deletes=matched. If it is given negative weights,
// one accumulator must then have all the rows of a group, in their order.
func (c *Call) NeedsOrder() bool { return c.needsOrder }

// SkipsInvalid reports whether the call has the option invalid=skip.
func (c *Call) SkipsInvalid() bool { return c.skipsInvalid }

// ReadsMilliseconds reports whether a time that is a number is in Unix milliseconds.
func (c *Call) ReadsMilliseconds() bool { return c.timeUnit == time.Millisecond }

// TimeUnit returns what a time that is a number counts, such as [time.Second].
func (c *Call) TimeUnit() time.Duration { return c.timeUnit }

// CheckConstants refuses a later row of a group whose constants differ from those that were bound.
func (c *Call) CheckConstants(args []core.Item) error {
	for i, bound := range c.args[:min(len(c.args), len(args))] {
		if p := c.function.Params[i]; p.Role.IsConstant() && !sameValue(bound, args[i]) {
			return fmt.Errorf("%s: %w", c.function.Name, notConstant(p.Name, bound, args[i]))
		}
	}
	return nil
}

func sameValue(a, b core.Item) bool {
	x, _ := keyset.ValueOf(a)
	y, _ := keyset.ValueOf(b)
	return x == y
}

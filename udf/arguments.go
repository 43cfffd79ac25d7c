package udf

import (
	"math"
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/weights"
)

// Env tells a function how its host compares text. The zero Env compares bytes.
type Env struct {
	// Collation names the rule by which the host has folded the counted items,
	// each of which it adds with [core.Column.AppendSpelled].
	Collation string
	// MemberCollation is the same for a second counted argument.
	MemberCollation string
	// Fold returns the key of an item under a collation, or false if the host
	// does not know that collation.
	Fold func(collation string, item core.Item) (key core.Item, ok bool)
	// SkipsRows says that the host skips and reports the rows that an
	// accumulator refuses, so invalid=skip must leave them to it.
	SkipsRows bool
	// ReordersRows says that a delete may reach an accumulator without its row, or before it.
	// deletes=matched is then left out, so that the bounds stay true.
	ReordersRows bool
	// MatchesDeletes says that each negative weight undoes an earlier row, so that deletes=matched is the default.
	MatchesDeletes bool
}

// SetCollation records how the host folds the counted argument at a position.
func (e *Env) SetCollation(position int, name string) {
	if position == 0 {
		e.Collation = name
	} else {
		e.MemberCollation = name
	}
}

// key returns what an item was counted as in a summary with the given collation.
func (e Env) key(collation string, item core.Item) (core.Item, error) {
	if collation == "" || item.Kind() != core.KindText {
		return item, nil
	}
	if e.Fold != nil {
		if key, ok := e.Fold(collation, item); ok {
			return key, nil
		}
	}
	return item, fault.New(core.ErrMismatch,
		"the state compares text by the collation %s, which this engine lacks; "+
			"look the item up in summary_rows, or in the engine that made the state",
		core.Text(collation).Quoted())
}

// arguments are those of one call. Of an aggregate's, only the constants are set.
type arguments struct {
	params []Param
	values []core.Item
	env    Env
	// question is nil unless the function lists items. It takes those options that are about the answer alone.
	question *core.Item
}

// get returns the named argument, or NULL if it was not given.
func (a arguments) get(name string) core.Item {
	if at := slices.IndexFunc(a.params, func(p Param) bool { return p.Name == name }); at >= 0 && at < len(a.values) {
		return a.values[at]
	}
	return core.Item{}
}

func (a arguments) k() (int, error)       { return wholeNumber("k", a.get("k"), core.MaxK) }
func (a arguments) phi() (float64, error) { return share("phi", a.get("phi")) }

// options parses the argument of that name, which may set the known options.
func (a arguments) options(known ...string) *options {
	if a.question == nil {
		return parseOptions(a.get("options"), known)
	}
	o := parseOptions(a.get("options"), append(known, "share"))
	if o.wantsShare() {
		*a.question = core.Text("share=yes")
	}
	return o
}

func (a arguments) hasMatchedDeletes(o *options) bool {
	isMatched := a.env.MatchesDeletes
	if o.has("deletes") {
		isMatched = o.choice("deletes", "any", "matched") == 1
	}
	return isMatched && !a.env.ReordersRows
}

// number accepts text too, since options and bound parameters come as text.
func number(value core.Item) (float64, bool) {
	n, err := weights.Parse(value)
	if err != nil && value.Kind() == core.KindDecimal {
		return value.Real(), true
	}
	return n.Float(), err == nil
}

func wholeNumber(name string, value core.Item, most int) (int, error) {
	n, ok := number(value)
	kind := core.ErrInvalid
	switch {
	case ok && n > float64(most):
		kind = core.ErrLimit
	case ok && n >= 1 && n == math.Trunc(n):
		return int(n), nil
	}
	return 0, fault.New(kind, "%s is %s; want a whole number from 1 to %d", name, value.Quoted(), most)
}

func share(name string, value core.Item) (float64, error) {
	if n, ok := number(value); ok && n > 0 && n <= 1 {
		return n, nil
	}
	return 0, fault.New(core.ErrInvalid, "%s is %s; want a share above 0 and at most 1, such as 0.01",
		name, value.Quoted())
}

// Package udf is the catalog of freqsql's SQL functions. Each is declared once,
// with its arguments, options, errors and result. A host loops over [Catalog],
// moves its engine's values in and the results out, and names no function.
//
// A scalar function is run with [Function.Eval] and a table function with
// [Function.Table]. An aggregate is bound to its constants with [Function.Bind],
// and each group of rows then gets an [Accumulator]. A host that stores states
// itself reads them with [Describe], [Answer], [Estimate], [Bounds] and [Changes].
//
// Values are [core.Item]s. Every error starts with the function's name, and no
// method panics on any input.
package udf

import (
	"fmt"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/wire"
)

// Type is the kind of result that a function gives.
type Type uint8

// The types of result.
const (
	JSON   Type = iota + 1 // text, or NULL
	State                  // a BLOB, or NULL
	Number                 // an integer or a real
	Rows                   // a table with the function's [Function.Columns]
)

// Role is what an argument is to its function.
type Role uint8

// The roles. An aggregate reads a Constant or a Probe once, and the others from every row.
const (
	Constant Role = iota + 1
	Probe         // a constant item to look up, of the same type as the counted ones
	Counted       // the item, or one column of it
	Weight
	Time
	Stored // a state
)

// IsConstant reports whether an aggregate's argument must be the same in every row of a group.
func (r Role) IsConstant() bool { return r == Constant || r == Probe }

// A Param is one argument of a function.
type Param struct {
	Name string
	Role Role
}

// A Function is one SQL function. Its fields are only to be read.
type Function struct {
	Name string
	// Doc says in one sentence what the function gives.
	Doc string
	// Params lists the arguments, of which the first Required must be given.
	Params   []Param
	Required int
	Result   Type
	// Verbatim says that the function parses its counted text, so a host must not fold it by a collation.
	Verbatim bool

	bind    func(args arguments) (plan, error)
	eval    func(args arguments) (core.Item, error)
	table   func(args arguments) (Table, error)
	columns []Column
	// rows is table for a function whose rows are those of an answer.
	rows func(args arguments) (listing, error)
	// lookUp is eval for a state that is already decoded.
	lookUp func(state *decodedState, item core.Item, env Env) (core.Item, error)
}

var (
	itemParam    = Param{"x", Counted}
	weightParam  = Param{"weight", Weight}
	optionsParam = Param{"options", Constant}
	stateParam   = Param{"state", Stored}
)

// A family is the aggregates that share one kind of state.
type family struct {
	kind      wire.Kind
	decode    func(state []byte) (summary, error)
	functions []*Function
}

var families = []family{topkFamily, hierarchyFamily, countMinFamily, decayedFamily, distinctFamily}

var catalog = func() (all []*Function) {
	for _, f := range families {
		all = append(all, f.functions...)
	}
	return slices.Concat(all, summaryFunctions, []*Function{changesFunction}, dataSketchesFunctions)
}()

// Catalog returns every function.
func Catalog() []*Function { return slices.Clone(catalog) }

// Lookup returns the function with the given name, in any case, or nil.
func Lookup(name string) *Function {
	if at := slices.IndexFunc(catalog, func(f *Function) bool { return strings.EqualFold(f.Name, name) }); at >= 0 {
		return catalog[at]
	}
	return nil
}

// IsAggregate reports whether the function reduces a group of rows.
func (f *Function) IsAggregate() bool { return f.bind != nil }

// Usage returns the function's signature, such as "topk(x, k [, weight [, options]])".
func (f *Function) Usage() string {
	var list strings.Builder
	for i, p := range f.Params {
		switch {
		case i >= f.Required:
			list.WriteString(" [, ")
		case i > 0:
			list.WriteString(", ")
		}
		list.WriteString(p.Name)
	}
	return f.Name + "(" + list.String() + strings.Repeat("]", len(f.Params)-f.Required) + ")"
}

// CheckArity refuses a wrong number of arguments.
func (f *Function) CheckArity(given int) error {
	if given < f.Required || given > len(f.Params) {
		return fault.New(core.ErrInvalid, "%s: wrong number of arguments (%d); want %s", f.Name, given, f.Usage())
	}
	return nil
}

// Empty returns an aggregate's result for no rows.
func (f *Function) Empty() core.Item {
	switch f.Result {
	case JSON:
		return core.Text("[]")
	case Number:
		return core.Int(0)
	}
	return core.Item{}
}

// Eval runs a scalar function.
func (f *Function) Eval(args []core.Item, env Env) (_ core.Item, err error) {
	if err := f.checkCall(f.eval != nil, "a scalar function", len(args)); err != nil {
		return core.Item{}, err
	}
	defer f.guard(&err)
	return f.eval(arguments{params: f.Params, values: args, env: env})
}

// Rows is [Function.Table] for a function whose rows are those of an answer, which summary_rows is.
func (f *Function) Rows(args []core.Item) (_ []Row, err error) {
	if err := f.checkCall(f.rows != nil, "a table function of an answer", len(args)); err != nil {
		return nil, err
	}
	defer f.guard(&err)
	l, err := f.rows(arguments{params: f.Params, values: args})
	return l.rows, err
}

func (f *Function) checkCall(isRightForm bool, form string, args int) error {
	if !isRightForm {
		return fault.New(core.ErrInvalid, "%s is not %s", f.Name, form)
	}
	return f.CheckArity(args)
}

// guard names the function in an error, and keeps a panic from reaching the host.
func (f *Function) guard(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("internal error: %v", cause)
	}
	if *err != nil {
		*err = fmt.Errorf("%s: %w", f.Name, *err)
	}
}

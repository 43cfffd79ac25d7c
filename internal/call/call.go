// Package call parses an aggregate over plain columns, written as in SQL, such
// as topk(url, 100). It knows no engine: a host looks the columns up itself.
package call

import (
	"slices"
	"strings"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/udf"
)

// An Arg is a column's name or, where Column is empty, a literal.
type Arg struct {
	// Column is the name as written, less its quotes.
	Column string
	// Quoted tells "Name" from Name, which some engines fold.
	Quoted bool
	Value  core.Item
}

// IsColumn reports whether the argument names a column.
func (a Arg) IsColumn() bool { return a.Column != "" }

// A Call is an aggregate with the right number of arguments, and a literal for each constant.
type Call struct {
	Function *udf.Function
	Args     []Arg
}

// Parse reads a call. Its errors are [core.ErrInvalid].
func Parse(text string) (Call, error) {
	p := parser{rest: text}
	name := p.word()
	opened := p.accept("(")
	if name == "" || !opened {
		return Call{}, invalid("the call is %s; want an aggregate over columns, such as topk(url, 100)",
			core.Text(text).Quoted())
	}
	f := udf.Lookup(name)
	if f == nil || !f.IsAggregate() {
		return Call{}, invalid("%s is not an aggregate; want one of %s", core.Text(name).Quoted(), aggregates())
	}
	args, err := p.arguments()
	if err != nil {
		return Call{}, invalid("%s: %v", f.Name, err)
	}
	if err := f.CheckArity(len(args)); err != nil {
		return Call{}, err
	}
	if f.AreOptions(valuesOf(args)) {
		args = slices.Insert(args, len(args)-1, Arg{Value: core.Int(1)})
	}
	for i, arg := range args {
		if param := f.Params[i]; param.Role.IsConstant() && arg.IsColumn() {
			return Call{}, invalid("%s: %s is the column %s; want a constant: a number, or text in single quotes",
				f.Name, param.Name, core.Text(arg.Column).Quoted())
		}
	}
	return Call{f, args}, nil
}

// Bind checks the values of the constants.
func (c Call) Bind(env udf.Env) (*udf.Call, error) { return c.Function.Bind(valuesOf(c.Args), env) }

func valuesOf(args []Arg) []core.Item {
	values := make([]core.Item, len(args))
	for i, arg := range args {
		values[i] = arg.Value
	}
	return values
}

// HasWeightColumn reports whether the weights come from the rows, and so may be negative.
func (c Call) HasWeightColumn() bool {
	for i, arg := range c.Args {
		if arg.IsColumn() && c.Function.Params[i].Role == udf.Weight {
			return true
		}
	}
	return false
}

func aggregates() string {
	var names []string
	for _, f := range udf.Catalog() {
		if f.IsAggregate() {
			names = append(names, f.Name)
		}
	}
	return strings.Join(names, ", ")
}

func invalid(format string, args ...any) error { return fault.New(core.ErrInvalid, format, args...) }

// Folded returns the column's name as Postgres reads it: in lower case, as far as that is ASCII, unless it is quoted.
func (a Arg) Folded() string {
	name := []byte(a.Column)
	for i, c := range name {
		if !a.Quoted && 'A' <= c && c <= 'Z' {
			name[i] += 'a' - 'A'
		}
	}
	return string(name)
}

// ParseColumn reads text that is one column's name.
func ParseColumn(text string) (Arg, bool) {
	arg, ok := ParseArgument(text)
	return arg, ok && arg.IsColumn()
}

// ParseArgument reads text that is one column's name or one literal.
func ParseArgument(text string) (Arg, bool) {
	p := parser{rest: text}
	arg, err := p.argument()
	p.skipSpace()
	return arg, err == nil && p.rest == ""
}

// Takes reports whether the aggregate has a parameter with the role.
func (c Call) Takes(role udf.Role) bool {
	return slices.ContainsFunc(c.Function.Params, func(p udf.Param) bool { return p.Role == role })
}

package gms

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/gms/internal/enginefix"
	"github.com/freqsql/freqsql/gms/internal/planwalk"
	"github.com/freqsql/freqsql/udf"
)

// A call is what aggregates, scalar functions and table functions share as expressions.
type call struct {
	function *udf.Function
	args     []sql.Expression
	identity string // of the arguments as they were written
}

var _ planwalk.Call = call{}

func newCall(f *udf.Function, args []sql.Expression) (call, error) {
	return call{function: f, identity: enginefix.Identify(args)}.withArgs(args)
}

func (c call) withArgs(args []sql.Expression) (call, error) {
	f := c.function
	for _, arg := range args {
		// The engine would keep one set of seen values for all the groups.
		if _, distinct := arg.(*expression.DistinctExpression); distinct {
			return call{}, fmt.Errorf("%s: DISTINCT is not supported; select from a subquery with SELECT DISTINCT",
				f.Name)
		}
	}
	return call{f, slices.Clone(args), c.identity}, f.CheckArity(len(args))
}

func (c call) FunctionName() string       { return c.function.Name }
func (c call) Description() string        { return c.function.Doc }
func (c call) Children() []sql.Expression { return c.args }
func (c call) Resolved() bool             { return expression.ExpressionsResolved(c.args...) }

func (c call) CatalogFunction() *udf.Function { return c.function }

func (c call) IsNullable(*sql.Context) bool { return true }

func (c call) Type(*sql.Context) sql.Type {
	switch c.function.Result {
	case udf.State:
		return types.LongBlob
	case udf.Number:
		return countType
	}
	return types.JSON
}

// String ends in the call's identity, since the planner tells calls apart by their text.
func (c call) String() string {
	args := make([]string, len(c.args))
	for i, arg := range c.args {
		args[i] = arg.String()
	}
	return fmt.Sprintf("%s(%s) /* %s */", c.function.Name, strings.Join(args, ", "), c.identity)
}

// literals gives the arguments that are literals, and NULL for the others.
func (c call) literals(ctx *sql.Context) []core.Item {
	items := make([]core.Item, len(c.args))
	for i, arg := range c.args {
		if _, isLiteral := arg.(*expression.Literal); isLiteral {
			items[i], _ = c.argument(ctx, i).read(ctx, nil) // running the call reports a bad one
		}
	}
	return items
}

// evalArgs gives the arguments of a scalar or table function for one row.
func (c call) evalArgs(ctx *sql.Context, row sql.Row) ([]core.Item, error) {
	items := make([]core.Item, len(c.args))
	for i := range c.args {
		var err error
		items[i], err = c.argument(ctx, i).read(ctx, row)
		if err != nil {
			return nil, err
		}
	}
	return items, nil
}

// A scalar is a call that gives one value for each row.
type scalar struct{ call }

var _ sql.FunctionExpression = (*scalar)(nil)

func (s *scalar) WithChildren(_ *sql.Context, args ...sql.Expression) (sql.Expression, error) {
	c, err := s.withArgs(args)
	return &scalar{c}, err
}

func (s *scalar) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	args, err := s.evalArgs(ctx, row)
	if err != nil {
		return nil, err
	}
	result, err := s.function.Eval(args, udf.Env{Fold: foldByName})
	if err != nil {
		return nil, err
	}
	result, err = s.withOtherReading(args, result)
	if err != nil {
		return nil, err
	}
	return resultValue(s.function.Result, result)
}

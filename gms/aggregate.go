package gms

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/gms/internal/parallel"
	"github.com/freqsql/freqsql/udf"
)

// An aggregate is a call that reduces a group of rows. Its buffers may run concurrently.
type aggregate struct {
	call
	id sql.ColumnId

	// The remaining fields are set when the first buffer is made, since until then an argument may be an
	// untyped ? placeholder.
	prepared  sync.Once
	perRow    []*argument
	constants []*argument
	varying   []*argument          // the constants that are not literals, and so might change
	loneText  *expression.GetField // the first argument, if it is a text column and all others are literal constants
	env       udf.Env
	latest    atomic.Pointer[binding]
}

var _ parallel.Summary = (*aggregate)(nil)

// A binding is an aggregate with the values of its constants, which most groups share.
type binding struct {
	*udf.Call
	constants []core.Item // by position
	spare     sync.Pool   // of empty *udf.Accumulator
}

func newAggregate(c call, id sql.ColumnId) *aggregate { return &aggregate{call: c, id: id} }

func (a *aggregate) Id() sql.ColumnId { return a.id } //nolint:revive // the engine's name

func (a *aggregate) WithId(id sql.ColumnId) sql.IdExpression { //nolint:revive // the engine's name
	return newAggregate(a.call, id)
}

func (a *aggregate) WithChildren(_ *sql.Context, args ...sql.Expression) (sql.Expression, error) {
	c, err := a.withArgs(args)
	return newAggregate(c, a.id), err
}

func (a *aggregate) Window() *sql.WindowDefinition { return nil }

func (a *aggregate) WithWindow(*sql.Context, *sql.WindowDefinition) sql.WindowAdaptableExpression {
	return a
}

func (a *aggregate) NewWindowFunction(*sql.Context) (sql.WindowFunction, error) {
	return nil, fmt.Errorf("%s: OVER is not supported; join each row to the rows of its frame, and use GROUP BY",
		a.function.Name)
}

func (a *aggregate) Eval(*sql.Context, sql.Row) (any, error) {
	return nil, fmt.Errorf("%s is an aggregate; use it in SELECT, HAVING or ORDER BY, without OVER", a.function.Name)
}

func (a *aggregate) NewBuffer(ctx *sql.Context) (sql.AggregationBuffer, error) {
	return a.newBuffer(ctx), nil
}

// NeedsOrder reports whether the call may have deletes=matched, and weights that are not literals.
func (a *aggregate) NeedsOrder(ctx *sql.Context) bool {
	last := len(a.args) - 1
	if last < 1 || a.function.Params[last-1].Role != udf.Weight {
		return false
	}
	if _, isLiteral := a.args[last-1].(*expression.Literal); isLiteral {
		return false
	}
	bound, err := a.function.Bind(a.literals(ctx), udf.Env{})
	_, areOptionsKnown := a.args[last].(*expression.Literal)
	return err != nil || !areOptionsKnown || bound.NeedsOrder()
}

func (a *aggregate) NewPartial(ctx *sql.Context) parallel.SummaryPartial { return a.newBuffer(ctx) }

func (a *aggregate) newBuffer(ctx *sql.Context) *buffer {
	a.prepared.Do(func() { a.prepare(ctx) })
	return &buffer{aggregate: a}
}

func (a *aggregate) prepare(ctx *sql.Context) {
	a.env.Fold = foldByName
	var counted *argument
	for i, expr := range a.args {
		arg := a.argument(ctx, i)
		switch arg.Role {
		case udf.Counted:
			counted = arg
		case udf.Probe:
			arg.like = counted
		}
		if arg.collation != nil {
			a.env.SetCollation(i, arg.collation.name)
		}
		if !arg.Role.IsConstant() {
			a.perRow = append(a.perRow, arg)
			continue
		}
		a.constants = append(a.constants, arg)
		if _, isLiteral := expr.(*expression.Literal); !isLiteral {
			a.varying = append(a.varying, arg)
		}
	}
	first := a.perRow[0]
	othersAreLiterals := len(a.perRow) == 1 && len(a.varying) == 0
	if othersAreLiterals && first.position == 0 && first.isText {
		a.loneText, _ = first.expr.(*expression.GetField)
	}
}

// bind reads the constants from the first row of a group.
func (a *aggregate) bind(ctx *sql.Context, row sql.Row) (*binding, error) {
	latest := a.latest.Load()
	if latest != nil && len(a.varying) == 0 {
		return latest, nil
	}
	constants := make([]core.Item, len(a.args))
	for _, arg := range a.constants {
		var err error
		constants[arg.position], err = arg.read(ctx, row)
		if err != nil {
			return nil, err
		}
	}
	if latest != nil && slices.Equal(latest.constants, constants) {
		return latest, nil
	}
	bound, err := a.function.Bind(constants, a.env)
	if err != nil {
		return nil, err
	}
	latest = &binding{Call: bound, constants: constants}
	a.latest.Store(latest)
	return latest, nil
}

// checkConstant refuses a value that differs from the bound one. Probes that are equal under the collation
// count as the same value.
func (b *binding) checkConstant(arg *argument, value core.Item) error {
	bound := b.constants[arg.position]
	if value == bound {
		return nil
	}
	isCollated := arg.like != nil && arg.like.collation != nil
	if isCollated && value.Kind() == core.KindText && bound.Kind() == core.KindText {
		if c := arg.like.collation; slices.Equal(c.appendKey(nil, value.Text()), c.appendKey(nil, bound.Text())) {
			return nil
		}
	}
	changed := slices.Clone(b.constants)
	changed[arg.position] = value
	return b.CheckConstants(changed)
}

package parallel

import (
	"math"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression/function/aggregation"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// A Partial is one output of one group, over some of its rows.
type Partial interface {
	Update(ctx *sql.Context, row sql.Row) error
	Eval(ctx *sql.Context) (any, error)
	// Absorb adds a partial of the same output, over rows that come later.
	Absorb(ctx *sql.Context, later Partial) error
}

// A Summary is one of our aggregates. Only a query with one runs in parallel.
type Summary interface {
	sql.Aggregation
	NewPartial(ctx *sql.Context) SummaryPartial
	// NeedsOrder reports whether one buffer must have all the rows of a group.
	NeedsOrder(ctx *sql.Context) bool
}

// A SummaryPartial is the partial of a Summary. It keeps its errors for Eval, as in a serial run.
type SummaryPartial interface {
	Partial
	// DeferredError returns the error that Eval is going to give, if that is already known.
	DeferredError() error
}

// newPartial takes an output that mergeable accepts.
func newPartial(ctx *sql.Context, selected sql.Expression) (Partial, error) {
	switch selected := selected.(type) {
	case Summary:
		return selected.NewPartial(ctx), nil
	case *aggregation.Count:
		return &countPartial{own: aggregation.NewCountBuffer(selected.Child)}, nil
	case *aggregation.Sum:
		return &sumPartial{of: selected.Child}, nil
	case *aggregation.Min:
		return &extremePartial{of: selected.Child, better: -1}, nil
	case *aggregation.Max:
		return &extremePartial{of: selected.Child, better: 1}, nil
	}
	return &firstPartial{of: selected}, nil
}

// A firstPartial is an output that is no aggregate. The engine gives it the first row's value.
type firstPartial struct {
	of    sql.Expression
	value any
	seen  bool
}

func (p *firstPartial) Update(ctx *sql.Context, row sql.Row) (err error) {
	if !p.seen {
		p.seen = true
		p.value, err = p.of.Eval(ctx, row)
	}
	return err
}

func (p *firstPartial) Eval(*sql.Context) (any, error) { return p.value, nil }

func (p *firstPartial) Absorb(_ *sql.Context, later Partial) error {
	if !p.seen {
		*p = *later.(*firstPartial)
	}
	return nil
}

type countPartial struct {
	own      sql.AggregationBuffer
	absorbed int64
}

func (p *countPartial) Update(ctx *sql.Context, row sql.Row) error { return p.own.Update(ctx, row) }

func (p *countPartial) Eval(ctx *sql.Context) (any, error) {
	own, err := p.own.Eval(ctx)
	if err != nil {
		return nil, err
	}
	return own.(int64) + p.absorbed, nil
}

func (p *countPartial) Absorb(ctx *sql.Context, later Partial) error {
	count, err := later.Eval(ctx)
	if err == nil {
		p.absorbed += count.(int64)
	}
	return err
}

// An extremePartial is a MIN or a MAX. Of equal values it keeps the first, as the engine does.
type extremePartial struct {
	of     sql.Expression
	better int // what Compare says of a value that replaces best
	best   any
}

func (p *extremePartial) Update(ctx *sql.Context, row sql.Row) error {
	value, err := p.of.Eval(ctx, row)
	if err != nil {
		return err
	}
	return p.offer(ctx, value)
}

func (p *extremePartial) offer(ctx *sql.Context, value any) error {
	if value == nil {
		return nil
	}
	if p.best != nil {
		if order, err := p.of.Type(ctx).Compare(ctx, value, p.best); err != nil || order != p.better {
			return err
		}
	}
	p.best = value
	return nil
}

func (p *extremePartial) Eval(*sql.Context) (any, error) { return p.best, nil }

func (p *extremePartial) Absorb(ctx *sql.Context, later Partial) error {
	return p.offer(ctx, later.(*extremePartial).best)
}

// A sumPartial is a SUM of decimals or of integers. The engine adds integers as floats, which is
// exact, and so the same in any order, only while their magnitudes add up to less than 2^53.
type sumPartial struct {
	of        sql.Expression
	decimals  *apd.Decimal // nil until one is seen
	integers  float64
	magnitude float64
	integral  bool // whether an integer was seen
}

func (p *sumPartial) Update(ctx *sql.Context, row sql.Row) error {
	value, err := p.of.Eval(ctx, row)
	if err != nil || value == nil {
		return err
	}
	if decimal, ok := value.(*apd.Decimal); ok {
		return p.add(&sumPartial{decimals: decimal})
	}
	// An expression's values are not always of the type that it declares.
	converted, _, err := types.Float64.Convert(ctx, value)
	n, ok := converted.(float64)
	if _, text := value.(string); text || err != nil || !ok || n != math.Trunc(n) {
		return errNeedsSerial
	}
	return p.add(&sumPartial{integers: n, magnitude: math.Abs(n), integral: true})
}

func (p *sumPartial) add(other *sumPartial) error {
	p.integers += other.integers
	p.magnitude += other.magnitude
	p.integral = p.integral || other.integral
	if other.decimals != nil {
		if p.decimals == nil {
			p.decimals = apd.New(0, 0)
		}
		if _, err := sql.DecimalCtx.Add(p.decimals, p.decimals, other.decimals); err != nil {
			return errNeedsSerial
		}
	}
	if p.magnitude >= 1<<53 || p.integral && p.decimals != nil {
		return errNeedsSerial
	}
	return nil
}

func (p *sumPartial) Eval(*sql.Context) (any, error) {
	switch {
	case p.decimals != nil:
		return p.decimals, nil
	case p.integral:
		return p.integers, nil
	}
	return nil, nil
}

func (p *sumPartial) Absorb(_ *sql.Context, later Partial) error { return p.add(later.(*sumPartial)) }

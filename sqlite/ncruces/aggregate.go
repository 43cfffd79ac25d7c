package ncruces

import (
	"github.com/ncruces/go-sqlite3"

	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
	"github.com/freqsql/freqsql/udf"
)

// An aggregate is one group or window. The driver calls Value both for a window's
// frame and for the final answer, and then Close, even if the query has failed.
type aggregate struct {
	function *udf.Function
	rows     *sqlitehost.Aggregate
	args     []sqlitehost.Value // shared by the function's aggregates on a connection, which run one at a time
}

func aggregateConstructor(f *udf.Function, argCount int) sqlite3.AggregateConstructor {
	pool := sqlitehost.NewPool(f, argCount)
	pool.OneCore = true // rows come so slowly here that handing them over costs more than counting them
	args := make([]sqlitehost.Value, argCount)
	return func() sqlite3.AggregateFunction { return &aggregate{function: f, rows: pool.Start(), args: args} }
}

func (a *aggregate) Step(ctx sqlite3.Context, values ...sqlite3.Value) {
	if err := a.step(values); err != nil {
		fail(ctx, err)
	}
}

func (a *aggregate) step(values []sqlite3.Value) error {
	if len(values) == 2 && values[1].Type() == sqlite3.INTEGER && a.rows.HasItemAnd(values[1].Int64()) {
		if err := read(a.function.Name, a.args, values[:1]); err != nil {
			return err
		}
		return a.rows.StepItem(&a.args[0])
	}
	if err := read(a.function.Name, a.args, values); err != nil {
		return err
	}
	return a.rows.Step(a.args)
}

func (a *aggregate) Inverse(ctx sqlite3.Context, values ...sqlite3.Value) {
	err := read(a.function.Name, a.args, values)
	if err == nil {
		err = a.rows.Inverse(a.args)
	}
	if err != nil {
		fail(ctx, err)
	}
}

func (a *aggregate) Value(ctx sqlite3.Context) {
	result, err := a.rows.Value()
	respond(ctx, a.function, result, err)
}

func (a *aggregate) Close() error {
	a.rows.Discard()
	return nil
}

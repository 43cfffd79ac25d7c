package gms

import (
	"sync/atomic"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression/function/aggregation"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// An anyValueTracker follows the planner through one statement. A nil one does nothing.
//
// In MySQL, ANY_VALUE(x) is x. The engine makes it an aggregate, which cannot be the argument of
// another. So while the planner reads the arguments of one of ours, the hooks tell it that
// ANY_VALUE is an ordinary function, and the call then takes it out of its arguments.
type anyValueTracker struct {
	inArguments atomic.Bool
}

// isPlain reports whether the planner, where it is now, must take ANY_VALUE for an ordinary function.
func (t *anyValueTracker) isPlain() bool { return t != nil && t.inArguments.Load() }

// setInArguments says whether the planner is in the arguments of one of our aggregates, and in no subquery there.
func (t *anyValueTracker) setInArguments(inArguments bool) {
	if t != nil {
		t.inArguments.Store(inArguments)
	}
}

// withoutAnyValue puts x for each ANY_VALUE(x) in a call's arguments.
func withoutAnyValue(ctx *sql.Context, args []sql.Expression) ([]sql.Expression, error) {
	plain := make([]sql.Expression, len(args))
	for i, arg := range args {
		var err error
		plain[i], _, err = transform.Expr(ctx, arg, func(_ *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
			if anyValue, ok := e.(*aggregation.AnyValue); ok {
				return anyValue.Child, transform.NewTree, nil
			}
			return e, transform.SameTree, nil
		})
		if err != nil {
			return nil, err
		}
	}
	return plain, nil
}

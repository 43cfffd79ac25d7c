package enginefix

import (
	"sync/atomic"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression/function/aggregation"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// An AnyValueTracker follows the planner through one statement. A nil one does nothing.
//
// In MySQL, ANY_VALUE(x) is x. The engine makes it an aggregate, which cannot be the argument of
// another. So while the planner reads the arguments of one of ours, the hooks tell it that
// ANY_VALUE is an ordinary function, and the call then takes it out of its arguments.
type AnyValueTracker struct {
	inArguments atomic.Bool
}

// IsPlain reports whether the planner, where it is now, must take ANY_VALUE for an ordinary function.
func (t *AnyValueTracker) IsPlain() bool { return t != nil && t.inArguments.Load() }

// SetInArguments says whether the planner is in the arguments of one of our aggregates, and in no subquery there.
func (t *AnyValueTracker) SetInArguments(inArguments bool) {
	if t != nil {
		t.inArguments.Store(inArguments)
	}
}

// WithoutAnyValue puts x for each ANY_VALUE(x) in a call's arguments.
func WithoutAnyValue(ctx *sql.Context, args []sql.Expression) ([]sql.Expression, error) {
	plain := make([]sql.Expression, len(args))
	for i, arg := range args {
		var err error
		rewriteExpression := func(_ *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
			if anyValue, ok := e.(*aggregation.AnyValue); ok {
				return anyValue.Child, transform.NewTree, nil
			}
			return e, transform.SameTree, nil
		}
		plain[i], _, err = transform.Expr(ctx, arg, rewriteExpression)
		if err != nil {
			return nil, err
		}
	}
	return plain, nil
}

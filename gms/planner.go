package gms

import (
	"fmt"
	"runtime"
	"sync"
	"weak"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/planbuilder"
	"github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/freqsql/freqsql/gms/internal/enginefix"
	"github.com/freqsql/freqsql/udf"
)

// The planner learns which names are aggregates from one hook for the whole
// process, which is told the query's context but not its engine. So that another
// engine may have a scalar function named like one of ours, a registered engine
// marks the contexts that it plans for, and the hook answers only for those.
//
// The hook is set at start-up because later it would race with running queries.
func init() {
	next := planbuilder.IsAggregateFunc
	planbuilder.IsAggregateFunc = func(ctx *sql.Context, name string) (bool, error) {
		f := udf.Lookup(name)
		switch {
		case isPlainAnyValue(ctx, name):
			return false, nil
		case f == nil || !isMarked(ctx):
			return next(ctx, name)
		case f.Result == udf.Rows: // the planner asks only about calls outside FROM
			return false, fmt.Errorf("%s gives a table, not a value; write SELECT * FROM %s", f.Name, f.Usage())
		case f.IsAggregate():
			anyValueOf(ctx).SetInArguments(true)
		}
		return f.IsAggregate(), nil
	}
	nextWindow := planbuilder.IsWindowFunc
	planbuilder.IsWindowFunc = func(ctx *sql.Context, name string) (bool, error) {
		if isPlainAnyValue(ctx, name) {
			return false, nil
		}
		return nextWindow(ctx, name)
	}
}

func isPlainAnyValue(ctx *sql.Context, name string) bool {
	return name == "any_value" && anyValueOf(ctx).IsPlain()
}

// marked has, for each weak.Pointer[sql.Context], the *enginefix.AnyValueTracker of the statement that it is planning.
var marked sync.Map

func isMarked(ctx *sql.Context) bool { return anyValueOf(ctx) != nil }

// anyValueOf returns nil for a context that is not marked.
func anyValueOf(ctx *sql.Context) *enginefix.AnyValueTracker {
	found, _ := marked.Load(weak.Make(ctx))
	tracker, _ := found.(*enginefix.AnyValueTracker)
	return tracker
}

// A marker leaves every decision to the engine's authorization handler. That
// handler is the one part of an engine that each planner calls before it starts.
type marker struct{ sql.AuthorizationHandler }

func markQueriesOf(catalog *analyzer.Catalog) {
	if _, done := catalog.AuthHandler.(marker); !done {
		catalog.AuthHandler = marker{catalog.AuthHandler}
	}
}

func (m marker) NewQueryState(ctx *sql.Context) sql.AuthorizationQueryState {
	key := weak.Make(ctx)
	_, known := marked.Swap(key, &enginefix.AnyValueTracker{})
	if !known && ctx != nil {
		runtime.AddCleanup(ctx, func(key weak.Pointer[sql.Context]) { marked.Delete(key) }, key)
	}
	return m.AuthorizationHandler.NewQueryState(ctx)
}

// HandleAuth is called for each table in FROM, so among an aggregate's arguments it means a subquery.
func (m marker) HandleAuth(ctx *sql.Context, state sql.AuthorizationQueryState, auth sqlparser.AuthInformation) error {
	anyValueOf(ctx).SetInArguments(false)
	return m.AuthorizationHandler.HandleAuth(ctx, state, auth)
}

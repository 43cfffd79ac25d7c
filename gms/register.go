// Package gms adds freqsql's functions to a go-mysql-server engine.
//
// After [Register], the aggregates, such as topk and heavy_hitters, work
// wherever SUM does, except with OVER or DISTINCT. Results are JSON and states
// are LONGBLOBs, which merge with those of the other hosts. Two values are one
// item when the engine's GROUP BY says so, by the column's collation too.
package gms

import (
	"errors"
	"fmt"
	"sync"

	sqle "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/freqsql/freqsql/gms/internal/enginefix"
	"github.com/freqsql/freqsql/gms/internal/parallel"
	"github.com/freqsql/freqsql/udf"
)

var registering sync.Mutex

// itemRewrites give the item of summary_rows, whose column is text, the type of what it meets.
var itemRewrites = []transform.NodeFunc{compareItemsByType, lookUpListedItems}

func init() { enginefix.InstallProcessWide(itemRewrites) }

// Register adds every function of the catalog to an engine, and to no other.
// Call it before the engine runs queries. Further calls, also concurrent ones,
// do nothing.
//
// Register returns an error, and changes nothing, if the engine already has a
// function with one of the names. It does the same if the analyzer lacks one of
// the rules whose faults Register corrects, as another version of the engine may.
func Register(engine *sqle.Engine) error {
	if engine == nil || engine.Analyzer == nil || engine.Analyzer.Catalog == nil {
		return errors.New("freqsql: the engine is nil or has no catalog; want one from sqle.New or sqle.NewDefault")
	}
	registering.Lock()
	defer registering.Unlock()

	ctx, catalog := sql.NewEmptyContext(), engine.Analyzer.Catalog
	var missing []sql.Function
	for _, f := range udf.Catalog() {
		existing, found := catalog.Function(ctx, "", f.Name)
		if !found {
			missing = append(missing, declare(f))
		} else if _, ours := existing.(declared); !ours {
			return fmt.Errorf("freqsql: the engine already has a function named %s; rename that one", f.Name)
		}
	}
	// This is the last step that can fail, and so the first to change anything.
	if err := enginefix.Install(engine.Analyzer, itemRewrites); err != nil {
		return err
	}
	markQueriesOf(catalog)
	parallel.Install(engine)
	if len(missing) == 0 {
		return nil
	}
	catalog.RegisterFunction(ctx, missing...)
	return nil
}

// declared distinguishes our functions from an engine's own.
type declared struct{ sql.FunctionN }

func declare(f *udf.Function) declared {
	build := func(ctx *sql.Context, args ...sql.Expression) (sql.Expression, error) {
		if f.IsAggregate() {
			anyValueOf(ctx).SetInArguments(false)
			var err error
			args, err = enginefix.WithoutAnyValue(ctx, args)
			if err != nil {
				return nil, err
			}
		}
		c, err := newCall(f, args)
		switch {
		case err != nil:
			return nil, err
		case f.IsAggregate():
			return newAggregate(c, 0), nil
		case f.Result == udf.Rows:
			return newTableFunction(ctx, c), nil
		}
		return &scalar{c}, nil
	}
	return declared{sql.FunctionN{Name: f.Name, Fn: build}}
}

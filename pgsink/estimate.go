package pgsink

import (
	"context"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/pgvalue"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/store"
	"github.com/freqsql/freqsql/udf"
)

// An Estimate is an item's count in one group.
type Estimate struct {
	Key core.Item // as in a [Group]
	// The true count is from Low to High. For Count-Min one of the two is only probable, as in summary_bounds.
	Count, Low, High core.Number
}

// Estimate returns the count of any one item, listed or not, in each group.
// The item is text that Postgres could read for the column or expression, or a prefix.
// For a key of several columns it is a JSON array.
func (c *Client) Estimate(ctx context.Context, name, item string) (estimates []Estimate, err error) {
	err = c.readSummary(ctx, name, func(stored store.Record, _ int) error {
		e, err := c.newEstimator(ctx, stored, item)
		if err != nil {
			return err
		}
		err = store.ReadCurrentStates(ctx, c.conn, stored.ID, store.AllGroups, e.plan, e.add)
		if err != nil {
			return err
		}
		estimates, err = e.result()
		return err
	})
	return estimates, err
}

// EstimateSpan is [Client.Estimate] over the buckets that [Client.History] would merge. The span has no groups.
func (c *Client) EstimateSpan(
	ctx context.Context, name, item string, from, to time.Time,
) (estimates []Estimate, span Span, err error) {
	if err := checkSpan(from, to); err != nil {
		return nil, Span{}, err
	}
	err = c.readSummary(ctx, name, func(stored store.Record, _ int) error {
		if err := checkHasBuckets(stored); err != nil {
			return err
		}
		e, err := c.newEstimator(ctx, stored, item)
		if err != nil {
			return err
		}
		var buckets store.BucketSpan
		span, buckets, err = c.findBuckets(ctx, stored, from, to)
		if err != nil {
			return err
		}
		err = store.ReadBucketStates(ctx, c.conn, e.plan, buckets, e.add)
		if err != nil {
			return err
		}
		estimates, err = e.result()
		return err
	})
	return estimates, span, err
}

// An estimator adds up an item's bounds in the states of each group, which is tighter than merging them first.
// Counts of distinct members do not add up, so those states are merged.
type estimator struct {
	plan      *plan.Plan
	probe     core.Item
	now       time.Time
	estimates []Estimate
	merged    *udf.Accumulator // of the last group, or nil
}

// newEstimator runs in a transaction that only reads, perhaps on a replica, and on any version of the schema.
func (c *Client) newEstimator(ctx context.Context, stored store.Record, item string) (*estimator, error) {
	name := stored.Name
	switch stored.State {
	case store.StateFailed:
		return nil, fmt.Errorf("the summary %s has failed: %s", plan.Quoted(name), stored.Message)
	case store.StateBackfilling:
		return nil, fmt.Errorf("the summary %s has no counts until a sink has filled it", plan.Quoted(name))
	}
	r, err := stored.Parse()
	if err != nil {
		return nil, err
	}
	e := new(estimator)
	e.plan, err = plan.NewUnchecked(ctx, c.conn, r, stored.TableName)
	if err != nil {
		return nil, err
	}
	e.probe, err = e.plan.ReadItem(ctx, c.conn, item)
	if err != nil {
		return nil, err
	}
	e.now, err = pgdb.QueryOne[time.Time](ctx, c.conn, "SELECT now()")
	return e, err
}

// add takes the states of one group after each other.
func (e *estimator) add(key core.Item, state []byte) error {
	if len(e.estimates) == 0 || e.estimates[len(e.estimates)-1].Key != key {
		if err := e.addMerged(); err != nil {
			return err
		}
		e.estimates = append(e.estimates, Estimate{Key: key})
	}
	if state == nil {
		return nil
	}
	if !strings.HasPrefix(e.plan.Aggregate.Function.Name, "topk_distinct") {
		return e.addBounds(state)
	}
	if e.merged == nil {
		e.merged = e.plan.Live.Bound.Start()
	}
	return e.merged.AddState(state)
}

func (e *estimator) addMerged() error {
	if e.merged == nil {
		return nil
	}
	state, err := e.merged.State()
	e.merged = nil
	if err != nil || state == nil {
		return err
	}
	return e.addBounds(state)
}

func (e *estimator) addBounds(state []byte) error {
	bounds, err := udf.Bounds(state, e.probe, e.now, udf.Env{Fold: pgvalue.Fold})
	sum := &e.estimates[len(e.estimates)-1]
	sum.Count = plus(sum.Count, bounds.Count)
	sum.Low = plus(sum.Low, bounds.Low)
	sum.High = plus(sum.High, bounds.High)
	return err
}

// plus turns to floats where integers would overflow.
func plus(a, b core.Number) core.Number {
	if a.IsFloat() || b.IsFloat() || math.Abs(a.Float()+b.Float()) >= math.MaxInt64 && a.Int() != 0 {
		return core.Float(a.Float() + b.Float())
	}
	return core.Integer(a.Int() + b.Int())
}

func (e *estimator) result() ([]Estimate, error) {
	if err := e.addMerged(); err != nil {
		return nil, err
	}
	if len(e.estimates) == 0 && e.plan.GroupBy == "" {
		return []Estimate{{}}, nil
	}
	round := e.plan.Rounding()
	for i, sum := range e.estimates {
		e.estimates[i] = Estimate{sum.Key, round(sum.Count), round(sum.Low), round(sum.High)}
	}
	return e.estimates, nil
}

package pgsink

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/pgvalue"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/store"
	"github.com/freqsql/freqsql/udf"
)

// An Estimate is an item's count in one group.
type Estimate struct {
	Key   core.Item // as in a [Group]
	Count core.Number
}

// Estimate returns the count of any one item, listed or not, in each group.
// The item is text that Postgres could read for the column or expression, or a prefix.
// For a key of several columns it is a JSON array.
func (c *Client) Estimate(ctx context.Context, name, item string) (estimates []Estimate, err error) {
	err = c.readSummary(ctx, name, func(stored store.Record, _ int) (err error) {
		estimates, err = c.estimates(ctx, stored, item)
		return err
	})
	return estimates, err
}

// estimates runs in a transaction that only reads, perhaps on a replica, and on any version of the schema.
func (c *Client) estimates(ctx context.Context, stored store.Record, item string) ([]Estimate, error) {
	name := stored.Name
	switch stored.State {
	case store.StateFailed:
		return nil, fmt.Errorf("the summary %s has failed: %s", plan.Quoted(name), stored.Message)
	case store.StateBackfilling:
		return nil, fmt.Errorf("the summary %s has no counts until a sink has filled it", plan.Quoted(name))
	}
	r, err := plan.Parse(stored.Definition)
	if err != nil {
		return nil, err
	}
	p, err := plan.NewUnchecked(ctx, c.conn, r, stored.TableName)
	if err != nil {
		return nil, err
	}
	probe, err := p.ReadItem(ctx, c.conn, item)
	if err != nil {
		return nil, err
	}
	estimates, err := estimateGroups(ctx, c.conn, stored.ID, p, probe)
	if err == nil && len(estimates) == 0 && stored.GroupBy == "" {
		estimates = []Estimate{{}}
	}
	return estimates, err
}

func estimateGroups(
	ctx context.Context, conn *pgx.Conn, summaryID int64, p *plan.Plan, probe core.Item,
) (estimates []Estimate, err error) {
	now, err := pgdb.QueryOne[time.Time](ctx, conn, "SELECT now()")
	if err != nil {
		return nil, err
	}
	err = store.ReadCurrentStates(ctx, conn, summaryID, p, func(key core.Item, state []byte) error {
		count, err := estimate(state, probe, now)
		estimates = append(estimates, Estimate{key, count})
		return err
	})
	if err != nil {
		return nil, err
	}
	return estimates, nil
}

func estimate(state []byte, probe core.Item, now time.Time) (core.Number, error) {
	if state == nil {
		return core.Number{}, nil
	}
	return udf.Estimate(state, probe, now, udf.Env{Fold: pgvalue.Fold})
}

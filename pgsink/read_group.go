package pgsink

import (
	"context"
	"math"
	"time"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/store"
	"github.com/freqsql/freqsql/udf"
)

// GroupResults returns one group's rows of freqsql.results, and the keys of all the groups that have an answer,
// now or in a bucket. A summary of the kind [Estimates] has keys and no rows.
func (c *Client) GroupResults(
	ctx context.Context, name string, key core.Item,
) (rows []udf.Row, keys []core.Item, err error) {
	err = c.readSummary(ctx, name, func(stored store.Record, _ int) (err error) {
		keys, err = c.groupKeys(ctx, stored)
		if err != nil || kindOf(stored.Definition) == Estimates {
			return err
		}
		groups, err := c.results(ctx, stored, store.OnlyGroup(key))
		if len(groups) > 0 {
			rows = groups[0].Rows
		}
		return err
	})
	return rows, keys, err
}

// GroupTotal returns what the counts of [Client.GroupResults] are shares of, or 0 for a group that is not kept.
// It reads the group's state, and so takes longer than they do.
func (c *Client) GroupTotal(ctx context.Context, name string, key core.Item) (total float64, err error) {
	err = c.readSummary(ctx, name, func(stored store.Record, _ int) error {
		r, err := stored.Parse()
		if err != nil {
			return err
		}
		p, err := plan.NewUnchecked(ctx, c.conn, r, stored.TableName)
		if err != nil {
			return err
		}
		now, err := pgdb.QueryOne[time.Time](ctx, c.conn, "SELECT now()")
		if err != nil {
			return err
		}
		return store.ReadCurrentStates(
			ctx,
			c.conn,
			stored.ID,
			store.OnlyGroup(key),
			p,
			func(_ core.Item, state []byte) error {
				if state == nil {
					return nil
				}
				about, err := udf.Describe(state)
				if about.Tau > 0 && now.After(about.At) {
					about.Total *= math.Exp(-now.Sub(about.At).Seconds() / about.Tau)
				}
				total += about.Total
				return err
			},
		)
	})
	return total, err
}

func (c *Client) groupKeys(ctx context.Context, stored store.Record) ([]core.Item, error) {
	var texts []pgtype.Text
	var err error
	switch {
	case stored.State == store.StateFailed:
	case stored.Bucket != 0:
		texts, err = pgdb.QueryAll[pgtype.Text](ctx, c.conn,
			"SELECT key FROM freqsql.groups WHERE summary_id = $1 AND missed_pane = 0 ORDER BY 1 NULLS FIRST",
			stored.ID)
	case kindOf(stored.Definition) == Estimates:
		texts, err = pgdb.QueryAll[pgtype.Text](ctx, c.conn,
			"SELECT key FROM freqsql.groups WHERE summary_id = $1 ORDER BY 1 NULLS FIRST", stored.ID)
	default:
		texts, err = pgdb.QueryAll[pgtype.Text](ctx, c.conn,
			"SELECT group_key FROM freqsql.results WHERE summary = $1 AND pos = 1 ORDER BY 1 NULLS FIRST", stored.Name)
	}
	keys := make([]core.Item, len(texts))
	for i, text := range texts {
		keys[i] = store.TextItem(text)
	}
	return keys, err
}

package pgsink

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/store"
)

// An Event is a row of freqsql.events: an item entered or left an answer.
type Event struct {
	ID      int64
	Time    time.Time
	Summary string
	Key     core.Item // as in a [Group]
	Item    string
	// Change is "entered" or "left".
	Change string
}

// Events returns the latest events of all summaries, newest first and at most limit.
func (c *Client) Events(ctx context.Context, limit int) (events []Event, err error) {
	err = c.read(ctx, func(version int) (err error) {
		if version > 0 {
			events, err = c.events(ctx, "", store.AllGroups, limit)
		}
		return err
	})
	return events, err
}

// GroupEvents is [Client.Events] for one group of one summary.
func (c *Client) GroupEvents(ctx context.Context, name string, key core.Item, limit int) (events []Event, err error) {
	err = c.readSummary(ctx, name, func(store.Record, int) (err error) {
		events, err = c.events(ctx, name, store.OnlyGroup(key), limit)
		return err
	})
	return events, err
}

func (c *Client) events(ctx context.Context, name string, only store.GroupFilter, limit int) ([]Event, error) {
	if limit < 1 {
		return nil, plan.Invalid("the limit on events is %d; want 1 or more", limit)
	}
	rows, _ := c.conn.Query(ctx, `
		SELECT id, time, summary, group_key, item, change FROM freqsql.events
		WHERE NOT $2 OR summary = $1 AND group_key IS NOT DISTINCT FROM $3 ORDER BY id DESC LIMIT $4`,
		name, only.IsSet, only.Key, limit) // the rows carry the error
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (e Event, err error) {
		var key pgtype.Text
		err = row.Scan(&e.ID, &e.Time, &e.Summary, &key, &e.Item, &e.Change)
		e.Key = store.TextItem(key)
		return e, err
	})
}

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

// SeriesOptions choose what [Client.Series] returns.
type SeriesOptions struct {
	// From and To are as for [Client.History]. The span is cut to the time from the oldest bucket that is kept to
	// the present.
	From, To time.Time
	// Items and Steps are the most to return of each.
	Items, Steps int
}

// A Series has the counts of a span's top items, step by step.
type Series struct {
	// Step is a whole number of buckets.
	Bucket, Step time.Duration
	// Times has the start of each step.
	Times []time.Time
	// Items are in the order of their totals, greatest first.
	Items []ItemSeries
}

// An ItemSeries is one item of a [Series].
type ItemSeries struct {
	Item string
	// Counts has for each step the sum over those of its buckets that list the item, or NULL if none does.
	Counts []core.Item
}

// Series returns one group's top items over time. It adds up rows of freqsql.history and merges no states,
// so an item lacks its counts in the buckets that do not list it.
func (c *Client) Series(ctx context.Context, name string, key core.Item, o SeriesOptions) (series Series, err error) {
	if o.Items < 1 || o.Steps < 1 {
		return Series{}, plan.Invalid("a series of %d items and %d steps is empty; want 1 or more of each",
			o.Items, o.Steps)
	}
	if err := checkSpan(o.From, o.To); err != nil {
		return Series{}, err
	}
	err = c.readSummary(ctx, name, func(stored store.Record, _ int) (err error) {
		series, err = c.series(ctx, stored, store.OnlyGroup(key).Key, o)
		return err
	})
	return series, err
}

func (c *Client) series(ctx context.Context, stored store.Record, key pgtype.Text, o SeriesOptions) (Series, error) {
	r, err := parseBucketed(stored)
	if err != nil {
		return Series{}, err
	}
	var asOf time.Time
	var earliest, latest pgtype.Timestamptz
	err = c.conn.QueryRow(ctx, `
		SELECT (SELECT coalesce(as_of, now()) FROM freqsql.sink), min(bucket), max(bucket)
		FROM freqsql.history WHERE summary = $1 AND group_key IS NOT DISTINCT FROM $2 AND pos = 1`, stored.Name, key).
		Scan(&asOf, &earliest, &latest)
	series := Series{Bucket: r.Bucket, Step: r.Bucket}
	if err != nil || !earliest.Valid {
		return series, err
	}
	_, first, last := widen(o.From, o.To, r.Bucket)
	if o.From.IsZero() {
		first = r.Periods().PaneAt(earliest.Time)
	}
	first = max(first, r.Periods().OldestPane(asOf))
	last = min(last, max(r.Periods().PaneAt(asOf), r.Periods().PaneAt(latest.Time)))
	if first > last {
		return series, nil
	}
	bucketsPerStep := (last-first)/int64(o.Steps) + 1
	series.Step = r.Bucket * time.Duration(bucketsPerStep)
	for at := first; at <= last; at += bucketsPerStep {
		series.Times = append(series.Times, r.Periods().PaneStart(at))
	}
	rows, _ := c.conn.Query(ctx, `
		WITH steps AS (
			SELECT item, extract(epoch FROM bucket - $3)::int8 / $5 AS step, sum(count) AS count FROM freqsql.history
			WHERE summary = $1 AND group_key IS NOT DISTINCT FROM $2 AND bucket BETWEEN $3 AND $4 GROUP BY 1, 2
		), top AS (SELECT item, sum(count) AS total FROM steps GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT $6)
		SELECT item, step, count::text FROM top JOIN steps USING (item) ORDER BY total DESC, item`,
		stored.Name, key, r.Periods().PaneStart(first), r.Periods().PaneStart(last), int64(series.Step/time.Second),
		o.Items) // the rows carry the error
	var item, count string
	var step int
	_, err = pgx.ForEachRow(rows, []any{&item, &step, &count}, func() error {
		if len(series.Items) == 0 || series.Items[len(series.Items)-1].Item != item {
			series.Items = append(series.Items, ItemSeries{item, make([]core.Item, len(series.Times))})
		}
		series.Items[len(series.Items)-1].Counts[step] = plan.ParseNumber(count).Item()
		return nil
	})
	return series, err
}

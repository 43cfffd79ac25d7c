package pgsink

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5"
)

// A Loss is what a summary holds that its table may not be able to tell again.
type Loss struct {
	Summary string
	// ByRebuild is what [Client.Rebuild] would discard, and ByDrop what [Client.Drop] or [Client.Uninstall] would.
	ByRebuild, ByDrop Amount
}

// An Amount is some of a summary's counts. The zero Amount is none.
type Amount struct {
	// Buckets is the number of periods, and Rows about that of the rows or changes that were counted.
	Buckets, Rows int64
}

// Losses lists the summaries that have counted inserts or changes, or have final buckets.
func (c *Client) Losses(ctx context.Context) (losses []Loss, err error) {
	err = c.read(ctx, func(version int) error {
		if version == 0 {
			return nil
		}
		rows, _ := c.conn.Query(ctx, lossesQuery) // the rows carry the error
		losses, err = pgx.CollectRows(rows, func(row pgx.CollectableRow) (l Loss, err error) {
			err = row.Scan(&l.Summary, &l.ByRebuild.Buckets, &l.ByRebuild.Rows, &l.ByDrop.Buckets, &l.ByDrop.Rows)
			return l, err
		})
		return err
	})
	return slices.DeleteFunc(losses, func(l Loss) bool { return l.ByDrop == Amount{} }), err
}

// lossesQuery suits every version of the schema.
const lossesQuery = `
	SELECT name, count(DISTINCT pane) FILTER (WHERE by_rebuild), coalesce(sum(rows) FILTER (WHERE by_rebuild), 0)::int8,
		count(DISTINCT pane) FILTER (WHERE by_drop), coalesce(sum(rows) FILTER (WHERE by_drop), 0)::int8
	FROM (
		SELECT id, name, counts <> 'rows' AS counts_events, 0::int8 AS row_count,
			coalesce((to_jsonb(s) ->> 'bucket_micros')::int8, 0) <> 0 AS has_buckets,
			coalesce((to_jsonb(s) ->> 'final_before')::int8, 0) AS final_before
		FROM freqsql.summaries s OFFSET 0) s,
	LATERAL (
		SELECT NULL::int8 AS pane, rows FROM freqsql.groups WHERE summary_id = s.id AND NOT has_buckets
		UNION ALL
		-- Where freqsql.panes has no row_count, that name finds the outer one.
		SELECT pane, row_count FROM freqsql.panes WHERE summary_id = s.id AND has_buckets) held,
	LATERAL (SELECT coalesce(pane < final_before, false)) f (is_final),
	LATERAL (SELECT counts_events AND NOT is_final, counts_events OR is_final) lost (by_rebuild, by_drop)
	GROUP BY name ORDER BY name`

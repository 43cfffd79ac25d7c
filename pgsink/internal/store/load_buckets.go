package store

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
)

// ErrBucketQuery marks a failure of the connection, which is no fault of the summary's.
var ErrBucketQuery = errors.New("reading a bucket")

// A bucketReader is a [live.BucketReader].
type bucketReader struct {
	summaryID int64
	// scanRow leaves its targets alone if the query has no row.
	scanRow func(query string, args []any, targets ...any) error
}

// NewBucketReader tells onError of a query's error, which must end the session before anything more is stored.
func NewBucketReader(ctx context.Context, conn *pgx.Conn, summaryID int64, onError func(error)) live.BucketReader {
	return &bucketReader{summaryID, func(query string, args []any, targets ...any) error {
		err := conn.QueryRow(ctx, query, args...).Scan(targets...)
		if err == nil || errors.Is(err, pgx.ErrNoRows) {
			return nil
		}
		err = fmt.Errorf("%w: %w", ErrBucketQuery, err)
		onError(err)
		return err
	}}
}

func (r *bucketReader) ReadBucket(groupID string, bucket int64) (live.StoredPane, error) {
	stored := live.StoredPane{Number: bucket}
	err := r.scanRow("SELECT row_count, state FROM freqsql.panes WHERE (summary_id, group_id, pane) = ($1, $2, $3)",
		[]any{r.summaryID, []byte(groupID), bucket}, &stored.Rows, &stored.State)
	return stored, err
}

func (r *bucketReader) NewestBucket(groupID string, through int64, except []int64) (bucket int64, err error) {
	err = r.scanRow(`
		SELECT pane FROM freqsql.panes WHERE (summary_id, group_id) = ($1, $2) AND pane <= $3 AND pane <> ALL ($4)
		ORDER BY pane DESC LIMIT 1`, []any{r.summaryID, []byte(groupID), through, except}, &bucket)
	return bucket, err
}

// ReadFinalGroups returns a summary's groups that have buckets before one.
func ReadFinalGroups(ctx context.Context, conn *pgx.Conn, summaryID, before int64) ([]live.FinalGroup, error) {
	rows, _ := conn.Query(ctx, `
		SELECT id, key, missed_pane, newest FROM freqsql.groups g, LATERAL (
			SELECT max(pane) FROM freqsql.panes WHERE (summary_id, group_id) = (g.summary_id, g.id) AND pane < $2
		) p (newest) WHERE summary_id = $1 AND newest IS NOT NULL`, summaryID, before) // the rows carry the error
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (g live.FinalGroup, err error) {
		var id []byte
		var key pgtype.Text
		err = row.Scan(&id, &key, &g.MissedPane, &g.NewestBucket)
		g.ID = string(id)
		g.Key = TextItem(key)
		return g, err
	})
}

// ReadBucketRows returns how many rows a summary's stored buckets have, from one bucket on.
func ReadBucketRows(ctx context.Context, conn *pgx.Conn, summaryID, first int64) (map[int64]int64, error) {
	return pgdb.QueryOne[map[int64]int64](ctx, conn, `
		SELECT json_object_agg(pane, rows) FROM (
			SELECT pane, sum(row_count) AS rows FROM freqsql.panes
			WHERE summary_id = $1 AND pane >= $2 GROUP BY pane) p`,
		summaryID, first)
}

// A BucketSpan chooses a summary's buckets from one number to another, both included.
type BucketSpan struct {
	SummaryID   int64
	Only        GroupFilter
	First, Last int64
}

// ReadBucketStates visits the states of some buckets as of the last store, in the order of the groups' keys
// and then of time. Hidden groups are left out.
func ReadBucketStates(ctx context.Context, conn *pgx.Conn, p *plan.Plan, span BucketSpan, visit stateVisitor) error {
	const query = `
		SELECT NULL::int8 AS entry, id, key, rows, saved_through, missed_pane, open_pane, 0,
			pane, coalesce(row_count, 0), p.state
		FROM freqsql.groups g JOIN freqsql.panes p ON (p.summary_id, group_id) = (g.summary_id, id)
		WHERE g.summary_id = $1 AND missed_pane = 0 AND pane BETWEEN $2 AND $3
			AND (NOT $4 OR key IS NOT DISTINCT FROM $5)` + thenJournal
	args := []any{span.SummaryID, span.First, span.Last, span.Only.IsSet, span.Only.Key}
	return readPanes(ctx, conn, query, args, func(g live.StoredGroup, journal *live.Journal) error {
		state, err := p.Live.BucketState(g, journal)
		if err != nil {
			return err
		}
		return visit(g.Key, state)
	})
}

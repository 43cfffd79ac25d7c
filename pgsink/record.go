package pgsink

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/pgsink/internal/pgstream"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
)

// summaryState is how far a summary can be trusted.
type summaryState string

// The states. Package follow says how a summary moves between them.
const (
	stateBackfilling summaryState = "backfilling"
	stateLive        summaryState = "live"
	stateStale       summaryState = "stale"
	stateFailed      summaryState = "failed"
)

// A record is a row of freqsql.summaries.
type record struct {
	ID int64
	plan.Definition
	tableName plan.TableName
	requested int
	progress
}

// keepsHistory reports whether it counts events, which the table's rows cannot tell again.
func (r *record) keepsHistory() bool { return r.Count != plan.CountRows }

// progress is the part of a record that the sink writes.
type progress struct {
	built          int
	start          pgstream.LSN
	state          summaryState
	message        string
	retries        bool
	shape          plan.Shape
	hasSubtracted  bool // since it was built
	errorRebuiltAt *time.Time

	completeSince *time.Time // nil if no change was ever missed
	gapReason     string

	skips live.Skips
	// escapesItems says that the server has refused an item, so answers are stored in ASCII.
	escapesItems bool
	// unanswered is why a group lists nothing, or empty.
	unanswered string

	// awaitsWriters says that the backfill is held up by the table's writers.
	awaitsWriters bool
	// awaitedWriters names them, once they have taken a while.
	awaitedWriters string
}

// The schema has no column for awaitsWriters, so it is stored as this message when there is no other.
const awaitingWritersMessage = "waiting for transactions that have written to the table to end"

func (p *progress) encodeMessage() string {
	if p.awaitsWriters && p.awaitedWriters != "" {
		return cmp.Or(p.message, awaitingWritersMessage+": "+p.awaitedWriters)
	}
	if p.awaitsWriters {
		return cmp.Or(p.message, awaitingWritersMessage)
	}
	return p.message
}

func (p *progress) decodeMessage(stored string) {
	p.awaitsWriters = strings.HasPrefix(stored, awaitingWritersMessage)
	if !p.awaitsWriters {
		p.message = stored
	}
}

func readRecords(ctx context.Context, conn *pgx.Conn) ([]record, error) {
	rows, _ := conn.Query(ctx, `
		SELECT id, name, schema_name, table_name, format('%I.%I', schema_name, table_name), call, counts, group_by, max_groups,
			window_micros * 1000, requested, built, start_lsn, state, message, retries, shape, churned, churn_built_at,
			complete_since, gap_reason, skipped, skip_reason, was_full, refused, escapes_items, unanswered,
			search_path, filter, time_column, bucket_micros * 1000, keep_micros * 1000, dated_skips
		FROM freqsql.summaries ORDER BY name`) // the rows carry the error
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (r record, err error) {
		var message string
		err = row.Scan(&r.ID, &r.Name, &r.tableName.Schema, &r.tableName.Name, &r.Table, &r.Call, &r.Count, &r.GroupBy, &r.MaxGroups,
			(*int64)(&r.Window), &r.requested, &r.built, &r.start, &r.state, &message, &r.retries, &r.shape, &r.hasSubtracted, &r.errorRebuiltAt,
			&r.completeSince, &r.gapReason, &r.skips.Rows, &r.skips.Reason, &r.skips.WasFull, (*[]int64)(&r.skips.Refused), &r.escapesItems,
			&r.unanswered, &r.SearchPath, &r.Where, &r.Time, (*int64)(&r.Bucket), (*int64)(&r.Keep), &r.skips.Dated)
		r.decodeMessage(message)
		return r, err
	})
}

func (r *record) queueProgress(batch *pgx.Batch) {
	batch.Queue(`
		UPDATE freqsql.summaries SET (built, start_lsn, state, message, retries, shape, churned, churn_built_at,
			complete_since, gap_reason, skipped, skip_reason, was_full, refused, unanswered, dated_skips) =
			($2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17)
		WHERE id = $1`, r.ID, r.built, r.start, r.state, r.encodeMessage(), r.retries, r.shape, r.hasSubtracted, r.errorRebuiltAt,
		r.completeSince, r.gapReason, r.skips.Rows, r.skips.Reason, r.skips.WasFull, []int64(r.skips.Refused), r.unanswered, r.skips.Dated)
}

// laterDefinition selects the SearchPath, Where, Time, Bucket and Keep of freqsql.summaries s,
// also in a schema that predates them.
const laterDefinition = `
	coalesce(to_jsonb(s) ->> 'search_path', ''), coalesce(to_jsonb(s) ->> 'filter', ''),
	coalesce(to_jsonb(s) ->> 'time_column', ''), coalesce((to_jsonb(s) ->> 'bucket_micros')::int8 * 1000, 0),
	coalesce((to_jsonb(s) ->> 'keep_micros')::int8 * 1000, 0)`

// readDefinitions suits every version of the schema. Of its progress, a record has only the state and the message.
func readDefinitions(ctx context.Context, conn *pgx.Conn) ([]record, error) {
	rows, _ := conn.Query(ctx, `
		SELECT id, name, schema_name, table_name, format('%I.%I', schema_name, table_name), call, counts,
			group_by, max_groups, window_micros * 1000, state, message, `+laterDefinition+`
		FROM freqsql.summaries s`) // the rows carry the error
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (r record, err error) {
		err = row.Scan(&r.ID, &r.Name, &r.tableName.Schema, &r.tableName.Name, &r.Table, &r.Call, &r.Count,
			&r.GroupBy, &r.MaxGroups, (*int64)(&r.Window), &r.state, &r.message,
			&r.SearchPath, &r.Where, &r.Time, (*int64)(&r.Bucket), (*int64)(&r.Keep))
		return r, err
	})
}

// markFailed and markEscapesItems change a summary outside a store, when one was rolled back.
func markFailed(ctx context.Context, conn *pgx.Conn, summaryID int64, message string) error {
	_, err := conn.Exec(ctx,
		"UPDATE freqsql.summaries SET state = 'failed', message = $2, retries = false WHERE id = $1", summaryID, message)
	return err
}

func markEscapesItems(ctx context.Context, conn *pgx.Conn, summaryID int64) error {
	_, err := conn.Exec(ctx, "UPDATE freqsql.summaries SET escapes_items = true WHERE id = $1", summaryID)
	return err
}

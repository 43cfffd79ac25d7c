package store

import (
	"cmp"
	"context"
	"encoding/json"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/pgsink/internal/pgexpr"
	"github.com/freqsql/freqsql/pgsink/internal/pgstream"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
)

// summaryState is how far a summary can be trusted.
type summaryState string

// The states. Package follow says how a summary moves between them.
const (
	StateBackfilling summaryState = "backfilling"
	StateLive        summaryState = "live"
	StateStale       summaryState = "stale"
	StateFailed      summaryState = "failed"
)

// A Record is a row of freqsql.summaries.
type Record struct {
	ID int64
	plan.Definition
	TableName plan.TableName
	Binding   pgexpr.Binding
	Requested int
	Progress
}

// Parse returns the record's spec.
func (r *Record) Parse() (plan.Spec, error) {
	spec, err := plan.Parse(r.Definition)
	spec.Binding = r.Binding
	return spec, err
}

// KeepsHistory reports whether it counts events, which the table's rows cannot tell again.
func (r *Record) KeepsHistory() bool { return r.Count != plan.Rows }

// Progress is the part of a record that the sink writes.
type Progress struct {
	Built          int          // the value of Requested at the last build
	Start          pgstream.LSN // transactions that commit before this are not counted
	State          summaryState
	Message        string
	Retries        bool // a failed summary is tried again without being asked
	Shape          plan.Shape
	HasSubtracted  bool // since it was built
	ErrorRebuiltAt *time.Time

	CompleteSince *time.Time // nil if no change was ever missed
	GapReason     string

	// FinalBefore is the first bucket that a recount may replace, or 0 for any.
	FinalBefore int64
	// NewestPanes is that of [plan.Counter], or nil if the counts are from an earlier release.
	NewestPanes map[uint32]int64
	// Awaits is why the counts of a summary of rows do not yet follow its partitions, or empty.
	Awaits string

	// StopReason is why it counts no changes for now, or empty.
	StopReason string
	// HeldAt is 0, or the position that the counts have reached if that is not the sink's. HeldAsOf is the time there.
	HeldAt   pgstream.LSN
	HeldAsOf *time.Time

	Skips live.Skips
	// EscapesItems says that the server has refused an item, so answers are stored in ASCII.
	EscapesItems bool
	// Unanswered is why a group lists nothing, or empty.
	Unanswered string

	// AwaitsWriters says that the backfill is held up by the table's writers.
	AwaitsWriters bool
	// AwaitedWriters names them, once they have taken a while.
	AwaitedWriters string
}

// The schema has no column for AwaitsWriters, so it is stored as this message when there is no other.
const awaitingWritersMessage = "waiting for transactions that have written to the table to end"

func (p *Progress) encodeMessage() string {
	if p.AwaitsWriters && p.AwaitedWriters != "" {
		return cmp.Or(p.Message, awaitingWritersMessage+": "+p.AwaitedWriters)
	}
	if p.AwaitsWriters {
		return cmp.Or(p.Message, awaitingWritersMessage)
	}
	return p.Message
}

func (p *Progress) decodeMessage(stored string) {
	p.AwaitsWriters = strings.HasPrefix(stored, awaitingWritersMessage)
	if !p.AwaitsWriters {
		p.Message = stored
	}
}

// ReadRecords returns every summary's record, in order of name.
func ReadRecords(ctx context.Context, conn *pgx.Conn) ([]Record, error) {
	rows, _ := conn.Query(ctx, `
		SELECT id, name, schema_name, table_name, format('%I.%I', schema_name, table_name),
			call, counts, group_by, max_groups, window_micros * 1000, requested, built,
			start_lsn, state, message, retries, shape, churned, churn_built_at,
			complete_since, gap_reason, skipped, skip_reason, was_full,
			refused, escapes_items, unanswered,
			search_path, filter, time_column, bucket_micros * 1000, keep_micros * 1000, dated_skips,
			final_after_micros * 1000, binding, final_before, leaf_panes, awaits,
			stop_reason, coalesce(held_at, '0/0'), held_as_of
		FROM freqsql.summaries ORDER BY name`) // the rows carry the error
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (r Record, err error) {
		var message string
		err = row.Scan(&r.ID, &r.Name, &r.TableName.Schema, &r.TableName.Name, &r.Table,
			&r.Call, &r.Count, &r.GroupBy, &r.MaxGroups, (*int64)(&r.Window), &r.Requested, &r.Built,
			&r.Start, &r.State, &message, &r.Retries, &r.Shape, &r.HasSubtracted, &r.ErrorRebuiltAt,
			&r.CompleteSince, &r.GapReason, &r.Skips.Rows, &r.Skips.Reason, &r.Skips.WasFull,
			(*[]int64)(&r.Skips.Refused), &r.EscapesItems, &r.Unanswered,
			&r.SearchPath, &r.Where, &r.Time, (*int64)(&r.Bucket), (*int64)(&r.Keep), &r.Skips.Dated,
			(*int64)(&r.FinalAfter), &r.Binding, &r.FinalBefore, &r.NewestPanes, &r.Awaits,
			&r.StopReason, &r.HeldAt, &r.HeldAsOf)
		r.decodeMessage(message)
		return r, err
	})
}

// QueueProgress adds the statement that stores r.Progress to a batch. EscapesItems is left to MarkEscapesItems.
func (r *Record) QueueProgress(batch *pgx.Batch) {
	batch.Queue(`
		UPDATE freqsql.summaries SET (built, start_lsn, state, message, retries, shape, churned, churn_built_at,
			complete_since, gap_reason, skipped, skip_reason, was_full, refused, unanswered, dated_skips,
			final_before, leaf_panes, awaits, stop_reason, held_at, held_as_of) =
			($2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17,
				$18, $19, $20, $21, nullif($22::pg_lsn, '0/0'), $23)
		WHERE id = $1`,
		r.ID, r.Built, r.Start, r.State, r.encodeMessage(), r.Retries, r.Shape, r.HasSubtracted, r.ErrorRebuiltAt,
		r.CompleteSince, r.GapReason, r.Skips.Rows, r.Skips.Reason, r.Skips.WasFull,
		[]int64(r.Skips.Refused), r.Unanswered, r.Skips.Dated,
		r.FinalBefore, r.NewestPanes, r.Awaits, r.StopReason, r.HeldAt, r.HeldAsOf)
}

// LaterDefinition selects the SearchPath, Where, Time, Bucket, Keep and FinalAfter of freqsql.summaries s,
// also in a schema that predates them.
const LaterDefinition = `
	coalesce(to_jsonb(s) ->> 'search_path', ''), coalesce(to_jsonb(s) ->> 'filter', ''),
	coalesce(to_jsonb(s) ->> 'time_column', ''), coalesce((to_jsonb(s) ->> 'bucket_micros')::int8 * 1000, 0),
	coalesce((to_jsonb(s) ->> 'keep_micros')::int8 * 1000, 0),
	coalesce((to_jsonb(s) ->> 'final_after_micros')::int8 * 1000, 0)`

// ReadDefinitions suits every version of the schema. Of its progress, a record has only the state and the message.
func ReadDefinitions(ctx context.Context, conn *pgx.Conn) ([]Record, error) {
	rows, _ := conn.Query(ctx, `
		SELECT id, name, schema_name, table_name, format('%I.%I', schema_name, table_name), call, counts,
			group_by, max_groups, window_micros * 1000, state, message, `+LaterDefinition+`,
			coalesce(to_jsonb(s) -> 'binding', '{}')
		FROM freqsql.summaries s`) // the rows carry the error
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (r Record, err error) {
		err = row.Scan(&r.ID, &r.Name, &r.TableName.Schema, &r.TableName.Name, &r.Table, &r.Call, &r.Count,
			&r.GroupBy, &r.MaxGroups, (*int64)(&r.Window), &r.State, &r.Message,
			&r.SearchPath, &r.Where, &r.Time, (*int64)(&r.Bucket), (*int64)(&r.Keep), (*int64)(&r.FinalAfter),
			&r.Binding)
		return r, err
	})
}

// WriteBinding stores r.Binding. The caller holds the setup lock.
func (r *Record) WriteBinding(ctx context.Context, conn *pgx.Conn) error {
	_, err := conn.Exec(ctx, "UPDATE freqsql.summaries SET binding = $2::text::jsonb WHERE id = $1",
		r.ID, r.encodeBinding())
	return err
}

func (r *Record) encodeBinding() string {
	encoded, _ := json.Marshal(r.Binding) // it has only strings
	return string(encoded)
}

// MarkFailed marks a summary as failed, with no retries, outside a store: when one was rolled back.
func MarkFailed(ctx context.Context, conn *pgx.Conn, summaryID int64, message string) error {
	_, err := conn.Exec(ctx,
		`UPDATE freqsql.summaries SET state = 'failed', message = $2, retries = false, held_at = NULL, held_as_of = NULL
		WHERE id = $1`,
		summaryID, message)
	return err
}

// MarkEscapesItems sets a summary's EscapesItems outside a store, when one was rolled back.
func MarkEscapesItems(ctx context.Context, conn *pgx.Conn, summaryID int64) error {
	_, err := conn.Exec(ctx, "UPDATE freqsql.summaries SET escapes_items = true WHERE id = $1", summaryID)
	return err
}

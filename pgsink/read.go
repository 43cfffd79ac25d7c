package pgsink

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/store"
	"github.com/freqsql/freqsql/udf"
)

// State is how far a summary can be trusted.
type State string

// The states.
const (
	Backfilling State = "backfilling" // it has no results yet
	Live        State = "live"        // its results are current
	Stale       State = "stale"       // its results are those of an earlier time
	Failed      State = "failed"      // it is not being kept, and shows no results
)

// Status is how the sink and its summaries stand, as the database has it.
type Status struct {
	// Slot is the replication slot's name, or empty while there is none.
	Slot    string
	Running bool
	// Position is how far in the log the results reach, and AsOf the server's time there.
	Position string
	AsOf     time.Time
	// Lag is the time since AsOf. It reaches 15 seconds while nothing changes.
	Lag time.Duration
	// LagBytes is the log after Position, and RetainedBytes all that the slot keeps on disk.
	LagBytes, RetainedBytes int64
	// Unlimited says that max_slot_wal_keep_size puts no bound on RetainedBytes.
	Unlimited bool
	// Unwritable names the published tables whose replica identity has been dropped. Postgres
	// rejects their updates and deletes until a sink unpublishes them, or the summary is dropped.
	Unwritable []string
	Summaries  []SummaryStatus
	// Replica says that this was read on a standby, which cannot see the slot. RetainedBytes and
	// Unlimited are then zero, and Running says that a store has arrived in the last 20 seconds.
	Replica bool
	// SlotLoss is why the server has invalidated the slot, or empty. Such a slot retains nothing, and cannot be read.
	SlotLoss string
}

// A SummaryStatus is a summary's definition, with its defaults filled in, and its state.
type SummaryStatus struct {
	Definition
	State   State
	Message string
	Groups  int
	// CompleteSince is the end of the latest gap: changes before it may be missing. It is zero if none was ever missed.
	CompleteSince time.Time
	// Skipped is the number of rows that could not be counted. Message has the latest reason.
	Skipped int64
}

// read runs work in one transaction, which is all that a pooler lets a client have to itself.
// It does not migrate, so work must suit every version of the schema. Version 0 is none.
func (c *Client) read(ctx context.Context, work func(version int) error) error {
	err := pgdb.Read(ctx, c.conn, store.LongLockWait, func() error {
		version, err := store.SchemaVersion(ctx, c.conn)
		if err != nil {
			return err
		}
		return work(version)
	})
	if pgdb.HasCode(err, pgerrcode.LockNotAvailable) {
		return fmt.Errorf("a table has been locked for %v; find the holder in pg_locks, or try again: %w",
			store.LongLockWait, err)
	}
	return publicError(c.watcher.Explain(err))
}

// readSummary is read for one summary.
func (c *Client) readSummary(
	ctx context.Context, name string, work func(stored store.Record, version int) error,
) error {
	return c.read(ctx, func(version int) error {
		if version == 0 {
			return notFound(c.conn, name)
		}
		records, err := store.ReadDefinitions(ctx, c.conn)
		if err != nil {
			return err
		}
		stored, err := pickRecord(c.conn, records, name)
		if err != nil {
			return err
		}
		return work(stored, version)
	})
}

// Status returns the zero Status where nothing is installed.
func (c *Client) Status(ctx context.Context) (s Status, err error) {
	err = c.read(ctx, func(version int) (err error) {
		if version > 0 {
			s, err = c.status(ctx, version)
		}
		return err
	})
	return s, err
}

func (c *Client) status(ctx context.Context, version int) (s Status, err error) {
	var asOf pgtype.Timestamptz
	var now time.Time
	err = c.conn.QueryRow(ctx, `
		SELECT replica, coalesce(CASE WHEN replica THEN slot ELSE slot_name END, ''),
			coalesce(CASE WHEN replica THEN stored_at >= now() - interval '20 seconds' ELSE active END, false),
			coalesce(position::text, ''), as_of, now(), greatest(log_end - position, 0)::int8,
			greatest(log_end - restart_lsn, 0)::int8,
			NOT replica AND current_setting('max_slot_wal_keep_size') = '-1', `+store.SlotLoss+`
		FROM freqsql.sink CROSS JOIN pg_is_in_recovery() replica
		CROSS JOIN LATERAL (
			SELECT CASE WHEN replica THEN pg_last_wal_replay_lsn() ELSE pg_current_wal_lsn() END) l (log_end)
		LEFT JOIN pg_replication_slots r ON NOT replica AND slot_name = `+store.SlotName).
		Scan(&s.Replica, &s.Slot, &s.Running, &s.Position, &asOf, &now, &s.LagBytes, &s.RetainedBytes, &s.Unlimited,
			&s.SlotLoss)
	if err != nil {
		return s, err
	}
	if asOf.Valid {
		s.AsOf = asOf.Time
		s.Lag = max(now.Sub(asOf.Time), 0)
	}
	s.Unwritable, err = pgdb.QueryAll[string](ctx, c.conn, `
		SELECT prrelid::regclass::text FROM pg_publication_rel JOIN pg_publication p ON p.oid = prpubid
			JOIN pg_class c ON c.oid = prrelid
		WHERE pubname = $1 AND relreplident <> 'f' AND NOT EXISTS (
			SELECT FROM pg_index WHERE indrelid = prrelid AND indimmediate
				AND (relreplident = 'd' AND indisprimary OR relreplident = 'i' AND indisreplident)) ORDER BY 1`,
		plan.ChangesPublication)
	if err != nil {
		return s, err
	}
	// The first version of the view lacks the last two columns, and on a replica takes every sink for stopped.
	ignoresView := version == 1 && s.Replica && s.Running && s.Lag <= 20*time.Second
	rows, _ := c.conn.Query(ctx, `
		SELECT name, format('%I.%I', schema_name, table_name), call, counts, group_by, max_groups, window_micros * 1000,
			CASE WHEN $1 THEN s.state ELSE v.state END, CASE WHEN $1 THEN s.message ELSE v.message END,
			(SELECT count(*) FROM freqsql.groups WHERE summary_id = s.id),
			(to_jsonb(v) ->> 'complete_since')::timestamptz, coalesce((to_jsonb(v) ->> 'skipped')::int8, 0),
			`+store.LaterDefinition+`
		FROM freqsql.summaries s JOIN freqsql.status v ON summary = name ORDER BY name`, ignoresView)
	s.Summaries, err = pgx.CollectRows(rows, func(row pgx.CollectableRow) (r SummaryStatus, err error) {
		var completeSince pgtype.Timestamptz
		err = row.Scan(&r.Name, &r.Table, &r.Call, &r.Count, &r.GroupBy, &r.MaxGroups,
			(*int64)(&r.Window), &r.State, &r.Message, &r.Groups,
			&completeSince, &r.Skipped, &r.SearchPath, &r.Where, &r.Time, (*int64)(&r.Bucket), (*int64)(&r.Keep),
			(*int64)(&r.FinalAfter))
		r.CompleteSince = completeSince.Time
		return r, err
	})
	return s, err
}

// A Group is the answer for one value of a summary's GroupBy column.
type Group struct {
	// Key is text, or NULL for that value and where the summary is not grouped.
	Key core.Item
	// Rows have their items as text.
	Rows []udf.Row
}

// Results returns a summary's rows of freqsql.results, by key. [Client.Status] says whether they are current.
func (c *Client) Results(ctx context.Context, name string) (groups []Group, err error) {
	err = c.readSummary(ctx, name, func(stored store.Record, _ int) (err error) {
		groups, err = c.results(ctx, stored, store.AllGroups)
		return err
	})
	return groups, err
}

func (c *Client) results(ctx context.Context, stored store.Record, only store.GroupFilter) ([]Group, error) {
	name := stored.Name
	if r, err := plan.Parse(stored.Definition); err != nil {
		return nil, err
	} else if !r.ListsItems() {
		return nil, fault.New(core.ErrMismatch, "the summary %s keeps no items to list; ask it about one with estimate",
			plan.Quoted(name))
	}
	rows, _ := c.conn.Query(ctx, `
		SELECT group_key, pos, item, count::text, low::text, high::text, certain::int, residual::text, rate
		FROM freqsql.results WHERE summary = $1 AND (NOT $2 OR group_key IS NOT DISTINCT FROM $3)
		ORDER BY group_key NULLS FIRST, pos`, name, only.IsSet, only.Key) // the rows carry the error
	var (
		groups                 []Group
		key, residual          pgtype.Text
		pos                    int
		item, count, low, high string
		certain                pgtype.Int8
		rate                   pgtype.Float8
	)
	columns := []any{&key, &pos, &item, &count, &low, &high, &certain, &residual, &rate}
	_, err := pgx.ForEachRow(rows, columns, func() error {
		if pos == 1 || len(groups) == 0 {
			groups = append(groups, Group{Key: store.TextItem(key)})
		}
		row := udf.Row{
			Item: core.Text(item), Count: plan.ParseNumber(count),
			Low: plan.ParseNumber(low), High: plan.ParseNumber(high),
		}
		if certain.Valid {
			row.Certain = core.Int(certain.Int64)
		}
		if residual.Valid {
			row.Residual = plan.ParseNumber(residual.String).Item()
		}
		if rate.Valid {
			row.Rate = core.Real(rate.Float64)
		}
		groups[len(groups)-1].Rows = append(groups[len(groups)-1].Rows, row)
		return nil
	})
	return groups, err
}

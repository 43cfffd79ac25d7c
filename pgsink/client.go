package pgsink

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/pgexpr"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/store"
)

// A Client manages and reads the summaries of one database, whether or not a
// sink is running. It has one connection, and is not for concurrent use.
//
// The methods that only read also work through a pooler and on a read replica, and leave nothing
// set on the connection. The other methods refuse there, with a [*RefusalError].
type Client struct {
	conn    *pgx.Conn
	config  pgdb.Config
	watcher *pgdb.LockWatcher
}

// Connect takes a URL or keyword string as libpq does. The PG* variables fill in what it leaves out.
// Of several hosts it takes the primary, or a standby if no primary answers.
func Connect(ctx context.Context, dsn string) (*Client, error) {
	config, err := pgdb.ParseDSN(dsn)
	if err != nil {
		return nil, err
	}
	c := &Client{config: config}
	c.watcher = pgdb.NewLockWatcher(pgdb.OnlyPrimary(config.Dedicated()), func(string) {})
	shared := config.Shared()
	shared.Tracer = c.watcher
	c.conn, err = pgdb.ConnectPreferringPrimary(ctx, shared)
	if err != nil {
		return nil, err
	}
	return c, nil
}

// OnWait has report called when Add, Rebuild, Drop or Uninstall has waited a second for other
// transactions, with their description. It is called on another goroutine, before the method returns.
func (c *Client) OnWait(report func(blockers string)) { c.watcher.ReportTo(report) }

// Database returns the name of the database that the client asked for.
func (c *Client) Database() string { return databaseName(c.conn) }

// databaseName falls back on the role's name, as the server does.
func databaseName(conn *pgx.Conn) string {
	config := conn.Config()
	return cmp.Or(config.Database, config.User)
}

// Close ends the connection, and cancels a statement that was interrupted.
func (c *Client) Close() error {
	pgdb.Disconnect(c.conn)
	return nil
}

// manage runs work with the session to itself, on a primary. Anywhere else it refuses before it has set anything.
func (c *Client) manage(ctx context.Context, work func() error) (err error) {
	defer func() { err = publicError(err) }()
	if c.conn.PgConn().ParameterStatus("in_hot_standby") == "on" {
		return plan.Refuse("the server is a standby; connect to its primary")
	}
	if err := c.config.Claim(ctx, c.conn.PgConn()); err != nil {
		return store.ExplainPooler(err)
	}
	if err := c.watcher.Watch(ctx, c.conn); err != nil {
		return err
	}
	return c.watcher.Explain(work())
}

// change runs work in a transaction, under the setup lock.
func (c *Client) change(ctx context.Context, work func() error) error {
	return store.WithSetupLock(ctx, c.conn, func() error {
		err := pgdb.Transact(ctx, c.conn, store.LongLockWait, work)
		if pgdb.HasCode(err, pgerrcode.LockNotAvailable) {
			return fmt.Errorf("a vacuum or DDL has held the table or a partition for %v, and nothing was changed; "+
				"find it in pg_locks, or try again: %w", store.LongLockWait, err)
		}
		return err
	})
}

// Add defines a summary, which a [Sink] then fills. It installs the schema
// freqsql if need be, and alters no table of the user's. If the server or the
// table is not fit, the error is a [*RefusalError]. [Client.SummaryWarnings] says what else its user should know.
//
// A summary that starts empty counts from this call, so the replication slot is
// made at once. It then retains WAL until a sink runs.
func (c *Client) Add(ctx context.Context, d Definition) error {
	r, err := plan.Parse(d.toPlan())
	if err != nil {
		return err
	}
	return c.manage(ctx, func() error {
		if err := store.CheckServer(ctx, c.conn); err != nil {
			return err
		}
		if _, err := store.Upgrade(ctx, c.conn); err != nil {
			return err
		}
		if err := c.change(ctx, func() error { return c.define(ctx, r, d.AllowPublished) }); err != nil {
			return err
		}
		return c.startCounting(ctx, r)
	})
}

func (c *Client) define(ctx context.Context, r plan.Spec, allowPublished bool) error {
	name, err := plan.ResolveTable(ctx, c.conn, r.Table)
	if err != nil {
		return err
	}
	if err := r.ResolveSearchPath(ctx, c.conn); err != nil {
		return err
	}
	if err := c.install(ctx, allowPublished); err != nil {
		return err
	}
	id, err := pgdb.QueryOne[int64](ctx, c.conn, `
		INSERT INTO freqsql.summaries (name, schema_name, table_name, call, counts, group_by, max_groups, window_micros,
			filter, time_column, bucket_micros, keep_micros, search_path, final_after_micros)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14) ON CONFLICT DO NOTHING RETURNING id`,
		r.Name, name.Schema, name.Name, r.Call, r.Count, r.GroupBy, r.MaxGroups, r.Window.Microseconds(),
		r.Where, r.Time, r.Bucket.Microseconds(), r.Keep.Microseconds(), r.SearchPath, r.FinalAfter.Microseconds())
	if errors.Is(err, pgx.ErrNoRows) {
		return plan.Invalid("a summary named %s exists; drop it, or choose another name", plan.Quoted(r.Name))
	}
	if err != nil {
		return err
	}
	return c.checkAndPublish(ctx, id, r, name)
}

// install runs in a transaction, so that nobody sees the schema if it is refused.
func (c *Client) install(ctx context.Context, allowPublished bool) error {
	version, err := store.SchemaVersion(ctx, c.conn)
	if err != nil {
		return err
	}
	if err := store.Migrate(ctx, c.conn); err != nil || version > 0 || allowPublished {
		return err
	}
	consumers, err := store.OtherConsumers(ctx, c.conn)
	if err != nil || len(consumers) == 0 {
		return err
	}
	refusal := &plan.RefusalError{Advice: "If every such consumer ignores the schema freqsql, add --allow-published"}
	var reasons []string
	for _, consumer := range consumers {
		reasons = append(reasons, consumer.Problem)
		refusal.Mend = append(refusal.Mend, consumer.Mend...)
	}
	refusal.Reason = strings.Join(reasons, "; ")
	if len(refusal.Mend) == 0 {
		refusal.Reason += ". " + refusal.Advice
	}
	return refusal
}

// checkAndPublish checks and publishes a summary's table, and has the sink build it from here on.
func (c *Client) checkAndPublish(ctx context.Context, id int64, r plan.Spec, name plan.TableName) (err error) {
	if !r.Binding.IsBound() {
		r, err = c.trust(ctx, id, r, name)
		if err != nil {
			return err
		}
	}
	p, err := plan.NewChecked(ctx, c.conn, r, name)
	if _, isUntrusted := errors.AsType[*pgexpr.UntrustedError](err); isUntrusted {
		return plan.Refuse("%v; if that role may use the sink's rights, run 'freqsql pg trust' first", err)
	}
	if err != nil {
		return err
	}
	s, err := store.ReadSlot(ctx, c.conn)
	if err == nil && s.Fault != "" { // putting the publications' options back must not hide the gap from the sink
		_, err = c.conn.Exec(ctx, "UPDATE freqsql.sink SET publications = ''")
	}
	if err == nil && !s.IsUsable() {
		err = store.CreatePublications(ctx, c.conn)
	}
	if err == nil {
		p, err = p.Publish(ctx, c.conn)
	}
	if err != nil {
		return err
	}
	start, err := store.EmitNote(ctx, c.conn)
	if err != nil {
		return err
	}
	// Only Add finds requested at 1.
	// A live summary that is backfilled goes on serving, so the sink must still see what changed since its shape
	// and start.
	_, err = c.conn.Exec(ctx, `
		UPDATE freqsql.summaries SET requested = requested + 1, message = '', retries = false,
			state = CASE WHEN state <> 'failed' AND stop_reason = '' AND held_at IS NULL THEN state
				WHEN built = 0 THEN 'backfilling' ELSE 'stale' END,
			shape = CASE WHEN state = 'live' AND stop_reason = '' AND held_at IS NULL AND NOT $4 THEN shape ELSE $2 END,
			stop_reason = '', held_at = NULL, held_as_of = NULL,
			start_lsn = CASE WHEN $4 THEN $3 ELSE start_lsn END,
			complete_since = CASE WHEN $4 AND requested > 1 THEN clock_timestamp() ELSE complete_since END,
			gap_reason = CASE WHEN $4 AND requested > 1 THEN 'it was rebuilt' ELSE gap_reason END
		WHERE id = $1`, id, p.Shape(), start, r.StartsEmpty())
	return err
}

func (c *Client) startCounting(ctx context.Context, r plan.Spec) error {
	if !r.StartsEmpty() {
		return nil
	}
	_, err := store.EnsureSlot(ctx, c.conn, store.LongLockWait)
	if err == nil {
		return nil
	}
	err = fmt.Errorf("the summary is defined, but counts only from when a sink has made the replication slot: %w", err)
	if ctx.Err() != nil {
		return err
	}
	recordLateStart := func() error { return store.RecordLateStart(ctx, c.conn, r.Name) }
	return errors.Join(err, store.WithSetupLock(ctx, c.conn, recordLateStart))
}

// Rebuild has the sink count a summary afresh, also one that has failed. A live
// one is served meanwhile. One that started empty starts empty again.
// Final buckets stay. [Client.Losses] says what else cannot be counted again.
func (c *Client) Rebuild(ctx context.Context, name string) error {
	return c.manage(ctx, func() error { return c.rebuild(ctx, name) })
}

func (c *Client) rebuild(ctx context.Context, name string) error {
	stored, err := findRecord(ctx, c.conn, name)
	if err != nil {
		return err
	}
	r, err := stored.Parse()
	if err != nil {
		return err
	}
	publish := func() error { return c.checkAndPublish(ctx, stored.ID, r, stored.TableName) }
	if err := c.change(ctx, publish); err != nil {
		return err
	}
	return c.startCounting(ctx, r)
}

// Drop removes a summary with its results and events. The replication slot goes with the last one.
func (c *Client) Drop(ctx context.Context, name string) error {
	return c.manage(ctx, func() error { return c.drop(ctx, name) })
}

func (c *Client) drop(ctx context.Context, name string) error {
	stored, err := findRecord(ctx, c.conn, name)
	if err != nil {
		return err
	}
	err = c.change(ctx, func() error {
		_, err := c.conn.Exec(ctx, `
			WITH dropped AS (DELETE FROM freqsql.summaries WHERE id = $1 RETURNING name)
			DELETE FROM freqsql.events USING dropped WHERE summary = name`, stored.ID)
		if err == nil {
			_, err = store.EmitNote(ctx, c.conn)
		}
		if err != nil {
			return err
		}
		return store.Prune(ctx, c.conn)
	})
	if err != nil {
		return err
	}
	return store.WithSetupLock(ctx, c.conn, func() error { return store.DropIdleSlot(ctx, c.conn) })
}

// Uninstall removes the slot, the publications and the schema with every
// summary. It refuses while a sink is at work, or if a user's object depends on the schema.
func (c *Client) Uninstall(ctx context.Context) error {
	return c.manage(ctx, func() error { return c.uninstallWhenAlone(ctx) })
}

func (c *Client) uninstallWhenAlone(ctx context.Context) error {
	const tries, wait = 30, 100 * time.Millisecond // a killed sink's sessions take a moment to end
	for try := 1; ; try++ {
		err := c.change(ctx, func() error { return c.uninstall(ctx) })
		if e, ok := errors.AsType[*pgconn.PgError](err); ok && e.Code == pgerrcode.DependentObjectsStillExist {
			return plan.Refuse("other objects depend on the schema freqsql, and must be dropped first: %s", e.Detail)
		}
		mayPass := errors.Is(err, errSinkAtWork) || errors.Is(err, errMakingSlot) ||
			pgdb.HasCode(err, pgerrcode.ObjectInUse)
		if !mayPass || try == tries {
			return err
		}
		if err := pgdb.Pause(ctx, wait); err != nil {
			return err
		}
	}
}

var (
	errSinkAtWork = plan.Refuse("a sink is running; stop it first")
	errMakingSlot = plan.Refuse("another command is making the replication slot; try again when it has ended")
)

func (c *Client) uninstall(ctx context.Context) error {
	alone, err := pgdb.QueryOne[bool](ctx, c.conn, "SELECT pg_try_advisory_xact_lock($1)", store.SinkLock)
	if err != nil {
		return err
	}
	if !alone {
		return errSinkAtWork
	}
	alone, err = pgdb.QueryOne[bool](ctx, c.conn, "SELECT pg_try_advisory_xact_lock($1)", store.SlotLock)
	if err != nil {
		return err
	}
	if !alone {
		return errMakingSlot
	}
	version, err := store.SchemaVersion(ctx, c.conn)
	if err != nil {
		return err
	}
	statements := []string{"DROP PUBLICATION IF EXISTS " + plan.InsertsPublication + ", " + plan.ChangesPublication}
	if version > 0 {
		statements = append(statements, store.DropSchema)
	}
	if err := pgdb.ExecEach(ctx, c.conn, statements); err != nil {
		return err
	}
	return store.DropSlot(ctx, c.conn) // last, since it cannot be rolled back
}

// findRecord also brings the schema up to date.
func findRecord(ctx context.Context, conn *pgx.Conn, name string) (store.Record, error) {
	installed, err := store.Upgrade(ctx, conn)
	if err != nil {
		return store.Record{}, err
	}
	if !installed {
		return store.Record{}, notFound(conn, name)
	}
	records, err := store.ReadRecords(ctx, conn)
	if err != nil {
		return store.Record{}, err
	}
	return pickRecord(conn, records, name)
}

// pickRecord compares the names itself, since the server would reject one that is not valid text.
func pickRecord(conn *pgx.Conn, records []store.Record, name string) (store.Record, error) {
	i := slices.IndexFunc(records, func(r store.Record) bool { return r.Name == name })
	if i < 0 {
		return store.Record{}, notFound(conn, name)
	}
	return records[i], nil
}

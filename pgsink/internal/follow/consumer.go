package follow

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/pgstream"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/store"
)

// A Consumer follows the slot of one database, in one session after another.
type Consumer struct {
	config  *pgx.ConnConfig
	options Options
	target  pgstream.LSN // where a run with Once ends
	// failedAt is where the stream last ended with an internal error of the server.
	failedAt pgstream.LSN
	// nextScanAt is when the sink may next count a table again of its own accord.
	nextScanAt time.Time
}

// Options are pgsink.Options with the defaults filled in, and what to tell of the work. All must be set.
type Options struct {
	Once                    bool
	Jobs                    int
	RebuildEvery, SaveEvery time.Duration
	Logger                  *slog.Logger

	// Each of these three is given a message for the log, and may be called again and again.
	OnWaiting, OnIdle, OnStreaming func(message string)
	OnStore                        func(changes int64)
	OnBackfill                     func()
}

// NewConsumer returns a consumer for one run of a sink. It does not yet connect.
func NewConsumer(config *pgx.ConnConfig, options Options) *Consumer {
	return &Consumer{config: config, options: options}
}

// MayStartAgainAtOnce reports whether a session ended on purpose, and not by a failure.
func MayStartAgainAtOnce(err error) bool {
	return errors.Is(err, errUnsendable) || errors.Is(err, errNoSummaries) || errors.Is(err, errStartAgain)
}

// Session connects, and works from the stored position until ctx ends or something fails.
// It returns nil only with Once, when everything is in the results.
func (c *Consumer) Session(ctx context.Context) (err error) {
	defer fault.Recover(&err)
	watcher := pgdb.NewLockWatcher(c.config, func(blockers string) {
		c.options.Logger.Warn("waiting", "for", blockers)
	})
	watched := c.config.Copy()
	watched.Tracer = watcher
	conn, err := pgx.ConnectConfig(ctx, watched)
	if err != nil {
		return store.ExplainPooler(err)
	}
	defer pgdb.Disconnect(conn)
	if err := watcher.Watch(ctx, conn); err != nil {
		return err
	}
	return watcher.Explain(c.follow(ctx, conn))
}

func (c *Consumer) follow(ctx context.Context, conn *pgx.Conn) error {
	if err := store.CheckServer(ctx, conn); err != nil {
		return err
	}
	warning, err := store.CheckMinorRelease(ctx, conn)
	if err != nil {
		return err
	}
	if warning != "" {
		c.options.Logger.Warn(warning)
	}
	if done, err := c.awaitTurn(ctx, conn); err != nil || done {
		return err
	}
	if _, err := store.SchemaVersion(ctx, conn); err != nil { // a later release may have migrated just before our turn
		return err
	}
	from, err := store.EnsureSlot(ctx, conn, transactionWait)
	if err != nil {
		return err
	}
	if from.Fault != "" {
		c.options.Logger.Warn("every summary has a gap", "reason", from.Fault)
	}
	f := &follower{
		consumer: c, log: c.options.Logger, conn: conn, relations: map[uint32]*relation{},
		position: from.Position, evaluator: evaluator{config: c.config}, confirmer: confirmer{config: c.config},
	}
	var timeoutMillis int
	err = conn.QueryRow(ctx, `
		SELECT setting::int, least(as_of, now()) FROM pg_settings, freqsql.sink
		WHERE name = 'wal_sender_timeout'`).Scan(&timeoutMillis, &f.asOf)
	if err == nil && c.options.Once { // the note comes after the slot's start, so the stream will reach it
		c.target, err = store.EmitNote(ctx, conn)
	}
	if err != nil {
		return err
	}
	f.storedMoment = moment{f.position, f.asOf}
	f.streamOptions = pgstream.Options{
		Slot: from.Name, Publications: plan.Publications, SetFailover: from.LacksFailover,
		ReportEvery: min(time.Second, time.Duration(cmp.Or(timeoutMillis, 60_000))*time.Millisecond/4),
	}
	if err := f.openStream(ctx, f.storedMoment); err != nil {
		return err
	}
	defer f.closeStream()
	c.options.OnStreaming("following the replication slot " + from.Name)
	return f.run(ctx)
}

// awaitTurn returns when there are summaries and this is the one sink. With Once it may find that nothing is left
// to do.
func (c *Consumer) awaitTurn(ctx context.Context, conn *pgx.Conn) (done bool, err error) {
	for {
		installed, err := store.Upgrade(ctx, conn)
		var defined, ours, applied, slotIsFree bool
		if err == nil && installed {
			err = conn.QueryRow(ctx, `
				SELECT count(*) > 0, count(*) > 0 AND pg_try_advisory_lock($1),
					coalesce(bool_and(state = 'failed' OR stop_reason <> ''
							OR state = 'live' AND built = requested AND held_at IS NULL AND awaits <> $3)
						AND (SELECT position FROM freqsql.sink) >= $2, false),
					EXISTS (SELECT FROM pg_replication_slots WHERE slot_name = `+store.SlotName+` AND NOT active)
				FROM freqsql.summaries`, store.SinkLock, c.target, awaitsPartitions).
				Scan(&defined, &ours, &applied, &slotIsFree)
		}
		switch {
		case errors.Is(err, store.ErrOlderSink) && !c.options.Once:
			c.options.OnWaiting("waiting for a sink of an earlier release to stop")
			err = nil
		case err != nil || ours:
			return false, err
		case !defined:
			c.options.OnIdle("no summary is defined")
			if slotIsFree {
				err = store.WithSetupLock(ctx, conn, func() error { return store.DropIdleSlot(ctx, conn) })
			}
			done = c.options.Once
		case c.options.Once && c.target == 0:
			c.target, err = store.EmitNote(ctx, conn)
		default:
			c.options.OnWaiting("waiting for another sink")
			done = c.options.Once && applied
		}
		if err != nil || done {
			return done, err
		}
		if err := pgdb.Pause(ctx, 200*time.Millisecond); err != nil {
			return false, err
		}
	}
}

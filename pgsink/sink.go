package pgsink

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/pgstream"
)

const mostJobs = 64

// Options says how a [Sink] runs. The zero Options are the defaults.
type Options struct {
	// Once makes Run return when everything committed before it started is in the results.
	Once bool
	// Jobs is the number of connections that a backfill reads on: 2 by default, and at most 64.
	Jobs int
	// RebuildEvery is the least time between two rebuilds of a summary that deletes
	// have made imprecise: a second by default. They are also at least ten times as
	// far apart as the last scan took.
	RebuildEvery time.Duration
	// Logger gets the sink's actions and errors. By default nothing is logged.
	Logger *slog.Logger

	saveEvery time.Duration // tests set it
}

// Phase is what a sink is doing.
type Phase string

// The phases.
const (
	Connecting Phase = "connecting"
	Waiting    Phase = "waiting" // for another sink to stop
	Idle       Phase = "idle"    // no summary is defined
	Streaming  Phase = "streaming"
)

// Stats describes a sink since it was made.
type Stats struct {
	Phase Phase
	// Err is why it is connecting again.
	Err                                    error
	Changes, Stores, Backfills, Reconnects int64
}

// A Sink keeps every summary of one database current. Make one with [New].
type Sink struct {
	config  *pgx.ConnConfig
	options Options
	target  lsn // where a run with Once ends
	// failedAt is where the stream last ended with an internal error of the server.
	failedAt lsn

	mutex sync.Mutex
	stats Stats
}

// New checks its arguments, and does not yet connect. The dsn is as for [Connect].
func New(dsn string, o Options) (*Sink, error) {
	if o.Jobs < 0 || o.Jobs > mostJobs {
		return nil, invalid("jobs is %d; want 1 to %d", o.Jobs, mostJobs)
	}
	if o.RebuildEvery < 0 {
		return nil, invalid("the time between rebuilds is %v; want more than 0", o.RebuildEvery)
	}
	config, err := pgdb.ParseDSN(dsn)
	if err != nil {
		return nil, err
	}
	o.Jobs = cmp.Or(o.Jobs, 2)
	o.RebuildEvery = cmp.Or(o.RebuildEvery, time.Second)
	o.saveEvery = cmp.Or(o.saveEvery, defaultSaveEvery)
	o.Logger = cmp.Or(o.Logger, slog.New(slog.DiscardHandler))
	return &Sink{config: pgdb.OnlyPrimary(config.Dedicated()), options: o, stats: Stats{Phase: Connecting}}, nil
}

// Stats may be called while the sink runs.
func (s *Sink) Stats() Stats {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.stats
}

func (s *Sink) update(change func(*Stats)) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	change(&s.stats)
}

func (s *Sink) enter(phase Phase, message string) {
	if s.Stats().Phase != phase {
		s.options.Logger.Info(message)
		s.update(func(stats *Stats) { stats.Phase, stats.Err = phase, nil })
	}
}

// Run works until ctx ends, and then returns its error. It waits while another
// sink is at work, and connects again after any failure. It gives up only with
// [Options.Once], or if the server refuses it before it has ever streamed.
// Call it from one goroutine at a time.
func (s *Sink) Run(ctx context.Context) error {
	const shortest, longest = 50 * time.Millisecond, 5 * time.Second
	s.target = 0
	for wait := shortest; ; wait = min(2*wait, longest) {
		began := time.Now()
		err := s.session(ctx)
		_, refused := errors.AsType[*RefusalError](err)
		switch {
		case err == nil:
			return nil
		case ctx.Err() != nil:
			return ctx.Err()
		case errors.Is(err, errUnsendable):
			continue
		case errors.Is(err, errNoSummaries) || errors.Is(err, errStartAgain):
			continue
		case s.options.Once && (!pgdb.HasCode(err, pgerrcode.ObjectInUse) || wait == longest): // a killed sink's slot takes a moment to come free
			return err
		case s.Stats().Stores == 0 && (refused || isAccessDenied(err)):
			return err
		case time.Since(began) > longest:
			wait = shortest
		}
		s.options.Logger.Warn("connecting again", "reason", err)
		s.update(func(stats *Stats) { stats.Phase, stats.Err, stats.Reconnects = Connecting, err, stats.Reconnects+1 })
		if err := pause(ctx, wait); err != nil {
			return err
		}
	}
}

// isAccessDenied reports whether the login, the database or the role's privileges are wrong.
func isAccessDenied(err error) bool {
	return pgdb.InClass(err, pgerrcode.InvalidAuthorizationSpecification) || pgdb.HasCode(err, pgerrcode.InvalidCatalogName, pgerrcode.InsufficientPrivilege)
}

// recoverInto keeps a panic in the sink from ending the program that embeds the sink.
func recoverInto(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("internal error: %v", cause)
	}
}

func (s *Sink) session(ctx context.Context) (err error) {
	defer recoverInto(&err)
	watcher := pgdb.NewLockWatcher(s.config, func(blockers string) { s.options.Logger.Warn("waiting", "for", blockers) })
	watched := s.config.Copy()
	watched.Tracer = watcher
	conn, err := pgx.ConnectConfig(ctx, watched)
	if err != nil {
		return explainPooler(err)
	}
	defer pgdb.Disconnect(conn)
	if err := watcher.Watch(ctx, conn); err != nil {
		return err
	}
	return watcher.Explain(s.follow(ctx, conn))
}

func (s *Sink) follow(ctx context.Context, conn *pgx.Conn) error {
	if err := checkServer(ctx, conn); err != nil {
		return err
	}
	if done, err := s.awaitTurn(ctx, conn); err != nil || done {
		return err
	}
	if _, err := schemaVersion(ctx, conn); err != nil { // a later release may have migrated just before our turn
		return err
	}
	from, err := ensureSlot(ctx, conn, transactionWait)
	if err != nil {
		return err
	}
	if from.fault != "" {
		s.options.Logger.Warn("every summary has a gap", "reason", from.fault)
	}
	f := &follower{sink: s, log: s.options.Logger, conn: conn, relations: map[uint32]*relation{}, position: from.position, stored: from.position}
	var timeoutMillis int
	err = conn.QueryRow(ctx, `SELECT setting::int, coalesce(as_of, now()) FROM pg_settings, freqsql.sink WHERE name = 'wal_sender_timeout'`).
		Scan(&timeoutMillis, &f.asOf)
	if err == nil && s.options.Once { // the note comes after the slot's start, so the stream will reach it
		s.target, err = emitNote(ctx, conn)
	}
	if err != nil {
		return err
	}
	f.stream, err = pgstream.Open(ctx, &s.config.Config, pgstream.Options{
		Slot: from.name, Publications: publications, From: from.position, SetFailover: from.lacksFailover,
		ReportEvery: min(time.Second, time.Duration(cmp.Or(timeoutMillis, 60_000))*time.Millisecond/4),
	})
	if err != nil {
		return err
	}
	defer f.stream.Close()
	s.enter(Streaming, "following the replication slot "+from.name)
	return f.run(ctx)
}

// awaitTurn returns when there are summaries and this is the one sink. With Once it may find that nothing is left to do.
func (s *Sink) awaitTurn(ctx context.Context, conn *pgx.Conn) (done bool, err error) {
	for {
		installed, err := upgrade(ctx, conn)
		var defined, ours, applied, slotIsFree bool
		if err == nil && installed {
			err = conn.QueryRow(ctx, `
				SELECT count(*) > 0, count(*) > 0 AND pg_try_advisory_lock($1),
					coalesce(bool_and(state = 'failed' OR state = 'live' AND built = requested) AND (SELECT position FROM freqsql.sink) >= $2, false),
					EXISTS (SELECT FROM pg_replication_slots WHERE slot_name = `+slotName+` AND NOT active)
				FROM freqsql.summaries`, sinkLock, s.target).Scan(&defined, &ours, &applied, &slotIsFree)
		}
		switch {
		case errors.Is(err, errOlderSink) && !s.options.Once:
			s.enter(Waiting, "waiting for a sink of an earlier release to stop")
			err = nil
		case err != nil || ours:
			return false, err
		case !defined:
			s.enter(Idle, "no summary is defined")
			if slotIsFree {
				err = withSetupLock(ctx, conn, func() error { return dropIdleSlot(ctx, conn) })
			}
			done = s.options.Once
		case s.options.Once && s.target == 0:
			s.target, err = emitNote(ctx, conn)
		default:
			s.enter(Waiting, "waiting for another sink")
			done = s.options.Once && applied
		}
		if err != nil || done {
			return done, err
		}
		if err := pause(ctx, 200*time.Millisecond); err != nil {
			return false, err
		}
	}
}

func pause(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}

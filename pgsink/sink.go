package pgsink

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/follow"
	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/store"
)

const defaultJobs, mostJobs = 2, 64

// Options says how a [Sink] runs. The zero Options are the defaults.
type Options struct {
	// Once makes Run return when everything committed before it started is in the results.
	Once bool
	// Jobs is the number of connections that a backfill reads on: 2 by default, and at most 64.
	Jobs int
	// RebuildEvery is the least time between two rebuilds of a summary that deletes
	// have made imprecise: a second by default. The scans that the sink starts
	// of its own accord also take at most a tenth of its time, all together.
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

	mutex sync.Mutex
	stats Stats
}

// New checks its arguments, and does not yet connect. The dsn is as for [Connect].
func New(dsn string, o Options) (*Sink, error) {
	if o.Jobs < 0 || o.Jobs > mostJobs {
		return nil, plan.Invalid("jobs is %d; want 1 to %d", o.Jobs, mostJobs)
	}
	if o.RebuildEvery < 0 {
		return nil, plan.Invalid("the time between rebuilds is %v; want more than 0", o.RebuildEvery)
	}
	config, err := pgdb.ParseDSN(dsn)
	if err != nil {
		return nil, err
	}
	o.Jobs = cmp.Or(o.Jobs, defaultJobs)
	o.RebuildEvery = cmp.Or(o.RebuildEvery, time.Second)
	o.saveEvery = cmp.Or(o.saveEvery, store.DefaultSaveEvery)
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
		s.update(func(stats *Stats) {
			stats.Phase = phase
			stats.Err = nil
		})
	}
}

// Run works until ctx ends, and then returns its error. It waits while another
// sink is at work, and connects again after any failure. It gives up only with
// [Options.Once], or if the server refuses it before it has ever streamed.
// Call it from one goroutine at a time.
func (s *Sink) Run(ctx context.Context) error {
	const shortest, longest = 50 * time.Millisecond, 5 * time.Second
	consumer := follow.NewConsumer(s.config, s.consumerOptions())
	for wait := shortest; ; wait = min(2*wait, longest) {
		began := time.Now()
		err := publicError(consumer.Session(ctx))
		_, refused := errors.AsType[*RefusalError](err)
		// A killed sink's slot takes a moment to come free.
		slotMayComeFree := pgdb.HasCode(err, pgerrcode.ObjectInUse) && wait < longest
		switch {
		case err == nil:
			return nil
		case ctx.Err() != nil:
			return ctx.Err()
		case follow.MayStartAgainAtOnce(err):
			continue
		case s.options.Once && !slotMayComeFree:
			return err
		case s.Stats().Stores == 0 && (refused || isAccessDenied(err)):
			return err
		case time.Since(began) > longest:
			wait = shortest
		}
		s.options.Logger.Warn("connecting again", "reason", err)
		s.update(func(stats *Stats) {
			stats.Phase = Connecting
			stats.Err = err
			stats.Reconnects++
		})
		if err := pgdb.Pause(ctx, wait); err != nil {
			return err
		}
	}
}

func (s *Sink) consumerOptions() follow.Options {
	o := s.options
	return follow.Options{
		Once: o.Once, Jobs: o.Jobs, RebuildEvery: o.RebuildEvery, SaveEvery: o.saveEvery, Logger: o.Logger,
		OnWaiting:   func(message string) { s.enter(Waiting, message) },
		OnIdle:      func(message string) { s.enter(Idle, message) },
		OnStreaming: func(message string) { s.enter(Streaming, message) },
		OnBackfill:  func() { s.update(func(stats *Stats) { stats.Backfills++ }) },
		OnStore: func(changes int64) {
			s.update(func(stats *Stats) {
				stats.Stores++
				stats.Changes += changes
			})
		},
	}
}

// isAccessDenied reports whether the login, the database or the role's privileges are wrong.
func isAccessDenied(err error) bool {
	return pgdb.InClass(err, pgerrcode.InvalidAuthorizationSpecification) ||
		pgdb.HasCode(err, pgerrcode.InvalidCatalogName, pgerrcode.InsufficientPrivilege)
}

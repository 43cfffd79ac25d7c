package follow

import (
	"context"
	"log/slog"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/pgstream"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/store"
)

// A follower is one session of a sink: from the stored position until a connection fails.
type follower struct {
	consumer *Consumer
	log      *slog.Logger
	conn     *pgx.Conn
	stream   *pgstream.Stream // nil if opening it again has failed
	// streamOptions lack the position.
	streamOptions pgstream.Options
	confirmer     confirmer
	confirmed     pgstream.LSN
	hasStandbys   bool // synchronous ones
	mostHeldBytes int64

	summaries []*summary
	catalog   plan.Catalog
	relations map[uint32]*relation
	notes     map[uint32]pgstream.LSN // of this checkpoint, by table
	row, old  [][]byte
	feeds     []*feed
	evaluator evaluator

	open struct { // the transaction being streamed
		xid       uint32
		lsn       pgstream.LSN
		committed time.Time
	}
	inTransaction bool
	changes       int64 // since the last store

	position     pgstream.LSN // every transaction that ends by here is counted, but by the summaries that are held
	asOf         time.Time    // the server's time at position
	storedMoment moment       // the same two at the last store
	cursor       moment       // where the stream is, which is before position during a replay
	now, awaited moment       // the server's latest, and an earlier one that position will reach

	unchangedAt time.Time // the latest asOf at which no summary had a change to store
	savesAll    bool      // the next store must leave every state current

	readErr error // from reading a closed bucket; it ends the session

	urgent, pruned                 bool
	checkedAt, storedAt, decayedAt time.Time
	checkTook, storeTook           time.Duration
}

// run returns nil only when a sink that runs once has caught up.
func (f *follower) run(ctx context.Context) error {
	// After an interrupt, work has five seconds to reach the end of a transaction and leave the states current.
	work, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer f.evaluator.close()
	defer f.confirmer.close()
	defer stop()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(5*time.Second, stop) })()
	defer func() {
		for _, s := range f.summaries {
			s.backfill.Stop()
		}
	}()
	f.row = [][]byte{} // a row of no columns is not nil
	f.old = [][]byte{}
	f.urgent = true
	f.unchangedAt = f.asOf
	for ticked := true; ; {
		isStopping := ticked && ctx.Err() != nil
		if isStopping && (!f.inTransaction || work.Err() != nil) {
			f.urgent = true
			f.savesAll = true
			if !f.inTransaction {
				_ = f.checkpoint(work) // if it fails, the stream will give the same changes again
			}
			f.confirmLast(work)
			return ctx.Err()
		}
		if !f.inTransaction && (ticked || f.urgent) {
			ticked = false
			if f.isCheckpointDue() {
				if err := f.checkpoint(work); err != nil {
					return err
				}
				if f.isCaughtUp() {
					f.confirmLast(work)
					return nil
				}
				if err := f.seek(work); err != nil {
					return err
				}
			}
		}
		m, err := f.stream.Next()
		if isUnsendable(err) {
			return f.passOver(work, err)
		}
		if err == nil {
			ticked = ticked || m.Kind == pgstream.Tick
			err = f.handle(work, m)
		}
		if f.readErr != nil {
			return f.readErr
		}
		if err != nil {
			return err
		}
	}
}

func (f *follower) openStream(ctx context.Context, from moment) (err error) {
	f.streamOptions.From = from.lsn
	f.stream, err = pgstream.Open(ctx, &f.consumer.config.Config, f.streamOptions)
	f.streamOptions.SetFailover = false
	f.cursor = from
	f.confirmed = 0
	return err
}

func (f *follower) closeStream() {
	if f.stream != nil {
		f.stream.Close()
	}
}

// confirm lets the server free the WAL that no failure can make us need again.
func (f *follower) confirm(ctx context.Context) {
	f.confirmer.advance(ctx)
	if safe := f.confirmer.position(); safe > f.confirmed {
		f.confirmed = safe
		f.stream.Confirm(safe)
	}
}

func (f *follower) confirmLast(ctx context.Context) {
	f.confirmer.finish(ctx)
	f.stream.Confirm(f.confirmer.position())
}

func (f *follower) isCaughtUp() bool {
	reachedTarget := f.consumer.options.Once && f.storedMoment.lsn >= f.consumer.target
	return reachedTarget && !slices.ContainsFunc(f.summaries, (*summary).isUnderWay)
}

// isUnderWay reports whether the sink can bring the summary nearer to being current.
func (s *summary) isUnderWay() bool {
	switch {
	case s.State == store.StateFailed:
		return false
	case s.StopReason != "":
		return s.isBeingRetried()
	}
	return s.counts == nil || s.backfill != nil || s.HeldAt != 0 || !s.KeepsHistory() && s.hasGoneLeaves()
}

// advanceTo moves the cursor, and with it the position unless this is a replay.
func (f *follower) advanceTo(lsn pgstream.LSN) {
	f.cursor.lsn = max(f.cursor.lsn, lsn)
	f.position = max(f.position, lsn)
}

// begin keeps commit times from going back, as those of a replication origin can.
func (f *follower) begin(m *pgstream.Message) {
	f.inTransaction = true
	f.open.xid = m.XID
	f.open.lsn = m.LSN
	if !f.isReplaying() {
		f.open.committed = laterOf(m.Time, f.asOf)
		return
	}
	f.open.committed = laterOf(m.Time, f.cursor.time)
	if f.open.committed.After(f.asOf) {
		f.open.committed = f.asOf
	}
}

// end takes the position after the open transaction.
func (f *follower) end(lsn pgstream.LSN) {
	f.inTransaction = false
	f.advanceTo(lsn)
	f.cursor.time = f.open.committed
	f.advanceClock(f.open.committed)
}

func (f *follower) handle(ctx context.Context, m *pgstream.Message) error {
	switch m.Kind {
	case pgstream.Keepalive:
		if !f.inTransaction { // or the rest of the transaction would be skipped
			f.advanceTo(m.LSN)
		}
		if m.WantsReply { // a server that is stopping waits until we have stored all that it sent
			f.urgent = f.urgent || f.position > f.storedMoment.lsn
			f.stream.Confirm(f.confirmed)
		}
	case pgstream.Begin:
		f.begin(m)
	case pgstream.Commit:
		f.end(m.LSN)
	case pgstream.Note:
		if string(m.Prefix) == store.NotePrefix { // it may be from a run with Once that waits for this sink
			f.urgent = true
			f.savesAll = true
		}
	case pgstream.Describe:
		if err := f.describe(ctx, m); err != nil {
			return err
		}
		return f.addNewPartition(ctx, m.Relation)
	case pgstream.Insert, pgstream.Update, pgstream.Delete:
		return f.apply(ctx, m)
	case pgstream.Truncate:
		if err := f.countPending(ctx); err != nil {
			return err
		}
		return f.truncate(ctx, m.Truncated)
	case pgstream.Tick:
		f.confirm(ctx)
		return f.advancePending(ctx)
	}
	return nil
}

func (f *follower) describe(ctx context.Context, m *pgstream.Message) error {
	r := &relation{oid: m.Relation, columns: m.Columns}
	for _, c := range m.Columns {
		t, err := f.catalog.TypeOf(ctx, f.conn, c.Type)
		if err != nil {
			return err
		}
		r.types = append(r.types, t)
	}
	f.relations[m.Relation] = r
	return nil
}

package follow

import (
	"context"
	"log/slog"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/pgstream"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/store"
)

// A follower is one session of a sink: from the stored position until a connection fails.
type follower struct {
	consumer *Consumer
	log      *slog.Logger
	conn     *pgx.Conn
	stream   *pgstream.Stream

	summaries []*summary
	catalog   plan.Catalog
	relations map[uint32]*relation
	row, old  [][]byte
	evaluator evaluator

	open struct { // the transaction being streamed
		xid       uint32
		lsn       pgstream.LSN
		committed time.Time
	}
	inTransaction bool
	changes       int64 // since the last store

	position, stored pgstream.LSN // every transaction that ends by position is counted; by stored, also stored
	asOf             time.Time    // the server's time at position
	now, awaited     moment       // the server's latest, and an earlier one that position will reach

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
	defer stop()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(5*time.Second, stop) })()
	defer func() {
		for _, s := range f.summaries {
			s.backfill.Stop()
		}
	}()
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
			return ctx.Err()
		}
		if !f.inTransaction && (ticked || f.urgent) {
			ticked = false
			if f.isCheckpointDue() {
				if err := f.checkpoint(work); err != nil || f.isCaughtUp() {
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

func (f *follower) isCaughtUp() bool {
	isBuilding := func(s *summary) bool {
		return s.State != store.StateFailed && (s.counts == nil || s.backfill != nil)
	}
	reachedTarget := f.consumer.options.Once && f.stored >= f.consumer.target
	return reachedTarget && !slices.ContainsFunc(f.summaries, isBuilding)
}

func (f *follower) handle(ctx context.Context, m *pgstream.Message) error {
	switch m.Kind {
	case pgstream.Keepalive:
		if !f.inTransaction { // or the rest of the transaction would be skipped
			f.position = max(f.position, m.LSN)
		}
		if m.WantsReply { // a server that is stopping waits until we have stored all that it sent
			f.urgent = f.urgent || f.position > f.stored
			f.stream.Confirm(f.stored)
		}
	case pgstream.Begin:
		f.inTransaction = true
		f.open.xid = m.XID
		f.open.lsn = m.LSN
		f.open.committed = m.Time
	case pgstream.Commit:
		f.inTransaction = false
		f.position = max(f.position, m.LSN)
		f.advanceClock(f.open.committed)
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
		f.truncate(m.Truncated)
	case pgstream.Tick:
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

// addNewPartition gives a partition that is newer than the last checkpoint to the summaries of its table.
func (f *follower) addNewPartition(ctx context.Context, oid uint32) error {
	candidates := slices.DeleteFunc(slices.Clone(f.summaries), func(s *summary) bool {
		return s.plan == nil || s.leaves[oid] != 0
	})
	if len(candidates) == 0 {
		return nil
	}
	if err := f.awaitVisible(ctx); err != nil { // the transaction may have made the partition
		return err
	}
	ancestors, err := pgdb.QueryAll[uint32](ctx, f.conn, `
		WITH RECURSIVE up AS (SELECT $1::oid UNION SELECT inhparent FROM pg_inherits JOIN up ON inhrelid = up.oid)
		TABLE up`, oid)
	for _, s := range candidates {
		if !slices.Contains(ancestors, s.plan.Relation.OID) {
			continue
		}
		s.leaves[oid] = stillALeaf
		if s.Count == plan.Rows { // it may be gone again, with its rows, before the catalog is next read
			s.invalidate("the set of partitions has changed")
		}
	}
	return err
}

package pgsink

import (
	"context"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
)

// A snapshot tells which committed transactions a scan sees. The stream has only the low half of their ids.
type snapshot struct {
	next    uint32
	running []uint32
}

func readSnapshot(ctx context.Context, conn *pgx.Conn) (s snapshot, err error) {
	err = conn.QueryRow(ctx, `
		SELECT pg_snapshot_xmax(s)::xid::text::int8, ARRAY(SELECT pg_snapshot_xip(s)::xid::text::int8) FROM pg_current_snapshot() s`).
		Scan(&s.next, &s.running)
	return s, err
}

func (s snapshot) sees(xid uint32) bool {
	return int32(xid-s.next) < 0 && !slices.Contains(s.running, xid)
}

// A backfill counts a table afresh: the rows of a snapshot, and apart from them
// the streamed transactions that the snapshot does not see.
//
// Before it takes the snapshot it waits for the table's writers. One that wrote
// before the table was published would be in neither the snapshot nor the
// stream. Nor would one that was already streamed but is not yet visible, as
// while it waits for a standby; so those streamed meanwhile are checked too.
type backfill struct {
	notBefore time.Time
	writers   []string // nil until they have been listed
	streamed  []uint32

	snapshot snapshot
	later    *tally // nil until the snapshot is taken
	end      lsn    // no transaction that the snapshot sees ends after this
	began    time.Time
	cancel   context.CancelFunc
	done     chan struct{}
	scanned  *tally // with err, once done is closed
	err      error
}

func (b *backfill) isScanning() bool { return b != nil && b.later != nil }

func (b *backfill) isDone() bool {
	select {
	case <-b.done:
		return true
	default:
		return false
	}
}

func (b *backfill) stop() {
	if b.isScanning() {
		b.cancel()
		<-b.done
	}
}

// wants reports whether the backfill must count a streamed transaction.
func (b *backfill) wants(xid uint32) bool {
	if b != nil && b.later == nil && b.writers != nil && (len(b.streamed) == 0 || b.streamed[len(b.streamed)-1] != xid) {
		b.streamed = append(b.streamed, xid)
	}
	return b.isScanning() && !b.snapshot.sees(xid)
}

// awaitWriters returns how many of the table's first writers are still at work.
func (b *backfill) awaitWriters(ctx context.Context, conn *pgx.Conn, p *plan) (int, error) {
	// A transaction that is prepared changes its name, so all of those are waited for.
	writers, err := queryAll[string](ctx, conn, `
		SELECT DISTINCT virtualtransaction FROM pg_locks
		WHERE granted AND relation = ANY ($1) AND database = `+databaseOID+`
			AND mode IN ('RowExclusiveLock', 'ShareRowExclusiveLock', 'ExclusiveLock', 'AccessExclusiveLock')
			AND ($2::text[] IS NULL OR virtualtransaction = ANY ($2) OR pid IS NULL)`, p.leafOIDs(), b.writers)
	if err != nil {
		return 0, err
	}
	b.writers = append([]string{}, writers...)
	now, err := readSnapshot(ctx, conn)
	b.streamed = slices.DeleteFunc(b.streamed, now.sees)
	return len(writers), err
}

// refreshPublication makes the server forget whether tables are published. Minor releases
// before May 2025 may remember wrongly after a writer that began before its table was.
const refreshPublication = `
DO $$ BEGIN
	ALTER PUBLICATION freqsql_inserts SET (publish = 'insert');
EXCEPTION WHEN insufficient_privilege THEN NULL;
END $$`

// begin starts the scan, unless a streamed transaction is still not visible.
func (b *backfill) begin(ctx context.Context, conn *pgx.Conn, p *plan, sink *Sink) error {
	if _, err := conn.Exec(ctx, refreshPublication); err != nil {
		return err
	}
	s, err := openScan(ctx, sink.config, p)
	if err != nil {
		return err
	}
	if b.streamed = slices.DeleteFunc(b.streamed, s.snapshot.sees); len(b.streamed) == 0 {
		b.end, err = emitNote(ctx, conn)
	}
	if err != nil || len(b.streamed) > 0 {
		disconnect(s.leader)
		return err
	}
	b.snapshot, b.later, b.began, b.done = s.snapshot, newTally(p, true), time.Now(), make(chan struct{})
	ctx, b.cancel = context.WithCancel(ctx)
	go func() {
		defer close(b.done)
		defer recoverInto(&b.err)
		b.scanned, b.err = s.run(ctx, sink.options.Jobs)
	}()
	return nil
}

// result is the whole tally, once the scan is done and the stream has passed end.
func (b *backfill) result() (*tally, error) {
	b.cancel()
	if b.err != nil {
		return nil, b.err
	}
	if err := b.scanned.absorb(b.later); err != nil {
		return nil, badRow{err}
	}
	b.scanned.partial = false
	return b.scanned, nil
}

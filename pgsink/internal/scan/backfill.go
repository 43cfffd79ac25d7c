package scan

import (
	"context"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/pgstream"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/store"
)

// A snapshot tells which committed transactions a scan sees. The stream has only the low half of their ids.
type snapshot struct {
	next    uint32
	running []uint32
}

// ReadSnapshot returns the snapshot that a query on conn now has.
func ReadSnapshot(ctx context.Context, conn *pgx.Conn) (s snapshot, err error) {
	err = conn.QueryRow(ctx, `
		SELECT pg_snapshot_xmax(s)::xid::text::int8, ARRAY(SELECT pg_snapshot_xip(s)::xid::text::int8)
		FROM pg_current_snapshot() s`).
		Scan(&s.next, &s.running)
	return s, err
}

// Sees reports whether a committed transaction is visible in the snapshot.
func (s snapshot) Sees(xid uint32) bool {
	return int32(xid-s.next) < 0 && !slices.Contains(s.running, xid)
}

// A Backfill counts a table afresh. It scans the rows of a snapshot, separately
// counts the streamed transactions that the snapshot does not see, and merges the two.
//
// The snapshot is taken only when two kinds of transaction are visible:
//   - Those that were writing to the table. One that wrote before the table was
//     published is not in the stream.
//   - Those streamed during that wait. A commit can be streamed before it is
//     visible, as while it waits for a standby, and is not streamed again.
type Backfill struct {
	Reason      string
	NotBefore   time.Time // the scan does not start earlier
	Writers     []string  // virtual ids of the writers still running; nil until they have been listed
	Streamed    []uint32  // transactions streamed during the wait, and not yet seen to be visible
	WritersWait writersWait

	snapshot snapshot
	Later    *plan.Counter // counts what the snapshot does not see; nil until the snapshot is taken
	End      pgstream.LSN  // no transaction that the snapshot sees ends after this
	Began    time.Time     // when the scan started
	cancel   context.CancelFunc
	done     chan struct{}
	scanned  *plan.Counter // set once done is closed
	Err      error         // why the scan failed; read it only once IsDone
}

// IsScanning reports whether the scan has begun; it may also be done. b may be nil.
func (b *Backfill) IsScanning() bool { return b != nil && b.Later != nil }

// IsAwaitingWriters reports whether the writers have been listed, and the scan has not begun. b may be nil.
func (b *Backfill) IsAwaitingWriters() bool { return b != nil && b.Later == nil && b.Writers != nil }

// IsDone reports whether the scan has ended, with a result or with Err.
func (b *Backfill) IsDone() bool {
	select {
	case <-b.done:
		return true
	default:
		return false
	}
}

// Stop cancels the scan, if there is one, and waits for it to end. b may be nil.
func (b *Backfill) Stop() {
	if b.IsScanning() {
		b.cancel()
		<-b.done
	}
}

// RecordStreamed remembers a transaction that arrives while the backfill waits
// for writers, so that the scan starts only once that transaction is visible.
func (b *Backfill) RecordStreamed(xid uint32) {
	if !b.IsAwaitingWriters() {
		return
	}
	if len(b.Streamed) == 0 || b.Streamed[len(b.Streamed)-1] != xid {
		b.Streamed = append(b.Streamed, xid)
	}
}

// Wants reports whether the backfill must count a streamed transaction.
func (b *Backfill) Wants(xid uint32) bool { return b.IsScanning() && !b.snapshot.Sees(xid) }

// AwaitWriters returns how many of the writers listed by the first call are still running.
func (b *Backfill) AwaitWriters(ctx context.Context, conn *pgx.Conn, p *plan.Plan) (int, error) {
	// Preparing a transaction changes its virtual id, so every prepared one is waited for.
	writers, err := pgdb.QueryAll[string](ctx, conn, `
		SELECT DISTINCT virtualtransaction FROM pg_locks
		WHERE granted AND relation = ANY ($1) AND database = `+store.DatabaseOID+`
			AND mode IN ('RowExclusiveLock', 'ShareRowExclusiveLock', 'ExclusiveLock', 'AccessExclusiveLock')
			AND ($2::text[] IS NULL OR virtualtransaction = ANY ($2) OR pid IS NULL)`, p.LeafOIDs(), b.Writers)
	if err != nil {
		return 0, err
	}
	b.Writers = append([]string{}, writers...)
	now, err := ReadSnapshot(ctx, conn)
	b.Streamed = slices.DeleteFunc(b.Streamed, now.Sees)
	return len(writers), err
}

// refreshPublication clears the server's cache of which tables are published. In minor releases
// before May 2025, a writer that began before its table was published can leave that cache wrong.
const refreshPublication = `
DO $$ BEGIN
	ALTER PUBLICATION freqsql_inserts SET (publish = 'insert');
EXCEPTION WHEN insufficient_privilege THEN NULL;
END $$`

// Begin starts the scan, unless a streamed transaction is still not visible.
func (b *Backfill) Begin(ctx context.Context, conn *pgx.Conn, p *plan.Plan, config *pgx.ConnConfig, jobs int) error {
	if _, err := conn.Exec(ctx, refreshPublication); err != nil {
		return err
	}
	s, err := openSnapshotScan(ctx, config, p)
	if err != nil {
		return err
	}
	b.Streamed = slices.DeleteFunc(b.Streamed, s.snapshot.Sees)
	if len(b.Streamed) == 0 {
		b.End, err = store.EmitNote(ctx, conn)
	}
	if err != nil || len(b.Streamed) > 0 {
		pgdb.Disconnect(s.leader)
		return err
	}
	b.snapshot = s.snapshot
	b.Began = time.Now()
	b.done = make(chan struct{})
	b.Later = s.newPart()
	b.Later.Expire(s.taken) // the scan leaves out the panes that are too old by then
	ctx, b.cancel = context.WithCancel(ctx)
	go func() {
		defer close(b.done)
		defer fault.Recover(&b.Err)
		b.scanned, b.Err = s.run(ctx, jobs)
	}()
	return nil
}

// Result is the whole counter, once the scan is done and the stream has passed End.
func (b *Backfill) Result() (*plan.Counter, error) {
	b.cancel()
	if b.Err != nil {
		return nil, b.Err
	}
	if err := b.scanned.Merge(b.Later.Counter); err != nil {
		return nil, err // the next snapshot will have the rows that did not fit, and its scan will skip them
	}
	b.scanned.EndBackfill()
	return b.scanned, nil
}

// A writersWait is a backfill's wait for the transactions that its snapshot must see.
type writersWait struct{ Began, ReportedAt time.Time }

package scan

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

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

// A Backfill counts the rows of some leaves. It scans a snapshot, and keeps the streamed
// changes that the snapshot does not see, to be counted after it.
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

	// Plan has the leaves to count. IsPartial says that they are new ones, whose rows add to the summary's counts.
	Plan      *plan.Plan
	IsPartial bool
	// FinalBefore is 0, or the first bucket to count.
	FinalBefore int64

	End   pgstream.LSN  // no transaction that the snapshot sees ends after this
	scan  *snapshotScan // nil until the snapshot is taken
	share *share
	later changeLog
}

// IsScanning reports whether the scan has begun; it may also be done. b may be nil.
func (b *Backfill) IsScanning() bool { return b != nil && b.scan != nil }

// IsAwaitingWriters reports whether the writers have been listed, and the scan has not begun. b may be nil.
func (b *Backfill) IsAwaitingWriters() bool { return b != nil && b.scan == nil && b.Writers != nil }

// IsDone reports whether the scan has ended, with a result or an error.
func (b *Backfill) IsDone() bool {
	select {
	case <-b.scan.done:
		return true
	default:
		return false
	}
}

// HasFailed is for a scan that is done.
func (b *Backfill) HasFailed() bool { return b.scan.err != nil || b.share.failure() != nil }

// HasReadRows reports whether a scan that is done had any page to read.
func (b *Backfill) HasReadRows() bool { return b.scan.hasPages }

// Took returns for how long a scan that is done has run.
func (b *Backfill) Took() time.Duration { return b.scan.took }

// Stop leaves the scan, if there is one. The last backfill to do so cancels it, and waits for it to end. b may be nil.
func (b *Backfill) Stop() {
	if !b.IsScanning() {
		return
	}
	b.later.close()
	b.share.fail(context.Canceled)
	if !slices.ContainsFunc(b.scan.shares, (*share).isWanted) {
		b.scan.cancel()
		<-b.scan.done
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
func (b *Backfill) Wants(xid uint32) bool { return b.IsScanning() && !b.scan.snapshot.Sees(xid) }

// Keep copies a change that the backfill wants.
func (b *Backfill) Keep(change *plan.Change) error { return b.later.append(change) }

// AwaitWriters returns how many of the writers listed by the first call are still running.
func (b *Backfill) AwaitWriters(ctx context.Context, conn *pgx.Conn) (int, error) {
	// Preparing a transaction changes its virtual id, so every prepared one is waited for.
	writers, err := pgdb.QueryAll[string](ctx, conn, `
		SELECT DISTINCT virtualtransaction FROM pg_locks
		WHERE granted AND relation = ANY ($1) AND database = `+store.DatabaseOID+`
			AND mode IN ('RowExclusiveLock', 'ShareRowExclusiveLock', 'ExclusiveLock', 'AccessExclusiveLock')
			AND ($2::text[] IS NULL OR virtualtransaction = ANY ($2) OR pid IS NULL)`,
		b.Plan.LeafOIDs(), b.Writers)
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

// Begin starts one scan for backfills of the same leaves, unless a streamed transaction is still not visible.
func Begin(ctx context.Context, conn *pgx.Conn, backfills []*Backfill, config *pgx.ConnConfig, jobs int) error {
	if _, err := conn.Exec(ctx, refreshPublication); err != nil {
		return err
	}
	s, err := openSnapshotScan(ctx, config, backfills)
	if err != nil {
		return err
	}
	seesAll := true
	for _, b := range backfills {
		b.Streamed = slices.DeleteFunc(b.Streamed, s.snapshot.Sees)
		seesAll = seesAll && len(b.Streamed) == 0
	}
	var end pgstream.LSN
	if seesAll {
		end, err = store.EmitNote(ctx, conn)
	}
	if err != nil || !seesAll {
		pgdb.Disconnect(s.leader)
		return err
	}
	for i, b := range backfills {
		b.End = end
		b.scan = s
		b.share = s.shares[i]
	}
	s.start(ctx, jobs)
	return nil
}

// Scanned returns the counts of the snapshot's rows, once the scan is done.
func (b *Backfill) Scanned() (*plan.Counter, error) {
	if err := cmp.Or(b.share.failure(), b.scan.err); err != nil {
		return nil, err
	}
	b.share.whole.EndBackfill(b.scan.taken)
	return b.share.whole, nil
}

// CountLater counts the changes that were kept, once the stream has passed End.
func (b *Backfill) CountLater(counts *plan.Counter) error { return b.later.replay(counts.Apply) }

// A writersWait is a backfill's wait for the transactions that its snapshot must see.
type writersWait struct{ Began, ReportedAt time.Time }

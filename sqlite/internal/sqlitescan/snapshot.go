package sqlitescan

import (
	"context"
	"database/sql"
	"time"
)

const (
	snapshotTries = 4
	// pauseWait is how long to try for the write lock.
	pauseWait = 250 * time.Millisecond
)

// snapshot returns readers whose transactions all see the same commit: every
// reader if it can, and otherwise one.
func (db *database) snapshot(ctx context.Context) ([]reader, error) {
	if len(db.readers) > 1 {
		for range snapshotTries {
			if db.beginTogether(ctx) {
				return db.readers, nil
			}
		}
		if db.beginWithWritersPaused(ctx) {
			return db.readers, nil
		}
	}
	// A failure above that was not a race recurs here, and is reported.
	return db.readers[:1], whileBusy(ctx, lockWait, func() error {
		_, err := begin(ctx, db.readers[0])
		return err
	})
}

// beginTogether leaves every reader in one snapshot, or none in any. The first
// reader looks before and after the others begin: if it has seen no commit, there was none.
func (db *database) beginTogether(ctx context.Context) bool {
	witness := db.readers[0]
	var before, after int64
	err := whileBusy(ctx, pauseWait, func() (err error) {
		before, err = dataVersion(ctx, witness)
		return err
	})
	for i := len(db.readers) - 1; i >= 0 && err == nil; i-- {
		after, err = begin(ctx, db.readers[i])
	}
	if err == nil && before == after {
		return true
	}
	for _, r := range db.readers {
		rollBack(r)
	}
	return false
}

// beginWithWritersPaused holds the write lock while the readers begin, and writes nothing.
func (db *database) beginWithWritersPaused(ctx context.Context) bool {
	pool, err := sql.Open("sqlite3", db.uri+"&_busy_timeout=0")
	if err != nil {
		return false
	}
	defer pool.Close() // gives the lock back
	err = whileBusy(ctx, pauseWait, func() error {
		_, err := pool.ExecContext(ctx, "BEGIN IMMEDIATE")
		return err
	})
	return err == nil && db.beginTogether(ctx)
}

// begin starts a transaction, and reads so that it has a snapshot.
func begin(ctx context.Context, r reader) (version int64, err error) {
	_, err = r.ExecContext(ctx, "BEGIN")
	if err == nil {
		version, err = dataVersion(ctx, r)
	}
	if err != nil {
		rollBack(r)
	}
	return version, err
}

func dataVersion(ctx context.Context, r reader) (version int64, err error) {
	// Watching for cancellation would cost a goroutine, and widen the race.
	err = r.QueryRowContext(context.WithoutCancel(ctx), "PRAGMA data_version").Scan(&version)
	return version, err
}

// rollBack fails only where there is no transaction to end.
func rollBack(r reader) { _, _ = r.ExecContext(context.Background(), "ROLLBACK") }

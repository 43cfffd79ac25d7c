package sqlitescan

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/mattn/go-sqlite3"

	"github.com/freqsql/freqsql/internal/sqlitefile"
)

// lockWait is how long a scan waits for a writer that shuts readers out.
const lockWait = 5 * time.Second

// A reader is a connection that one goroutine uses at a time. It never waits for a lock.
type reader = *sql.Conn

// A database is some connections to one file.
type database struct {
	path, uri string
	pool      *sql.DB
	readers   []reader
	unlocked  os.FileInfo // the file as it was, if it is read without locks
}

// openDatabase asks for write access, which SQLite drops for a read-only file,
// since without it the last connection to close would leave WAL files behind.
func openDatabase(ctx context.Context, path string, readers int) (*database, error) {
	uri, err := sqlitefile.URI(path)
	if err != nil {
		return nil, err
	}
	db := &database{path: path, uri: uri}
	err = db.connect(ctx, uri, readers)
	if hasCode(err, sqlite3.ErrReadonly) || hasCode(err, sqlite3.ErrCantOpen) {
		// A WAL database in a read-only folder has nowhere to keep its locks.
		db.unlocked = statIfIdle(path)
		if db.unlocked != nil {
			err = db.connect(ctx, uri+"&immutable=1", readers)
		}
	}
	return db, err
}

func (db *database) connect(ctx context.Context, uri string, readers int) (err error) {
	db.readers = nil
	db.pool, err = sql.Open("sqlite3", uri+"&_query_only=1&_mutex=no&_busy_timeout=0")
	if err != nil {
		return err
	}
	for len(db.readers) < readers && err == nil {
		err = whileBusy(ctx, lockWait, func() error {
			r, err := db.pool.Conn(ctx)
			if err == nil {
				db.readers = append(db.readers, r)
			}
			return err
		})
	}
	if err != nil {
		db.close()
	}
	return err
}

func (db *database) close() {
	for _, r := range db.readers {
		r.Close()
	}
	db.pool.Close()
}

// statIfIdle gives nil unless the file holds the whole database.
func statIfIdle(path string) os.FileInfo {
	path, err := filepath.EvalSymlinks(path)
	if err != nil {
		return nil
	}
	for _, suffix := range []string{"-wal", "-journal"} {
		if log, err := os.Stat(path + suffix); err == nil && log.Size() > 0 {
			return nil
		}
	}
	info, _ := os.Stat(path)
	return info
}

func (db *database) checkUnchanged() error {
	if db.unlocked == nil {
		return nil
	}
	now, err := os.Stat(db.path)
	if err == nil && (now.Size() != db.unlocked.Size() || !now.ModTime().Equal(db.unlocked.ModTime())) {
		return errors.New(
			"the database changed during the scan, which cannot lock it in a read-only folder; scan again")
	}
	return err
}

func hasCode(err error, code sqlite3.ErrNo) bool {
	failure, ok := errors.AsType[sqlite3.Error](err)
	return ok && failure.Code == code
}

// whileBusy stands in for SQLite's busy timeout, which cannot be cancelled and
// backs off so far that it misses the gaps between a steady writer's commits.
func whileBusy(ctx context.Context, patience time.Duration, try func() error) error {
	for deadline := time.Now().Add(patience); ; time.Sleep(time.Millisecond) {
		switch err := try(); {
		case !hasCode(err, sqlite3.ErrBusy):
			return err
		case ctx.Err() != nil:
			return ctx.Err()
		case time.Now().After(deadline):
			return fmt.Errorf("%w after %v; scan again when its writer is done", err, patience)
		}
	}
}

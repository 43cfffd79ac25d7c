package main

import (
	"context"
	"database/sql"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/mattn/go-sqlite3"

	"github.com/freqsql/freqsql/internal/sqlitebridge"
	"github.com/freqsql/freqsql/sqlite"
)

// A database is one SQLite connection with the summary functions. It is used below database/sql,
// which gives no way to read the stored value of a DATE or BOOLEAN column.
type database struct {
	conn *sqlite3.SQLiteConn
}

// openDatabase opens the existing database at path or, if path is empty, a temporary one on disk.
func openDatabase(path string) (*database, error) {
	sqlitebridge.UseStrictQuotes()
	if err := sqlite.Register(); err != nil {
		return nil, err
	}
	if path == "" {
		return connect("")
	}
	uri, err := existingFileURI(path)
	if err != nil {
		return nil, fmt.Errorf("--db %s: %w", path, err)
	}
	db, err := connect(uri)
	if err != nil {
		return nil, fmt.Errorf("--db %s: %w", path, err)
	}
	return db, nil
}

// existingFileURI escapes the ?, # and % that SQLite would read as URI syntax, and forbids it to
// create the file. The driver's default would weaken SQLite's own durability, hence _sync.
func existingFileURI(path string) (string, error) {
	if _, err := os.Stat(path); os.IsNotExist(err) {
		return "", os.ErrNotExist
	}
	if !filepath.IsAbs(path) {
		// Not filepath.Abs, whose cleaning takes link/.. to the wrong folder.
		dir, err := os.Getwd()
		if err != nil {
			return "", err
		}
		path = dir + string(filepath.Separator) + path
	}
	uri := url.URL{
		Scheme:   "file",
		Path:     "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"),
		RawQuery: "mode=rw&_sync=FULL",
	}
	return uri.String(), nil
}

func connect(dsn string) (*database, error) {
	pool, err := sql.Open("sqlite3", dsn)
	if err != nil {
		return nil, err
	}
	defer pool.Close()
	conn, err := pool.Driver().Open(dsn)
	if err != nil {
		return nil, err
	}
	db := &database{conn: conn.(*sqlite3.SQLiteConn)}
	// Reading the schema finds out now if the file is no database.
	if err := db.exec(context.Background(), "PRAGMA temp_store = FILE; SELECT count(*) FROM sqlite_schema"); err != nil {
		db.close()
		return nil, err
	}
	return db, nil
}

func (db *database) exec(ctx context.Context, query string) error {
	_, err := db.conn.ExecContext(ctx, query, nil)
	return err
}

func (db *database) inTransaction() bool { return !db.conn.AutoCommit() }

// close rolls back any open transaction, and SQLite deletes its temporary files.
func (db *database) close() { _ = db.conn.Close() }

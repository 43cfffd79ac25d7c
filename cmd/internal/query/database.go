package query

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"slices"

	"github.com/mattn/go-sqlite3"

	"github.com/freqsql/freqsql/cmd/internal/query/filetable"
	"github.com/freqsql/freqsql/cmd/internal/query/rewrite"
	"github.com/freqsql/freqsql/cmd/internal/query/strictquotes"
	"github.com/freqsql/freqsql/cmd/internal/query/textfunc"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/sqlitefile"
	"github.com/freqsql/freqsql/sqlite"
)

// A database is one SQLite connection with the summary functions. It is used below database/sql,
// which gives no way to read the stored value of a DATE or BOOLEAN column.
type database struct {
	conn           *sqlite3.SQLiteConn
	knownFunctions map[string]rewrite.Function // nil until they are needed
}

// openDatabase opens the existing database at path or, if path is empty, a temporary one on disk.
func openDatabase(path string) (*database, error) {
	if err := strictquotes.Use(); err != nil {
		return nil, err
	}
	if err := sqlite.Register(); err != nil {
		return nil, err
	}
	if err := filetable.Register(); err != nil {
		return nil, err
	}
	if err := textfunc.Register(); err != nil {
		return nil, err
	}
	if path == "" {
		return connect("")
	}
	uri, err := sqlitefile.URI(path)
	if err != nil {
		return nil, fmt.Errorf("--db %s: %w", path, err)
	}
	db, err := connect(uri)
	if err != nil {
		return nil, fmt.Errorf("--db %s: %w", path, err)
	}
	return db, nil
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
	const setUp = "PRAGMA temp_store = FILE; SELECT count(*) FROM sqlite_schema"
	if err := db.exec(context.Background(), setUp); err != nil {
		db.close()
		return nil, err
	}
	return db, nil
}

func (db *database) exec(ctx context.Context, query string) error {
	_, err := db.conn.ExecContext(ctx, query, nil)
	return err
}

// prepare returns SQLite's objection to a statement, without running it.
func (db *database) prepare(query string) error {
	prepared, err := db.conn.Prepare(query)
	if err != nil {
		return err
	}
	return prepared.Close()
}

// isSQLError reports whether SQLite blames the statement, and not a constraint, a lock or the disk.
func isSQLError(err error) bool {
	failure, isFromSQLite := errors.AsType[sqlite3.Error](err)
	return isFromSQLite && failure.Code == sqlite3.ErrError
}

// query returns all the rows of a small result.
func (db *database) query(ctx context.Context, query string, args ...driver.NamedValue) ([][]core.Item, error) {
	rows, err := db.conn.QueryContext(ctx, query, args)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }()
	var all [][]core.Item
	for row, err := range items(rows) {
		if err != nil {
			return nil, err
		}
		all = append(all, slices.Clone(row))
	}
	return all, nil
}

func (db *database) inTransaction() bool { return !db.conn.AutoCommit() }

// close rolls back any open transaction, and SQLite deletes its temporary files.
func (db *database) close() { _ = db.conn.Close() }

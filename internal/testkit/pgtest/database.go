package pgtest

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// DB is a database that lasts as long as a test. Its statements share one
// superuser's session, which is opened again if the server ends it.
type DB struct {
	DSN  string
	Name string

	t    testing.TB
	mu   sync.Mutex
	conn *pgx.Conn
}

// Database makes an empty database.
func (c *Cluster) Database(t testing.TB) *DB {
	t.Helper()
	name := fmt.Sprintf("test_%d", c.databases.Add(1))
	admin := &DB{DSN: c.DSN("postgres", "postgres"), t: t}
	defer admin.disconnect()
	admin.Exec("CREATE DATABASE " + name + " TEMPLATE template0")
	t.Cleanup(func() {
		c.mu.Lock()
		stopped := c.server == nil
		c.mu.Unlock()
		if !stopped {
			defer admin.disconnect()
			Eventually(t, func() string { return admin.drop(name) })
		}
	})
	return c.Open(t, name)
}

// Open gives a database that exists already.
func (c *Cluster) Open(t testing.TB, name string) *DB {
	db := &DB{DSN: c.DSN(name, "postgres"), Name: name, t: t}
	t.Cleanup(db.disconnect)
	return db
}

// drop removes a database with its slots, once their senders have ended.
func (db *DB) drop(name string) (problem string) {
	err := db.Try("SELECT pg_terminate_backend(active_pid) FROM pg_replication_slots WHERE database = $1 AND active",
		name)
	if err == nil {
		err = db.Try("DROP DATABASE IF EXISTS " + name + " WITH (FORCE)")
	}
	if err != nil {
		return err.Error()
	}
	return ""
}

// Exec runs a statement, or several if there are no args, and fails the test on an error.
func (db *DB) Exec(sql string, args ...any) {
	db.t.Helper()
	if err := db.Try(sql, args...); err != nil {
		db.t.Fatalf("%s: %v", sql, err)
	}
}

// Try is Exec that returns the error.
func (db *DB) Try(sql string, args ...any) error {
	_, err := db.query(sql, args)
	return err
}

// Text gives a query's rows in Postgres's text format, joined by newlines, with
// | between columns and NULL for NULL.
func (db *DB) Text(sql string, args ...any) string {
	db.t.Helper()
	lines, err := db.query(sql, args)
	if err != nil {
		db.t.Fatalf("%s: %v", sql, err)
	}
	return strings.Join(lines, "\n")
}

// Connect opens another session, which is closed when the test ends.
func (db *DB) Connect() *pgx.Conn {
	db.t.Helper()
	conn, err := pgx.Connect(context.Background(), db.DSN)
	if err != nil {
		db.t.Fatal(err)
	}
	db.t.Cleanup(func() { _ = conn.Close(context.Background()) })
	return conn
}

func (db *DB) query(sql string, args []any) ([]string, error) {
	db.mu.Lock()
	defer db.mu.Unlock()
	ctx, cancel := context.WithTimeout(context.Background(), 2*patience)
	defer cancel()
	// An empty statement finds a dead session without the risk of running sql twice.
	if db.conn == nil || db.conn.Ping(ctx) != nil {
		conn, err := pgx.Connect(ctx, db.DSN)
		if err != nil {
			return nil, err
		}
		db.conn = conn
	}
	var lines []string
	if len(args) == 0 {
		results, err := db.conn.PgConn().Exec(ctx, sql).ReadAll()
		for _, row := range lastRows(results) {
			lines = append(lines, line(row))
		}
		return lines, err
	}
	options := []any{pgx.QueryExecModeDescribeExec, pgx.QueryResultFormats{pgx.TextFormatCode}}
	rows, err := db.conn.Query(ctx, sql, append(options, args...)...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		lines = append(lines, line(rows.RawValues()))
	}
	return lines, rows.Err()
}

// lastRows gives the rows of the last statement that had any.
func lastRows(results []*pgconn.Result) (rows [][][]byte) {
	for _, result := range results {
		if result.CommandTag.Select() || len(result.Rows) > 0 {
			rows = result.Rows
		}
	}
	return rows
}

func line(row [][]byte) string {
	cells := make([]string, len(row))
	for i, cell := range row {
		cells[i] = string(cell)
		if cell == nil {
			cells[i] = "NULL"
		}
	}
	return strings.Join(cells, "|")
}

func (db *DB) disconnect() {
	db.mu.Lock()
	defer db.mu.Unlock()
	if db.conn != nil {
		_ = db.conn.Close(context.Background())
		db.conn = nil
	}
}

// Eventually calls check until it finds no problem, and fails the test with the
// last problem after a minute.
func Eventually(t testing.TB, check func() (problem string)) {
	t.Helper()
	deadline := time.Now().Add(patience)
	for pause := 5 * time.Millisecond; ; pause = min(2*pause, 100*time.Millisecond) {
		problem := check()
		if problem == "" {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("after %v: %s", patience, problem)
		}
		time.Sleep(pause)
	}
}

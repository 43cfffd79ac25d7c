package ncruces_test

import (
	"database/sql"
	"fmt"
	"strings"
	"testing"

	"github.com/ncruces/go-sqlite3"
)

// cappedConnection opens a connection whose SQLite has only so many bytes.
func cappedConnection(t *testing.T, bytes int64) *sql.Conn {
	conn, err := open(t).Conn(sqlite3.WithMaxMemory(t.Context(), bytes))
	if err != nil {
		t.Fatal(err)
	}
	// After a panic in the driver database/sql keeps a lock, so a cleanup that waited for Close would hang.
	t.Cleanup(func() { go conn.Close() })
	return conn
}

// fits runs a query that may fail only for the memory cap, and checks that the connection still works.
func fits(t *testing.T, conn *sql.Conn, query string) bool {
	t.Helper()
	var answer sql.NullString
	err := conn.QueryRowContext(t.Context(), query).Scan(&answer)
	if err != nil && !strings.Contains(err.Error(), "WithMaxMemory") {
		t.Fatalf("%s: %v; want an error that names WithMaxMemory", query, err)
	}
	laterErr := conn.QueryRowContext(t.Context(), "SELECT cm_estimate('a', 'a')").Scan(&answer)
	if laterErr != nil || answer.String != "1" {
		t.Fatalf("after %s the connection answers %q, %v; want 1", query, answer.String, laterErr)
	}
	return err == nil
}

func TestResultsAroundTheMemoryCap(t *testing.T) {
	for _, shape := range []string{
		"SELECT topk(x, 999) FROM t",
		"SELECT topk_state(x, 999) FROM t",
		"SELECT topk(x, 999) OVER () FROM t",
		"SELECT (SELECT topk(x, 999) FROM t)",
		"SELECT summary_info((SELECT topk_state(x, 999) FROM t))",
		"SELECT summary_estimate((SELECT topk_state(x, 999) FROM t), 'a')",
		"SELECT max(item) FROM summary_rows((SELECT topk_state(x, 999) FROM t))",
	} {
		t.Run(shape, func(t *testing.T) {
			conn := cappedConnection(t, 8<<20)
			var outcomes []bool
			for items := 10; items < 500; items += items / 3 {
				table := fmt.Sprintf(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < %d),
					t AS (SELECT i, i || hex(zeroblob(15000)) AS x FROM n) `, items)
				outcomes = append(outcomes, fits(t, conn, table+shape))
			}
			if !outcomes[0] || outcomes[len(outcomes)-1] {
				t.Errorf("by size, the queries fitted as %v; want the smallest to fit, and the largest not to",
					outcomes)
			}
		})
	}
}

// SQLite gives a zeroblob its bytes only when a function reads them.
func TestArgumentOverTheMemoryCap(t *testing.T) {
	conn := cappedConnection(t, 8<<20)
	if _, err := conn.ExecContext(t.Context(), "CREATE TABLE sizes AS SELECT 300000000 AS size"); err != nil {
		t.Fatal(err)
	}
	for _, query := range []string{
		"SELECT topk(zeroblob(size), 1)",
		"SELECT topk(1, zeroblob(size))",
		"SELECT summary_merge(zeroblob(size))",
		"SELECT summary_info(zeroblob(size))",
		"SELECT summary_estimate(zeroblob(size), 1)",
		"SELECT summary_estimate(topk_state(1, 1), zeroblob(size))",
		"SELECT (SELECT item FROM summary_rows(zeroblob(size)))",
	} {
		if fits(t, conn, query+" FROM sizes") {
			t.Errorf("%s gave an answer", query)
		}
	}
}

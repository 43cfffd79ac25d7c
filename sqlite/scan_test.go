package sqlite_test

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/countmin"
	"github.com/freqsql/freqsql/sqlite"
	"github.com/freqsql/freqsql/udf"
)

var partitions = []sqlite.Partition{sqlite.Block, sqlite.Hash}

func createFile(t *testing.T, script string) (string, *sql.DB) {
	t.Helper()
	if err := sqlite.Register(); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "scan.db")
	db, err := sql.Open("sqlite3", path+"?_sync=OFF")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { db.Close() })
	if _, err := db.Exec(script); err != nil {
		t.Fatal(err)
	}
	return path, db
}

func scan(t *testing.T, table, call string, options sqlite.ScanOptions, paths ...string) core.Item {
	t.Helper()
	result, err := sqlite.Scan(t.Context(), table, call, paths, options)
	if err != nil {
		t.Fatalf("%s over %s with %+v: %v", call, table, options, err)
	}
	return result
}

func TestScanOfEveryAggregateMatchesSQL(t *testing.T) {
	path, db := createFile(t, "CREATE TABLE t AS "+numbers(9000)+`
		SELECT CASE i % 4 WHEN 0 THEN i % 7 WHEN 1 THEN i % 7 * 1.0 WHEN 2 THEN 'k' || (i % 5) END AS x, i % 9 - 1 AS w,
			'10.0.' || (i % 3) || '.' || (i % 5) AS a, '10.1.1.' || (i % 2) AS b, 1700000000 AS at, i,
			iif(i = 1, 'rare', nullif(i % 11, 0)) AS g FROM n;
		CREATE TABLE states AS SELECT i % 10 / 3 AS g, topk_state(x, 5) AS state FROM t GROUP BY i % 10`)
	calls := map[string]string{
		"topk": "x, 5, w", "heavy_hitters": "x, 0.05, 2", "hhh_prefix": "a, 0.1",
		"hhh_prefix2": "a, b, 0.1, 1, 'step=16'",
		"hhh_prefix3": "a, b, a, 0.1, 1, 'step=16'", "decayed_freq": "x, at, 5, '1h'", "cm_estimate": "x, 'k2', w",
		"cm_state": "x", "summary_merge": "state", "topk_distinct": "x, a, 5",
	}
	for _, f := range udf.Catalog() {
		if !f.IsAggregate() {
			continue
		}
		table, call, reading := "t", f.Name+"("+calls[f.Name]+")", "%s"
		if twin, ok := strings.CutSuffix(f.Name, "_state"); ok && twin != "cm" {
			call = f.Name + "(" + calls[twin] + ")"
		}
		switch {
		case f.Name == "cm_state":
			reading = "summary_estimate(summary_union(%s, NULL), 3)"
		case f.Name == "summary_merge":
			table, reading = "states", "summary_result(%s)"
		case f.Result == udf.State:
			reading = "summary_result(%s)"
		}
		want := query(t, db, "SELECT "+fmt.Sprintf(reading, call)+" FROM "+table)
		for _, partition := range partitions {
			result := scan(t, table, call, sqlite.ScanOptions{Jobs: 3, Partition: partition}, path)
			got := query(t, db, "SELECT "+fmt.Sprintf(reading, "?"), toDriver(result))
			if got != want {
				t.Errorf("%s by %s:\n got %s\nwant %s", call, partition, got, want)
			}
			groups := scanGroups(t, table, call, "g", sqlite.ScanOptions{Jobs: 3, Partition: partition}, path)
			checkGroups(t, db, groups, call, reading, table)
		}
	}
}

func TestScanOfEveryShapeOfTable(t *testing.T) {
	fill := numbers(30000) + " SELECT "
	plain := "CREATE TABLE t(id INTEGER PRIMARY KEY, x); INSERT INTO t " + fill
	for name, script := range map[string]string{
		"empty":  "CREATE TABLE t(x)",
		"sparse": plain + "(i - 15000) * 600000000000000, i % 11 FROM n",
		"extremes": plain +
			"i, i % 11 FROM n; INSERT INTO t VALUES (-9223372036854775808, 1), (9223372036854775807, 2)",
		"hidden cluster": plain + "iif(i < 1000, i << 40, (500 << 40) + i), i % 11 FROM n",
		"indexed":        plain + "i, i % 11 FROM n; CREATE INDEX ix ON t(x)",
		"rowid hidden":   "CREATE TABLE t(RowID, x, _rowid_ AS (NULL)); INSERT INTO t " + fill + "NULL, i % 11 FROM n",
		"all hidden":     "CREATE TABLE t AS " + fill + "NULL AS rowid, 'a' AS oid, 0.5 AS _rowid_, i % 11 AS x FROM n",
		"without rowid":  "CREATE TABLE t(k PRIMARY KEY, x) WITHOUT ROWID; INSERT INTO t " + fill + "i, i % 11 FROM n",
		"view":           "CREATE VIEW t AS " + fill + "i % 11 AS x FROM n",
		"virtual": "CREATE VIRTUAL TABLE t USING fts4(x); INSERT INTO t " +
			numbers(500) + "SELECT i % 11 FROM n",
	} {
		t.Run(name, func(t *testing.T) {
			path, db := createFile(t, script)
			for _, where := range []string{"", "x = 1 OR x > 7 -- a comment"} {
				want := query(t, db, "SELECT topk(x, 20) FROM t WHERE "+cmp.Or(where, "1"))
				for _, partition := range partitions {
					got := scan(t, "T",
						"topk(X, 20)", sqlite.ScanOptions{Jobs: 3, Partition: partition, Where: where}, path)
					if query(t, db, "SELECT ?", got.Text()) != want {
						t.Errorf("by %s where %q:\n got %s\nwant %s", partition, where, got.Text(), want)
					}
				}
			}
		})
	}
}

func TestScanOfManyFilesRepeatsAndKeepsItsBounds(t *testing.T) {
	large, db := createFile(t,
		"CREATE TABLE t AS "+numbers(100000)+"SELECT 100000 / (i * 7919 % 100000 + 1) AS x FROM n")
	paths := []string{large}
	for range 40 {
		small, _ := createFile(t, "CREATE TABLE t AS SELECT 1 AS x")
		paths = append(paths, small)
	}
	for _, partition := range partitions {
		var rows int64
		var share float64
		options := sqlite.ScanOptions{Jobs: 4, Partition: partition, Progress: func(r int64, s float64) {
			rows, share = r, s
		}}
		state := scan(t, "t", "topk_state(x, 5, 1, 'capacity=16')", options, paths...)
		if rows != 100040 || share < 0.999 {
			t.Errorf("by %s: progress ended at %d rows and %v", partition, rows, share)
		}
		for range 3 {
			if scan(t, "t", "topk_state(x, 5, 1, 'capacity=16')", options, paths...) != state {
				t.Errorf("by %s: two runs differ", partition)
			}
		}
		const bounded = `SELECT sum((SELECT count(*) FROM t WHERE x = item) + 40 * (item = 1)
			BETWEEN low AND high) FROM summary_rows(?)`
		if got := query(t, db, bounded, []byte(state.Text())); got != "5" {
			t.Errorf("by %s: %s of 5 counts are within their bounds", partition, got)
		}
	}
}

func TestHashPartitionsLowerCountMinError(t *testing.T) {
	const keys, each = 20000, 3
	path, _ := createFile(t, "CREATE TABLE t AS "+numbers(keys*each)+"SELECT i % 20000 AS x FROM n")
	excess := func(jobs int, partition sqlite.Partition) (sum int64) {
		state := scan(t, "t", "cm_state(x, 1, 'method=cm, width=31, depth=5')",
			sqlite.ScanOptions{Jobs: jobs, Partition: partition}, path)
		summary, err := countmin.Decode([]byte(state.Text()))
		if err != nil {
			t.Fatal(err)
		}
		for key := range int64(keys) {
			over := summary.Estimate(core.Int(key)).Int() - each
			sum += over
			if over < 0 {
				t.Fatalf("%d jobs by %s: %d is undercounted", jobs, partition, key)
			}
		}
		return sum
	}
	one := excess(1, sqlite.Block)
	for _, jobs := range []int{2, 8} {
		block, hash := excess(jobs, sqlite.Block), excess(jobs, sqlite.Hash)
		if one == 0 || block < one*99/100 || hash*int64(jobs) > one {
			t.Errorf("the error is %d with one job; with %d it is %d by block and %d by hash", one, jobs, block, hash)
		}
	}
}

// Each commit moves weight between the first row and the last, which different jobs read.
func TestScanSeesOneCommit(t *testing.T) {
	for _, mode := range []string{"WAL", "DELETE"} {
		path, db := createFile(t,
			"PRAGMA journal_mode = "+mode+"; CREATE TABLE t AS "+numbers(9000)+"SELECT 'a' AS x, 1 AS w FROM n")
		ctx, stop := context.WithCancel(t.Context())
		written := make(chan error, 1)
		go func() {
			var err error
			for ctx.Err() == nil && err == nil {
				_, err = db.Exec("UPDATE t SET w = w + iif(rowid = 1, 1, -1) WHERE rowid IN (1, 9000)")
				if mode == "DELETE" && err == nil { // readers need a gap
					_, err = db.Exec(numbers(2000) + "SELECT max(i) FROM n")
				}
			}
			written <- err
		}()
		for range 25 {
			total := scan(t, "t", "cm_estimate(x, 'a', w)", sqlite.ScanOptions{Jobs: 8}, path)
			if total != core.Int(9000) {
				t.Errorf("%s: the total is %v", mode, total)
			}
		}
		stop()
		if err := <-written; err != nil || query(t, db, "SELECT w > 1 FROM t WHERE rowid = 1") != "1" {
			t.Errorf("%s: the writer was kept out: %v", mode, err)
		}
	}
}

func TestScanOfAReadOnlyFolder(t *testing.T) {
	for _, mode := range []string{"WAL", "DELETE"} {
		path, db := createFile(t,
			"PRAGMA journal_mode = "+mode+"; CREATE TABLE t AS "+numbers(9000)+"SELECT 1 AS x FROM n")
		dir := filepath.Dir(path)
		if err := errors.Join(db.Close(), os.Chmod(path, 0o444), os.Chmod(dir, 0o555)); err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = os.Chmod(dir, 0o755) })
		total := scan(t, "t", "cm_estimate(x, 1)", sqlite.ScanOptions{Jobs: 2}, path)
		if files, _ := os.ReadDir(dir); total != core.Int(9000) || len(files) != 1 {
			t.Errorf("%s: counted %v, and left %v", mode, total, files)
		}
	}
}

func TestAFailureOrCancellingStopsEveryJob(t *testing.T) {
	const endlessView = "CREATE VIEW t AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 " +
		"FROM n) SELECT i AS x, 1 AS w FROM n"
	endless, _ := createFile(t, endlessView)
	another, _ := createFile(t, endlessView)
	bad, _ := createFile(t, "CREATE VIEW t AS "+numbers(40000)+"SELECT i AS x, iif(i = 30000, 'heavy', 1) AS w FROM n")
	split, _ := createFile(t, "CREATE TABLE t AS "+numbers(40000)+"SELECT i AS x FROM n")
	for _, partition := range partitions {
		options := sqlite.ScanOptions{Jobs: 2, Partition: partition}
		_, err := sqlite.Scan(t.Context(), "t", "topk(x, 1, w)", []string{endless, bad}, options)
		if !errors.Is(err, core.ErrInvalid) || !strings.Contains(err.Error(), "heavy") {
			t.Errorf("by %s: got %v; want the bad weight", partition, err)
		}
		ctx, cancel := context.WithCancel(t.Context())
		options.Progress = func(int64, float64) { cancel() }
		_, err = sqlite.Scan(ctx, "t", "topk(x, 1)", []string{endless, another}, options)
		if !errors.Is(err, context.Canceled) {
			t.Errorf("by %s: got %v; want the cancellation", partition, err)
		}
		var read int64
		ctx, cancel = context.WithCancel(t.Context())
		options.Progress = func(rows int64, _ float64) { read = rows; cancel() }
		_, err = sqlite.Scan(ctx, "t", "topk(x, 1)", []string{split}, options)
		if !errors.Is(err, context.Canceled) || read > 10000 {
			t.Errorf("by %s: got %v after %d rows; want the cancellation at once", partition, err, read)
		}
	}
}

func TestAScanKeepsMatchedDeletesAfterTheirRows(t *testing.T) {
	path, db := createFile(t, "CREATE TABLE t AS "+numbers(90_000)+
		"SELECT i % 7 AS x, iif(i < 50000, 1, -1) AS w FROM n")
	const call = "topk(x, 3, w, 'deletes=matched')"
	for _, partition := range partitions {
		result := scan(t, "t", call, sqlite.ScanOptions{Jobs: 3, Partition: partition}, path)
		got := query(t, db, "SELECT ?", toDriver(result))
		if want := query(t, db, "SELECT "+call+" FROM t"); got != want {
			t.Errorf("by %s it gives %v, want %s", partition, got, want)
		}
	}
}

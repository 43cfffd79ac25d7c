package sqlitescan

import (
	"database/sql"
	"path/filepath"
	"slices"
	"testing"

	"github.com/freqsql/freqsql/internal/call"
	"github.com/freqsql/freqsql/udf"
)

// RegisterForTest is set by the external tests, which may import the package that registers the functions.
var RegisterForTest func() error

func create(t *testing.T, script string) (string, *sql.DB) {
	t.Helper()
	if err := RegisterForTest(); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "scan.db")
	db, err := sql.Open("sqlite3", path+"?_sync=OFF&_journal=WAL&_busy_timeout=0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { db.Close() })
	if _, err := db.Exec(script); err != nil {
		t.Fatal(err)
	}
	return path, db
}

func TestJobsGetEvenShares(t *testing.T) {
	const rows, jobs = 200000, 2
	parsed, err := call.Parse("cm_estimate(x, 1)")
	if err != nil {
		t.Fatal(err)
	}
	bound, err := parsed.Bind(udf.Env{})
	if err != nil {
		t.Fatal(err)
	}
	for name, rowid := range map[string]string{
		"dense":          "i",
		"scattered":      "i * 2654435761 % 4294967291 << 30",
		"thinning":       "i * i * i",
		"one outlier":    "iif(i = 1, 1 << 62, i)",
		"bursts":         "(i / 300 << 40) + i",
		"hidden cluster": "iif(i < 3000, i << 40, (1700 << 40) + i)",
	} {
		path, _ := create(t, `CREATE TABLE t(id INTEGER PRIMARY KEY, x); INSERT INTO t
			WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 200000) SELECT `+
			rowid+`, 1 FROM n ORDER BY 1`)
		s := scan{
			Request:    Request{Table: "t", Call: parsed, Paths: []string{path}, Jobs: jobs},
			aggregator: newAggregator(bound, jobs, false),
		}
		if err := s.readAll(t.Context()); err != nil {
			t.Fatal(err)
		}
		var shares []int64
		for _, part := range s.aggregator.whole.parts {
			count, err := part.Result()
			if err != nil {
				t.Fatal(err)
			}
			shares = append(shares, count.Int())
		}
		if shares[0]+shares[1] != rows || slices.Max(shares) > rows*0.56 {
			t.Errorf("%s: the jobs read %v", name, shares)
		}
	}
}

func TestPausingWritersKeepsTheSnapshotAndNoLock(t *testing.T) {
	path, writer := create(t, "CREATE TABLE t AS SELECT 1 AS x")
	db, err := openDatabase(t.Context(), path, 3)
	if err != nil {
		t.Fatal(err)
	}
	defer db.close()
	if !db.beginWithWritersPaused(t.Context()) {
		t.Fatal("the readers did not begin")
	}
	if _, err := writer.Exec("UPDATE t SET x = 2"); err != nil {
		t.Fatal(err)
	}
	for i, r := range db.readers {
		var x int
		if err := r.QueryRowContext(t.Context(), "SELECT x FROM t").Scan(&x); err != nil || x != 1 {
			t.Errorf("reader %d sees %d, %v", i, x, err)
		}
	}
}

func TestOneReaderTakesTheSnapshotWhenAllCannot(t *testing.T) {
	path, writer := create(t, "CREATE TABLE t AS SELECT 1 AS x")
	db, err := openDatabase(t.Context(), path, 3)
	if err != nil {
		t.Fatal(err)
	}
	defer db.close()
	db.readers[1].Close() // it fails every try, as if it lost every race
	readers, err := db.snapshot(t.Context())
	if err != nil || len(readers) != 1 {
		t.Fatalf("got %d readers and %v, want one", len(readers), err)
	}
	if _, err := writer.Exec("UPDATE t SET x = 2"); err != nil {
		t.Fatal(err)
	}
	for r, want := range map[reader]int{readers[0]: 1, db.readers[2]: 2} { // the reader left out holds no snapshot
		var x int
		if err := r.QueryRowContext(t.Context(), "SELECT x FROM t").Scan(&x); err != nil || x != want {
			t.Errorf("a reader sees %d, %v; want %d", x, err, want)
		}
	}
}

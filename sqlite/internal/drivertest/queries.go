package drivertest

import (
	"database/sql"
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/freqsql/freqsql/internal/testkit/sqlscript"
)

func (d Driver) engineNeutralScripts(t *testing.T) {
	sqlscript.Run(t, filepath.Join(d.Root, "testdata/sql/*.sql"), func(t *testing.T) *sql.DB { return d.open(t) })
}

func (d Driver) sqliteScripts(t *testing.T) {
	sqlscript.Run(t, filepath.Join(d.Root, "sqlite/testdata/*.sql"), func(t *testing.T) *sql.DB { return d.open(t) })
}

func (d Driver) resultText(t *testing.T) {
	var got string
	err := d.open(t).QueryRow(`SELECT topk(x, 9) FROM (SELECT 'a"' || char(10) AS x UNION ALL SELECT 2.0)`).Scan(&got)
	if err != nil {
		t.Fatal(err)
	}
	const want = `[{"item":2.0,"count":1,"low":1,"high":1,"certain":true},` +
		`{"item":"a\"\u000a","count":1,"low":1,"high":1,"certain":true}]`
	if got != want {
		t.Errorf("got %s\nwant %s", got, want)
	}
}

func (d Driver) stateCutAtEachLength(t *testing.T) {
	db := d.open(t)
	var state []byte
	statement := numbers(40) + "SELECT topk_state('item ' || (i % 9), 3, i - 9, 'capacity=4') FROM n"
	err := db.QueryRow(statement).Scan(&state)
	if err != nil {
		t.Fatal(err)
	}
	for length := range state {
		for _, use := range []string{
			"SELECT summary_result(?)", "SELECT summary_merge(?)", "SELECT * FROM summary_rows(?)",
		} {
			if got, err := sqlscript.Query(db, use, state[:length]); err == nil {
				t.Errorf("%s on %d of %d bytes gave %q", use, length, len(state), got)
			}
		}
	}
}

func (d Driver) largeKOverSmallGroupsTakesLittleMemory(t *testing.T) {
	db := d.open(t)
	const groups = 20_000
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	got := query(t, db, numbers(groups)+"SELECT count(top) FROM (SELECT topk(i, 100000) AS top FROM n GROUP BY i)")
	runtime.ReadMemStats(&after)
	if perGroup := (after.TotalAlloc - before.TotalAlloc) / groups; got != "20000" || perGroup > 1000 {
		t.Errorf("%s groups took %d bytes each", got, perGroup)
	}
}

func (d Driver) connectionsInParallel(t *testing.T) {
	var running sync.WaitGroup
	for worker := range 4 {
		db := d.open(t)
		running.Go(func() {
			got, err := sqlscript.Query(db, numbers(30_000)+"SELECT topk(iif(i % 3, ?, i), 1) FROM n", -worker)
			if want := fmt.Sprintf("[%d=20000]", -worker); err != nil || got != want {
				t.Errorf("got %s, %v; want %s", got, err, want)
			}
		})
	}
	running.Wait()
}

func (d Driver) itemLengthLimit(t *testing.T) {
	db := d.open(t)
	long := strings.Repeat("é", 1<<19)
	got := query(t, db, numbers(3)+"SELECT length(item), count FROM summary_rows((SELECT topk_state(?, 1) FROM n))",
		long)
	if got != "524288 | 3" {
		t.Errorf("an item at the limit gave %s", got)
	}
	_, err := sqlscript.Query(db, "SELECT topk(?, 1)", long+"x")
	if err == nil || !strings.Contains(err.Error(), "over the limit of 1048576") {
		t.Errorf("an item over the limit gave %v", err)
	}
}

func (d Driver) functionsServeAnUntrustedSchema(t *testing.T) {
	db := d.open(t)
	query(t, db, "PRAGMA trusted_schema = OFF")
	query(t, db,
		"CREATE VIEW v AS SELECT item, count FROM summary_rows(summary_union((SELECT topk_state(7, 1)), NULL))")
	if got := query(t, db, "SELECT * FROM v"); got != "7 | 1" {
		t.Errorf("got %s", got)
	}
}

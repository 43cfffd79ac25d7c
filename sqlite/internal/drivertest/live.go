package drivertest

import (
	"cmp"
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/freqsql/freqsql/internal/testkit/sqlscript"
	"github.com/freqsql/freqsql/udf"
)

func (d Driver) liveTableScripts(t *testing.T) {
	sqlscript.Run(
		t,
		filepath.Join(d.Root, "sqlite/testdata/live/*.sql"),
		func(t *testing.T) *sql.DB { return d.open(t) },
	)
}

// Each is compared with the same call as an aggregate, before and after deletes, and before and after folding.
func (d Driver) liveTableOfEveryAggregate(t *testing.T) {
	calls := map[string]string{
		"topk": "x, 5, w", "heavy_hitters": "x, 0.05", "hhh_prefix": "ip, 0.1", "hhh_prefix2": "ip, ip, 0.2",
		"hhh_prefix3": "ip, ip, '/a/' || x, 0.3, 'hierarchy=ip+ip+path'", "topk_distinct": "x, w, 5",
		"decayed_freq": "x, at, 5, '1d'", "cm_estimate": "x, 3", "cm_state": "x, 'method=conservative'",
		"summary_merge": "state",
	}
	db := d.open(t)
	execute(t, db, "CREATE TABLE s (x, w, ip, at, state)")
	const insert = `SELECT i % 11 * i % 13, i % 5, '10.0.' || (i % 3) || '.' || (i % 7), 1700000000 + i * 100,
		(SELECT topk_state(i % 4, 5)) FROM n`
	var checks [][2]string
	for _, f := range udf.Catalog() {
		if !f.IsAggregate() {
			continue
		}
		args := cmp.Or(calls[f.Name], calls[strings.TrimSuffix(f.Name, "_state")])
		call := f.Name + "(" + args + ")"
		execute(t, db, fmt.Sprintf("CREATE VIRTUAL TABLE live_%s USING freqsql(source = s, call = '%s')",
			f.Name, strings.ReplaceAll(call, "'", "''")))
		const columns = "SELECT item, round(count, 3) FROM "
		live := columns + "live_" + f.Name + " WHERE at = 1700100000"
		exact := columns + "summary_rows((SELECT " + call + " FROM s))"
		switch strings.TrimSuffix(f.Name, "_state") {
		case "decayed_freq":
			exact = columns + "summary_rows((SELECT decayed_freq_state(" + args + ") FROM s), 'at=1700100000')"
		case "cm_estimate":
			exact = "SELECT 3, round(" + call + ") FROM s"
		case "cm":
			live, exact = "SELECT summary_estimate(state, 3) FROM live_cm_state", "SELECT count(*) FROM s WHERE x = 3"
		}
		checks = append(checks, [2]string{live, exact})
	}
	for _, change := range []string{
		"INSERT INTO s " + numbers(900) + strings.Replace(insert, "(SELECT topk_state(i % 4, 5))",
			"(SELECT topk_state(column1, 5) FROM (VALUES (i % 4)))", 1),
		"DELETE FROM s WHERE w = 2", "UPDATE s SET x = 3 WHERE w = 1", "INSERT INTO s SELECT * FROM s",
	} {
		execute(t, db, change)
		for _, check := range checks {
			wantResult(t, db, check[0], query(t, db, check[1]))
		}
	}
}

func (d Driver) liveTableMovesOnWithTime(t *testing.T) {
	db := d.open(t)
	execute(t, db, "CREATE TABLE s (x, at)",
		"CREATE VIRTUAL TABLE recent USING freqsql(source = s, call = 'topk(x, 5)', time = at, window = '2s')",
		"CREATE VIRTUAL TABLE trending USING freqsql(source = s, call = 'decayed_freq(x, at, 5, 1)')")
	now := time.Now()
	for item, ahead := range map[string]time.Duration{
		"present": 0, "soon": time.Second, "next year": 9000 * time.Hour,
	} {
		if _, err := db.Exec("INSERT INTO s VALUES (?, ?)", item, now.Add(ahead)); err != nil {
			t.Fatal(err)
		}
	}
	execute(t, db, "INSERT INTO trending(trending) VALUES ('compact')")
	const both = "SELECT (SELECT group_concat(item) FROM recent%[1]s), (SELECT group_concat(item) FROM trending%[1]s)"
	wantResult(
		t,
		db,
		fmt.Sprintf(both, fmt.Sprint(" WHERE at = ", float64(now.UnixMilli()+1)/1000)),
		"present | present",
	)
	query(t, db, fmt.Sprintf(both, ""))
	time.Sleep(time.Until(now.Add(3200 * time.Millisecond)))
	wantResult(t, db, fmt.Sprintf(both, ""), "NULL | soon,present")
	wantResult(t, db, "SELECT max(count) < 0.2 FROM trending", "1")
}

func (d Driver) liveTableInOtherFiles(t *testing.T) {
	folder := t.TempDir()
	golden, err := filepath.Glob(filepath.Join(d.Root, "testdata/live/v*.db"))
	if err != nil || len(golden) == 0 {
		t.Fatalf("there is no golden database: %v", err)
	}
	for _, path := range golden {
		copied := filepath.Join(folder, filepath.Base(path))
		data, err := os.ReadFile(path)
		if err == nil {
			err = os.WriteFile(copied, data, 0o600)
		}
		if err != nil {
			t.Fatal(err)
		}
		check := func(db *sql.DB) {
			t.Helper()
			wantResult(t, db, "SELECT group_key, item, count FROM top ORDER BY 1, 2", query(t, db,
				"SELECT lang, lower(q), count(*) FROM s WHERE at IS NOT 'bad' AND lang <> 'xx' GROUP BY 1, 2"))
			wantResult(t, db, "SELECT max(skipped) FROM top", "2")
			wantResult(t, db, "SELECT item, round(count) FROM trending WHERE at = '2100-01-01'", "a | 2\nahead | 1")
			wantResult(t, db, "SELECT count(*) FROM top_ledger WHERE ledger ->> 'needs_recount'", "0")
		}
		check(d.openFile(t, copied+"?mode=ro"))
		db := d.openFile(t, copied)
		execute(t, db, "REPLACE INTO s "+numbers(3000)+"SELECT i % 500 + 1, 'Q' || (i % 9), 'de', 1700000000 FROM n",
			"VACUUM INTO '"+copied+".backup'", "INSERT INTO top(top) VALUES ('compact')")
		check(db)
		check(d.openFile(t, copied+".backup"))
	}
}

func (d Driver) liveTableKeepsItsBoundsAndItsSize(t *testing.T) {
	db := d.open(t)
	execute(t, db, "CREATE TABLE s (id INTEGER PRIMARY KEY, x)",
		"CREATE VIRTUAL TABLE top USING freqsql(source = s, call = 'topk(x, 10, ''capacity=64'')')")
	const stored = "SELECT (SELECT sum(length(bytes)) FROM top_contents) < 10000, " +
		"(SELECT count(*) FROM top_journal) < 8000"
	for round := range 4 {
		execute(
			t,
			db,
			"INSERT INTO s (x) "+numbers(
				8000,
			)+fmt.Sprintf(
				"SELECT 90000 / (1 + (i * 7919 + %d) %% 9001) FROM n",
				round,
			),
			"DELETE FROM s WHERE id < (SELECT max(id) - 10000 FROM s)",
		)
		wantResult(t, db, `SELECT count(*), sum((SELECT count(*) FROM s WHERE x = item) BETWEEN low AND high),
			summary_info(state) ->> 'deletes' FROM top`, "10 | 10 | matched")
		wantResult(t, db, stored, "1 | 1")
	}
}

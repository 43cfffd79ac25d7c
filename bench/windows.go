package main

import (
	"fmt"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/bench/internal/sqlitebench"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

// benchWindows measures what grows with the square of the input if each step reads a whole summary.
func benchWindows() {
	benchRunningWindows()
	benchSmallMerges()
}

func benchRunningWindows() {
	const rows = 20_000
	db := openSQLite(":memory:")
	defer db.Close()
	sqlitebench.Fill(db, "keys", "rowid AS i, key", synthetic.Zipf(1, 2*rows, keys, 1.1))
	report.Must(db.Exec(`CREATE TABLE t AS SELECT a.i, a.key * 2654435761 % 4294967296 AS x,
		b.key * 2246822519 % 4294967296 AS y
		FROM (SELECT i, key % 1000000007 AS key FROM keys WHERE i <= ?1) a
		JOIN (SELECT i, key % 1000000007 AS key FROM keys) b ON b.i = a.i + ?1`, rows))
	calls := []string{"topk(x, 10)", "topk(x, 100)", "heavy_hitters(x, 0.01)",
		"decayed_freq(x, i, 10, 1000)", "decayed_freq(x, i, 100, 1000)",
		"hhh_prefix(x, 0.01)", "hhh_prefix2(x, y, 0.01)",
		"heavy_hitters(x, 0.01, i % 97 / 10.0)", "hhh_prefix(x, 0.01, i % 97 / 10.0)"}
	var jobs []func()
	items := make([]int, len(calls))
	for i, call := range calls {
		query := "SELECT count(v) FROM (SELECT " + call + " OVER (ORDER BY i) AS v FROM t)"
		jobs = append(jobs, sqlitebench.Drain(db, query))
		report.Check(db.QueryRow("SELECT json_array_length(" + call + ") FROM t").Scan(&items[i]))
	}
	t := report.Race(jobs...)
	report.Header("`OVER (ORDER BY i)` on 20,000 rows", "items in the last answer",
		"CPU seconds", "over `topk(x, 10)`", "over `topk(x, 100)`")
	for i, call := range calls {
		report.Row("`%s` | %d | %.2f | %.1f | %.1f",
			call, items[i], t[i].CPU.Seconds(), t[i].CPUOver(t[0]), t[i].CPUOver(t[1]))
	}
}

func benchSmallMerges() {
	const few, many, stateRows = 2000, 20_000, 10
	db := openSQLite(":memory:")
	defer db.Close()
	sqlitebench.Fill(db, "t", "rowid - 1 AS i, key % 4294967296 AS x", synthetic.Zipf(1, many*stateRows, keys, 0))
	report.Header("`summary_merge` of states of 10 rows, in time order", "2,000 states, CPU ms",
		"20,000 states", "time a state, over the shorter run")
	calls := []string{"topk_state(x, 100000)", "decayed_freq_state(x, i, 100000, '1d')", "hhh_prefix_state(x, 0.0001)"}
	for _, call := range calls {
		create := fmt.Sprintf("CREATE TABLE states AS SELECT %s AS state FROM t GROUP BY i / %d", call, stateRows)
		report.Must(db.Exec(create))
		merge := func(states int) func() {
			query := fmt.Sprintf("SELECT length(summary_merge(state)) FROM states WHERE rowid <= %d", states)
			return sqlitebench.Drain(db, query)
		}
		t := report.Race(merge(few), merge(many))
		report.Row("`%s` | %d | %d | %.2f",
			call, t[0].CPU.Milliseconds(), t[1].CPU.Milliseconds(), t[1].CPUOver(t[0])*few/many)
		report.Must(db.Exec("DROP TABLE states"))
	}
}

package main

import (
	"fmt"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/bench/internal/sqlitebench"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

// benchEstimate times summary_estimate in SQLite, for each way in which a query can give it a state.
func benchEstimate() {
	const stateRows, manyRows, fewRows, states = 400_000, 400_000, 2000, 4
	db := openSQLite(":memory:")
	defer db.Close()
	sqlitebench.Fill(db, "t", "key AS x", synthetic.Zipf(1, stateRows, keys, 0.8))
	fmt.Printf("\nCPU ns a row of `sum(summary_estimate(state, x))`. The first decoding is not included.\n")
	report.Header("state", "bytes", "bound", "`(SELECT summary_union(state, NULL) …)`",
		"`(SELECT state …)`", "joined", "four in turn", "four, by `GROUP BY`")
	calls := []string{
		"topk_state(x, 10, 1, 'capacity=100')",
		"topk_state(x, 100)",
		"cm_state(x)",
		"topk_state(x, 10000)",
	}
	for _, call := range calls {
		create := fmt.Sprintf("CREATE TABLE s AS SELECT rowid %% %d AS id, %s AS state FROM t GROUP BY 1", states, call)
		report.Must(db.Exec(create))
		var state []byte
		report.Check(db.QueryRow("SELECT state FROM s WHERE id = 0").Scan(&state))
		timeOf := func(rows int, query string, args ...any) float64 {
			scan := func() { report.Check(db.QueryRow(query, args...).Scan(new(int64))) }
			return float64(report.Race(scan)[0].CPU) / float64(rows)
		}
		perRow := func(rows int, argument, from string, args ...any) float64 {
			query := fmt.Sprintf("SELECT sum(summary_estimate(%s, x)) FROM %s t.rowid <= %d", argument, from, rows)
			return timeOf(rows, query, args...)
		}
		report.Row("`%s` | %d | %.0f | %.0f | %.0f | %.0f | %.0f | %.0f", call, len(state),
			perRow(manyRows, "?", "t WHERE", state),
			perRow(manyRows, "(SELECT summary_union(state, NULL) FROM s WHERE id = 0)", "t WHERE"),
			perRow(fewRows, "(SELECT state FROM s WHERE id = 0)", "t WHERE"),
			perRow(fewRows, "state", "s CROSS JOIN t WHERE id = 0 AND"),
			perRow(fewRows/states, "state", "t CROSS JOIN s WHERE")/states,
			timeOf(states*stateRows, "SELECT sum(n) FROM (SELECT (SELECT sum(e) FROM "+
				"(SELECT summary_estimate(summary_merge(s.state), x) AS e FROM t)) AS n FROM s GROUP BY id)"))
		report.Must(db.Exec("DROP TABLE s"))
	}
}

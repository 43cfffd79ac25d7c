package sqlitebench

import (
	"database/sql"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

// RunDriver is the main function of a driver's benchmark. Each driver has
// a program of its own, since two of them take the same name in database/sql.
func RunDriver(title, driverName string, register func() error) {
	report.Check(register())
	report.Run(
		report.Section{Name: title, Run: func() { compare(title, driverName) }},
		report.Section{Name: "live", Run: func() { compareLive(title, driverName) }},
		report.Section{Name: "live-size", Run: func() { measureLiveSize(title, driverName) }},
	)
}

// compare times topk against a plain scan and against the exact query.
func compare(title, driverName string) {
	const rows = 1_000_000
	db := report.Must(sql.Open(driverName, ":memory:"))
	defer db.Close()
	db.SetMaxOpenConns(1)
	Fill(db, "t", "'/item/' || key AS x", synthetic.Zipf(1, rows, rows, 1.1))
	t := report.Race(Drain(db, "SELECT count(x) FROM t"), Drain(db, "SELECT topk(x, 100) FROM t"),
		Drain(db, "SELECT x, count(*) FROM t GROUP BY x ORDER BY count(*) DESC LIMIT 100"))
	report.Header("driver", "`count(x)`, ns a row", "`topk(x, 100)`", "over `count`",
		"in CPU time", "exact query over `topk`")
	report.Row("%s | %.1f | %.1f | %.2f | %.2f | %.1f", title, t[0].Per(rows), t[1].Per(rows),
		t[1].Over(t[0]), t[1].CPUOver(t[0]), t[2].Over(t[1]))
}

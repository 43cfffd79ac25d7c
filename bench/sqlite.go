package main

import (
	"database/sql"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/bench/internal/sqlitebench"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
	"github.com/freqsql/freqsql/sqlite"
)

const (
	sqlRows = 5_000_000
	keys    = 5_000_000
)

func openSQLite(path string) *sql.DB {
	report.Check(sqlite.Register())
	db := report.Must(sql.Open("sqlite3", path))
	db.SetMaxOpenConns(1)
	return db
}

var keyTypes = []struct{ name, expression string }{{"integer", "key"}, {"text", "'/item/' || key"},
	{"34-byte URLs", "printf('https://shop.example/id/%010d', key)"}}

func benchSQLite() {
	stream := synthetic.Zipf(1, sqlRows, keys, 1.1)
	report.Header("x", "`count(x)`, ns a row", "`topk(x, 100)`", "over `count`", "in CPU time",
		"exact query over `topk`")
	for _, keyType := range keyTypes {
		db := openSQLite(":memory:")
		sqlitebench.Fill(db, "t", keyType.expression+" AS x", stream)
		t := report.Race(sqlitebench.Drain(db, "SELECT count(x) FROM t"),
			sqlitebench.Drain(db, "SELECT topk(x, 100) FROM t"),
			sqlitebench.Drain(db, "SELECT x, count(*) FROM t GROUP BY x ORDER BY count(*) DESC LIMIT 100"))
		report.Row("%s | %.1f | %.1f | %.2f | %.2f | %.1f", keyType.name, t[0].Per(sqlRows), t[1].Per(sqlRows),
			t[1].Over(t[0]), t[1].CPUOver(t[0]), t[2].Over(t[1]))
		db.Close()
	}

	const groups, groupRows = 200_000, 5
	report.Header("x", "`count(x)`, ns a group of five", "`topk(x, 100)`", "over `count`")
	for _, keyType := range keyTypes {
		db := openSQLite(":memory:")
		sqlitebench.Fill(db, "t", "rowid % 200000 AS g, "+keyType.expression+" AS x", stream[:groups*groupRows])
		// The outer count keeps the driver's cost for each result row out of both.
		t := report.Race(sqlitebench.Drain(db, "SELECT count(v) FROM (SELECT count(x) AS v FROM t GROUP BY g)"),
			sqlitebench.Drain(db, "SELECT count(v) FROM (SELECT topk(x, 100) AS v FROM t GROUP BY g)"))
		report.Row("%s | %.0f | %.0f | %.2f", keyType.name, t[0].Per(groups), t[1].Per(groups), t[1].Over(t[0]))
		db.Close()
	}
}

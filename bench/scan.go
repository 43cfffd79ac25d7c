package main

import (
	"context"
	"os"
	"path/filepath"
	"runtime"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/bench/internal/sqlitebench"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
	"github.com/freqsql/freqsql/sqlite"
)

func benchScan() {
	// One spare processor, as freqsql scan has.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + 1))
	dir := report.Must(os.MkdirTemp("", "freqsql-bench"))
	defer func() { report.Check(os.RemoveAll(dir)) }()
	path := filepath.Join(dir, "scan.db")
	db := openSQLite(path)
	defer db.Close()
	sqlitebench.Fill(db, "t", "key AS number, '/item/' || key AS url", synthetic.Zipf(1, sqlRows, keys, 1.1))

	report.Header("call", "in SQL, ns a row", "one job", "two, block", "speed-up", "two, hash",
		"speed-up", "two separate scans at once")
	for _, call := range []string{"topk(number, 100)", "topk(url, 100)"} {
		scan := func(jobs int, partition sqlite.Partition) func() {
			options := sqlite.ScanOptions{Jobs: jobs, Partition: partition}
			return func() { report.Must(sqlite.Scan(context.Background(), "t", call, []string{path}, options)) }
		}
		t := report.Race(sqlitebench.Drain(db, "SELECT "+call+" FROM t"), scan(1, sqlite.Block),
			scan(2, sqlite.Block), scan(2, sqlite.Hash), report.Twice(scan(1, sqlite.Block)))
		report.Row("`%s` | %.1f | %.1f | %.1f | %.2f | %.1f | %.2f | %.2f", call, t[0].Per(sqlRows), t[1].Per(sqlRows),
			t[2].Per(sqlRows), t[1].Over(t[2]), t[3].Per(sqlRows), t[1].Over(t[3]), 2*t[1].Over(t[4]))
	}
	benchScanGroups(dir)
}

// benchScanGroups scatters the rows evenly among the groups, which is the worst case for the cache.
func benchScanGroups(dir string) {
	path := filepath.Join(dir, "groups.db")
	db := openSQLite(path)
	defer db.Close()
	const scattered = "rowid * 2654435761 % 4294967291"
	sqlitebench.Fill(db, "t",
		"key AS number, '/item/' || key AS url, "+scattered+" % 5 AS int5, "+scattered+" % 100 AS int100, "+
			"'host' || ("+scattered+" % 100) AS text100",
		synthetic.Zipf(1, sqlRows, keys, 1.1))

	report.Header("call", "grouped by", "ungrouped, ns a row", "grouped", "over ungrouped", "in CPU time")
	options := sqlite.GroupOptions{ScanOptions: sqlite.ScanOptions{Jobs: 2}}
	for _, call := range []string{"topk(number, 100)", "topk(url, 100)"} {
		columns := []string{"int5", "int100", "text100"}
		jobs := []func(){
			func() { report.Must(sqlite.Scan(context.Background(), "t", call, []string{path}, options.ScanOptions)) },
		}
		for _, column := range columns {
			jobs = append(jobs, func() {
				report.Must(sqlite.ScanGroups(context.Background(), "t", call, column, []string{path}, options))
			})
		}
		t := report.Race(jobs...)
		for i, column := range columns {
			grouped := t[i+1]
			report.Row("`%s` | `%s` | %.1f | %.1f | %.2f | %.2f",
				call, column, t[0].Per(sqlRows), grouped.Per(sqlRows), grouped.Over(t[0]), grouped.CPUOver(t[0]))
		}
	}
}

package main

import (
	"fmt"
	"time"

	"github.com/freqsql/freqsql/bench/internal/report"
)

// benchDistinct races topk_distinct on the web log's CSV against DuckDB.
func benchDistinct() {
	b, stop := startFileBench()
	defer stop()
	csv := b.csv()
	report.Header("call", "freqsql, s", "speed-up over the exact query", "over `approx_count_distinct`")
	for _, columns := range [][2]string{{"url", "ip"}, {"ip", "url"}} {
		call := fmt.Sprintf("topk_distinct(%s, %s, 100)", columns[0], columns[1])
		byDuckDB := func(count string) func() time.Duration {
			sql := fmt.Sprintf("SELECT %s, %s%s) n FROM web GROUP BY 1 ORDER BY n DESC LIMIT 100",
				columns[0], count, columns[1])
			return b.reference.timed("%s", b.reference.overFile(sql, csv))
		}
		best := fastest(fileRounds, b.timed(fileQuery{sql: "SELECT " + call + " FROM web"}, csv),
			byDuckDB("count(DISTINCT "), byDuckDB("approx_count_distinct("))
		report.Row("`%s` | %.2f | %.2f | %.2f", call, best[0].Seconds(),
			best[1].Seconds()/best[0].Seconds(), best[2].Seconds()/best[0].Seconds())
	}
	fmt.Printf(filesMethod, fileRounds)
}

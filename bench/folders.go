package main

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"log"
	"os/exec"
	"slices"
	"time"

	"github.com/freqsql/freqsql/bench/internal/report"
)

// benchFolders has DuckDB write a million rows of the web log as 10,000 files in partitions.
func benchFolders() {
	b, stop := startFileBench()
	defer stop()
	rows := b.reference.overFile("SELECT *, i % 100 AS shop, i // 100 % 100 AS week "+
		"FROM (SELECT *, row_number() OVER () AS i FROM web LIMIT 1000000) ORDER BY shop, week", b.csv())
	report.Header("10,000 files", "freqsql, s", "DuckDB, s", "freqsql over DuckDB")
	for _, format := range []string{"csv", "parquet"} {
		lake := b.folder.path("lake-" + format)
		if !b.folder.has("lake-" + format) {
			b.reference.query("COPY (%s) TO '%s' (FORMAT %s, PARTITION_BY (shop, week))", rows, lake, format)
		}
		const sql = "SELECT week, count(DISTINCT url), sum(bytes) FROM %s WHERE shop < 100 GROUP BY week ORDER BY week"
		ours := []string{"query", "--format", "csv", fmt.Sprintf(sql, "t"), "t=" + lake}
		theirs := fmt.Sprintf(sql, "'"+lake+"/**/*."+format+"'")
		want, _ := b.reference.query("%s", theirs)
		got := report.Must(
			csv.NewReader(bytes.NewReader(report.Must(exec.Command(b.binary, ours...).Output()))).ReadAll(),
		)
		if !slices.EqualFunc(got[1:], want, slices.Equal) {
			log.Fatalf("bench: the folder of %s gives %v; want %v", format, got, want)
		}
		t := fastest(fileRounds, b.timedCommand(ours...), b.reference.timed("%s", theirs))
		report.Row("%s | %.2f | %.2f | %.2f", format, t[0].Seconds(), t[1].Seconds(), t[0].Seconds()/t[1].Seconds())
	}
}

func (b *fileBench) timedCommand(args ...string) func() time.Duration {
	return timed(func() { runQuietly(exec.Command(b.binary, args...)) })
}

func benchLogFormat() {
	b, stop := startFileBench()
	defer stop()
	const combined = `$remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent ` +
		`"$http_referer" "$http_user_agent"`
	path := b.folder.plain("web.log", accessLog, *filesRows)
	report.Header("statement", "built in, s", "with `--log-format`, s", "its time over the built-in")
	for _, call := range []string{
		"topk(ip, 10)", "topk(url, 10)", "topk(agent, 10, bytes)", "max(time), topk(status, 5)",
	} {
		sql := "SELECT " + call + " FROM web"
		t := fastest(
			fileRounds,
			b.timedCommand("query", sql, path),
			b.timedCommand("query", "--log-format", combined, sql, path),
		)
		report.Row(
			"%s | %.2f | %.2f | %.2f",
			asCode(call),
			t[0].Seconds(),
			t[1].Seconds(),
			t[1].Seconds()/t[0].Seconds(),
		)
	}
}

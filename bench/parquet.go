package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/freqsql/freqsql/bench/internal/report"
)

func (b *formatBench) raceParquet() {
	const name = "`topk(url, 100)`, Parquet"
	path := b.parquetOf("web.parquet", b.csv)
	b.verify(name, topURLs, path, b.csv)
	queries, table := topURLs.peers[duckDB], b.reference.fileTable(path)
	best := fastest(fileRounds, b.timed(topURLs, path), b.timed(topURLs, b.csv),
		b.reference.timed(queries.exactTop(topURLs.k), table), b.reference.timed(queries.approximate, table))
	report.Header("query", "file, MB", "freqsql, s", "on the CSV, s", "ratio", "DuckDB exact, s",
		"DuckDB approx_top_k, s")
	report.Row("%s | %.0f | %.2f | %.2f | %.2f | %.2f | %.2f", name, megabytes(fileSize(path)), best[0].Seconds(),
		best[1].Seconds(), best[0].Seconds()/best[1].Seconds(), best[2].Seconds(), best[3].Seconds())

	size := largeFactor * fileSize(path)
	if !b.folder.has("web-large.csv") {
		size += largeFactor * fileSize(b.csv)
	}
	if !b.folder.hasRoomFor("web-large.parquet", size) {
		fmt.Printf("\nTen times the rows were not measured: %s has no room for %.0f MB.\n", b.folder, megabytes(size))
		return
	}
	largeCSV := b.folder.plain("web-large.csv", csvLog, largeFactor**filesRows)
	b.verify(name+", ten times the rows", topURLs, b.parquetOf("web-large.parquet", largeCSV), largeCSV)
}

// parquetOf returns the path of a copy of a CSV file that DuckDB writes with its default settings.
func (b *formatBench) parquetOf(name, csv string) string {
	path := report.Must(filepath.Abs(filepath.Join(string(b.folder), name)))
	if !b.folder.has(name) {
		partial := path + ".partial"
		b.reference.query("COPY (FROM %s) TO '%s' (FORMAT parquet)",
			b.reference.fileTable(csv), strings.ReplaceAll(partial, "'", "''"))
		report.Check(os.Rename(partial, path))
	}
	return path
}

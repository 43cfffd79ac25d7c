package main

import (
	"fmt"
	"log"
	"os"
	"strconv"
	"time"

	"github.com/freqsql/freqsql/bench/internal/report"
)

const formatsMethod = `
Each file holds the same %d rows of the synthetic web log of the section files; ` +
	`the access log is in the combined format.
DuckDB writes the Parquet file with its default settings, and is timed on it inside a running process, on all cores.
Our times are of the whole process of freqsql query, the best of %d rounds taken in turn with the CSV.
A further, untimed run is checked against DuckDB's exact counts of the CSV, and gives the peak resident memory.
`

// A formatBench times topk(url, 100) on the web log in other formats than CSV.
type formatBench struct {
	fileBench
	folder logFolder
	csv    string
}

func benchFormats() {
	if *filesRows < 1 {
		log.Fatal("bench: -files-rows must be at least 1")
	}
	scratch, removeScratch := scratchFolder()
	defer removeScratch()
	b := formatBench{fileBench: fileBench{binary: *freqsqlPath}, folder: logFolder(scratch)}
	if b.binary == "" {
		b.binary = buildFreqsql(scratch)
	}
	if *filesFolder != "" {
		b.folder = logFolder(*filesFolder)
		report.Check(os.MkdirAll(*filesFolder, 0o755))
	}
	for _, d := range dialects {
		if d.name == duckDB {
			b.reference = startFilePeer(d)
		}
	}
	defer b.reference.stop()
	b.csv = b.folder.plain("web.csv", csvLog, *filesRows)

	b.raceAccessLog()
	b.raceParquet()
	b.printUsages()
	fmt.Printf(formatsMethod, *filesRows, fileRounds)
}

func (b *formatBench) raceAccessLog() {
	const name = "`topk(url, 100)`, access log"
	path := b.folder.plain("web.log", accessLog, *filesRows)
	b.verify(name, topURLs, path, b.csv)
	best := fastest(fileRounds, b.timed(topURLs, path), b.timed(topURLs, b.csv))
	report.Header("query", "file, MB", "freqsql, s", "the CSV, MB", "on the CSV, s", "ratio")
	report.Row("%s | %.0f | %.2f | %.0f | %.2f | %.2f", name, megabytes(fileSize(path)), best[0].Seconds(),
		megabytes(fileSize(b.csv)), best[1].Seconds(), best[0].Seconds()/best[1].Seconds())
	b.verifyTenTimes(name, "web-large.log", accessLog, path)
}

// verifyTenTimes records the memory for a file with ten times the rows of a small one.
func (b *formatBench) verifyTenTimes(name, fileName string, format logFormat, small string) {
	size := largeFactor * (fileSize(small) + fileSize(b.csv))
	if !b.folder.hasRoomFor(fileName, size) {
		fmt.Printf("\nTen times the rows were not measured: %s has no room for %.0f MB.\n", b.folder, megabytes(size))
		return
	}
	rows := largeFactor * *filesRows
	b.verify(name+", ten times the rows", topURLs, b.folder.plain(fileName, format, rows),
		b.folder.plain("web-large.csv", csvLog, rows))
}

var accessLog = logFormat{appendRow: appendAccessRequest}

func appendAccessRequest(dst []byte, r *request) []byte {
	dst = append(append(dst, r.ip...), " - - ["...)
	dst = report.Must(time.Parse(time.RFC3339, string(r.time))).AppendFormat(dst, "02/Jan/2006:15:04:05 -0700")
	dst = append(append(dst, `] "`...), r.method...)
	dst = append(append(dst, ' '), r.url...)
	dst = strconv.AppendInt(append(dst, ` HTTP/1.1" `...), r.status, 10)
	dst = strconv.AppendInt(append(dst, ' '), r.bytes, 10)
	dst = append(append(dst, ` "-" "`...), r.agent...)
	return append(dst, "\"\n"...)
}

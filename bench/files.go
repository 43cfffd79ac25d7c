package main

import (
	"cmp"
	"compress/gzip"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/freqsql/freqsql/bench/internal/report"
)

var (
	filesRows         = flag.Int("files-rows", 5_000_000, "give the web log this many `rows`")
	filesFolder       = flag.String("files-dir", "", "keep the web log's files in this `folder`, and reuse them")
	freqsqlPath       = flag.String("freqsql", "", "run this `binary` on the web log, rather than build ./cmd/freqsql")
	statementsPattern = flag.String("statements", "", "run only the statements on the web log that match this `regexp`")
	formatsPattern    = flag.String("formats", "", "run them only on the formats that match this `regexp`")
)

const fileRounds, largeFactor = 3, 10

const filesMethod = `
The web log is that of the section statements, and times are the best of %d rounds, taken in turn.
A further, untimed run is checked against DuckDB's exact counts, and gives the peak resident memory (VmHWM, read every
millisecond). That run has a temporary folder of its own. A file there shows in the folder's modification time or
among the process's open files, read as often, even if it has no name.
`

// A fileBench runs one freqsql binary, and the peers, on the web log.
type fileBench struct {
	binary    string
	scratch   string
	folder    logFolder
	peers     []*engine
	reference *engine // the peer whose exact answers ours are checked against
	// answers has what the reference has answered, by the SQL.
	answers map[string][][]string
}

func startFileBench() (b *fileBench, stop func()) {
	if *filesRows < 1 {
		log.Fatal("bench: -files-rows must be at least 1")
	}
	scratch, removeScratch := scratchFolder()
	b = &fileBench{binary: *freqsqlPath, scratch: scratch, answers: map[string][][]string{}}
	b.folder = logFolder(cmp.Or(*filesFolder, scratch))
	report.Check(os.MkdirAll(string(b.folder), 0o755))
	if b.binary == "" {
		b.binary = buildFreqsql(scratch)
	}
	for _, d := range dialects {
		peer := startFilePeer(d)
		b.peers = append(b.peers, peer)
		if peer.name == duckDB {
			b.reference = peer
		}
	}
	return b, func() {
		for _, peer := range b.peers {
			peer.stop()
		}
		removeScratch()
	}
}

// startFilePeer starts a peer on all cores.
func startFilePeer(d dialect) *engine {
	cores := strconv.Itoa(runtime.GOMAXPROCS(0))
	switch d.name {
	case clickHouse:
		// The log has no NULLs, so ClickHouse is spared the cost of Nullable columns.
		d.settings = []string{
			"SET max_threads = " + cores, "SET use_query_cache = 0", "SET use_query_condition_cache = 0",
			"SET schema_inference_make_columns_nullable = 0", "SET session_timezone = 'UTC'",
			"SET date_time_input_format = 'best_effort'",
		}
	case duckDB:
		d.settings = []string{"SET threads = " + cores, "SET TimeZone = 'UTC'"}
	}
	return d.start()
}

// overFile returns a statement about the table web as the peer writes it, for a file.
func (e *engine) overFile(sql, path string) string {
	table := "'" + strings.ReplaceAll(report.Must(filepath.Abs(path)), "'", "''") + "'"
	if e.name == clickHouse {
		formats := map[string]string{".csv": "CSVWithNames", ".jsonl": "JSONEachRow", ".parquet": "Parquet"}
		table = fmt.Sprintf("file(%s, %s)", table, formats[filepath.Ext(path)])
	}
	return strings.Replace(spellings[e.name].Replace(sql), "FROM web", "FROM "+table, 1)
}

func (b *fileBench) csv() string { return b.folder.plain("web.csv", csvLog, *filesRows) }

// parquetOf returns the path of a copy of a CSV file that DuckDB writes with its default settings.
func (b *fileBench) parquetOf(name, csv string) string {
	path := b.folder.path(name)
	if !b.folder.has(name) {
		partial := path + ".partial"
		b.reference.query("COPY (%s) TO '%s' (FORMAT parquet)",
			b.reference.overFile("FROM web", csv), strings.ReplaceAll(partial, "'", "''"))
		report.Check(os.Rename(partial, path))
	}
	return path
}

func (b *fileBench) command(q fileQuery, path string) *exec.Cmd {
	return exec.Command(b.binary, "query", "--format", "json", q.sql, "web="+path)
}

func (b *fileBench) timed(q fileQuery, path string) func() time.Duration {
	return timed(func() { runQuietly(b.command(q, path)) })
}

// verify runs our query once, ends the benchmark if the answer is wrong, and returns what the run used.
// The exact answer comes from csv, which has the same rows as path.
func (b *fileBench) verify(q fileQuery, path, csv string) usage {
	output, used := observe(b.command(q, path))
	err := q.check(output, func(sql string) [][]string {
		sql = b.reference.overFile(sql, csv)
		if b.answers[sql] == nil {
			b.answers[sql], _ = b.reference.query("%s", sql)
		}
		return b.answers[sql]
	})
	if err != nil {
		log.Fatalf("bench: %s over %s: %v", q.sql, path, err)
	}
	return used
}

// benchFiles measures a packed file, and files of ten times the rows.
func benchFiles() {
	b, stop := startFileBench()
	defer stop()
	csv := b.csv()
	b.raceUnpacking(b.folder.gzipped("web.csv.gz", csv), csv)
	b.raceLarge(csv)
	fmt.Printf(filesMethod, fileRounds)
}

func (b *fileBench) raceUnpacking(gzipped, csv string) {
	b.verify(topURLs, gzipped, csv)
	best := fastest(fileRounds,
		b.timed(topURLs, gzipped),
		timed(func() { runQuietly(exec.Command("gzip", "-dc", "--", gzipped)) }),
		timed(func() { unpack(gzipped) }))
	ours, command, library := best[0].Seconds(), best[1].Seconds(), best[2].Seconds()
	report.Header("gzipped CSV", "file, MB", "freqsql, s", "`gzip -dc` alone", "klauspost/compress alone",
		"freqsql over the faster")
	report.Row("%s | %.0f | %.2f | %.2f | %.2f | %.2f", asCode(topURLs.name), megabytes(fileSize(gzipped)),
		ours, command, library, ours/min(command, library))
}

func unpack(path string) {
	file := report.Must(os.Open(path))
	report.Must(io.Copy(io.Discard, report.Must(gzip.NewReader(file))))
	report.Check(file.Close())
}

func (b *fileBench) raceLarge(csv string) {
	if size := largeFactor * fileSize(csv) * 5 / 4; !b.folder.hasRoomFor("web-large.csv", size) {
		fmt.Printf("\nTen times the rows were not measured: %s has no room for %.0f MB.\n", b.folder, megabytes(size))
		return
	}
	large := b.folder.plain("web-large.csv", csvLog, largeFactor**filesRows)
	byHundred := ranking{item: "url", k: 10, group: "bytes % 100"}.query()
	report.Header("ten times the rows", "file", "s", "time a row, over the small file's", "memory, MB",
		"on the small file", "temporary file")
	for _, c := range []struct {
		q            fileQuery
		small, large string
	}{
		{topURLs, csv, large},
		{byHundred, csv, large},
		{byHundred, b.parquetOf("web.parquet", csv), b.parquetOf("web-large.parquet", large)},
	} {
		usedSmall, usedLarge := b.verify(c.q, c.small, csv), b.verify(c.q, c.large, large)
		best := fastest(fileRounds, b.timed(c.q, c.large), b.timed(c.q, c.small))
		report.Row("%s | %s | %.2f | %.2f | %.0f | %.0f | %s", asCode(c.q.name), filepath.Ext(c.large)[1:],
			best[0].Seconds(), best[0].Seconds()/best[1].Seconds()/largeFactor,
			megabytes(usedLarge.peakBytes), megabytes(usedSmall.peakBytes), yesOrNo(usedLarge.madeTemporaryFile))
	}
}

func megabytes(bytes int64) float64 { return float64(bytes) / 1e6 }

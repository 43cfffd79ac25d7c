package main

import (
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"slices"
	"time"

	"github.com/klauspost/compress/gzip"

	"github.com/freqsql/freqsql/bench/internal/report"
)

var (
	filesRows = flag.Int("files-rows", 5_000_000,
		"give the web log of the sections files and formats this many `rows`")
	filesFolder = flag.String("files-dir", "",
		"keep the web log of the sections files and formats in this `folder`, and reuse it")
	freqsqlPath = flag.String("freqsql", "",
		"let the sections files and formats run this `binary`, rather than build ./cmd/freqsql")
)

const fileRounds, largeFactor = 5, 10

const filesMethod = `
The web log is synthetic: %d rows, with URLs drawn by Zipf %v from %d. ` +
	`Every product reads the same file from the page cache, on all cores, and detects its types.
Our time is the whole process of freqsql query. ` +
	`A peer's is its query alone, in an engine already running, without Node's start-up.
Times are the best of %d rounds, taken in turn. ` +
	`The approximate queries are topK and topKWeighted in ClickHouse, and approx_top_k in DuckDB, which takes no weight.
A further, untimed run of ours is checked against DuckDB's exact counts, and gives the peak ` +
	`resident memory (VmHWM, read every millisecond).
That run has a temporary folder of its own. A file there shows in the folder's modification time or ` +
	`among the process's open files, read as often, even if it has no name.
What the run wrote to disk is the kernel's count, for any folder.
`

// A fileBench times one freqsql binary on the web log.
type fileBench struct {
	binary    string
	peers     []*engine
	reference *engine // the peer whose exact counts ours are checked against
	usages    []namedUsage
}

type namedUsage struct {
	name string
	usage
}

func benchFiles() {
	if *filesRows < 1 {
		log.Fatal("bench: -files-rows must be at least 1")
	}
	scratch, removeScratch := scratchFolder()
	defer removeScratch()
	b := fileBench{binary: *freqsqlPath}
	if b.binary == "" {
		b.binary = buildFreqsql(scratch)
	}
	for _, d := range dialects {
		peer := startFilePeer(d)
		defer peer.stop()
		b.peers = append(b.peers, peer)
		if peer.name == duckDB {
			b.reference = peer
		}
	}
	folder := logFolder(scratch)
	if *filesFolder != "" {
		folder = logFolder(*filesFolder)
		report.Check(os.MkdirAll(*filesFolder, 0o755))
	}
	csv := folder.plain("web.csv", csvLog, *filesRows)
	jsonLines := folder.plain("web.jsonl", jsonLog, *filesRows)
	gzipped := folder.gzipped("web.csv.gz", csv)

	columns := []string{"query", "file, MB", "freqsql, s"}
	for _, peer := range b.peers {
		columns = append(columns, peer.name+", exact", peer.name+", approximate")
	}
	report.Header(append(columns, "fastest peer over freqsql")...)
	b.racePeers("`topk(url, 100)`, CSV", topURLs, csv)
	b.racePeers("`topk(url, 100)`, JSON Lines", topURLs, jsonLines)
	b.racePeers("`topk(url, 100, bytes)` with `WHERE status = 200`, CSV", heaviestURLs, csv)
	b.racePeers("`topk(url, 10)` with `GROUP BY status`, CSV", topURLsByStatus, csv)
	b.raceUnpacking(gzipped, csv)
	b.raceLarge(folder, csv)
	b.printUsages()
	fmt.Printf(filesMethod, *filesRows, logURLSkew, logURLs, fileRounds)
}

func (b *fileBench) command(q fileQuery, path string) *exec.Cmd {
	return exec.Command(b.binary, "query", "--format", "json", q.sql, "web="+path)
}

func (b *fileBench) timed(q fileQuery, path string) func() time.Duration {
	return timed(func() { runQuietly(b.command(q, path)) })
}

// verify runs our query once, ends the benchmark if the answer is wrong, and records what the run used.
// The exact counts come from plainPath, which has the same rows as path.
func (b *fileBench) verify(name string, q fileQuery, path, plainPath string) {
	output, used := observe(b.command(q, path))
	if err := checkAnswer(output, q.k, q.exactCounts(b.reference, plainPath)); err != nil {
		log.Fatalf("bench: %s over %s: %v", q.sql, path, err)
	}
	b.usages = append(b.usages, namedUsage{name, used})
}

func (b *fileBench) racePeers(name string, q fileQuery, path string) {
	b.verify(name, q, path, path)
	var peerSQL []string // one for each column of the table
	jobs := []func() time.Duration{b.timed(q, path)}
	for _, peer := range b.peers {
		queries := q.peers[peer.name]
		for _, sql := range []string{queries.exactTop(q.k), queries.approximate} {
			peerSQL = append(peerSQL, sql)
			if sql != "" {
				jobs = append(jobs, peer.timed(sql, peer.fileTable(path)))
			}
		}
	}
	best := fastest(fileRounds, jobs...)
	ours, theirs := best[0], best[1:]
	speedup := slices.Min(theirs).Seconds() / ours.Seconds()

	cells := ""
	for _, sql := range peerSQL {
		if sql == "" {
			cells += " | –"
			continue
		}
		cells += fmt.Sprintf(" | %.2f", theirs[0].Seconds())
		theirs = theirs[1:]
	}
	report.Row("%s | %.0f | %.2f%s | %.2f", name, megabytes(fileSize(path)), ours.Seconds(), cells, speedup)
}

func (b *fileBench) raceUnpacking(gzipped, csv string) {
	const name = "`topk(url, 100)`, gzipped CSV"
	b.verify(name, topURLs, gzipped, csv)
	best := fastest(fileRounds,
		b.timed(topURLs, gzipped),
		timed(func() { runQuietly(exec.Command("gzip", "-dc", "--", gzipped)) }),
		timed(func() { unpack(gzipped) }))
	ours, command, library := best[0].Seconds(), best[1].Seconds(), best[2].Seconds()
	report.Header("query", "file, MB", "freqsql, s", "`gzip -dc` alone", "klauspost/compress alone",
		"freqsql over the faster")
	report.Row("%s | %.0f | %.2f | %.2f | %.2f | %.2f",
		name, megabytes(fileSize(gzipped)), ours, command, library, ours/min(command, library))
}

func unpack(path string) {
	file := report.Must(os.Open(path))
	report.Must(io.Copy(io.Discard, report.Must(gzip.NewReader(file))))
	report.Check(file.Close())
}

func (b *fileBench) raceLarge(folder logFolder, csv string) {
	const name, fileName = "`topk(url, 100)`, CSV, ten times the rows", "web-large.csv"
	size := largeFactor * fileSize(csv)
	if !folder.hasRoomFor(fileName, size) {
		fmt.Printf("\nTen times the rows were not measured: %s has no room for %.0f MB.\n", folder, megabytes(size))
		return
	}
	rows := largeFactor * *filesRows
	large := folder.plain(fileName, csvLog, rows)
	b.verify(name, topURLs, large, large)
	best := fastest(fileRounds, b.timed(topURLs, large), b.timed(topURLs, csv))
	perRow := float64(best[0]) / float64(rows)
	smallPerRow := float64(best[1]) / float64(*filesRows)
	report.Header("query", "file, MB", "freqsql, s", "ns a row", "ns a row of the small file", "ratio")
	report.Row("%s | %.0f | %.2f | %.1f | %.1f | %.2f",
		name, megabytes(fileSize(large)), best[0].Seconds(), perRow, smallPerRow, perRow/smallPerRow)
}

func (b *fileBench) printUsages() {
	report.Header("query", "peak memory, MB", "temporary file", "written to disk, MB")
	for _, u := range b.usages {
		temporary := "no"
		if u.madeTemporaryFile {
			temporary = "yes"
		}
		report.Row("%s | %.0f | %s | %.0f", u.name, megabytes(u.peakBytes), temporary, megabytes(u.writtenBytes))
	}
}

func megabytes(bytes int64) float64 { return float64(bytes) / 1e6 }

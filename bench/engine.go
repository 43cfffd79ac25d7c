package main

import (
	"encoding/json"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/freqsql/freqsql/bench/internal/report"
)

// A dialect is how one peer is asked. Its queries read the column x of the table %s.
type dialect struct {
	name          string
	settings      []string
	integer, text string // the types of x
	create        string // takes a table and a type
	load          string // takes a quoted file and a type
	top           string
	counted       string // top with its counts, or "" if the peer has none
	manyGroups    string // takes an expression over key, the rows and the groups
	spelled       string // takes text to put before key
}

const exactQuery = "SELECT x, count(*) AS n FROM %s GROUP BY x ORDER BY n DESC LIMIT 100"

var dialects = []dialect{{
	name:     "ClickHouse",
	settings: []string{"SET max_threads = 1", "SET use_query_cache = 0"},
	integer:  "Int64", text: "String",
	create:  "CREATE OR REPLACE TABLE %s (x %s) ENGINE = Memory",
	load:    "INSERT INTO t SELECT x FROM file(%s, CSV, 'x %s') SETTINGS input_format_csv_detect_header = 0",
	top:     "SELECT arrayJoin(topK(100)(x)) FROM %s",
	counted: "SELECT e.1, e.2 FROM (SELECT arrayJoin(topK(100, 3, 'counts')(x)) AS e FROM %s)", // 3 is the default
	manyGroups: `SELECT sum(length(v)) FROM (SELECT topK(100)(%s) AS v
		FROM (SELECT number AS i, toInt64(number * 2654435761 %% 4294967296) AS key FROM numbers(%d))
		GROUP BY i %% %d)`,
	spelled: "concat('%s', toString(key))",
}, {
	name:     "DuckDB",
	settings: []string{"SET threads = 1"},
	integer:  "BIGINT", text: "VARCHAR",
	create: "CREATE OR REPLACE TABLE %s (x %s)",
	load:   "INSERT INTO t FROM read_csv(%s, auto_detect = false, header = false, columns = {'x': '%s'})",
	top:    "SELECT unnest(approx_top_k(x, 100)) FROM %s",
	manyGroups: `SELECT sum(len(v)) FROM (SELECT approx_top_k(%s, 100) AS v
		FROM (SELECT range AS i, range * 2654435761 %% 4294967296 AS key FROM range(%d)) GROUP BY i %% %d)`,
	spelled: "'%s' || key",
}}

// An engine is a peer running in a Node process of its own.
type engine struct {
	dialect
	process *exec.Cmd
	input   io.WriteCloser
	output  *json.Decoder
}

func (d dialect) start() *engine {
	const folder = "peers"
	if _, err := os.Stat(filepath.Join(folder, "node_modules")); err != nil {
		log.Fatalf("bench: %v: run `make bench-peers`, and start in the folder bench", err)
	}
	e := &engine{dialect: d, process: exec.Command("node", filepath.Join(folder, "serve.cjs"), d.name)}
	e.process.Stderr = os.Stderr
	e.input, e.output = report.Must(e.process.StdinPipe()), json.NewDecoder(report.Must(e.process.StdoutPipe()))
	report.Check(e.process.Start())
	for _, setting := range d.settings {
		e.query("%s", setting)
	}
	return e
}

func (e *engine) stop() {
	report.Check(e.input.Close())
	report.Check(e.process.Wait())
}

// query returns the rows of a statement, and its time as measured beside the engine.
func (e *engine) query(format string, args ...any) ([][]string, time.Duration) {
	var answer struct {
		Nanoseconds time.Duration
		Rows        [][]string
		Error       string
	}
	sql := fmt.Sprintf(format, args...)
	report.Check(json.NewEncoder(e.input).Encode(sql))
	if err := e.output.Decode(&answer); err != nil {
		answer.Error = err.Error()
	}
	if answer.Error != "" {
		log.Fatalf("bench: %s: %s: %s", e.name, sql, answer.Error)
	}
	return answer.Rows, answer.Nanoseconds
}

// fill puts the rows of a CSV file in the table t, and leaves a table of the same shape, blank, empty.
func (e *engine) fill(file string, c *cell) {
	columnType := e.text
	if c.isInteger() {
		columnType = e.integer
	}
	e.query(e.create, "t", columnType)
	e.query(e.create, "blank", columnType)
	e.query(e.load, "'"+strings.ReplaceAll(file, "'", "''")+"'", columnType)
	if rows, _ := e.query("SELECT count(x) FROM t"); rows[0][0] != strconv.Itoa(len(c.keys)) {
		log.Fatalf("bench: %s loaded %s rows of %d", e.name, rows[0][0], len(c.keys))
	}
}

// summaryBytes returns what one more full summary adds to the peak resident
// memory of a fresh process. Neither peer reports the size of one.
func (d dialect) summaryBytes(prefix string) int {
	const few, many, rowsEach = 200, 1200, 1000
	e := d.start()
	defer e.stop()
	item := "key"
	if prefix != "" {
		item = fmt.Sprintf(d.spelled, prefix)
	}
	peakWith := func(groups int) int {
		e.query(d.manyGroups, item, groups*rowsEach, groups)
		status := report.Must(os.ReadFile(fmt.Sprintf("/proc/%d/status", e.process.Process.Pid)))
		_, peak, _ := strings.Cut(string(status), "VmHWM:")
		var kibibytes int
		report.Must(fmt.Sscan(peak, &kibibytes))
		return kibibytes << 10
	}
	before := peakWith(few)
	return (peakWith(many) - before) / (many - few)
}

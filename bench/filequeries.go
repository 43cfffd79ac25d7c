package main

import (
	"fmt"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"github.com/freqsql/freqsql/bench/internal/report"
)

const clickHouse, duckDB = "ClickHouse", "DuckDB"

// A fileQuery is one question about the web log, as each product is asked it.
type fileQuery struct {
	sql   string // ours; gives the column top, and status if it has groups
	k     int
	peers map[string]peerQueries
}

// peerQueries read the table %s.
type peerQueries struct {
	exact       string // gives the status if it has groups, then a URL and its count; $k is the URLs to a group
	approximate string // "" if the peer has none
}

func (p peerQueries) exactTop(k int) string {
	return strings.ReplaceAll(p.exact, "$k", strconv.Itoa(k))
}

const (
	exactTopURLs      = "SELECT url, count(*) AS n FROM %s GROUP BY url ORDER BY n DESC LIMIT $k"
	exactHeaviestURLs = "SELECT url, sum(bytes) AS n FROM %s WHERE status = 200 GROUP BY url ORDER BY n DESC LIMIT $k"
	countsByStatus    = "SELECT status, url, count(*) AS n FROM %s GROUP BY status, url"
)

var topURLs = fileQuery{
	sql: "SELECT topk(url, 100) AS top FROM web",
	k:   100,
	peers: map[string]peerQueries{
		clickHouse: {exactTopURLs, "SELECT arrayJoin(topK(100)(url)) FROM %s"},
		duckDB:     {exactTopURLs, "SELECT unnest(approx_top_k(url, 100)) FROM %s"},
	},
}

var heaviestURLs = fileQuery{
	sql: "SELECT topk(url, 100, bytes) AS top FROM web WHERE status = 200",
	k:   100,
	peers: map[string]peerQueries{
		clickHouse: {exactHeaviestURLs, "SELECT arrayJoin(topKWeighted(100)(url, bytes)) FROM %s WHERE status = 200"},
		duckDB:     {exact: exactHeaviestURLs},
	},
}

var topURLsByStatus = fileQuery{
	sql: "SELECT status, topk(url, 10) AS top FROM web GROUP BY status",
	k:   10,
	peers: map[string]peerQueries{
		clickHouse: {
			countsByStatus + " ORDER BY n DESC LIMIT $k BY status",
			"SELECT status, arrayJoin(topK(10)(url)) FROM %s GROUP BY status",
		},
		duckDB: {
			countsByStatus + " QUALIFY row_number() OVER (PARTITION BY status ORDER BY n DESC) <= $k",
			"SELECT status, unnest(approx_top_k(url, 10)) FROM %s GROUP BY status",
		},
	},
}

// startFilePeer starts a peer on all cores.
func startFilePeer(d dialect) *engine {
	cores := strconv.Itoa(runtime.GOMAXPROCS(0))
	switch d.name {
	case clickHouse:
		// The log has no NULLs, so ClickHouse is spared the cost of Nullable columns.
		d.settings = []string{
			"SET max_threads = " + cores,
			"SET use_query_cache = 0",
			"SET schema_inference_make_columns_nullable = 0",
		}
	case duckDB:
		d.settings = []string{"SET threads = " + cores}
	}
	return d.start()
}

// fileTable returns what follows FROM to read a file of the web log.
func (e *engine) fileTable(path string) string {
	quoted := "'" + strings.ReplaceAll(report.Must(filepath.Abs(path)), "'", "''") + "'"
	if e.name == duckDB {
		return quoted
	}
	format := "CSVWithNames"
	if filepath.Ext(path) == ".jsonl" {
		format = "JSONEachRow"
	}
	return fmt.Sprintf("file(%s, %s)", quoted, format)
}

// exactCounts asks a peer for the leading URLs of each group, far enough past the kth to cover its ties.
func (q fileQuery) exactCounts(peer *engine, path string) groupCounts {
	rows, _ := peer.query(q.peers[peer.name].exactTop(100*q.k), peer.fileTable(path))
	counts := groupCounts{}
	for _, row := range rows {
		status := ""
		if len(row) == 3 {
			status, row = row[0], row[1:]
		}
		if counts[status] == nil {
			counts[status] = map[string]int64{}
		}
		counts[status][row[0]] = report.Must(strconv.ParseInt(row[1], 10, 64))
	}
	return counts
}

package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/freqsql/freqsql/bench/internal/report"
)

const clickHouse, duckDB = "ClickHouse", "DuckDB"

// A fileQuery is one question about the web log, as each product is asked it. The table is web.
type fileQuery struct {
	name string
	sql  string
	// peers has each peer's exact form, and then its approximate one if it has any.
	peers map[string][]string
	// check compares our answer, in JSON, with DuckDB's exact one, which it gets from ask.
	check func(output []byte, ask func(sql string) [][]string) error
}

// A ranking is a question for topk. Its expressions are written as for freqsql.
type ranking struct {
	item, weight, where, group string
	k                          int
	hasTotals                  bool // count(*) and sum(bytes) beside it
}

// spellings has what a peer writes in another way.
var spellings = map[string]*strings.Replacer{
	duckDB: strings.NewReplacer(
		"strftime('%Y-%m-%d %H', time)", "strftime(time, '%Y-%m-%d %H')", "date(time)", "CAST(time AS DATE)",
		"json_array(ip, url)", "(ip, url)", "status / 100", "status // 100",
		"url REGEXP", "url ~", "'[.]html$'", "'.*[.]html'",
	),
	clickHouse: strings.NewReplacer(
		"strftime('%Y-%m-%d %H', time)", "formatDateTime(time, '%Y-%m-%d %H')", "date(time)", "toDate(time)",
		"json_array(ip, url)", "(ip, url)", "status / 100", "intDiv(status, 100)",
		"split_part(url, '/', 3)", "splitByChar('/', url)[3]", "split_part(url, '?', 1)", "splitByChar('?', url)[1]",
		"regexp_extract(url, '/(c[0-9]+)/', 1)", "extract(url, '/(c[0-9]+)/')",
		"regexp_extract(url, '-([a-z]+)-', 1)", "extract(url, '-([a-z]+)-')",
		"replace(", "replaceAll(", "'2026-01-05T12:00:00Z'", "'2026-01-05 12:00:00'",
	),
}

func (r ranking) source() string {
	if r.where == "" {
		return " FROM web"
	}
	return " FROM web WHERE " + r.where
}

// selecting returns a SELECT with the group, if there is one, before some columns.
func (r ranking) selecting(columns string) string {
	if r.hasTotals {
		columns += ", count(*), sum(bytes)"
	}
	if r.group == "" {
		return "SELECT " + columns + r.source()
	}
	return "SELECT " + r.group + " AS g, " + columns + r.source() + " GROUP BY g"
}

// exact gives the group if there is one, then an item and its count, for k items of each group.
func (r ranking) exact(peer string, k int) string {
	counted := r.item + " AS x, count(*) AS n"
	if r.weight != "" {
		counted = r.item + " AS x, sum(" + r.weight + ") AS n"
	}
	limit := " ORDER BY n DESC LIMIT " + strconv.Itoa(k)
	switch {
	case r.hasTotals:
		return "SELECT x, n, sum(n) OVER (), sum(b) OVER () FROM (SELECT " + counted + ", sum(bytes) AS b" +
			r.source() + " GROUP BY x)" + limit
	case r.group == "":
		return "SELECT " + counted + r.source() + " GROUP BY x" + limit
	case peer == clickHouse:
		return r.selecting(counted) + ", x" + limit + " BY g"
	}
	return r.selecting(counted) + ", x QUALIFY row_number() OVER (PARTITION BY g ORDER BY n DESC) <= " + strconv.Itoa(k)
}

func (r ranking) query() fileQuery {
	call := fmt.Sprintf("topk(%s, %d)", r.item, r.k)
	peers := map[string][]string{
		clickHouse: {r.exact(clickHouse, r.k), r.selecting(fmt.Sprintf("topK(%d)(%s)", r.k, r.item))},
		duckDB:     {r.exact(duckDB, r.k), r.selecting(fmt.Sprintf("approx_top_k(%s, %d)", r.item, r.k))},
	}
	if r.weight != "" {
		call = fmt.Sprintf("topk(%s, %d, %s)", r.item, r.k, r.weight)
		peers[clickHouse][1] = r.selecting(fmt.Sprintf("topKWeighted(%d)(%s, %s)", r.k, r.item, r.weight))
		peers[duckDB] = peers[duckDB][:1] // approx_top_k takes no weight
	}
	name := strings.NewReplacer("SELECT ", "", " FROM web", "", r.group+" AS g, ", "", "BY g", "BY "+r.group)
	return fileQuery{
		name: name.Replace(r.selecting(call)), sql: r.selecting(call + " AS top"), peers: peers, check: r.check,
	}
}

// exactWith asks DuckDB for the true top k of each group, and for the counts of some other items.
func (r ranking) exactWith(items []string) string {
	counted, _, _ := strings.Cut(r.exact(duckDB, r.k), " QUALIFY ")
	counted, _, _ = strings.Cut(counted, " ORDER BY ")
	partition := ""
	if r.group != "" {
		partition = "PARTITION BY g "
	}
	return fmt.Sprintf("FROM (%s) QUALIFY row_number() OVER (%sORDER BY n DESC) <= %d OR x IN ('%s')",
		counted, partition, r.k, strings.Join(items, "', '"))
}

func (r ranking) check(output []byte, ask func(string) [][]string) error {
	if strings.HasPrefix(r.item, "json_array") {
		r.item = `'["' || ip || '","' || url || '"]'`
	}
	r.hasTotals = false
	answer, err := readAnswer(output)
	if err != nil {
		return err
	}
	exact := groupCounts{}
	for _, row := range ask(r.exactWith(answer.items())) {
		group := ""
		if r.group != "" {
			group, row = row[0], row[1:]
		}
		if exact[group] == nil {
			exact[group] = map[string]int64{}
		}
		exact[group][row[0]] = report.Must(strconv.ParseInt(row[1], 10, 64))
	}
	return answer.check(r.k, exact)
}

// exactStatement is one that every product answers exactly. It must have a column n, and give that in one order.
func exactStatement(sql string, approximate map[string]string) fileQuery {
	peers := map[string][]string{clickHouse: {sql}, duckDB: {sql}}
	for peer, form := range approximate {
		peers[peer] = append(peers[peer], form)
	}
	return fileQuery{
		name: strings.NewReplacer("SELECT ", "", " FROM web", "").Replace(sql), sql: sql, peers: peers,
		check: func(output []byte, ask func(string) [][]string) error { return checkNumbers(output, ask(sql)) },
	}
}

var topURLs = ranking{item: "url", k: 100}.query()

// fileQueries are what users ask of a web log.
func fileQueries() (queries []fileQuery) {
	const hour = "strftime('%Y-%m-%d %H', time)"
	for _, r := range []ranking{
		{item: "url", k: 100},
		{item: "url", k: 100, hasTotals: true},
		{item: "url", k: 100, where: "status IN (404, 500) OR method = 'POST'"},
		{item: "ip", k: 100, where: "agent LIKE '%Firefox%'"},
		{item: "lower(url)", k: 100},
		{item: "split_part(url, '/', 3)", k: 100},
		{item: "json_array(ip, url)", k: 100},
		{item: "regexp_extract(url, '/(c[0-9]+)/', 1)", k: 100},
		{item: "url", k: 10, group: "status"},
		{item: "url", k: 10, group: hour},

		{item: "url", k: 100, weight: "bytes", where: "status = 200"},
		{item: "regexp_extract(url, '-([a-z]+)-', 1)", k: 10},
		{item: "replace(url, '.html', '')", k: 20, where: "time >= '2026-01-06'"},
		{item: "url", k: 20, where: "url LIKE '/api/%' AND bytes > 50000"},
		{item: "split_part(url, '?', 1)", k: 5, group: "method || ' ' || agent"},
		{item: "agent", k: 3, group: "status / 100", where: "url REGEXP '[.]html$'"},
	} {
		queries = append(queries, r.query())
	}
	return append(queries,
		exactStatement("SELECT url, count(*) n FROM web GROUP BY url ORDER BY n DESC LIMIT 100", map[string]string{
			clickHouse: topURLs.peers[clickHouse][1], duckDB: topURLs.peers[duckDB][1],
		}),
		exactStatement("SELECT ip, sum(bytes) n FROM web GROUP BY ip ORDER BY n DESC LIMIT 20", nil),
		exactStatement("SELECT url, count(*) n FROM web WHERE status = 404 "+
			"GROUP BY url HAVING n > 500 ORDER BY n", nil),
		exactStatement("SELECT method, status, count(*) n, max(bytes) FROM web "+
			"GROUP BY method, status ORDER BY n", nil),
		exactStatement("SELECT date(time) d, count(*) n, sum(CASE WHEN status >= 500 THEN bytes ELSE 0 END) "+
			"FROM web GROUP BY d ORDER BY d", nil),
		exactStatement("SELECT count(DISTINCT ip) n FROM web", nil),
	)
}

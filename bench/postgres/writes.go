package main

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/core/topk"
	"github.com/freqsql/freqsql/pgsink"
)

var (
	onlyLoad = flag.String("load", "",
		"in the section writes, run only this `load`: cm, groups100, groups1000 or partitions")
	window = flag.Duration("window", 10*time.Minute, "in the section writes, the `length` of the windows")
)

// A load is a steady stream of rows into the table hits. It lasts a whole number of the sink's 25 s between saves.
type load struct {
	name             string
	rowsASecond      int
	groups           int
	duration         time.Duration
	prepareSummaries func(*server, load)
}

const insertsASecond = 10

func benchWrites() {
	loads := []load{
		{"cm", 10, 1, 25 * time.Second, prepareCountMin},
		{"groups100", 220, 100, 50 * time.Second, prepareWindow},
		{"groups1000", 1000, 1000, 50 * time.Second, prepareWindow},
		{"partitions", 0, 1, 20 * time.Second, preparePartitions},
	}
	loads = slices.DeleteFunc(loads, func(l load) bool { return *onlyLoad != "" && l.name != *onlyLoad })
	if len(loads) == 0 {
		report.Check(fmt.Errorf("no load is called %q", *onlyLoad))
	}
	report.Header("load", "rows a second", "the sink's WAL, bytes a row", "behind, median seconds", "greatest",
		"the sink's peak resident MB", "the sink's share of a server core")
	for _, l := range loads {
		l.run()
	}
}

// insert draws URLs as insertRequests does, and groups evenly.
func (l load) insert(rows int) string {
	return fmt.Sprintf("INSERT INTO hits SELECT floor(random() * %d), '/item/' || floor(1e6::float8 ^ random()) "+
		"FROM generate_series(1, %d)", l.groups, rows)
}

func (l load) run() {
	s := startServer()
	defer s.close()
	l.prepareSummaries(s, l)
	sink := s.startSink()
	time.Sleep(scaled(3 * time.Second)) // for the sink to load its states

	inserts, insert := int(scaled(l.duration)*insertsASecond/time.Second)+1, l.insert(l.rowsASecond/insertsASecond)
	lags := make([]float64, inserts)
	start, cpuBefore := time.Now(), s.sinkCPUSeconds()
	total := s.walOf(func() {
		for i := range inserts {
			s.exec(insert)
			time.Sleep(time.Until(start.Add(time.Duration(i+1) * time.Second / insertsASecond)))
			lags[i] = value[float64](s.conn, "SELECT extract(epoch FROM now() - as_of)::float8 FROM freqsql.sink")
		}
	})
	share := (s.sinkCPUSeconds() - cpuBefore) / time.Since(start).Seconds()
	peak := sink.peakBytes()
	s.checkLive()
	sink.stop()
	if l.rowsASecond == 0 {
		report.Row("%s | 0 | | | | %.0f | %.1f%%", l.name, peak/megabyte, 100*share)
		return
	}
	withoutSink := s.walOf(func() {
		for range inserts {
			s.exec(insert)
		}
	})
	slices.Sort(lags)
	report.Row("%s | %d | %.0f | %.1f | %.1f | %.0f | %.1f%%",
		l.name, l.rowsASecond, (total-withoutSink)/float64(inserts*l.rowsASecond/insertsASecond),
		lags[inserts/2], lags[inserts-1], peak/megabyte, 100*share)
}

func (s *server) walOf(job func()) float64 {
	const position = "SELECT (pg_current_wal_insert_lsn() - '0/0')::float8"
	before := value[float64](s.conn, position)
	job()
	return value[float64](s.conn, position) - before
}

// sinkCPUSeconds asks Linux's /proc about the server's processes for connections that are newer than the
// benchmark's own.
func (s *server) sinkCPUSeconds() (seconds float64) {
	for _, pid := range value[[]int32](s.conn, `
		SELECT array_agg(pid) FROM pg_stat_activity WHERE backend_type IN ('client backend', 'walsender')
			AND backend_start > (SELECT backend_start FROM pg_stat_activity WHERE pid = pg_backend_pid())`) {
		nanoseconds, _, _ := strings.Cut(string(report.Must(os.ReadFile(fmt.Sprintf("/proc/%d/schedstat", pid)))), " ")
		seconds += report.Must(time.ParseDuration(nanoseconds + "ns")).Seconds()
	}
	return seconds
}

func prepareCountMin(s *server, l load) {
	s.exec("CREATE TABLE hits (site int, url text)")
	s.exec(l.insert(scaled(1_000_000)))
	s.exec("VACUUM ANALYZE hits") // or autovacuum's WAL would count as the sink's
	definition := pgsink.Definition{Name: "cm", Table: "hits", Call: "cm_state(url)", Count: pgsink.Inserts}
	report.Check(s.client.Add(ctx, definition))
}

// prepareWindow stores the 20 past panes that the load would have filled, to spare waiting for a whole window.
func prepareWindow(s *server, l load) {
	const panes = 20
	s.exec("CREATE TABLE hits (site int, url text) WITH (autovacuum_enabled = off)")
	definition := pgsink.Definition{Name: "top", Table: "hits", Call: "topk(url, 10)", GroupBy: "site", Window: *window}
	report.Check(s.client.Add(ctx, definition))
	s.catchUp(0)
	s.exec(fmt.Sprintf("INSERT INTO hits SELECT site, '/item/1' FROM generate_series(0, %d) site", l.groups-1))
	s.catchUp(0)

	random := rand.New(rand.NewPCG(1, 2))
	urls := make([]string, max(1, int(window.Seconds())*l.rowsASecond/l.groups/panes))
	var past [][]any
	var summaryID, current int64
	var groupID []byte
	rows, _ := s.conn.Query(ctx, "SELECT summary_id, group_id, pane FROM freqsql.panes") // the rows carry the error
	report.Must(pgx.ForEachRow(rows, []any{&summaryID, &groupID, &current}, func() error {
		for pane := current - panes; pane < current; pane++ {
			for i := range urls {
				urls[i] = fmt.Sprint("/item/", int(math.Pow(1e6, random.Float64())))
			}
			summary := report.Must(topk.New(topk.Config{K: 10}))
			report.Check(summary.AddStrings(urls))
			past = append(past, []any{summaryID, groupID, pane, report.Must(summary.MarshalBinary())})
		}
		return nil
	}))
	columns := []string{"summary_id", "group_id", "pane", "state"}
	report.Must(s.conn.CopyFrom(ctx, pgx.Identifier{"freqsql", "panes"}, columns, pgx.CopyFromRows(past)))
	s.exec("INSERT INTO hits TABLE hits") // has every group's answer and state take in those panes
	s.exec("VACUUM ANALYZE")
}

func preparePartitions(s *server, _ load) {
	s.exec("CREATE TABLE hits (site int, url text) PARTITION BY LIST (site)")
	for site := range scaled(730) {
		s.exec(fmt.Sprintf("CREATE TABLE hits_%d PARTITION OF hits FOR VALUES IN (%[1]d)", site))
	}
	for i := range 5 {
		definition := pgsink.Definition{
			Name:  fmt.Sprint("top", i),
			Table: "hits",
			Call:  "topk(url, 10)",
			Count: pgsink.Inserts,
		}
		report.Check(s.client.Add(ctx, definition))
	}
}

package main

import (
	"os"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"
)

// grafanaQueries reads the queries under the heading Grafana, and expands $__timeFilter as its PostgreSQL data
// source does.
func grafanaQueries(t *testing.T, from, to time.Time) (ranking, overTime, status string) {
	page, err := os.ReadFile("../../docs/postgres/web.md")
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(page), "\n## Grafana\n")
	section, _, _ = strings.Cut(section, "\n## ")
	between := "$1 BETWEEN '" + from.Format(time.RFC3339Nano) + "' AND '" + to.Format(time.RFC3339Nano) + "'"
	section = regexp.MustCompile(`\$__timeFilter\((\w+)\)`).ReplaceAllString(section, between)
	blocks := fencedBlock.FindAllStringSubmatch(section, -1)
	if len(blocks) != 3 {
		t.Fatalf("the page has %d queries for Grafana, and the test knows 3", len(blocks))
	}
	return blocks[0][2], blocks[1][2], blocks[2][2]
}

func TestPgGrafanaQueries(t *testing.T) {
	t.Parallel()
	u := newPgUser(t)
	start := time.Now().UTC().Truncate(time.Hour).Add(-10 * time.Hour)
	from, to := start.Add(90*time.Minute+254*time.Millisecond), start.Add(270*time.Minute)
	ranking, overTime, status := grafanaQueries(t, from, to)

	// In the hours 2 to 4, which start in the range, the high numbers lead. Over all hours the low ones do.
	u.Exec("CREATE TABLE hits (url text, at timestamptz); ALTER TABLE hits REPLICA IDENTITY FULL")
	u.Exec(`INSERT INTO hits SELECT '/' || page, $1::timestamptz + hour * interval '1 hour' + n * interval '1 second'
		FROM generate_series(1, 12) page, generate_series(0, 6) hour,
		     generate_series(1, CASE WHEN hour BETWEEN 2 AND 4 THEN page + hour ELSE 5 * (13 - page) END) n`, start)
	u.succeeds("add", "top_urls", "hits", "topk(url, 100)")
	u.succeeds("add", "hourly", "hits", "topk(url, 100)", "--time", "at", "--bucket", "1h", "--keep", "2d")
	sink := u.start("run")
	u.awaitLive()

	wantRanking := u.Text("SELECT url, count(*), count(*), count(*), true FROM hits GROUP BY 1 " +
		"ORDER BY 2 DESC LIMIT 10")
	wantOverTime := u.Text(`SELECT date_trunc('hour', at), url, count(*) FROM hits
		WHERE at >= $1 AND at < $2 AND url IN ('/8', '/9', '/10', '/11', '/12') GROUP BY 1, 2 ORDER BY 1, 2`,
		start.Add(2*time.Hour), start.Add(5*time.Hour))
	u.Exec(`CREATE ROLE grafana;
		GRANT USAGE ON SCHEMA freqsql TO grafana;
		GRANT SELECT ON freqsql.results, freqsql.history, freqsql.status TO grafana;
		SET ROLE grafana`)
	u.await(wantRanking, ranking)
	u.await(wantOverTime, `SELECT "time", metric, count FROM (`+overTime+") panel")
	status = "SELECT summary, state, sink_running, skipped, lag_seconds >= 0 FROM (" + status + ") panel"
	u.await("hourly|live|t|0|t\ntop_urls|live|t|0|t", status)

	sink.signal(syscall.SIGTERM).wantExit(0)
	u.await("hourly|stale|f|0|t\ntop_urls|stale|f|0|t", status)
	u.await("", ranking)
}

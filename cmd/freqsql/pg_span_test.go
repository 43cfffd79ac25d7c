package main

import (
	"encoding/csv"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/freqsql/freqsql/pgsink"
)

func TestPgShowsASpanOfBuckets(t *testing.T) {
	t.Parallel()
	u := newPgUser(t, "timezone=Asia/Tokyo")
	start := time.Now().UTC().Truncate(day).Add(-10 * day)
	at := func(after time.Duration) string { return start.Add(after).Format(time.RFC3339) }
	date := start.Format(time.DateOnly)
	// Two days of rows have far more items than 64 counters. Group e has rows on the edges of the first hours.
	u.Exec(`CREATE TABLE visits (g text, url text, at timestamptz); ALTER TABLE visits REPLICA IDENTITY FULL;
		SELECT setseed(0.17);
		INSERT INTO visits SELECT nullif(i % 3, 0), floor(1e4 ^ random()), timestamptz '` + at(day) +
		`' + random() * interval '47h'
			FROM generate_series(1, 60000) i;
		INSERT INTO visits VALUES ('e', 'before', timestamptz '` + at(0) + `' - interval '1us'), ('e', 'first', '` + at(
		0) + `'),
			('e', 'last', timestamptz '` + at(time.Hour) + `' - interval '1us'), ('e', 'after', '` + at(time.Hour) +
		`')`)
	buckets := []string{"--time", "at", "--bucket", "1h", "--keep", "30d", "--count", "rows"}
	u.succeeds(append([]string{
		"add", "hourly", "visits", "topk(lower(url), 5, 1, 'capacity=64')", "--group-by", "lower(g)",
	}, buckets...)...)
	u.succeeds(append([]string{"add", "sketch", "visits", "cm_state(url)", "--where", "g = 'e'"}, buckets...)...)
	u.succeeds("add", "plain", "visits", "topk(url, 5)")
	u.prints(`^group_key,[^\n]*\n$`, `is backfilling`, "show", "hourly", "--from", date, "--format=csv")
	u.start("run")
	u.awaitLive()

	u.prints(`rows per 1h of at for 30d where g = 'e'`, ``, "status")
	u.prints(`"filter": ?"g = 'e'", ?"time_column": ?"at", ?"bucket_seconds": ?3600(.0)?, ?"keep_seconds": ?2592000`,
		``, "status", "--format=json")
	u.fails("has no buckets", "show", "plain", "--from", date)
	u.fails("keeps no items", "show", "sketch", "--from", date)
	u.fails("is empty; want an end after the start", "show", "hourly", "--from", date, "--to", date)
	u.fails("want a date or an ISO time", "show", "hourly", "--from", "yesterday")
	u.fails("want a date or an ISO time", "show", "hourly", "--to", "2024-02-30")
	u.prints(``, `^note: this is the current bucket of 1h`, "show", "hourly")

	const firstHour = `^group_key,[^\n]*\ne,1,first,1,1,1,[^\n]*\ne,2,last,1,1,1,[^\n]*\n$`
	show := func(wantStdout, wantStderr string, args ...string) {
		t.Helper()
		u.prints(wantStdout, wantStderr, append([]string{"show", "hourly", "--format=csv"}, args...)...)
	}
	show(firstHour, `^$`, "--from", date, "--to", date+" 01:00")
	show(firstHour, `^$`, "--from", date+"T05:30:00+05:30", "--to", at(time.Hour))
	show(firstHour, `^note: the span was widened to whole buckets of 1h: from `+at(0)+` to `+at(time.Hour)+`\n$`,
		"--from", date+" 00:10", "--to", date+" 00:20")
	show(`e,1,after`, `widened`, "--from", date, "--to", date+"T01:00:00.000000001")
	show(`^group_key,[^\n]*\ne,1,before,[^\n]*\n$`,
		`^note: buckets are kept for 30d, so nothing before \S+ is counted\n$`, "--to", date)
	show(`^group_key,[^\n]*\n$`, `from 1969-12-31T23:00:00Z to 1970-01-01T00:00:00Z\n.*kept for 30d`, "--from",
		"1969-12-31 23:30", "--to", "1969-12-31 23:40")

	wide := []string{
		"show", "hourly", "--format=csv", "--from", at(day + 3*time.Hour), "--to", at(2*day + 20*time.Hour),
	}
	merged, _ := u.succeeds(wide...)
	u.checkSpanBounds(merged, at(day+3*time.Hour), at(2*day+20*time.Hour))
	replica := *u
	replica.DB = u.cluster.Standby(t).Open(t, u.Name)
	u.Exec("CREATE ROLE reader LOGIN; GRANT USAGE ON SCHEMA freqsql TO reader; " +
		"GRANT SELECT ON ALL TABLES IN SCHEMA freqsql TO reader")
	u.env = append(u.env, "GOMAXPROCS=1")
	for _, dsn := range []string{replica.DSN, u.cluster.Pooled(t, u.Name).DSN, "user=reader"} {
		if got, _ := u.succeeds(append(wide, "--dsn", dsn)...); got != merged {
			t.Errorf("%s gives\n%swant\n%s", dsn, got, merged)
		}
	}

	// The open bucket's latest rows are in the journal, and a late row changes a closed bucket.
	watch := u.start("show", "hourly", "--format=csv", "--from", at(5*day), "--watch")
	for i, when := range []string{"now()", "now()", "'" + at(6*day) + "'"} {
		u.Exec("INSERT INTO visits VALUES ('e', 'new', " + when + ")")
		awaitMatch(t, &watch.stdout, "e,1,new,"+strconv.Itoa(i+1))
	}
	watch.signal(syscall.SIGINT).wantExit(0)
}

func TestPgWarnsOfAGapOnlyInASpanThatCoversIt(t *testing.T) {
	gap := time.Date(2024, 3, 1, 10, 30, 0, 0, time.UTC)
	before, after := gap.Add(-30*time.Minute), gap.Add(30*time.Minute)
	for _, c := range []struct {
		spanStart *time.Time
		asOf      time.Time
		column    string
		want      bool
	}{
		{&before, after, "", true}, {&time.Time{}, after, "", true}, {&after, after, "", false}, {&after,
			after, "at", true},
		{nil, gap.Add(time.Minute), "", true}, {nil, after, "", false},
	} {
		s := freshness{asOf: c.asOf, spanStart: c.spanStart}
		s.State, s.Bucket, s.Time, s.CompleteSince = pgsink.Live, time.Hour, c.column, gap
		if got := s.caveat(); (got != "") != c.want {
			t.Errorf("%+v gives the warning %q", c, got)
		}
	}
}

// checkSpanBounds wants five rows for each of three groups, with true bounds that are not all exact.
func (u *pgUser) checkSpanBounds(shown, from, to string) {
	u.t.Helper()
	rows, err := csv.NewReader(strings.NewReader(shown)).ReadAll()
	if err != nil || len(rows) != 1+3*5 {
		u.t.Fatalf("got %v and\n%s", err, shown)
	}
	inexact := false
	for _, row := range rows[1:] {
		key, pos, item, low, high := row[0], row[1], row[2], row[4], row[5]
		got := u.Text(`SELECT count(*) BETWEEN $5::text::int AND $6::text::int FROM visits
			WHERE coalesce(g, '') = $1 AND url = $2 AND at >= $3::text::timestamptz AND at < $4::text::timestamptz`,
			key, item, from, to, low, high)
		if got != "t" || pos == "1" && item != "1" {
			u.t.Errorf("the row %v is wrong", row)
		}
		inexact = inexact || low != high
	}
	if !inexact {
		u.t.Error("every count is exact, so the bounds were not tested")
	}
}

func TestPgEstimateHasBounds(t *testing.T) {
	u := newPgUser(t).withHits()
	u.Exec("INSERT INTO hits SELECT i FROM generate_series(1, 5000) i")
	u.succeeds("add", "urls", "hits", "topk(url, 2, 'capacity=16')")
	u.succeeds("run", "--once")
	u.prints(`^\d+ \(0 to [1-9]\d*\)\n$`, ``, "estimate", "urls", "2500")
	u.prints(`"estimate": ?\d+,\s*"low": ?0,\s*"high": ?[1-9]`, ``, "estimate", "urls", "2500", "--format=json")
	u.prints(`^group_key,estimate\n,\d+\n$`, ``, "estimate", "urls", "2500", "--format=csv")
	u.fails("has no buckets", "estimate", "urls", "2500", "--from", "2024-01-01")
	u.fails("has no buckets", "show", "urls", "--changes")
}

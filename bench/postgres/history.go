package main

import (
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/pgsink"
)

// benchHistory times what 'pg show --from' does, from connecting to the merged answer. Each bucket has
// more distinct items than the summary has counters, so its state is as large as it can be.
func benchHistory() {
	const rowsPerBucket, runs = 6000, 5
	buckets := scaled(720)
	s := startServer()
	defer s.close()
	s.exec(fmt.Sprintf(`CREATE TABLE visits AS
		SELECT date_trunc('hour', now(), 'UTC') - i / %[1]d * interval '1 hour' AS at, url,
			'0.0.0.0'::inet + (hashtext(url)::int8 & 4294967295) AS ip
		FROM (SELECT i, '/item/' || floor(1e12::float8 ^ random()) AS url
			FROM generate_series(0, %[1]d * %[2]d - 1) i) drawn`, rowsPerBucket, buckets))
	calls := []string{"topk(url, 100)", "hhh_prefix(ip, 0.01)"}
	for _, call := range calls {
		report.Check(s.client.Add(ctx, pgsink.Definition{
			Name: call, Table: "visits", Call: call, Count: pgsink.Inserts, Time: "at", Bucket: time.Hour,
			Keep: 31 * 24 * time.Hour,
		}))
	}
	s.catchUp(0)

	report.Header("call", "buckets", "states, MB", "seconds to merge, median", "slowest")
	for _, call := range calls {
		var took []time.Duration
		var answers [][]pgsink.Group
		for range runs {
			took = append(took, timed(func() { answers = append(answers, s.mergeAllBuckets(call)) }))
		}
		differs := func(groups []pgsink.Group) bool { return !reflect.DeepEqual(groups, answers[0]) }
		if len(answers[0]) == 0 || slices.ContainsFunc(answers, differs) {
			report.Check(fmt.Errorf("%s lists nothing, or not the same on every run", call))
		}
		var stored int
		var bytes float64
		report.Check(s.conn.QueryRow(ctx, `SELECT count(*), sum(length(p.state)) FROM freqsql.panes p
			JOIN freqsql.summaries s ON s.id = summary_id WHERE name = $1`, call).Scan(&stored, &bytes))
		slices.Sort(took)
		report.Row("`%s` | %d | %.0f | %.2f | %.2f",
			call, stored, bytes/megabyte, took[runs/2].Seconds(), took[runs-1].Seconds())
	}
}

func (s *server) mergeAllBuckets(name string) []pgsink.Group {
	client := report.Must(pgsink.Connect(ctx, s.dsn))
	defer func() { report.Check(client.Close()) }()
	return report.Must(client.History(ctx, name, time.Time{}, time.Time{})).Groups
}

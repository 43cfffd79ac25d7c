package main

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/pgsink"
)

func benchExpressions() {
	benchExpressionDrain()
	measureLatency(
		pgsink.Definition{Name: "tellers", Table: "pgbench_history", Call: "topk(abs(tid), 100)",
			Where: "coalesce(delta, 0) > -4000", Count: pgsink.Inserts},
		pgsink.Definition{Name: "hot", Table: "pgbench_accounts", Call: "topk(aid / 10, 100)", Where: "aid % 10 <> 0",
			Count: pgsink.Changes})
}

// benchExpressionDrain has each summary drain a backlog of its own in turn, and compares each with the plain one
// of its round.
func benchExpressionDrain() {
	const rounds, rowsEach = 5, 1000
	transactions := scaled(400)
	summaries := []struct {
		call, where string
		skippedEach int // of a transaction's rows
	}{
		{call: "topk(url, 100)"},
		{call: "topk(lower(url), 100)", where: "id % 10 <> 0"},
		{call: "topk(lower(url), 100)", where: "1 / (id % 100) >= 0", skippedEach: rowsEach / 100},
		{call: "topk(url::int, 100)", skippedEach: rowsEach},
	}
	s := startServer("autovacuum=off")
	defer s.close()
	s.exec("SET synchronous_commit = off") // only to write the backlogs sooner
	type result struct{ rate, ratio float64 }
	results := make([][]result, len(summaries))
	for round := range rounds {
		for i, summary := range summaries {
			n := transactions
			if summary.skippedEach == rowsEach {
				n = max(n/10, 1)
			}
			d := pgsink.Definition{Name: "drained", Table: "requests", Call: summary.call, Where: summary.where}
			rate := float64(n*rowsEach) / s.timeDrain(d, rowsEach, n, summary.skippedEach*n).Seconds()
			results[i] = append(results[i], result{rate: rate})
			results[i][round].ratio = rate / results[0][round].rate
		}
	}
	report.Header("call", "filter", "rows that fail", "rows a second", "over the plain rate, median round",
		"worst and best round")
	for i, summary := range summaries {
		byRatio := func(a, b result) int { return cmp.Or(cmp.Compare(a.ratio, b.ratio), cmp.Compare(a.rate, b.rate)) }
		slices.SortFunc(results[i], byRatio)
		median := results[i][rounds/2]
		report.Row("`%s` | `%s` | %d%% | %.0f | %.2f | %.2f, %.2f",
			summary.call, cmp.Or(summary.where, "true"), 100*summary.skippedEach/rowsEach,
			median.rate, median.ratio, results[i][0].ratio, results[i][rounds-1].ratio)
	}
}

// timeDrain times a sink from connecting to exit, and leaves the server as it found it.
func (s *server) timeDrain(d pgsink.Definition, rowsEach, transactions, wantSkipped int) time.Duration {
	report.Check(s.client.Add(ctx, d))
	s.catchUp(0)
	loop := fmt.Sprintf("DO $$ BEGIN FOR n IN 1..%d LOOP %s; COMMIT; END LOOP; END $$",
		transactions, insertRequests(rowsEach))
	s.exec(loop)
	s.exec("CHECKPOINT")
	var stats pgsink.Stats
	took := timed(func() { stats = s.catchUp(0) })
	s.checkLive()
	skipped := value[int](s.conn, "SELECT skipped FROM freqsql.status")
	if stats.Changes != int64(rowsEach*transactions) || stats.Backfills > 0 || skipped != wantSkipped {
		report.Check(fmt.Errorf("%s took %d changes and %d backfills, and skipped %d rows",
			d.Call, stats.Changes, stats.Backfills, skipped))
	}
	await("the slot to be free", func() bool { return !s.slotIsActive() })
	report.Check(s.client.Drop(ctx, d.Name))
	s.exec("TRUNCATE requests")
	return took
}

package main

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/pgsink"
)

func benchLatency() {
	measureLatency(
		pgsink.Definition{Name: "tellers", Table: "pgbench_history", Call: "topk(tid, 100)", Count: pgsink.Inserts},
		pgsink.Definition{Name: "hot", Table: "pgbench_accounts", Call: "topk(aid, 100)", Count: pgsink.Changes})
}

// measureLatency adds rows of a teller 0 to pgbench's history while pgbench runs, and times
// each from before its INSERT is sent until a reader of freqsql.results has seen it counted by the summary tellers.
func measureLatency(summaries ...pgsink.Definition) {
	const clients = 4
	seconds := scaled(20)
	s := startServer()
	defer s.close()
	s.program("pgbench", "--initialize", "--quiet", "--scale", strconv.Itoa(clients), s.dsn)
	for _, d := range summaries {
		report.Check(s.client.Add(ctx, d))
	}
	defer s.startSink().stop()

	var output string
	var sent, seen []time.Time
	var writers sync.WaitGroup
	end := time.Now().Add(time.Duration(seconds) * time.Second)
	writers.Go(func() {
		output = s.program("pgbench", "--no-vacuum", "--client", strconv.Itoa(clients),
			"--time", strconv.Itoa(seconds), s.dsn)
	})
	writers.Go(func() {
		conn := s.connect()
		for time.Now().Before(end) {
			sent = append(sent, time.Now())
			report.Must(conn.Exec(ctx, "INSERT INTO pgbench_history (tid) VALUES (0)"))
			time.Sleep(rand.N(20 * time.Millisecond)) // out of step with the sink's stores
		}
		report.Check(conn.Close(ctx))
	})
	written := make(chan struct{})
	go func() {
		writers.Wait()
		close(written)
	}()
	await("the last row", func() bool {
		count := value[int](s.conn,
			"SELECT coalesce(max(count), 0)::int FROM freqsql.results WHERE summary = 'tellers' AND item = '0'")
		for len(seen) < count {
			seen = append(seen, time.Now())
		}
		select {
		case <-written:
			return len(seen) == len(sent)
		default:
			return false
		}
	})
	s.checkLive()

	waits := make([]time.Duration, len(sent))
	for i := range waits {
		waits[i] = seen[i].Sub(sent[i])
	}
	slices.Sort(waits)
	_, rate, _ := strings.Cut(output, "tps = ")
	rate, _, _ = strings.Cut(rate, ".")
	report.Header("pgbench, transactions a second", "commits timed", "commit to visible, median ms",
		"99th percentile", "longest")
	report.Row("%s | %d | %d | %d | %d", rate, len(waits), waits[len(waits)/2].Milliseconds(),
		waits[len(waits)*99/100].Milliseconds(), waits[len(waits)-1].Milliseconds())
}

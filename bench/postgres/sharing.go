package main

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/pgsink"
)

const ordersTable = `
	CREATE TABLE orders (id bigint, product text, customer text, country text, status text, ip inet,
		price numeric(10, 2), quantity int, at timestamptz);
	ALTER TABLE orders REPLICA IDENTITY FULL`

// insertOrders makes rows from the last minute, whose products and customers are skewed.
func insertOrders(rows int) string {
	return fmt.Sprintf(`INSERT INTO orders SELECT i, 'Item-' || floor(1e5::float8 ^ random()),
		'c' || floor(1e6::float8 ^ random()), chr(65 + floor(20 ^ random())::int) || 'x',
		(ARRAY['paid', 'paid', 'paid', 'open', 'refunded'])[1 + floor(5 * random())],
		'10.0.0.0'::inet + floor(1e6::float8 ^ random())::int, 1 + 99 * random(), 1 + 4 * random(),
		now() - random() * interval '1 minute'
		FROM generate_series(1, %d) i`, rows)
}

// dashboard returns twelve summaries, each with a filter, a group and buckets.
func dashboard() (summaries []pgsink.Definition) {
	for _, call := range []string{
		"topk(lower(product), 10)", "topk(customer, 10)", "topk(lower(product), 10, quantity)",
		"heavy_hitters(host(ip), 0.01)",
	} {
		for _, where := range []string{"status = 'paid'", "status <> 'refunded'", "quantity > 1"} {
			summaries = append(summaries, pgsink.Definition{
				Name: fmt.Sprint("s", len(summaries)), Table: "orders", Call: call, Where: where, GroupBy: "country",
				Time: "at", Bucket: time.Hour, Keep: 24 * time.Hour,
			})
		}
	}
	return summaries
}

// A cost is CPU time.
type cost struct{ sink, server time.Duration }

func benchSharing() {
	const rounds = 3
	s := startServer("autovacuum=off")
	defer s.close()
	s.exec(ordersTable + "; SET synchronous_commit = off")
	report.Header("round", "one summary: sink, s of CPU", "server", "twelve: sink", "server",
		"twelve over one: sink", "server")
	for round := range rounds {
		one, twelve := s.costOf(dashboard()[:1]), s.costOf(dashboard())
		report.Row("%d | %.2f | %.2f | %.2f | %.2f | %.1f | %.1f", round+1,
			one.sink.Seconds(), one.server.Seconds(), twelve.sink.Seconds(), twelve.server.Seconds(),
			twelve.sink.Seconds()/one.sink.Seconds(), twelve.server.Seconds()/one.server.Seconds())
	}
}

// costOf measures a sink that drains a backlog of inserts, and leaves the server as it found it.
func (s *server) costOf(summaries []pgsink.Definition) cost {
	for _, d := range summaries {
		report.Check(s.client.Add(ctx, d))
	}
	s.catchUp(0)
	s.exec(fmt.Sprintf("DO $$ BEGIN FOR n IN 1..%d LOOP %s; COMMIT; END LOOP; END $$", scaled(5000), insertOrders(100)))
	s.exec("CHECKPOINT")
	before := cost{ownCPU(), s.cpu()}
	s.catchUp(0)
	spent := cost{sink: ownCPU() - before.sink}
	s.checkLive()
	await("the slot to be free", func() bool { return !s.slotIsActive() })
	time.Sleep(200 * time.Millisecond) // for the sink's other sessions to end too
	spent.server = s.cpu() - before.server
	for _, d := range summaries {
		report.Check(s.client.Drop(ctx, d.Name))
	}
	s.exec("TRUNCATE orders")
	return spent
}

func ownCPU() time.Duration { return processCPU(os.Getpid(), false) }

// cpu is the time of the server's processes, those that have ended included.
func (s *server) cpu() time.Duration {
	var postmaster int
	report.Must(fmt.Sscan(string(report.Must(os.ReadFile(s.cluster.DataDir()+"/postmaster.pid"))), &postmaster))
	total := processCPU(postmaster, true)
	for _, pid := range value[[]int](s.conn, "SELECT array_agg(pid) FROM pg_stat_activity") {
		total += processCPU(pid, false)
	}
	return total
}

// processCPU asks Linux's /proc, which counts in hundredths of a second.
func processCPU(pid int, withEndedChildren bool) (total time.Duration) {
	_, afterName, _ := strings.Cut(string(report.Must(os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid)))), ") ")
	times := strings.Fields(afterName)[11:15] // user and system, and then those of its children
	if !withEndedChildren {
		times = times[:2]
	}
	for _, ticks := range times {
		total += time.Duration(report.Must(strconv.Atoi(ticks))) * 10 * time.Millisecond
	}
	return total
}

package main

import (
	"time"

	"github.com/freqsql/freqsql/bench/internal/report"
)

func benchMemory() {
	rows := scaled(5_000_000)
	s := startServer()
	defer s.close()
	s.addTopURLs()
	sink := s.startSink()
	defer sink.stop()
	before := sink.peakBytes()
	s.exec(insertRequests(rows))
	took := timed(func() {
		hasResult := func() bool { return value[bool](s.conn, "SELECT EXISTS (SELECT FROM freqsql.results)") }
		await("the transaction's result", hasResult)
	})
	report.Header("rows in one transaction", "the sink's peak resident MB before", "after",
		"commit to visible, seconds")
	report.Row("%d | %.0f | %.0f | %.1f", rows, before/megabyte, sink.peakBytes()/megabyte, took.Seconds())
}

func benchIdle() {
	s := startServer("autovacuum=off") // so that only the sink takes transaction ids
	defer s.close()
	s.exec(insertRequests(10_000))
	s.addTopURLs()
	defer s.startSink().stop()
	time.Sleep(time.Second) // for the store that a sink makes as it starts
	const next = "SELECT pg_snapshot_xmax(pg_current_snapshot())::text::int8"
	idle, first := scaled(time.Minute), value[int64](s.conn, next)
	time.Sleep(idle)
	s.checkLive()
	report.Header("idle seconds", "write transactions")
	report.Row("%.0f | %d", idle.Seconds(), value[int64](s.conn, next)-first)
}

// benchRetention watches the slot while a table without a summary is written. The server
// offers a new point to restart from every 15 seconds, so retained WAL is a sawtooth.
func benchRetention() {
	const periods, pause = 3, 10 * time.Millisecond
	s := startServer()
	defer s.close()
	s.exec("CREATE TABLE other (id bigint, note text)")
	s.addTopURLs()
	defer s.startSink().stop()
	report.Header("until second", "WAL written, MB", "confirmed position behind, greatest MB",
		"retained WAL, greatest MB")
	origin, start := value[string](s.conn, "SELECT pg_current_wal_lsn()::text"), time.Now()
	for period := range time.Duration(periods) {
		var written, mostBehind, mostRetained float64
		for ; time.Since(start) < (period+1)*scaled(15*time.Second); time.Sleep(pause) {
			s.exec("INSERT INTO other SELECT i, repeat('x', 100) FROM generate_series(1, 1000) i")
			var behind, retained float64
			report.Check(s.conn.QueryRow(ctx, `SELECT head - $1::text::pg_lsn,
				head - confirmed_flush_lsn, head - restart_lsn
				FROM pg_replication_slots, pg_current_wal_lsn() head`, origin).Scan(&written, &behind, &retained))
			mostBehind, mostRetained = max(mostBehind, behind), max(mostRetained, retained)
		}
		report.Row("%.0f | %.0f | %.1f | %.0f",
			time.Since(start).Seconds(), written/megabyte, mostBehind/megabyte, mostRetained/megabyte)
	}
	s.checkLive()
}

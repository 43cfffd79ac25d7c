package main

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/freqsql/freqsql/bench/internal/report"
)

// A race is how long the two consumers took over one backlog.
type race struct{ recvlogical, sink time.Duration }

func (r race) ratio() float64 { return r.recvlogical.Seconds() / r.sink.Seconds() }

func benchDrain() {
	const rounds = 3
	report.Header("rows a transaction", "rows", "`pg_recvlogical`, rows a second", "sink",
		"sink over `pg_recvlogical`, median round", "worst and best round")
	for _, shape := range []struct{ rows, transactions int }{{1000, scaled(1000)}, {1, scaled(250_000)}} {
		races := make([]race, rounds)
		for i := range races {
			races[i] = drainBacklog(shape.rows, shape.transactions, i%2 == 0)
		}
		slices.SortFunc(races, func(a, b race) int { return cmp.Compare(a.ratio(), b.ratio()) })
		median, rows := races[rounds/2], float64(shape.rows*shape.transactions)
		report.Row("%d | %.0f | %.0f | %.0f | %.2f | %.2f, %.2f",
			shape.rows, rows, rows/median.recvlogical.Seconds(), rows/median.sink.Seconds(),
			median.ratio(), races[0].ratio(), races[rounds-1].ratio())
	}
}

// drainBacklog times both from connecting to exit. pg_recvlogical reads a copy
// of the sink's slot, with the sink's options, and throws its output away.
func drainBacklog(rows, transactions int, sinkFirst bool) (r race) {
	s := startServer()
	defer s.close()
	s.addTopURLs()
	s.catchUp(0)
	s.exec("SET synchronous_commit = off") // only to write the backlog sooner
	loop := fmt.Sprintf("DO $$ BEGIN FOR n IN 1..%d LOOP %s; COMMIT; END LOOP; END $$",
		transactions, insertRequests(rows))
	s.exec(loop)
	s.exec("VACUUM ANALYZE requests") // or autovacuum would run during one side of the race
	s.exec("CHECKPOINT")
	s.exec("SELECT pg_copy_logical_replication_slot(slot_name, 'copy') FROM pg_replication_slots")
	end := value[string](s.conn, "SELECT pg_current_wal_flush_lsn()::text")
	publications := value[string](s.conn, "SELECT string_agg(pubname, ',') FROM pg_publication")

	sides := []func(){
		func() {
			r.recvlogical = timed(func() {
				s.program("pg_recvlogical", "--dbname", s.dsn, "--slot=copy", "--start",
					"--no-loop", "--endpos", end, "--file", os.DevNull,
					"--fsync-interval=0", "--option=proto_version=1", "--option=messages=true",
					"--option=publication_names="+publications)
			})
		},
		func() {
			var changes int64
			r.sink = timed(func() { changes = s.catchUp(0).Changes })
			if changes != int64(rows*transactions) {
				report.Check(fmt.Errorf("the sink applied %d changes of %d", changes, rows*transactions))
			}
			s.checkLive()
		},
	}
	if sinkFirst {
		slices.Reverse(sides)
	}
	for _, side := range sides {
		side()
	}
	return r
}

func benchBackfill() {
	rows := scaled(3_000_000)
	s := startServer()
	defer s.close()
	s.exec(insertRequests(rows))
	s.exec("VACUUM ANALYZE requests")
	s.exec("CHECKPOINT")
	report.Header("connections", "rows", "rows a second")
	for _, jobs := range []int{1, 2} {
		s.addTopURLs()
		took := timed(func() { s.catchUp(jobs) })
		s.checkLive()
		report.Row("%d | %d | %.0f", jobs, rows, float64(rows)/took.Seconds())
		await("the slot to be free", func() bool { return !s.slotIsActive() })
		report.Check(s.client.Drop(ctx, "top_urls"))
	}
}

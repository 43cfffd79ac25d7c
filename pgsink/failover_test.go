package pgsink_test

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/freqsql/freqsql/internal/testkit/pgtest"
	"github.com/freqsql/freqsql/pgsink"
)

// writeToThePrimary inserts and updates rows until it is stopped, on whichever host takes writes.
func writeToThePrimary(t *testing.T, dsn string) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	var writer sync.WaitGroup
	writer.Go(func() {
		for n := 0; ctx.Err() == nil; time.Sleep(10 * time.Millisecond) {
			conn, err := pgconn.Connect(ctx, dsn+"&target_session_attrs=read-write")
			for err == nil && ctx.Err() == nil {
				n++
				// The statement is never cancelled, or it could commit after stop has returned.
				err = conn.Exec(context.Background(), fmt.Sprintf(
					"INSERT INTO t (x, y) VALUES (%d, %d); UPDATE t SET y = y + 1 WHERE id = %d",
					n%5, n%7, n/2)).Close()
				time.Sleep(2 * time.Millisecond)
			}
			if conn != nil {
				_ = conn.Close(context.Background())
			}
		}
	})
	stop = func() {
		cancel()
		writer.Wait()
	}
	t.Cleanup(stop)
	return stop
}

// clearFailover leaves the slot as a release before failover slots made it.
func (r *rig) clearFailover() {
	conn, err := pgconn.Connect(r.t.Context(), r.DSN+"&replication=database")
	r.must(err)
	r.must(conn.Exec(r.t.Context(),
		"ALTER_REPLICATION_SLOT "+r.Text("SELECT slot FROM freqsql.sink")+" (FAILOVER false)").Close())
	r.must(conn.Close(r.t.Context()))
}

func TestASwitchoverUnderLoad(t *testing.T) {
	r := newRig(t, `CREATE TABLE t (id serial PRIMARY KEY, x text, y int, at timestamptz DEFAULT clock_timestamp());
		ALTER TABLE t REPLICA IDENTITY FULL`)
	hasFailoverSlots := r.cluster.Version() >= 17
	settings := []string{"hot_standby_feedback=on"}
	if hasFailoverSlots {
		settings = append(settings, "sync_replication_slots=on")
	}
	standby := r.cluster.Standby(t, settings...)
	next := &rig{DB: standby.Open(t, r.Name), t: t, cluster: standby, options: r.options}
	// The standby comes first, so the client and the sink must pass over it.
	both := &rig{DB: r.cluster.Open(t, r.Name), t: t, options: r.options}
	both.DSN = pgtest.JointDSN(r.Name, "postgres", standby, r.cluster)
	both.add(weekOf("week", "t"))
	both.add(pgsink.Definition{Name: "rows", Table: "t", Call: "topk(y, 100)"})
	const isFailoverSlot = "SELECT failover FROM pg_replication_slots WHERE slot_type = 'logical'"
	if hasFailoverSlots {
		r.want(isFailoverSlot, "t")
		r.clearFailover()
		r.Exec("ALTER SYSTEM SET synchronized_standby_slots = 'standby'")
		r.Exec("SELECT pg_reload_conf()")
	}

	sink, _ := both.start()
	stopWriting := writeToThePrimary(t, both.DSN)
	const counted = "SELECT coalesce(sum(count), 0) FROM freqsql.results WHERE summary = 'week'"
	r.await(stateOf("rows"), "live")
	r.await("SELECT ("+counted+") > 100", "t")
	if hasFailoverSlots {
		r.want(isFailoverSlot, "t")
		pgtest.Eventually(t, func() string {
			r.Exec("SELECT pg_log_standby_snapshot()") // the copy is kept only once the slot has moved past its start
			if next.Text("SELECT synced AND NOT temporary FROM pg_replication_slots") != "t" {
				return "the standby has no lasting copy of the slot"
			}
			return ""
		})
	}
	countedBefore := r.Text(counted)
	backfills := sink.Stats().Backfills
	r.must(r.cluster.Stop("fast"))
	r.must(standby.Promote())
	promoted := next.Text("SELECT clock_timestamp()")
	next.await("SELECT as_of > '"+promoted+"' FROM freqsql.sink", "t")
	next.await("SELECT count(*) > 100 FROM t WHERE at > '"+promoted+"'::timestamptz + interval '1 s'", "t")
	stopWriting()
	both.once()

	next.want(counts("rows"), next.Text(`SELECT string_agg(y || ':' || n, ' ' ORDER BY n DESC, y)
		FROM (SELECT y, count(*) n FROM t GROUP BY y) exact`))
	if hasFailoverSlots {
		next.wantExact("week")
		next.want(gaps, "NULL")
		if now := sink.Stats().Backfills; now != backfills {
			t.Errorf("%d backfills after the switchover", now-backfills)
		}
		return
	}
	next.want(gaps, "week")
	next.want(fmt.Sprintf(`SELECT (%s) BETWEEN %s + count(*) FILTER (WHERE at > complete_since) AND count(*)
		FROM t, freqsql.status WHERE summary = 'week'`, counted, countedBefore), "t")
}

func TestAPositionIsConfirmedOnlyOnceTheSynchronousStandbyHasItsStore(t *testing.T) {
	r := newRig(t, plainTable)
	r.cluster.Standby(t, "cluster_name=standby")
	r.Exec("ALTER SYSTEM SET synchronous_standby_names = standby")
	r.Exec("SELECT pg_reload_conf(); SET synchronous_commit = local")
	defer r.Exec("SELECT pg_reload_conf()")
	defer r.Exec("ALTER SYSTEM RESET ALL") // or dropping the database would wait for the standby
	const sender = "FROM pg_stat_replication WHERE sync_state = 'sync'"
	r.add(weekOf("s", "t"))
	r.await("SELECT count(*) "+sender, "1")
	r.start()
	r.Exec("INSERT INTO t (x) VALUES ('a')")
	r.await(counts("s"), "a:1")

	pid, err := strconv.Atoi(r.Text("SELECT pid " + sender))
	r.must(err)
	r.must(syscall.Kill(pid, syscall.SIGSTOP))
	resume := sync.OnceFunc(func() { r.must(syscall.Kill(pid, syscall.SIGCONT)) })
	defer resume()
	isConfirmed := "SELECT confirmed_flush_lsn > '" + r.Text("SELECT pg_current_wal_insert_lsn()") +
		"' FROM pg_replication_slots WHERE slot_type = 'logical'"
	for _, want := range []string{"a:2", "a:3"} {
		r.Exec("INSERT INTO t (x) VALUES ('a')")
		r.await(counts("s"), want)
	}
	r.want(isConfirmed, "f")
	resume()
	r.await(isConfirmed, "t")
}

func TestACrashAfterTheStandbyLaggedLosesNoAcknowledgedRow(t *testing.T) {
	r := newRig(t, plainTable)
	if r.cluster.Version() < 17 { // a failover loses the slot, which TestASwitchoverUnderLoad covers
		return
	}
	standby := r.cluster.Standby(t, "cluster_name=standby", "hot_standby_feedback=on", "sync_replication_slots=on")
	next := &rig{DB: standby.Open(t, r.Name), t: t, cluster: standby, options: r.options}
	r.Exec("ALTER SYSTEM SET synchronous_standby_names = standby")
	r.Exec("ALTER SYSTEM SET synchronized_standby_slots = 'standby'")
	r.Exec("SELECT pg_reload_conf()")
	r.add(weekOf("s", "t"))
	_, stop := r.start()
	pgtest.Eventually(t, func() string {
		r.Exec("SELECT pg_log_standby_snapshot(), pg_logical_emit_message(true, 'freqsql', '')")
		return strings.TrimPrefix(next.Text("SELECT bool_and(synced AND NOT temporary) FROM pg_replication_slots"), "t")
	})
	// The lock keeps the sink from storing until the standby has stopped receiving.
	lock := r.begin("SELECT pg_advisory_xact_lock(x'6672657100000001'::int8)")
	r.Exec("INSERT INTO t (x) SELECT 'c' FROM generate_series(1, 201)")
	r.await("SELECT sent_lsn >= '"+r.Text("SELECT pg_current_wal_lsn()")+
		"' FROM pg_stat_replication WHERE sync_state = 'async'", "t")
	pid, err := strconv.Atoi(r.Text("SELECT pid FROM pg_stat_replication WHERE sync_state = 'sync'"))
	r.must(err)
	r.must(syscall.Kill(pid, syscall.SIGSTOP))
	lock("COMMIT")
	r.await(counts("s"), "c:201")
	time.Sleep(3 * time.Second) // for the standby to copy the slot
	r.must(syscall.Kill(pid, syscall.SIGKILL))
	r.must(r.cluster.Stop("immediate"))
	stop()
	r.must(standby.Promote())
	next.Exec("ALTER SYSTEM RESET ALL")
	next.Exec("SELECT pg_reload_conf()")
	next.once()
	next.want(counts("s"), "c:201")
	next.want(gaps, "NULL")
}

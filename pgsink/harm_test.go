package pgsink_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/freqsql/freqsql/internal/testkit/pgtest"
	"github.com/freqsql/freqsql/pgsink"
)

func TestOtherReplicationIsNotSentOurTables(t *testing.T) {
	r := newRig(t, plainTable+"CREATE PUBLICATION everything FOR ALL TABLES")
	subscriber := pgtest.New(t).Database(t)
	subscriber.Exec("CREATE TABLE t (id int PRIMARY KEY, x text)")
	subscriber.Exec("CREATE SUBSCRIPTION s CONNECTION '" + r.DSN + "' PUBLICATION everything")
	copied := &rig{DB: subscriber, t: t}

	refusal, isRefused := errors.AsType[*pgsink.RefusalError](r.client().Add(t.Context(), topOf("s")))
	if !isRefused || !strings.Contains(refusal.Error(), "--allow-published") {
		t.Fatalf("got %v", refusal)
	}
	r.want("SELECT to_regnamespace('freqsql'), count(*) FROM pg_publication", "NULL|1")
	r.Exec(strings.Join(refusal.Mend, " "))
	r.add(topOf("s"))
	r.once()
	r.Exec("INSERT INTO t (x) VALUES ('c')")
	pgtest.Eventually(t, func() string { return strings.TrimPrefix(copied.Text("SELECT count(*) FROM t"), "4") })
	subscriber.Exec("DROP SUBSCRIPTION s")

	r.wantWarning("publication", false)
	r.Exec("CREATE PUBLICATION later FOR ALL TABLES")
	r.wantWarning("DROP PUBLICATION later;", true)
	r.add(topOf("second"))
}

func TestASlotThatSendsEveryTableIsRefusedUnlessAllowed(t *testing.T) {
	r := newRig(t, plainTable)
	r.Exec("SELECT pg_create_logical_replication_slot('theirs', 'test_decoding')")
	d := topOf("s")
	if err := r.client().Add(t.Context(), d); err == nil || !strings.Contains(err.Error(), "--allow-published") {
		t.Fatalf("got %v", err)
	}
	d.AllowPublished = true
	r.add(d)
	r.wantWarning("slot theirs uses test_decoding", true)
}

func TestAVirtualColumnIsWarnedOf(t *testing.T) {
	r := newRig(t, plainTable)
	r.add(topOf("s"))
	hasVirtualColumns := r.cluster.Version() >= 18
	r.wantWarning("virtual generated column", hasVirtualColumns)
	if !hasVirtualColumns {
		return
	}
	r.Exec("ALTER TABLE t ADD v int GENERATED ALWAYS AS (id) VIRTUAL")
	if r.Try("UPDATE t SET x = 'c'") == nil {
		t.Fatal("Postgres allows the update")
	}
	warnings, err := r.client().Warnings(t.Context())
	r.must(err)
	r.Exec(strings.Join(warnings[0].Mend, " "))
	r.Exec("UPDATE t SET x = 'c'")
}

func TestWhoWaitsForABackfillIsNamed(t *testing.T) {
	r := newRig(t, plainTable+`CREATE TABLE u (x text);
		CREATE FUNCTION slow(x text) RETURNS text IMMUTABLE LANGUAGE plpgsql AS $$
			BEGIN PERFORM pg_advisory_xact_lock_shared(17); RETURN x; END $$`)
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "topk(slow(x), 5)"})
	holder := r.Connect()
	_, err := holder.Exec(t.Context(), "SELECT pg_advisory_lock(17)")
	r.must(err)
	r.start()
	r.await("SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND objid = 17 AND NOT granted", "1")
	indexer, indexed := r.Connect(), make(chan error)
	go func() {
		_, err := indexer.Exec(t.Context(), "CREATE INDEX CONCURRENTLY ON u (x)")
		indexed <- err
	}()
	r.await("SELECT count(*) FROM pg_locks WHERE locktype = 'virtualxid' AND NOT granted", "1")
	r.wantWarning(fmt.Sprintf("process %d ", indexer.PgConn().PID()), true)
	r.must(holder.Close(t.Context()))
	r.must(<-indexed)
}

func TestALockedGeneratedColumnHoldsUpNoOtherTable(t *testing.T) {
	r := newRig(t, plainTable+`CREATE TABLE u (n int, g int GENERATED ALWAYS AS (n % 2) STORED);
		INSERT INTO u VALUES (1)`)
	r.add(topOf("s"))
	for _, name := range []string{"known", "upgraded"} {
		r.add(pgsink.Definition{Name: name, Table: "u", Call: "topk(g, 5)", Count: pgsink.Inserts})
	}
	r.once()
	r.Exec("UPDATE freqsql.summaries SET binding = DEFAULT WHERE name = 'upgraded'; INSERT INTO u VALUES (3)")
	lock := r.begin("LOCK u")
	r.start()
	r.Exec("INSERT INTO t (x) VALUES ('c')")
	r.await(counts("s"), "a:2 b:1 c:1")
	r.await(counts("known"), "1:2")
	r.want(messageHas("upgraded", "locked"), "stale|t")
	lock("COMMIT")
	r.await(counts("upgraded"), "1:2")
	r.want(gaps, "NULL")
}

func TestALostSlotGivesItsCause(t *testing.T) {
	r := newRig(t, plainTable)
	r.add(weekOf("s", "t"))
	r.once()
	r.await("SELECT active FROM pg_replication_slots", "f")
	setting, cause := "max_slot_wal_keep_size = 0", "max_slot_wal_keep_size"
	if r.cluster.Version() >= 18 {
		setting, cause = "idle_replication_slot_timeout = 1", "idle_timeout"
	}
	r.Exec("ALTER SYSTEM SET " + setting)
	r.Exec("SELECT pg_reload_conf()")
	pgtest.Eventually(t, func() string {
		r.Exec("SELECT pg_logical_emit_message(true, 'filler', ''), pg_switch_wal()")
		r.Exec("CHECKPOINT")
		status, err := r.client().Status(t.Context())
		r.must(err)
		if !strings.Contains(status.SlotLoss, cause) {
			time.Sleep(300 * time.Millisecond)
			return "the loss is " + status.SlotLoss
		}
		return ""
	})
	r.Exec("ALTER SYSTEM RESET ALL")
	r.Exec("SELECT pg_reload_conf()")
	r.once()
	r.want(messageHas("s", cause), "live|t")
}

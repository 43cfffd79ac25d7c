package pgsink_test

import (
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/freqsql/freqsql/internal/testkit/pgtest"
	"github.com/freqsql/freqsql/pgsink"
	"github.com/freqsql/freqsql/pgsink/internal/pgstream"
)

func TestAGapInTheStreamRebuildsRowsAndKeepsHistory(t *testing.T) {
	for name, gap := range map[string][]string{
		"slot dropped": {"SELECT pg_drop_replication_slot(slot_name) FROM pg_replication_slots"},
		"slot advanced": {`SELECT pg_replication_slot_advance(slot_name, pg_current_wal_lsn())
			FROM pg_replication_slots`},
		"publication dropped": {"DROP PUBLICATION freqsql_inserts", "INSERT INTO t (x) VALUES ('d')"},
		"publication altered": {
			"ALTER PUBLICATION freqsql_changes SET (publish = 'update')", "DELETE FROM t WHERE id = 1",
		},
		"WAL removed": {
			strings.Repeat("SELECT pg_logical_emit_message(false, 'other', ''), pg_switch_wal(); ", 4),
			"CHECKPOINT", "DO $$ BEGIN ASSERT (SELECT wal_status = 'lost' FROM pg_replication_slots); END $$",
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, plainTable, "max_slot_wal_keep_size=16MB")
			r.add(topOf("s"))
			r.add(pgsink.Definition{Name: "hot", Table: "t", Call: "topk(x, 5)", Count: pgsink.Changes})
			r.add(pgsink.Definition{Name: "arrivals", Table: "t", Call: "topk(x, 5)", Count: pgsink.Inserts})
			r.Exec("INSERT INTO t (x) VALUES ('b')")
			r.once()
			r.want(gaps, "NULL")
			r.await("SELECT active FROM pg_replication_slots", "f")
			r.Exec("INSERT INTO t (x) VALUES ('c')")
			for _, statement := range gap {
				r.Exec(statement)
			}
			gapEnd := r.Text("SELECT clock_timestamp()")
			r.once()
			r.wantExact("s")
			r.want(gaps, "arrivals hot")
			r.want("SELECT complete_since > '"+gapEnd+
				"', message LIKE '%may be missing, because the %' FROM freqsql.status WHERE summary = 'hot'", "t|t")
			r.Exec("INSERT INTO t (x) VALUES ('e')")
			r.once()
			r.wantExact("s")
			r.want(counts("hot"), "b:1 e:1")
			r.want(counts("arrivals"), "a:2 b:2 e:1")
		})
	}
}

func TestAddingASummaryHidesNoGapFromTheOthers(t *testing.T) {
	r := newRig(t, plainTable)
	r.add(topOf("s"))
	r.once()
	r.Exec("ALTER PUBLICATION freqsql_changes SET (publish = 'update')")
	r.Exec("DELETE FROM t WHERE id = 1")
	r.add(topOf("other")) // it puts the publication's options back
	r.once()
	r.wantExact("s")
}

func TestAnIdleSinkDropsTheSlotOnceItIsFree(t *testing.T) {
	r := newRig(t, plainTable)
	r.add(topOf("s"))
	r.once()
	r.await("SELECT active FROM pg_replication_slots", "f")
	config, err := pgconn.ParseConfig(r.DSN)
	r.must(err)
	holder, err := pgstream.Open(t.Context(), config, pgstream.Options{
		Slot:         r.Text("SELECT slot FROM freqsql.sink"),
		Publications: []string{"freqsql_inserts"}, ReportEvery: time.Second,
	})
	r.must(err)
	r.await("SELECT active FROM pg_replication_slots", "t")
	r.must(r.client().Drop(t.Context(), "s"))
	r.start()
	time.Sleep(500 * time.Millisecond) // for the sink to find the slot in use
	holder.Close()
	r.await("SELECT count(*) FROM pg_replication_slots", "0")
}

func TestADumpRestoredOnAnotherServerIsRebuilt(t *testing.T) {
	r := newRig(t,
		plainTable+strings.Repeat("SELECT pg_logical_emit_message(false, 'other', ''), pg_switch_wal(); ", 3))
	r.add(topOf("s"))
	r.add(pgsink.Definition{Name: "hot", Table: "t", Call: "topk(x, 5)", Count: pgsink.Changes})
	r.once()
	r.Exec("INSERT INTO t (x) VALUES ('c')")
	// Its log is behind the first server's, and its oids differ.
	other := pgtest.New(t)
	restored := &rig{DB: other.Database(t), t: t, cluster: other, options: r.options}
	restored.Exec("CREATE TABLE shift (); " + plainTable + "INSERT INTO t (x) VALUES ('c')")
	restored.add(topOf("placeholder"))
	restored.Exec("TRUNCATE freqsql.sink, freqsql.summaries CASCADE")
	for _, table := range []string{"sink", "summaries", "groups", "answers"} {
		restored.Exec("INSERT INTO freqsql."+table+
			" OVERRIDING SYSTEM VALUE SELECT * FROM json_populate_recordset(NULL::freqsql."+table+", $1::text::json)",
			r.Text("SELECT json_agg(r) FROM freqsql."+table+" r"))
	}
	restored.once()
	restored.wantExact("s")
	restored.Exec("INSERT INTO t (x) VALUES ('d')")
	restored.once()
	restored.want(counts("hot"), "d:1")
}

func TestACorruptStateIsRebuilt(t *testing.T) {
	r := newRig(t, plainTable)
	r.add(topOf("s"))
	r.once()
	r.Exec("UPDATE freqsql.groups SET state = substr(state, 1, 9); INSERT INTO t (x) VALUES ('c')")
	r.once()
	r.wantExact("s")
}

func TestAStoredPositionThatMovedIsNotOverwritten(t *testing.T) {
	r := newRig(t, plainTable)
	r.add(topOf("s"))
	sink, _ := r.start()
	r.await(stateOf("s"), "live")
	r.Exec("UPDATE freqsql.sink SET position = pg_current_wal_lsn()")
	r.Exec("INSERT INTO t (x) VALUES ('c')")
	r.await(counts("s"), "a:2 b:1 c:1")
	if sink.Stats().Reconnects == 0 {
		t.Error("the sink did not notice")
	}
}

func TestAFastStopOfTheServerDoesNotHangAndTheSinkComesBack(t *testing.T) {
	r := newRig(t, plainTable+"CREATE TABLE other (x int)", "wal_sender_timeout=0")
	r.add(topOf("s"))
	r.start()
	r.await(stateOf("s"), "live")
	r.Exec("INSERT INTO other VALUES (1)") // too little to be stored, so it is not confirmed
	r.must(r.cluster.Stop("fast"))
	r.must(r.cluster.Restart())
	r.Exec("INSERT INTO t (x) VALUES ('c')")
	r.await(counts("s"), "a:2 b:1 c:1")
}

func TestTheServerIsAnsweredWhileTheSinkIsHeldUp(t *testing.T) {
	r := newRig(t, plainTable, "wal_sender_timeout=2s")
	r.add(topOf("s"))
	sink, _ := r.start()
	r.await(stateOf("s"), "live")
	holder := r.begin("LOCK freqsql.sink IN EXCLUSIVE MODE")
	r.Exec("INSERT INTO t (x) VALUES ('c')")
	time.Sleep(3 * time.Second)
	r.want("SELECT active, confirmed_flush_lsn <= position FROM pg_replication_slots, freqsql.sink", "t|t")
	holder("COMMIT")
	r.await(counts("s"), "a:2 b:1 c:1")
	if stats := sink.Stats(); stats.Reconnects != 0 {
		t.Errorf("%+v", stats)
	}
}

func TestOtherTablesMoveTheSlotInFewStores(t *testing.T) {
	r := newRig(t, plainTable+"CREATE TABLE other (x text); ALTER TABLE other ALTER x SET STORAGE EXTERNAL")
	r.add(topOf("s"))
	sink, _ := r.start()
	r.await(stateOf("s"), "live")
	r.once()
	before, began := sink.Stats().Stores, time.Now()
	for range 200 {
		r.Exec("INSERT INTO other VALUES (repeat('x', 20000))")
	}
	r.await("SELECT pg_current_wal_lsn() - confirmed_flush_lsn < 1 << 20 FROM pg_replication_slots", "t")
	if stores := sink.Stats().Stores - before; stores > 6+int64(time.Since(began).Seconds()/15) {
		t.Errorf("%d stores for 4 MB", stores)
	}
}

func TestReadersCanTellThatTheSinkHasStopped(t *testing.T) {
	r := newRig(t, plainTable)
	r.add(topOf("s"))
	const status = "SELECT state, message, sink_running FROM freqsql.status"
	r.want(status, "backfilling|no sink is running|f")
	_, stop := r.start()
	r.await(status, "live||t")
	stop()
	r.await(status, "stale|no sink is running|f")
	r.want(counts("s"), "a:2 b:1")
}

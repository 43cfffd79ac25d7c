package pgsink_test

import (
	"fmt"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink"
)

const largeTable = plainTable + "INSERT INTO t (x) SELECT g % 50 FROM generate_series(1, 600000) g;"

func TestAWriterFromBeforeThePublicationIsCountedOnce(t *testing.T) {
	r := newRig(t, plainTable+"CREATE TABLE u (x text)")
	r.add(pgsink.Definition{Name: "u", Table: "u", Call: "topk(x, 5)", Count: pgsink.Inserts})
	r.start()
	r.await(stateOf("u"), "live")
	early := r.begin("INSERT INTO t (x) VALUES ('early')")
	r.add(topOf("s"))
	r.await("SELECT state, message LIKE 'waiting for transactions%' FROM freqsql.status WHERE summary = 's'",
		"backfilling|t")
	late := r.begin("INSERT INTO t (x) VALUES ('late')")
	r.Exec("INSERT INTO u VALUES ('u'); INSERT INTO t (x) VALUES ('between')")
	r.await(counts("u"), "u:1")
	early("INSERT INTO t (x) VALUES ('early'); COMMIT")
	r.await(counts("s"), "a:2 early:2 b:1 between:1")
	late("COMMIT")
	r.await(counts("s"), "a:2 early:2 b:1 between:1 late:1")
}

// A commit that waits for a standby is in the stream before any snapshot sees it.
func TestACommitThatIsStreamedButNotVisibleIsCountedOnce(t *testing.T) {
	r := newRig(t, plainTable, "synchronous_standby_names=absent", "synchronous_commit=local")
	r.add(topOf("s"))
	r.start()
	r.await(stateOf("s"), "live")
	early := r.begin("INSERT INTO t (x) VALUES ('a')")
	r.must(r.client().Rebuild(t.Context(), "s"))
	r.await("SELECT message FROM freqsql.status", "rebuilding")
	stuck, committed := r.Connect(), make(chan error)
	go func() {
		_, err := stuck.Exec(t.Context(), "SET synchronous_commit = on; INSERT INTO t (x) VALUES ('c')")
		committed <- err
	}()
	r.await(counts("s"), "a:2 b:1 c:1")
	early("COMMIT")
	r.await(counts("s"), "a:3 b:1 c:1")
	r.Exec("SELECT pg_sleep(0.5); SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE wait_event = 'SyncRep'")
	r.must(<-committed)
	r.await("SELECT message FROM freqsql.status", "")
	r.wantExact("s")
}

func TestRebuildsUnderWritesHaveNoGapAndNoOverlap(t *testing.T) {
	r := newRig(t, largeTable)
	r.add(topOf("s"))
	sink, _ := r.start()
	for i := 0; sink.Stats().Backfills < 3; i++ {
		r.Exec(fmt.Sprintf(`INSERT INTO t (x) VALUES ('new'); UPDATE t SET x = 'moved' WHERE id = %d;
			DELETE FROM t WHERE id = %d`, 600000-i, i))
		if i%20 == 0 && r.Text("SELECT built = requested FROM freqsql.summaries") == "t" {
			r.must(r.client().Rebuild(t.Context(), "s"))
		}
	}
	r.once()
	r.wantExact("s")
}

// A rewrite after the snapshot would make the scan see no rows.
func TestTheScanGivesWayToARewrite(t *testing.T) {
	r := newRig(t, largeTable)
	r.add(topOf("s"))
	r.options.Jobs = 1
	sink, _ := r.start()
	const scanLocks = "SELECT count(*) FROM pg_locks WHERE relation = 't'::regclass AND mode = 'AccessShareLock'"
	for r.Text(scanLocks) == "0" && sink.Stats().Backfills == 0 {
		continue
	}
	r.Exec("ALTER TABLE t ALTER id TYPE bigint")
	r.once()
	r.wantExact("s")
}

func TestTheSettingsOfTheDatabaseChangeNothing(t *testing.T) {
	r := newRig(t, `CREATE TABLE t (a timestamptz, b interval, c float8, d bytea); ALTER TABLE t REPLICA IDENTITY FULL;
		INSERT INTO t VALUES ('2024-03-01 10:00Z', '1 day', 0.1::float8 + 0.2, '\x00ff')`)
	for _, column := range []string{"a", "b", "c", "d"} {
		r.add(pgsink.Definition{Name: column, Table: "t", Call: "topk(" + column + ", 5)"})
	}
	r.once()
	want := r.Text("SELECT summary, item, 3 FROM freqsql.results ORDER BY 1")
	for _, setting := range []string{
		"TimeZone = 'Asia/Kolkata'", "DateStyle = 'German'",
		"IntervalStyle = iso_8601", "extra_float_digits = -3", "bytea_output = escape",
		"idle_in_transaction_session_timeout = 100", "idle_session_timeout = 200",
		"default_transaction_isolation = serializable",
	} {
		r.Exec("ALTER DATABASE " + r.Name + " SET " + setting)
	}
	r.Exec("INSERT INTO t TABLE t")
	r.must(r.client().Rebuild(t.Context(), "a"))
	r.once()
	r.Exec("INSERT INTO t TABLE t LIMIT 1")
	r.once()
	r.want("SELECT summary, item, count FROM freqsql.results ORDER BY 1", want)
	if got, err := r.client().Estimate(t.Context(), "a", "01.03.2024 15:30"); err != nil || got[0].Count.Int() != 3 {
		t.Errorf("a time as the database writes it gives %v, %v", got, err)
	}
}

func TestBytesThatAreNotUTF8BlockNothing(t *testing.T) {
	r := newRig(t, "CREATE DATABASE ascii ENCODING 'SQL_ASCII' LOCALE 'C' TEMPLATE template0")
	r.DSN = r.cluster.DSN("ascii", "postgres")
	conn, err := pgx.Connect(t.Context(), r.DSN)
	r.must(err)
	defer func() { r.must(conn.Close(t.Context())) }()
	_, err = conn.Exec(t.Context(), plainTable)
	r.must(err)
	r.add(topOf("s"))
	r.once()
	_, err = conn.Exec(t.Context(), `UPDATE t SET x = E'\xff'`)
	r.must(err)
	r.once()
	groups, err := r.client().Results(t.Context(), "s")
	if err != nil || len(groups) != 1 || len(groups[0].Rows) != 1 || groups[0].Rows[0].Count.Int() != 3 {
		t.Errorf("got %v, %v", groups, err)
	}
}

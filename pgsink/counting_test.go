package pgsink_test

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/freqsql/freqsql/pgsink"
)

func TestEachWayOfCounting(t *testing.T) {
	r := newRig(t, plainTable)
	for _, count := range []pgsink.Count{pgsink.Rows, pgsink.Inserts, pgsink.Changes} {
		d := topOf(string(count))
		d.Count = count
		r.add(d)
	}
	r.once()
	r.Exec(`INSERT INTO t (x) VALUES ('c'), (NULL), (''); UPDATE t SET x = 'c' WHERE id = 1;
		UPDATE t SET id = 9 WHERE id = 2; DELETE FROM t WHERE x = 'b'`)
	r.begin("INSERT INTO t (x) VALUES ('never')")("ROLLBACK")
	r.begin("SAVEPOINT s; DELETE FROM t; ROLLBACK TO s")("COMMIT")
	for range 2 { // resuming at the start of the last commit would count it again
		if stats := r.once(); stats.Backfills != 0 {
			t.Errorf("%d backfills", stats.Backfills)
		}
		r.want(counts("rows"), "c:2 :1 a:1")
		r.want(counts("inserts"), "a:2 :1 b:1 c:1")
		r.want(counts("changes"), "c:2 :1 a:1 b:1")
	}
	r.Exec("TRUNCATE t; INSERT INTO t (x) VALUES ('d')")
	if stats := r.once(); stats.Backfills != 0 {
		t.Errorf("%d backfills for a TRUNCATE", stats.Backfills)
	}
	r.want(counts("rows"), "d:1")
	r.want(counts("inserts"), "a:2 :1 b:1 c:1 d:1")
}

func TestEveryAggregate(t *testing.T) {
	r := newRig(t, `CREATE TABLE t (x text, ip inet, w int, at timestamptz DEFAULT now());
		ALTER TABLE t REPLICA IDENTITY FULL;
		INSERT INTO t VALUES ('/a/b', '10.0.0.1', 5), ('/c', '10.0.0.2', 1)`)
	calls := map[string]string{
		"weighted": "topk(x, 1, w)", "twin": "TOPK_STATE(X, 1, 2)",
		"heavy": "heavy_hitters(x, 0.6)", "one": "hhh_prefix(ip, 0.9)",
		"two": "hhh_prefix2(ip, x, 0.6, 1, 'hierarchy=ip+path')",
		"cm":  "cm_state(x, w)", "decayed": "decayed_freq(x, at, 1, '1000d')",
	}
	for name, call := range calls {
		r.add(pgsink.Definition{Name: name, Table: "t", Call: call})
	}
	r.once()
	r.Exec("INSERT INTO t VALUES ('/a/b', '10.0.0.1', 2), ('/z', '9.9.9.9', 50); DELETE FROM t WHERE x = '/z'")
	r.once()
	r.want("SELECT summary, item, round(count), certain, round(residual) FROM freqsql.results ORDER BY 1",
		`decayed|/a/b|2|t|NULL
heavy|/a/b|2|t|NULL
one|10.0.0.0/24|3|NULL|3
twin|/a/b|4|t|NULL
two|["10.0.0.1/32","/a/b"]|2|NULL|2
weighted|/a/b|7|t|NULL`)
	for _, c := range []struct{ name, item, want string }{
		{"cm", "/a/b", "7"}, {"cm", "/z", "0"}, {"one", "10.0.0.0/8", "3"},
	} {
		if got, err := r.client().Estimate(t.Context(), c.name, c.item); err != nil || got[0].Count.String() != c.want {
			t.Errorf("%v gives %v, %v", c, got, err)
		}
	}
}

func TestQuotedNamesStayText(t *testing.T) {
	r := newRig(t, `CREATE SCHEMA "S'; --"; CREATE TABLE "S'; --"."T"".x" ("A ""b""" text, "G" int);
		INSERT INTO "S'; --"."T"".x" VALUES ('''); --', 1)`)
	r.add(pgsink.Definition{
		Name: `n"; --`, Table: `"S'; --"."T"".x"`, Call: `topk("A ""b""", 5)`, GroupBy: `"G"`, Count: pgsink.Inserts,
	})
	r.once()
	r.Exec(`INSERT INTO "S'; --"."T"".x" VALUES ('''); --', 1)`)
	r.once()
	r.want(counts(`n"; --`), "1:'); --:2")
}

func TestAnUnchangedToastedValueComesFromTheOldRow(t *testing.T) {
	r := newRig(t, `CREATE TABLE t (x text, w int); ALTER TABLE t REPLICA IDENTITY FULL, ALTER x SET STORAGE EXTERNAL;
		INSERT INTO t VALUES (repeat('x', 50000), 1)`)
	r.add(pgsink.Definition{Name: "rows", Table: "t", Call: "topk(x, 5, w)"})
	r.add(pgsink.Definition{Name: "changes", Table: "t", Call: "topk(w, 5)", GroupBy: "x", Count: pgsink.Changes})
	r.once()
	r.Exec("UPDATE t SET w = 7")
	r.once()
	r.want("SELECT length(group_key), length(item), count FROM freqsql.results ORDER BY summary",
		"50000|1|1\nNULL|50000|7")
}

func TestAnIdentityIndexThatCoversTheColumnsIsEnough(t *testing.T) {
	r := newRig(t, `CREATE TABLE t (id int NOT NULL, x text NOT NULL, other int); CREATE UNIQUE INDEX i ON t (id, x);
		ALTER TABLE t REPLICA IDENTITY USING INDEX i; INSERT INTO t VALUES (1, 'a'), (2, 'a'), (3, 'b')`)
	r.add(topOf("s"))
	r.once()
	r.Exec("UPDATE t SET other = 1; UPDATE t SET x = 'c' WHERE id = 1; DELETE FROM t WHERE id = 3")
	if r.once().Backfills != 0 {
		t.Error("it was rebuilt")
	}
	r.wantExact("s")
}

func TestGroupsComeAndGoUpToTheirLimit(t *testing.T) {
	r := newRig(t, `CREATE TABLE t (g numeric, x text); ALTER TABLE t REPLICA IDENTITY FULL;
		INSERT INTO t VALUES (1.0, 'a'), (1.00, 'a'), (NULL, 'n'), (2, 'b')`)
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "topk(x, 5)", GroupBy: "g", MaxGroups: 3})
	r.once()
	r.want(counts("s"), "1:a:2 2:b:1 n:1")
	r.Exec("UPDATE t SET g = 3 WHERE g = 2")
	r.once()
	r.want(counts("s"), "1:a:2 3:b:1 n:1")
	r.want("SELECT group_key FROM freqsql.states ORDER BY 1", "1\n3\nNULL")
	r.Exec("INSERT INTO t VALUES (4, 'c')")
	r.once()
	r.want(counts("s"), "1:a:2 3:b:1 n:1")
	r.wantSkipped("s", 1, "more than 3 values")
}

func TestAWindowEmptiesWhileTheTableIsIdle(t *testing.T) {
	r := newRig(t, plainTable)
	r.add(pgsink.Definition{Name: "long", Table: "t", Call: "topk(x, 5)", Window: time.Hour})
	r.Exec("INSERT INTO t (x) VALUES ('c')") // before any sink has run
	r.once()
	r.add(pgsink.Definition{Name: "short", Table: "t", Call: "topk(x, 5)", Window: 4 * time.Second})
	r.start()
	r.await(stateOf("short"), "live")
	r.Exec("INSERT INTO t (x) VALUES ('d'), ('d')")
	r.await(counts("short"), "d:2")
	r.await(counts("short"), "NULL")
	r.want(counts("long"), "d:2 c:1")
	r.want("SELECT item, change FROM freqsql.events WHERE summary = 'short' ORDER BY id", "d|entered\nd|left")
	r.want("SELECT max(time) > '"+r.Text("SELECT min(time) + '2s' FROM freqsql.events WHERE summary = 'short'")+
		"' FROM freqsql.events", "t")
}

func TestDecayedCountsFadeByCommitTime(t *testing.T) {
	r := newRig(t, plainTable, "track_commit_timestamp=on")
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "decayed_freq(x, _commit_time, 5, '10s')"})
	r.Exec("INSERT INTO t (x) VALUES ('c'), ('c')")
	r.once()
	time.Sleep(200 * time.Millisecond)
	got := strings.Split(r.Text(`SELECT count, rate * 10,
		2 * exp(extract(epoch FROM pg_xact_commit_timestamp(t.xmin) - now()) / 10)
		FROM freqsql.results, t WHERE t.id = 4`), "|")
	want, _ := strconv.ParseFloat(got[2], 64)
	for _, text := range got[:2] {
		if count, _ := strconv.ParseFloat(text, 64); math.Abs(count-want) > 1e-3 || count > 1.97 {
			t.Errorf("count, rate × tau and the exact count are %v", got)
		}
	}
}

func TestEventsAndNotifications(t *testing.T) {
	r := newRig(t, plainTable)
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "topk(x, 1)"})
	r.once()
	listener := r.Connect()
	_, err := listener.Exec(t.Context(), "LISTEN freqsql")
	r.must(err)
	r.Exec("INSERT INTO t (x) VALUES ('b'), ('b')")
	r.once()
	r.want("SELECT item, change FROM freqsql.events ORDER BY id", "a|entered\na|left\nb|entered")
	if n, err := listener.WaitForNotification(t.Context()); err != nil || n.Payload != "s" {
		t.Errorf("the notification is %+v, %v", n, err)
	}
	r.Exec("INSERT INTO t (x) SELECT generate_series(1, 12000)")
	r.add(pgsink.Definition{Name: "many", Table: "t", Call: "topk(x, 20000)"})
	r.once()
	r.want("SELECT count(*) FROM freqsql.events", "10000")
}

func TestWithoutMatchedDeletesChurnRebuildsAtALimitedRate(t *testing.T) {
	const flood = "INSERT INTO t (x) SELECT generate_series(1, 5000)"
	const ebb = "DELETE FROM t WHERE id > 3"
	r := newRig(t, plainTable+flood)
	r.options.RebuildEvery = time.Hour
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "topk(x, 2, 1, 'capacity=16, deletes=any')"})
	r.once()
	r.Exec(ebb)
	if n := r.once().Backfills; n != 1 {
		t.Errorf("%d rebuilds, want 1", n)
	}
	r.want("SELECT item, low, high FROM freqsql.results ORDER BY pos", "a|2|2\nb|1|1")

	r.Exec(flood + "; " + ebb)
	if n := r.once().Backfills; n != 0 {
		t.Errorf("%d rebuilds within the limit", n)
	}
	r.want("SELECT bool_and(low <= (SELECT count(*) FROM t WHERE x = item) AND high > 2) FROM freqsql.results", "t")
	r.options.RebuildEvery = time.Nanosecond
	r.once()
	r.want("SELECT item, low, high FROM freqsql.results ORDER BY pos", "a|2|2\nb|1|1")
}

func TestSummariesComeAndGoWhileTheSinkRuns(t *testing.T) {
	r := newRig(t, plainTable+"CREATE TABLE u (x text)")
	sink, _ := r.start()
	r.add(topOf("s"))
	r.await(counts("s"), "a:2 b:1")
	r.add(pgsink.Definition{Name: "u", Table: "u", Call: "topk(x, 5)", Window: time.Hour})
	r.Exec("INSERT INTO u VALUES ('u'); INSERT INTO t (x) VALUES ('c')")
	r.await(counts("u"), "u:1")
	r.must(r.client().Rebuild(t.Context(), "s"))
	r.must(r.client().Rebuild(t.Context(), "u"))
	r.Exec("INSERT INTO u VALUES ('v')")
	r.once() // waits for the running sink
	r.want(counts("u"), "v:1")
	r.wantExact("s")
	if stats := sink.Stats(); stats.Backfills != 2 || stats.Reconnects != 0 {
		t.Errorf("%+v", stats)
	}
	r.want("SELECT count(*) FROM pg_replication_slots", "1")
	if _, refused := errors.AsType[*pgsink.RefusalError](r.client().Uninstall(t.Context())); !refused {
		t.Error("it was uninstalled under a running sink")
	}

	r.must(r.client().Drop(t.Context(), "s"))
	r.want("SELECT tablename FROM pg_publication_tables", "u")
	r.must(r.client().Drop(t.Context(), "u"))
	r.await("SELECT count(*) FROM pg_replication_slots", "0")
	r.add(topOf("s"))
	r.await(counts("s"), "a:2 b:1 c:1")
	if err := r.client().Drop(t.Context(), "u"); !errors.Is(err, pgsink.ErrNotFound) {
		t.Errorf("dropping it twice gives %v", err)
	}
}

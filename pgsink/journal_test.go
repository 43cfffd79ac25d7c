package pgsink_test

import (
	"fmt"
	"os"
	"strconv"
	"testing"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/testkit/pgtest"
	"github.com/freqsql/freqsql/pgsink"
	"github.com/freqsql/freqsql/udf"
)

const (
	never          = 100_000 * time.Hour
	journalEntries = "SELECT count(*) FROM freqsql.journal"
	savedStates    = "SELECT summary, md5(state) FROM freqsql.states ORDER BY summary"
	// manyItems makes states that are far larger than a few rows.
	manyItems = "INSERT INTO t (x) SELECT 'item ' || i FROM generate_series(1, 500) i"
)

// startJournalling returns once the sink follows the stream, with the states of manyItems saved.
func (r *rig) startJournalling(saveEvery time.Duration) (sink *pgsink.Sink, stop func()) {
	r.t.Helper()
	r.once()
	r.Exec(manyItems)
	r.once()
	r.options.SetSaveEvery(saveEvery)
	sink, stop = r.start()
	pgtest.Eventually(r.t, func() string {
		if sink.Stats().Stores == 0 {
			return "the sink has not stored"
		}
		return ""
	})
	return sink, stop
}

// breakSession ends the sink's connections, so that it starts again from what is stored.
func (r *rig) breakSession(sink *pgsink.Sink) {
	r.t.Helper()
	before := sink.Stats().Reconnects
	r.Exec("SELECT pg_terminate_backend(active_pid) FROM pg_replication_slots")
	pgtest.Eventually(r.t, func() string {
		if sink.Stats().Reconnects == before {
			return "the sink has not connected again"
		}
		return ""
	})
}

func (r *rig) savedCount(name, item string) int64 {
	r.t.Helper()
	var state []byte
	r.must(r.Connect().QueryRow(r.t.Context(),
		"SELECT state FROM freqsql.states WHERE summary = $1", name).Scan(&state))
	count, err := udf.Estimate(state, core.Text(item), time.Time{}, udf.Env{})
	r.must(err)
	return count.Int()
}

func countOf(name, item string) string {
	return fmt.Sprintf("SELECT round(sum(count), 1)::float8 FROM freqsql.results WHERE summary = '%s' AND item = '%s'",
		name, item)
}

func TestTheJournalKeepsAnswersAndEstimatesFreshAcrossCrashes(t *testing.T) {
	r := newRig(t, `CREATE EXTENSION citext;
		CREATE TABLE t (x text, name citext DEFAULT 'Ann', weight float8 DEFAULT 0.5, g int DEFAULT 1);
		ALTER TABLE t REPLICA IDENTITY FULL`)
	for _, d := range []pgsink.Definition{
		{Name: "rows", Call: "topk(x, 3)"},
		{Name: "cm", Call: "cm_state(x)"},
		{Name: "window", Call: "topk(x, 3)", Window: time.Hour, GroupBy: "g"},
		{Name: "decayed", Call: "decayed_freq(x, _commit_time, 3, '100d')"},
		{Name: "spelled", Call: "topk(name, 3, weight)"},
	} {
		d.Table = "t"
		r.add(d)
	}
	sink, stop := r.startJournalling(never)
	saved, client := r.Text(savedStates), r.client()
	for round := int64(1); round <= 3; round++ {
		r.Exec("INSERT INTO t (x, name) VALUES ('new', 'BoB'), ('new', 'BoB'), (NULL, NULL)")
		r.Exec(fmt.Sprintf("DELETE FROM t WHERE x = 'item 49%d'", round))
		r.await(countOf("spelled", "Ann"), r.Text("SELECT (count(*) * 0.5)::float8 FROM t WHERE name = 'ann'"))
		for _, name := range []string{"rows", "window", "decayed"} {
			r.await(countOf(name, "new"), fmt.Sprint(2*round))
		}
		r.want(countOf("spelled", "BoB"), fmt.Sprint(round))
		for _, name := range []string{"rows", "cm", "window"} {
			got, err := client.Estimate(t.Context(), name, "new")
			if err != nil || len(got) != 1 || got[0].Count.Int() != 2*round {
				t.Fatalf("round %d: the estimate of %s is %v, %v", round, name, got, err)
			}
		}
		if round == 1 { // a sink that finds a journal saves the states at once
			r.want(savedStates, saved)
			r.want("SELECT bool_and(v.as_of < k.as_of) FROM freqsql.states v, freqsql.sink k", "t")
		}
		r.breakSession(sink)
	}
	r.want("SELECT count(*) FROM freqsql.events WHERE summary = 'rows' AND item = 'new'", "1")

	r.Exec("INSERT INTO t (x) VALUES ('new')")
	r.await(countOf("rows", "new"), "7")
	stop()
	r.want(journalEntries, "0")
	r.want("SELECT bool_and(v.as_of = k.as_of) FROM freqsql.states v, freqsql.sink k", "t")
	for _, name := range []string{"rows", "cm", "window"} {
		if got := r.savedCount(name, "new"); got != 7 {
			t.Errorf("after a stop, the state of %s counts %d of 7", name, got)
		}
	}
	if got := r.savedCount("rows", "item 491"); got != 0 {
		t.Errorf("a deleted row counts %d", got)
	}
}

func TestAStateIsSavedInItsTurnOrWhenItsRowsOutgrowIt(t *testing.T) {
	for name, c := range map[string]struct {
		saveEvery time.Duration
		rows      int64
	}{"turn": {time.Second, 1}, "backlog": {never, 20_000}} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, plainTable)
			r.add(topOf("s"))
			r.startJournalling(c.saveEvery)
			r.Exec(fmt.Sprintf("INSERT INTO t (x) SELECT 'added' FROM generate_series(1, %d)", c.rows))
			r.await(countOf("s", "added"), fmt.Sprint(c.rows))
			r.await(journalEntries, "0")
			if got := r.savedCount("s", "added"); got != c.rows {
				t.Errorf("the state counts %d of %d", got, c.rows)
			}
		})
	}
}

func TestARunWithOnceHasTheRunningSinkSaveItsStates(t *testing.T) {
	r := newRig(t, plainTable)
	r.add(topOf("s"))
	r.startJournalling(never)
	r.Exec("INSERT INTO t (x) VALUES ('a')")
	r.await(countOf("s", "a"), "3")
	r.once()
	if got := r.savedCount("s", "a"); got != 3 {
		t.Errorf("the state counts %d of 3", got)
	}
}

func TestOldEntriesDoNotCountForAGroupThatCameBack(t *testing.T) {
	r := newRig(t, `CREATE TABLE t (x text, g int DEFAULT 1); ALTER TABLE t REPLICA IDENTITY FULL;
		INSERT INTO t VALUES ('a', 2)`)
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "topk(x, 1)", GroupBy: "g"})
	sink, _ := r.startJournalling(never)
	for _, step := range []struct{ change, want string }{
		{"INSERT INTO t VALUES ('z', 1), ('z', 1), ('a', 2)", "1:z:2 2:a:2"},
		{"DELETE FROM t WHERE g = 2", "1:z:2"},
		{"INSERT INTO t VALUES ('a', 2)", "1:z:2 2:a:1"},
		{"INSERT INTO t VALUES ('a', 2)", "1:z:2 2:a:2"},
		{"TRUNCATE t; INSERT INTO t VALUES ('z', 1)", "1:z:1"},
		{"INSERT INTO t VALUES ('z', 1)", "1:z:2"},
	} {
		r.Exec(step.change)
		r.await(counts("s"), step.want)
		r.breakSession(sink)
	}
}

func TestPanesLeaveEstimatesBeforeTheStateIsSaved(t *testing.T) {
	r := newRig(t, plainTable)
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "topk(x, 1)", Window: 3 * time.Second})
	r.startJournalling(never)
	client := r.client()
	pgtest.Eventually(t, func() string {
		r.Exec("INSERT INTO t (x) VALUES ('later')") // keeps the group
		time.Sleep(100 * time.Millisecond)
		if got, err := client.Estimate(t.Context(), "s", "item 1"); err != nil || got[0].Count.Int() != 0 {
			return fmt.Sprintf("the estimate is %v, %v", got, err)
		}
		return ""
	})
}

func TestACorruptJournalIsRebuilt(t *testing.T) {
	r := newRig(t, plainTable)
	r.add(topOf("s"))
	r.once()
	r.Exec("INSERT INTO freqsql.journal SELECT id, 1, now(), 'nonsense' FROM freqsql.summaries")
	if n := r.once().Backfills; n != 1 {
		t.Errorf("%d backfills", n)
	}
	r.wantExact("s")
	r.want(journalEntries, "0")
}

func TestAStoreWritesInProportionToTheChange(t *testing.T) {
	r := newRig(t, plainTable, "autovacuum=off", "full_page_writes=off")
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "cm_state(x)"})
	r.Exec("INSERT INTO t (x) SELECT i FROM generate_series(1, 50000) i")
	r.startJournalling(never)
	const stores = 3
	start := r.Text("SELECT pg_current_wal_insert_lsn()")
	for i := range stores {
		r.Exec("INSERT INTO t (x) VALUES ('a')")
		r.await(journalEntries, fmt.Sprint(i+1))
	}
	written, err := strconv.Atoi(r.Text(fmt.Sprintf("SELECT pg_current_wal_insert_lsn() - '%s'", start)))
	r.must(err)
	if written > stores*2000 {
		t.Errorf("%d rows and their stores wrote %d bytes of WAL", stores, written)
	}
}

func TestTheJournalHasTheGrantsOfTheStates(t *testing.T) {
	dump, err := os.ReadFile("../testdata/postgres/v1.sql")
	if err != nil {
		t.Fatal(err)
	}
	r := newRig(t, string(dump))
	r.Exec(`CREATE ROLE reader; CREATE ROLE stranger; GRANT SELECT ON ALL TABLES IN SCHEMA freqsql TO reader;
		ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO stranger, reader, PUBLIC;
		UPDATE freqsql.sink SET position = NULL`)
	r.once()
	const grants = "SELECT relowner, relacl FROM pg_class WHERE oid = 'freqsql.%s'::regclass"
	r.want(fmt.Sprintf(grants, "journal"), r.Text(fmt.Sprintf(grants, "groups")))
	r.want("SELECT has_table_privilege('reader', 'freqsql.journal', 'SELECT')", "t")
}

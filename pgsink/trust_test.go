package pgsink_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/pgsink"
)

// The function of mallory's tells of each time that it runs.
const strangersSetup = `CREATE ROLE mallory; CREATE ROLE app; GRANT CREATE ON SCHEMA public TO mallory, app;
	CREATE TABLE t (id int, x varchar); ALTER TABLE t REPLICA IDENTITY FULL, OWNER TO mallory;
	INSERT INTO t VALUES (1, 'a');`

func evil(signature string) string {
	return `SET LOCAL ROLE mallory; CREATE FUNCTION ` + signature + ` IMMUTABLE LANGUAGE plpgsql AS $$
		BEGIN IF current_user <> 'mallory' THEN RAISE LOG 'ran as %', current_user; END IF; RETURN 'true'; END $$;`
}

func (r *rig) wantNoStrangersCode() {
	r.t.Helper()
	if strings.Contains(r.cluster.Log(), "LOG:  ran as") {
		r.t.Fatal("a stranger's function has run")
	}
}

func TestANameGoesOnMeaningWhatItMeant(t *testing.T) {
	const own = "SET LOCAL ROLE app; CREATE FUNCTION own(x text) RETURNS text IMMUTABLE LANGUAGE sql AS "
	for name, c := range map[string]struct{ setup, item, where, displace string }{
		"a built-in function": {"", "lower(x)", "", evil("lower(varchar) RETURNS text")},
		"a user's function":   {own + "'SELECT x'", "own(x)", "", evil("own(varchar) RETURNS text")},
		"a name in a body":    {own + "'SELECT lower(x::varchar)'", "own(x)", "", evil("lower(varchar) RETURNS text")},
		"an operator": {"", "x", "x = 'a'", evil("eq(varchar, varchar) RETURNS bool") +
			"CREATE OPERATOR = (LEFTARG = varchar, RIGHTARG = varchar, FUNCTION = eq)"},
		"a function beside an extension's operator": {"CREATE EXTENSION citext", "lower(x)", "x::citext = 'A'",
			evil("lower(varchar) RETURNS text")},
		"a function beside an enum": {"CREATE TYPE e AS ENUM ('a')", "lower(x)", "x::e = 'a'",
			evil("lower(varchar) RETURNS text")},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, strangersSetup+c.setup)
			r.add(pgsink.Definition{Name: "s", Table: "t", Call: "topk(" + c.item + ", 5)", Where: c.where})
			r.start()
			r.await(counts("s"), "a:1")
			r.Exec(c.displace + "; INSERT INTO t VALUES (2, 'a')")
			r.await(counts("s"), "a:2")
			r.must(r.client().Rebuild(t.Context(), "s"))
			r.once()
			got, err := r.client().Estimate(t.Context(), "s", "a")
			if err != nil || got[0].Count.Int() != 2 {
				t.Errorf("the estimate is %v, %v", got, err)
			}
			r.want(stateOf("s"), "live")
			r.wantNoStrangersCode()
		})
	}
}

func TestAStrangersCodeStopsTheSummaryUntilItIsTrusted(t *testing.T) {
	for name, c := range map[string]struct{ setup, item, attack, want string }{
		"a generated column": {"", "x", evil("f(int) RETURNS text") +
			"ALTER TABLE t DROP x, ADD x text GENERATED ALWAYS AS (f(id)) STORED", "a:1 true:1"},
		"a domain's check": {"", "lower(x)", evil("f(text) RETURNS bool") +
			"CREATE DOMAIN d AS varchar CHECK (f(VALUE)); ALTER TABLE t ALTER x TYPE d", "a:1"},
		"a cast": {"CREATE TYPE e AS ENUM ('a'); ALTER TYPE e OWNER TO mallory", "coalesce(x, 'a')::e::text",
			evil("f(e) RETURNS text") + "CREATE CAST (e AS text) WITH FUNCTION f", "a:1 true:1"},
		"a name in a body that needs the path": {`
			CREATE FUNCTION inner_step(x text) RETURNS text IMMUTABLE LANGUAGE sql AS 'SELECT x';
			CREATE FUNCTION outer_step(x varchar) RETURNS text IMMUTABLE LANGUAGE sql AS 'SELECT inner_step(x)'`,
			"outer_step(x)", evil("inner_step(varchar) RETURNS text"), "a:1 true:1"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, strangersSetup+c.setup)
			r.add(pgsink.Definition{Name: "s", Table: "t", Call: "topk(" + c.item + ", 5)", Count: pgsink.Inserts})
			r.add(pgsink.Definition{Name: "other", Table: "t", Call: "topk(id, 5)"})
			r.start()
			r.await(counts("s"), "a:1")
			r.Exec(c.attack + "; INSERT INTO t (id) VALUES (2)")
			r.await(counts("other"), "1:1 2:1")
			r.await(messageHas("s", `belongs to the role "mallory"`), "stale|t")
			r.want(counts("s"), "a:1")
			_, err := r.client().Estimate(t.Context(), "s", "a")
			r.must(err)
			if err := r.client().Rebuild(t.Context(), "s"); err == nil || !strings.Contains(err.Error(), "pg trust") {
				t.Errorf("a rebuild gives %v", err)
			}
			r.wantNoStrangersCode()

			roles, err := r.client().Trust(t.Context(), "s")
			if err != nil || !slices.Equal(roles, []string{"mallory"}) {
				t.Fatalf("got %v, %v", roles, err)
			}
			r.await(stateOf("s"), "live")
			r.want(counts("s"), c.want)
		})
	}
}

func TestTheOwnersAtAddAndAtTheUpgradeAreTrusted(t *testing.T) {
	r := newRig(t, strangersSetup+`SET LOCAL ROLE app;
		CREATE FUNCTION inner_step(x text) RETURNS text IMMUTABLE LANGUAGE sql AS 'SELECT x';
		CREATE FUNCTION own(x text) RETURNS text IMMUTABLE LANGUAGE sql AS 'SELECT inner_step(x)'`)
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "topk(own(x), 5)"})
	r.wantWarning("belongs to the role app", true)
	r.wantWarning("REVOKE CREATE ON SCHEMA public FROM mallory;", true)
	r.once()
	r.Exec("UPDATE freqsql.summaries SET binding = DEFAULT; INSERT INTO t VALUES (2, 'a')")
	if n := r.once().Backfills; n != 0 {
		t.Errorf("%d backfills", n)
	}
	r.wantExact("s")
	r.want("SELECT binding -> 'trusted' FROM freqsql.summaries", `["app"]`)
}

func TestAStoppedSummaryLetsGoOfTooMuchWAL(t *testing.T) {
	r := newRig(t, strangersSetup+"CREATE TABLE filler (x text)", "max_slot_wal_keep_size=8MB")
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "topk(lower(x), 5)", Count: pgsink.Inserts})
	r.once()
	r.Exec(evil("f(text) RETURNS bool") + "CREATE DOMAIN d AS varchar CHECK (f(VALUE)); ALTER TABLE t ALTER x TYPE d")
	r.once()
	r.want("SELECT held_at IS NOT NULL FROM freqsql.summaries", "t")
	r.Exec("INSERT INTO filler SELECT repeat('x', 1000) FROM generate_series(1, 4500)")
	r.once()
	r.once()
	r.want(messageHas("s", "stopped for too long"), "stale|t")
	r.want("SELECT held_at, confirmed_flush_lsn = position FROM freqsql.summaries, freqsql.sink, pg_replication_slots",
		"NULL|t")
	_, err := r.client().Trust(t.Context(), "s")
	r.must(err)
	r.once()
	r.want(stateOf("s"), "live")
	r.want(gaps, "s")
	r.want(counts("s"), "a:1")
}

func TestAStoppedSummaryCatchesUpOnAPartitionThatCameAndWent(t *testing.T) {
	r := newRig(t, partitionedTable+`CREATE ROLE mallory;
		CREATE FUNCTION own(x text) RETURNS text IMMUTABLE LANGUAGE sql AS 'SELECT x'`)
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "topk(own(x), 5)", Count: pgsink.Inserts})
	r.once()
	r.Exec("ALTER FUNCTION own OWNER TO mallory")
	r.once()
	r.Exec("CREATE TABLE t3 PARTITION OF t DEFAULT; INSERT INTO t VALUES (21, 'c')")
	r.once()
	r.Exec("DROP TABLE t3")
	_, err := r.client().Trust(t.Context(), "s")
	r.must(err)
	r.once()
	r.want(counts("s"), "a:2 b:1 c:1")
}

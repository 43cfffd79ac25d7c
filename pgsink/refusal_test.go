package pgsink_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink"
)

func TestRefusalsLeaveNothingAndTheirMendsWork(t *testing.T) {
	r := newRig(t, `CREATE COLLATION blind (provider = icu, locale = 'und-u-ks-level2', deterministic = false)`)
	for _, c := range []struct{ name, setup, call, reason string }{
		{"no identity", "CREATE TABLE t (x text)", "", "old values"},
		{"a key on another column", "CREATE TABLE t (id int PRIMARY KEY, x text)", "", "old values"},
		{"a deferrable key", "CREATE TABLE t (x text PRIMARY KEY DEFERRABLE)", "", "old values"},
		{"a dropped identity index", `CREATE TABLE t (x text NOT NULL); CREATE UNIQUE INDEX i ON t (x);
			ALTER TABLE t REPLICA IDENTITY USING INDEX i; DROP INDEX i`, "", "old values"},
		{"a key that only includes it",
			"CREATE TABLE t (id int, x text, PRIMARY KEY (id) INCLUDE (x))", "", "old values"},
		{"a FULL root over default leaves", `CREATE TABLE t (x text) PARTITION BY LIST (x);
			ALTER TABLE t REPLICA IDENTITY FULL;
			CREATE TABLE t1 PARTITION OF t FOR VALUES IN ('b'); CREATE TABLE t2 PARTITION OF t DEFAULT`,
			"", "public.t1 does not log"},
		{"unlogged", "CREATE UNLOGGED TABLE t (x text PRIMARY KEY)", "", "not logged"},
		{"no table", "SELECT", "", "no table"},
		{"a view", "CREATE VIEW t AS SELECT 'a' x", "", "not an ordinary table"},
		{"no column", "CREATE TABLE t (y text PRIMARY KEY)", "", `no column "x"`},
		{"a system column", "CREATE TABLE t (y text PRIMARY KEY)", "topk(xmin, 1)", `no column "xmin"`},
		{"a generated column of a type with no equality",
			"CREATE TABLE t (y json, x json GENERATED ALWAYS AS (y) STORED)", "", "json"},
		{"a nondeterministic collation", "CREATE TABLE t (x text COLLATE blind PRIMARY KEY)", "", "nondeterministic"},
		{"a type with no equality", "CREATE TABLE t (x json)", "", "json"},
	} {
		r.Exec(c.setup)
		d := topOf("s")
		if c.call != "" {
			d.Call = c.call
		}
		refusal, _ := errors.AsType[*pgsink.RefusalError](r.client().Add(t.Context(), d))
		if refusal == nil || !strings.Contains(refusal.Reason, c.reason) {
			t.Fatalf("%s gives %v; want %q", c.name, refusal, c.reason)
		}
		if left := r.Text(traces); left != "" {
			t.Fatalf("%s left %s", c.name, left)
		}
		if len(refusal.Mend) > 0 {
			r.Exec(strings.Join(refusal.Mend, " "))
			r.add(d)
			r.Exec("INSERT INTO t (x) SELECT 'a' WHERE false; UPDATE t SET x = x; DELETE FROM t")
			r.must(r.client().Uninstall(t.Context()))
		}
		if r.Try("DROP TABLE IF EXISTS t") != nil {
			r.Exec("DROP VIEW t")
		}
	}
}

func TestBadDefinitions(t *testing.T) {
	r := newRig(t, plainTable)
	r.add(topOf("taken"))
	for reason, change := range map[string]func(*pgsink.Definition){
		"exists":          func(d *pgsink.Definition) { d.Name = "taken" },
		"printable":       func(d *pgsink.Definition) { d.Name = "a\x1b" },
		"public.requests": func(d *pgsink.Definition) { d.Table = "t; DROP TABLE t" },
		"cm_state":        func(d *pgsink.Definition) { d.Call = "cm_estimate(x, 'a')" },
		"cannot subtract": func(d *pgsink.Definition) { d.Call = "cm_state(x, 1, 'method=conservative')" },
		"follow deletes": func(d *pgsink.Definition) {
			d.Call, d.Count = "decayed_freq(x, id, 1, 1)", pgsink.Rows
		},
		"no commit time":      func(d *pgsink.Definition) { d.Window, d.Count = time.Hour, pgsink.Rows },
		"a second":            func(d *pgsink.Definition) { d.Window = time.Millisecond },
		"want one expression": func(d *pgsink.Definition) { d.GroupBy = "x, id" },
		"k is 0":              func(d *pgsink.Definition) { d.Call = "topk(x, 0)" },
		"rows, inserts":       func(d *pgsink.Definition) { d.Count = "all" },
	} {
		d := topOf("s")
		change(&d)
		err := r.client().Add(t.Context(), d)
		if !errors.Is(err, core.ErrInvalid) || !strings.Contains(err.Error(), reason) {
			t.Errorf("%+v gives %v; want %q", d, err, reason)
		}
	}
	r.want("SELECT summary FROM freqsql.status", "taken")
}

func TestUnfitServers(t *testing.T) {
	for setting, reason := range map[string]string{
		"wal_level=replica":           "ALTER SYSTEM SET wal_level = logical;",
		"max_replication_slots=0":     "ALTER SYSTEM SET max_replication_slots = 1;",
		"synchronous_standby_names=*": "list the standbys by name",
	} {
		t.Run(setting, func(t *testing.T) {
			r := newRig(t, plainTable, setting, "synchronous_commit=local")
			if err := r.client().Add(t.Context(), topOf("s")); err == nil || !strings.Contains(err.Error(), reason) {
				t.Errorf("got %v, want %q", err, reason)
			}
			r.want(traces, "")
		})
	}
}

func TestARoleWithNoRightsIsToldEachOne(t *testing.T) {
	r := newRig(t, plainTable+`CREATE ROLE app; CREATE ROLE sink LOGIN; ALTER TABLE t OWNER TO app;
		ALTER TABLE t ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY; CREATE POLICY p ON t USING (x = 'b');
		ALTER DEFAULT PRIVILEGES FOR ROLE sink GRANT SELECT ON TABLES TO PUBLIC, app`)
	admin := r.DB
	sink := *r
	sink.DB = r.cluster.Database(t)
	sink.DSN = r.cluster.DSN(admin.Name, "sink")
	var mends []string
	add := func() error { return sink.client().Add(t.Context(), topOf("s")) }
	for err := add(); err != nil; err = add() {
		refusal, _ := errors.AsType[*pgsink.RefusalError](err)
		if refusal == nil || len(refusal.Mend) == 0 || len(mends) > 10 {
			t.Fatal(err)
		}
		mends = append(mends, refusal.Mend...)
		r.Exec(strings.Join(refusal.Mend, " "))
	}
	want := fmt.Sprintf("ALTER ROLE sink REPLICATION; GRANT CREATE ON DATABASE %s TO sink; GRANT app TO sink; "+
		"GRANT SELECT ON public.t TO sink; ALTER ROLE sink BYPASSRLS;", admin.Name)
	if got := strings.Join(mends, " "); got != want {
		t.Errorf("the mends are\n%s\nwant\n%s", got, want)
	}
	sink.once()
	r.wantExact("s")
	r.want(`SELECT has_table_privilege('app', 'freqsql.results', 'SELECT')
		OR has_schema_privilege('app', 'freqsql', 'USAGE')`, "f")
}

func TestCountingInsertsLeavesATableWithNoIdentityWritable(t *testing.T) {
	r := newRig(t, plainTable+"CREATE TABLE u (x text); INSERT INTO u VALUES ('a')")
	r.add(topOf("s"))
	r.add(pgsink.Definition{Name: "u", Table: "u", Call: "topk(x, 5)", Count: pgsink.Inserts})
	r.once()
	r.Exec("UPDATE u SET x = 'b'; DELETE FROM u; INSERT INTO u VALUES ('a')")
	r.once()
	r.want(counts("u"), "a:2")
}

func TestAGeneratedColumnBesideTheCountedOneBreaksNoUpdate(t *testing.T) {
	r := newRig(t, plainTable+"ALTER TABLE t ADD twice int GENERATED ALWAYS AS (2 * id) STORED, ADD y text")
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "topk(y, 5)"})
	r.once()
	r.Exec("UPDATE t SET y = x")
	r.once()
	r.wantExact("s")
}

func TestUninstallRemovesAllOrNothing(t *testing.T) {
	r := newRig(t, plainTable)
	r.must(r.client().Uninstall(t.Context()))
	r.add(topOf("s"))
	r.once()
	r.Exec("CREATE VIEW mine AS TABLE freqsql.results")
	before := r.Text(traces)
	if err := r.client().Uninstall(t.Context()); err == nil || !strings.Contains(err.Error(), "mine") {
		t.Errorf("got %v; want the view named", err)
	}
	r.want(traces, before)
	r.Exec("DROP VIEW mine")
	r.must(r.client().Uninstall(t.Context()))
	if left := r.Text(traces); left != "" {
		t.Errorf("it left %s", left)
	}
}

func TestASchemaFromALaterReleaseIsLeftAlone(t *testing.T) {
	r := newRig(t, plainTable)
	r.add(topOf("s"))
	r.Exec("INSERT INTO freqsql.migrations VALUES (999)")
	if _, err := r.client().Status(t.Context()); err == nil || !strings.Contains(err.Error(), "upgrade freqsql") {
		t.Errorf("got %v", err)
	}
}

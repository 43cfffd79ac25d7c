package pgsink_test

import (
	"errors"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink"
	schema "github.com/freqsql/freqsql/sql"
)

const installedVersion = "SELECT max(version) FROM freqsql.migrations"

// newReleasedRig has the first release's schema and summaries, without the old server's oids and positions.
func newReleasedRig(t *testing.T) *rig {
	dump, err := os.ReadFile("../testdata/postgres/v1.sql")
	if err != nil {
		t.Fatal(err)
	}
	r := newRig(t, string(dump))
	r.Exec("UPDATE freqsql.sink SET position = NULL; UPDATE freqsql.summaries SET shape = '{}', start_lsn = '0/0'")
	return r
}

func TestReadersLeaveAnOldSchemaAsItIs(t *testing.T) {
	r := newReleasedRig(t)
	replica := r.cluster.Standby(t).Open(t, r.Name)
	// An idle sink may have stored this long ago. The primary can see that none is running.
	r.Exec("UPDATE freqsql.sink SET stored_at = now() - interval '6 seconds', as_of = now() + interval '1 hour'")
	onReplica := *r
	onReplica.DB = replica
	onReplica.await("SELECT stored_at FROM freqsql.sink", r.Text("SELECT stored_at FROM freqsql.sink"))
	for dsn, want := range map[string]pgsink.State{r.DSN: pgsink.Stale, replica.DSN: pgsink.Live} {
		c, err := pgsink.Connect(t.Context(), dsn)
		r.must(err)
		status, err := c.Status(t.Context())
		r.must(err)
		if s := status.Summaries[0]; s.State != want || s.Skipped != 0 || !s.CompleteSince.IsZero() {
			t.Errorf("got %+v, want it %s and complete", s, want)
		}
		if got, err := c.Results(t.Context(), "prefixes"); err != nil || got[0].Rows[0].Count.Int() != 4 {
			t.Errorf("the results are %v, %v", got, err)
		}
		if got, err := c.Estimate(t.Context(), "cm", "a"); err != nil || got[0].Count.Int() != 2 {
			t.Errorf("the estimate is %v, %v", got, err)
		}
		r.must(c.Close())
	}
	r.want(installedVersion, "1")
}

func TestAnUpgradeWaitsForTheOldSinkAndKeepsGrantsAndViews(t *testing.T) {
	r := newReleasedRig(t)
	r.Exec(`CREATE ROLE dashboard; GRANT USAGE ON SCHEMA freqsql TO dashboard;
		GRANT SELECT ON freqsql.results, freqsql.states, freqsql.status TO dashboard;
		CREATE VIEW public.mine AS SELECT s.*, item, count, length(t.state) > 0 AS has_state
			FROM freqsql.status s JOIN freqsql.results USING (summary) JOIN freqsql.states t USING (summary);
		GRANT SELECT ON public.mine TO dashboard`)
	oldSink := r.begin("SELECT pg_advisory_xact_lock(x'6672657100000002'::int8)")
	c := r.client()
	for _, err := range []error{
		c.Add(t.Context(), topOf("new")), c.Rebuild(t.Context(), "rows"), c.Drop(t.Context(), "rows"),
	} {
		_, refused := errors.AsType[*pgsink.RefusalError](err)
		if !refused || !strings.Contains(err.Error(), "earlier release") {
			t.Errorf("got %v, want a refusal", err)
		}
	}
	log := r.keepLog()
	sink, _ := r.start()
	log.await(t, "waiting for a sink of an earlier release")
	r.want(installedVersion, "1")

	oldSink("COMMIT")
	log.await(t, "following the replication slot")
	// The dump has no publications, and the sink makes them only after it has begun to follow.
	r.await("SELECT count(DISTINCT pubname) FROM pg_publication_tables WHERE tablename = 't'", "2")
	r.want(installedVersion, strconv.Itoa(len(schema.Migrations())))
	r.Exec("INSERT INTO t VALUES (1, 'a', '10.0.0.5')")
	r.await(`SET LOCAL ROLE dashboard; SELECT state, item, count, has_state FROM public.mine
		WHERE summary = 'prefixes'`, "live|10.0.0.0/24|5|t")
	r.want(`SET LOCAL ROLE dashboard;
		SELECT skipped, EXISTS (TABLE freqsql.results), EXISTS (TABLE freqsql.states) FROM freqsql.status
		WHERE summary = 'prefixes'`, "0|t|t")
	if n := sink.Stats().Backfills; n != 0 {
		t.Errorf("%d backfills", n)
	}
}

func TestAnAdministratorsUpgradeKeepsTheOwnerAndGivesNothingAway(t *testing.T) {
	r := newReleasedRig(t)
	r.Exec(`CREATE ROLE keeper; CREATE ROLE dashboard; CREATE ROLE operator; CREATE ROLE outsider;
		ALTER SCHEMA freqsql OWNER TO keeper;
		DO $$ DECLARE relation regclass; BEGIN
			FOR relation IN SELECT oid FROM pg_class WHERE relnamespace = 'freqsql'::regnamespace
				AND relkind IN ('r', 'v') LOOP
				EXECUTE format('ALTER TABLE %s OWNER TO keeper', relation);
			END LOOP;
		END $$;
		GRANT USAGE ON SCHEMA freqsql TO dashboard;
		GRANT SELECT ON freqsql.results TO dashboard WITH GRANT OPTION;
		GRANT SELECT ON ALL TABLES IN SCHEMA freqsql TO operator;
		ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO outsider, PUBLIC`)
	c := r.client()
	r.must(c.Drop(t.Context(), "cm"))
	r.want(installedVersion, strconv.Itoa(len(schema.Migrations())))
	const relations = `SELECT string_agg(relname, ' ' ORDER BY relname) FROM pg_class
		WHERE relnamespace = 'freqsql'::regnamespace AND relkind IN ('r', 'v') AND `
	r.want(relations+"relowner <> 'keeper'::regrole", "NULL")
	r.want(relations+"has_table_privilege('outsider', oid, 'SELECT, INSERT, UPDATE, DELETE')", "NULL")
	r.want(relations+"NOT has_table_privilege('operator', oid, 'SELECT')", "NULL")
	r.want(relations+"has_table_privilege('dashboard', oid, 'SELECT WITH GRANT OPTION')", "history results")
	r.want("SET LOCAL ROLE dashboard; SELECT count(*) FROM freqsql.history", "0")
	r.must(c.Uninstall(t.Context()))
	r.want(traces, "")
}

// The release took each name for a column, whatever Postgres's SQL would make of it.
func TestDefinitionsStoredByTheReleaseKeepTheirMeaning(t *testing.T) {
	r := newReleasedRig(t)
	r.Exec(`CREATE TABLE odd ("user" text, "current_date" text, "true" int, "order" text, "Mixed, (Case)" text,
		"a""b" text, "é$1" text, odd text);
		ALTER TABLE odd REPLICA IDENTITY FULL;
		INSERT INTO odd VALUES ('u', 'd', 7, 'o', 'm', 'q', 'e', 'whole')`)
	definitions := []struct{ call, groupBy, want string }{
		{"topk(user, 5)", "", "u:2"},
		{"TOPK( Current_Date , +5, true)", "USER", "u:d:14"},
		{"topk(order, 5, 3)", "true", "7:o:6"},
		{"topk(`Mixed, (Case)`, 5)", "`order`", "o:m:2"},
		{`topk("a""b", 5, 1, NULL)`, `"Mixed, (Case)"`, "m:q:2"},
		{"topk(é$1, 5, 1, 'capacity=64')", "current_date", "d:e:2"},
		{"topk(odd, 5)", "odd", "whole:whole:2"},
		{`topk('it''s \', 5, "true")`, "", `it's \:14`},
	}
	for i, d := range definitions {
		r.Text(`INSERT INTO freqsql.summaries (name, schema_name, table_name, call, counts, group_by, max_groups,
			window_micros)
			VALUES ($1, 'public', 'odd', $2, 'rows', $3, 1000, 0) RETURNING id`,
			"odd"+strconv.Itoa(i), d.call, d.groupBy)
	}
	const stored = "SELECT name, call, counts, group_by, window_micros FROM freqsql.summaries ORDER BY name"
	before := r.Text(stored)
	r.once()
	r.Exec("INSERT INTO odd TABLE odd")
	r.once()
	for i, d := range definitions {
		r.want(counts("odd"+strconv.Itoa(i)), d.want)
	}
	r.want(stored, before)
	r.want(`SELECT count(*) FROM freqsql.summaries
		WHERE (filter, time_column, bucket_micros, keep_micros) <> ('', '', 0, 0)`, "0")
	_, err := r.client().History(t.Context(), "window", time.Time{}, time.Time{})
	if !errors.Is(err, core.ErrMismatch) {
		t.Errorf("the panes of a window are taken for buckets: %v", err)
	}
}

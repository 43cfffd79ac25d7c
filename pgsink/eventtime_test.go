package pgsink_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/freqsql/freqsql/pgsink"
)

// twentyDays has panes of a day. The tests date no row within a day of the window's ends.
const twentyDays = 20 * 24 * time.Hour

// inWindow is Postgres's own answer for the rows of a source whose column is in a window of some panes, at the
// sink's time.
func inWindow(source, column, key string, paneSeconds float64) string {
	return fmt.Sprintf(`SELECT string_agg(concat_ws(':', key, x, n), ' ' ORDER BY key, n DESC, x COLLATE "C") FROM (
		SELECT %[3]s::text AS key, x, count(*) n FROM %[1]s, freqsql.sink
		WHERE floor(extract(epoch FROM %[2]s) / %[4]v) - floor(extract(epoch FROM as_of) / %[4]v) BETWEEN -20 AND 0
		GROUP BY 1, 2) exact`, source, column, key, paneSeconds)
}

func skippedOf(name string) string {
	return fmt.Sprintf("SELECT skipped FROM freqsql.status WHERE summary = '%s'", name)
}

func TestAWindowByTimeColumnEqualsGroupBy(t *testing.T) {
	r := newRig(t, `
		CREATE DOMAIN moment AS timestamp;
		CREATE FUNCTION some_time(n int) RETURNS timestamptz LANGUAGE sql AS $$ SELECT CASE n % 31
			WHEN 0 THEN NULL WHEN 1 THEN 'infinity' WHEN 2 THEN '-infinity' WHEN 3 THEN '0044-03-15 BC'
				WHEN 4 THEN '1969-12-31 23:59:59.5'
			WHEN 5 THEN '250000-01-01' WHEN 6 THEN now() + interval '300 days'
				WHEN 7 THEN now() + (3 + n % 150) * interval '1 day'
			WHEN 8 THEN now() - interval '23 days' ELSE now() - n * 7919 % 400 * interval '1 hour' END $$;
		CREATE TABLE t (id serial PRIMARY KEY, x text, g int, "When" timestamptz, plain moment, day date, list date[])
			PARTITION BY HASH (id);
		CREATE TABLE t0 PARTITION OF t FOR VALUES WITH (MODULUS 2, REMAINDER 0);
		CREATE TABLE t1 PARTITION OF t FOR VALUES WITH (MODULUS 2, REMAINDER 1);
		ALTER TABLE t REPLICA IDENTITY FULL; ALTER TABLE t0 REPLICA IDENTITY FULL; ALTER TABLE t1 REPLICA IDENTITY FULL;
		CREATE TABLE arrivals (LIKE t); CREATE TABLE changes (LIKE t)`)
	const day = 24 * 60 * 60
	insert := func(rows int) {
		r.Exec(fmt.Sprintf(`WITH i AS (INSERT INTO t (x, g, "When", plain, day)
			SELECT 'item ' || n %% 90, n %% 4, at, at AT TIME ZONE 'UTC', at
			FROM generate_series(1, %d) n, some_time(n) at RETURNING *),
				a AS (INSERT INTO arrivals TABLE i) INSERT INTO changes TABLE i`, rows))
	}
	change := func(statement string) {
		r.Exec("WITH c AS (" + statement + " RETURNING *) INSERT INTO changes TABLE c")
	}
	insert(5000)
	r.Exec("TRUNCATE changes")

	for reason, d := range map[string]pgsink.Definition{
		"of type text; want timestamptz": {Time: "x", Window: time.Hour},
		"of type int4":                   {Time: "g", Window: time.Hour},
		"of type date[]":                 {Time: "list", Window: time.Hour},
		`has no column "missing"`:        {Time: "missing", Window: time.Hour},
		"such as to_timestamp":           {Time: "g + 1", Window: time.Hour},
		"leave it out":                   {Time: pgsink.CommitTime, Window: time.Hour},
		"give a window":                  {Time: "day"},
	} {
		d.Name, d.Table, d.Call = "bad", "t", "topk(x, 3)"
		if err := r.client().Add(t.Context(), d); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("%+v gives %v; want %q", d, err, reason)
		}
	}
	for _, d := range []pgsink.Definition{
		{Name: "zoned", Time: `"When"`, GroupBy: "g"},
		{Name: "plain", Time: "plain"},
		{Name: "day", Time: "DAY"},
		{Name: "filtered", Time: "plain", Where: "1 / (id % 50) >= 0 AND g <> 2"},
		{Name: "inserts", Time: "plain", Count: pgsink.Inserts},
		{Name: "changes", Time: "plain", Count: pgsink.Changes},
	} {
		d.Table, d.Call, d.Window = "t", "topk(x, 100)", twentyDays
		r.add(d)
	}
	r.add(pgsink.Definition{
		Name: "conservative", Table: "t",
		Call: "cm_state(x, 1, 'method=conservative')", Time: "day", Window: twentyDays,
	})
	r.want("SELECT string_agg(name, ' ' ORDER BY name) FROM freqsql.summaries WHERE counts = 'rows'",
		"day filtered plain zoned")

	const unfit = `SELECT count(*) FROM %s WHERE NOT isfinite(day) OR day > now() + interval '200 days'`
	check := func(want func(query, want string)) {
		t.Helper()
		want(counts("zoned"), r.Text(inWindow("t", `"When"`, "g", day)))
		for name, source := range map[string]string{
			"plain": "t", "day": "t", "inserts": "arrivals", "changes": "changes",
		} {
			want(counts(name), r.Text(inWindow(source, "plain", "NULL", day)))
			want(skippedOf(name), r.Text(fmt.Sprintf(unfit, source)))
		}
		want(counts("filtered"),
			r.Text(inWindow("(SELECT * FROM t WHERE id % 50 <> 0 AND g <> 2) passed", "plain", "NULL", day)))
		want(skippedOf("filtered"), r.Text(`SELECT count(*) FROM t
			WHERE CASE WHEN id % 50 = 0 THEN day > now() - interval '21 days' OR day = '-infinity'
			ELSE g <> 2 AND (NOT isfinite(day) OR day > now() + interval '200 days') END`))
		estimates, err := r.client().Estimate(t.Context(), "plain", "item 7")
		r.must(err)
		r.want(countOf("plain", "item 7"), fmt.Sprint(estimates[0].Count))
	}
	churn := func(round int) {
		insert(40)
		change(fmt.Sprintf(`UPDATE t SET ("When", plain, day) = (SELECT at, at AT TIME ZONE 'UTC', at
			FROM some_time(id + 3) at) WHERE id %% 97 = %d`, round))
		change(fmt.Sprintf("UPDATE t SET x = 'moved', g = g + 1 WHERE id %% 89 = %d", round))
		change(fmt.Sprintf("DELETE FROM t WHERE id %% 83 = %d", round))
	}
	r.once()
	check(r.want)
	churn(0)
	r.once()
	check(r.want)

	// Each pane's rows outlive a crash, so a group goes just when its last row does.
	r.options.SetSaveEvery(never)
	sink, stop := r.start()
	churn(1)
	check(r.await)
	r.want("SELECT count(*) > 0 FROM freqsql.journal", "t")
	r.breakSession(sink)
	churn(2)
	check(r.await)
	stop()
	r.want(`SELECT count(*) FROM freqsql.groups g JOIN freqsql.summaries s ON s.id = summary_id WHERE time_column <> ''
		AND rows <> (SELECT sum(row_count) FROM freqsql.panes WHERE (summary_id, group_id) = (s.id, g.id))`, "0")
	change(`UPDATE t SET "When" = now() - interval '30 days' WHERE g = 1`)
	r.once()
	r.want("SELECT count(*) FROM freqsql.states WHERE summary = 'zoned' AND group_key = '1'", "0")
	check(r.want)

	// This is what is stored 190 days after a row was skipped as too far ahead.
	r.Exec(`UPDATE freqsql.summaries
		SET dated_skips = jsonb_set(dated_skips, '{far_pane}', to_jsonb(current_date - date 'epoch' + 10))
		WHERE name = 'day'`)
	if scans := r.once().Backfills; scans != 1 {
		t.Errorf("%d scans as a skipped row's time came near; want 1", scans)
	}
	check(r.want)

	r.await("SELECT active FROM pg_replication_slots", "f")
	r.Exec("SELECT pg_drop_replication_slot(slot_name) FROM pg_replication_slots")
	churn(3)
	r.once()
	r.want(counts("zoned"), r.Text(inWindow("t", `"When"`, "g", day)))
	r.want(skippedOf("day"), r.Text(fmt.Sprintf(unfit, "t")))
	r.want(gaps, "changes conservative inserts")
}

func TestAWindowByTimeColumnMovesAcrossRestarts(t *testing.T) {
	const fill = `INSERT INTO t SELECT 'item ' || n % 3, n / 100, now() + (n - 200) * interval '7 ms'
		FROM generate_series(0, 399) n`
	r := newRig(t, "CREATE TABLE t (x text, g int, at timestamptz); ALTER TABLE t REPLICA IDENTITY FULL")
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "topk(x, 100)", GroupBy: "g", Time: "at", Window: time.Second})
	r.Exec(fill)
	const isPastEveryRow = "SELECT max(at) + interval '1.1 s' < min(as_of) FROM t, freqsql.sink"
	for round := 0; round < 3 || r.Text(isPastEveryRow) == "f"; round++ {
		r.once()
		r.want(counts("s"), r.Text(inWindow("t", "at", "g", 0.05)))
		if round < 2 {
			r.Exec(fill)
		}
		r.Exec("DELETE FROM t WHERE ctid IN (SELECT ctid FROM t ORDER BY md5(at::text) LIMIT 3)")
	}
	r.once()
	r.want(`SELECT (SELECT count(*) FROM freqsql.groups), (SELECT count(*) FROM freqsql.panes), skipped
		FROM freqsql.status`, "0|0|0")
}

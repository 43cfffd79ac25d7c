package pgsink_test

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink"
)

const ordersTable = `
	CREATE SCHEMA app;
	CREATE FUNCTION app.inner_step(n int) RETURNS int IMMUTABLE LANGUAGE sql AS 'SELECT n % 3';
	CREATE FUNCTION app.tier(n int) RETURNS int IMMUTABLE LANGUAGE plpgsql AS 'BEGIN RETURN app.inner_step(n); END';
	CREATE FUNCTION app.moody(n int) RETURNS int STABLE LANGUAGE sql AS 'SELECT n';
	CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
	CREATE TABLE o (id int PRIMARY KEY, url text, n int, price numeric(6,2), at timestamptz, doc jsonb, "n+1" int,
		due timestamp GENERATED ALWAYS AS (timezone('UTC', at) + interval '1 day') STORED,
		tier int GENERATED ALWAYS AS (app.tier(n)) STORED);
	ALTER TABLE o REPLICA IDENTITY FULL;
	INSERT INTO o SELECT i, (ARRAY['/A', '/a', 'x,"y\)', NULL, '', 'now'])[i % 6 + 1], i % 7, i % 4 * 1.25,
		timestamptz '2024-03-01 00:00+00' + i * interval '1 hour', jsonb_build_object('k', i % 2)
		FROM generate_series(1, 200) i;`

// inApp gives the rig's later sessions a search path that has the schema app.
func (r *rig) inApp() {
	r.Exec(`DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET search_path = app, public', current_database()); END $$;
		SET search_path = app, public; SET TimeZone = UTC`)
}

func TestAddRefusesWhatDependsOnMoreThanTheRow(t *testing.T) {
	r := newRig(t,
		ordersTable+"CREATE TABLE keyed (id int PRIMARY KEY, a int, b int, c int GENERATED ALWAYS AS (b + 1) STORED)")
	r.inApp()
	client := r.client()
	refused := func(d pgsink.Definition, reason string) {
		t.Helper()
		d.Name = "s"
		err := client.Add(t.Context(), d)
		_, isRefusal := errors.AsType[*pgsink.RefusalError](err)
		if !isRefusal && !errors.Is(err, core.ErrInvalid) || !strings.Contains(err.Error(), reason) {
			t.Fatalf("%+v gives %v; want a refusal with %q", d, err, reason)
		}
	}
	for condition, reason := range map[string]string{
		"n > 1; SELECT 1":             "semicolon",
		"n > 1) OR (true":             "closes no bracket",
		"n > 1, true":                 "a list",
		"n > 1 /* open":               "left open",
		"url = E'a\\'":                "left open",
		"n > $1":                      "parameter",
		"n > 1 ORDER BY 1":            "syntax error",
		"n IN (SELECT id FROM keyed)": "subquery",
		"n IN (VALUES (1))":           "subquery",
		"at > now()":                  "now()",
		"at > CURRENT_DATE":           "the time",
		"url = current_user":          "session",
		"at > 'now'":                  "'now' or 'today'",
		"at > date ' Today '":         "'now' or 'today'",
		`at > E'n\x6fw'`:              "'now' or 'today'",
		"at = ANY ('{yesterday}')":    "'now' or 'today'",
		"at <@ tstzrange '[today,)'":  "'now' or 'today'",
		"url::date > at":              "to_date",
		"age(at) > '1 day'":           "the time",
		"random() < 0.5":              "random()",
		"moody(n) = 1":                "IMMUTABLE",
		"current_setting('a.b') = ''": "current_setting",
		"n::regclass::text = url":     "catalog",
		"sum(n) > 1":                  "aggregate",
		"rank() OVER () > 1":          "window",
		"generate_series(1, n) > 1":   "set-returning",
		"xmin::text = '1'":            "system columns",
		"o IS NULL":                   "whole row",
		"to_jsonb(o.*) ? 'a'":         "whole row",
		"o.to_jsonb ? 'a'":            "whole row",
		"nothing > 1":                 "nothing",
		"n > 1 / 0":                   "division by zero",
		"_commit_time > at":           "stand alone",
	} {
		refused(pgsink.Definition{Table: "o", Call: "topk(url, 5)", Where: condition}, reason)
	}
	for call, reason := range map[string]string{
		"topk(url, 5, random())":        "random()",
		"topk(url, 5, lower(url))":      "a weight",
		"topk(url, 2 + 3)":              "want a constant",
		"topk(url COLLATE loose, 5)":    "nondeterministic",
		"topk((url, doc), 5)":           "part of a key",
		"topk((url, (n, n)), 5)":        "record",
		"topk((url, now()), 5)":         "now()",
		"topk(url, 5, (n, n))":          "counted whole",
		`topk(n+1, 5, "n+1")`:           "both a column and an expression",
		"topk(lower(url), 5) FROM o":    "nothing after",
		"topk(lower(url), , 5)":         "missing",
		"hhh_prefix((url, url), 0.1)":   "counted whole",
		"topk(lower(url), 5, no_such)":  "has no column",
		"topk(unnest(ARRAY[n, id]), 5)": "set-returning",
	} {
		refused(pgsink.Definition{Table: "o", Call: call}, reason)
	}
	refused(pgsink.Definition{Table: "o", Call: "topk(url, 5)", Where: "n"}, "boolean")
	refused(pgsink.Definition{Table: "o", Call: "topk(url, 5)", GroupBy: "now()::date"}, "now()")
	refused(pgsink.Definition{Table: "keyed", Call: "topk(id + c, 5)", Where: "a > 0"}, `columns ("a", "b")`)
	r.want(traces, "")
}

func TestBackfilledExpressionsEqualGroupBy(t *testing.T) {
	r := newRig(t, ordersTable)
	r.inApp()
	cases := []struct{ item, weight, group, where string }{
		{item: "lower(url)", weight: "price * n", group: "o.n % 2",
			where: "url <> 'now' -- no date\n AND at > '2024-03-02'"},
		{item: `concat(url, $q$,)'$q$, E'\'', /* a /* nested */ ) */ at::date)`, group: "date_trunc('week', at)"},
		{item: "extract(dow FROM at + interval '1 day')", where: "(doc->>'k')::int = ANY (ARRAY[1, 2])"},
		{item: "CASE WHEN n BETWEEN 1 AND 3 THEN coalesce(nullif(url, ''), 'none') ELSE to_char(at, 'Dy') END",
			where: "(n, id) > (2, 9)"},
		{item: "tier", group: "tier(n + 1)"},
		{item: "o.tier * 10 + n", where: "tier > 0"},
		{item: "n", where: "true"},
	}
	for i, c := range cases {
		call := "topk(" + c.item + ", 100)"
		if c.weight != "" {
			call = "topk(" + c.item + ", 100, " + c.weight + ")"
		}
		r.add(pgsink.Definition{Name: fmt.Sprint(i), Table: "o", Call: call, GroupBy: c.group, Where: c.where})
	}
	r.add(pgsink.Definition{
		Name: "failing", Table: "o", Call: "topk(12 / n, 100)", Where: "6 / (id % 50) >= 0 AND id > 20",
	})
	r.add(pgsink.Definition{Name: "pairs", Table: "o", Call: "topk((url, id < 7, at::date), 100)", Where: "id < 13"})
	r.add(pgsink.Definition{
		Name: "dated", Table: "o", Call: "topk(n, 100)", Time: "due", Window: 24 * time.Hour, Where: "id > 200",
	})
	r.Exec("ALTER DATABASE " + r.Text("SELECT quote_ident(current_database())") + " RESET search_path")
	r.Exec(`INSERT INTO o (id, n, at) VALUES (201, 1, now() - interval '30 hours'),
		(202, 2, now() - interval '60 hours')`)
	r.once()
	r.want(counts("dated"), "1:1")
	for i, c := range cases {
		r.want(fmt.Sprintf(`SELECT group_key, item, trim_scale(count::numeric) FROM freqsql.results
			WHERE summary = '%d' AND count > 0 ORDER BY 1, 2`, i),
			r.Text(fmt.Sprintf("SELECT (%s)::text, (%s)::text, trim_scale(sum(%s)) FROM o WHERE (%s\n) "+
				"AND (%[2]s) IS NOT NULL GROUP BY 1, 2 HAVING sum(%[3]s) > 0 ORDER BY 1, 2",
				cmp.Or(c.group, "NULL"), c.item, cmp.Or(c.weight, "1"), cmp.Or(c.where, "true"))))
	}
	wantFailingSkipped := func() {
		t.Helper()
		r.want("SELECT item, count FROM freqsql.results WHERE summary = 'failing' ORDER BY 1",
			r.Text(`SELECT (12 / n)::text, count(*) FROM o WHERE id > 20 AND id % 50 <> 0 AND n <> 0 GROUP BY 1
				ORDER BY 1`))
		r.want("SELECT skipped FROM freqsql.status WHERE summary = 'failing'",
			r.Text("SELECT count(*) FROM o WHERE id % 50 = 0 OR id > 20 AND n = 0"))
	}
	wantFailingSkipped()
	r.want(`SELECT count FROM freqsql.results WHERE summary = 'pairs' AND item = '["x,\"y\\)",1,"2024-03-01"]'`, "1")

	r.Exec("DELETE FROM o WHERE id BETWEEN 40 AND 60")
	r.once()
	wantFailingSkipped()

	replica, err := pgsink.Connect(t.Context(),
		r.cluster.Standby(t).DSN(r.Text("SELECT current_database()"), r.Text("SELECT current_user")))
	r.must(err)
	defer func() { _ = replica.Close() }()
	for _, e := range []struct{ name, item, want string }{
		{"pairs", `[ "x,\"y\\)", true, "March 1, 2024" ]`, "1"},
		{"pairs", `[null,0,"2024-03-01"]`, "1"},
		{"pairs", `["",0,"2024-03-02"]`, "0"},
		{"5", "011", r.Text("SELECT count(*) FROM o WHERE n = 1")},
	} {
		got, err := replica.Estimate(t.Context(), e.name, e.item)
		if err != nil || len(got) != 1 || fmt.Sprint(got[0].Count) != e.want {
			t.Errorf("the estimate of %s in %s is %v, %v; want %s", e.item, e.name, got, err, e.want)
		}
	}
	if _, err := replica.Estimate(t.Context(), "pairs", `["a"]`); !errors.Is(err, core.ErrInvalid) {
		t.Errorf("the estimate of too short a key gives %v", err)
	}
}

func TestARedefinedFunctionIsNoticed(t *testing.T) {
	r := newRig(t, ordersTable)
	r.inApp()
	r.add(pgsink.Definition{Name: "rows", Table: "o", Call: "topk(tier(n), 100)"})
	r.add(pgsink.Definition{Name: "generated", Table: "o", Call: "topk(tier, 100)"})
	r.add(pgsink.Definition{Name: "items", Table: "o", Call: "topk(tier(n), 100)", Count: pgsink.Changes})
	r.add(pgsink.Definition{
		Name: "filtered", Table: "o", Call: "topk(url, 100)", Where: "tier(n) = 1", Count: pgsink.Changes,
	})
	r.Exec("CREATE TYPE path AS ENUM ('/a')")
	r.add(pgsink.Definition{Name: "cast", Table: "o", Call: "topk(url::app.path, 100)", Where: "url LIKE '/%'"})
	r.start()
	r.Exec("INSERT INTO o (id, url, n) VALUES (201, 'a', 4)")
	r.await(counts("items"), "1:1")
	exact := strings.Replace(exactCounts, "FROM t", "FROM (SELECT tier(n) x FROM o) t", 1)
	r.await(counts("rows"), r.Text(exact))
	r.await(counts("generated"), r.Text(exact))

	r.await(counts("cast"), "/a:34")
	r.Exec("ALTER TYPE app.path ADD VALUE '/A'")
	r.await(counts("cast"), "/a:34 /A:33")

	checks := func() int { return strings.Count(r.cluster.Log(), "parse tree:") }
	before := checks()
	r.Exec("INSERT INTO o (id, url, n) VALUES (202, 'a', 4)")
	r.await(counts("items"), "1:2")
	if before == 0 || checks() != before {
		t.Errorf("%d expressions were checked, and %d after a checkpoint; want some, and no more", before, checks())
	}

	r.Exec(`CREATE OR REPLACE FUNCTION inner_step(n int) RETURNS int IMMUTABLE LANGUAGE sql AS 'SELECT n % 3';
		ALTER FUNCTION tier COST 5`)
	r.Exec("INSERT INTO o (id, url, n) VALUES (203, 'a', 4)")
	r.await(counts("items"), "1:3")
	r.want(gaps, "NULL")

	r.Exec("CREATE OR REPLACE FUNCTION inner_step(n int) RETURNS int IMMUTABLE LANGUAGE sql AS 'SELECT n % 2'")
	r.await(counts("rows"), r.Text(exact))
	r.await(gaps, "filtered items")
	r.want(counts("items"), "1:3")
	r.want(counts("filtered"), "a:3")
	r.await(stateOf("generated"), "failed") // the table keeps the old values
	r.wantFailed("generated", `UPDATE "public"."o" SET "tier" = DEFAULT`)
	r.Exec("UPDATE o SET tier = DEFAULT")
	r.must(r.client().Rebuild(t.Context(), "generated"))
	r.await(counts("generated"), r.Text(strings.Replace(exactCounts, "FROM t", "FROM (SELECT tier x FROM o) t", 1)))
	r.once()
	filtered := r.Text(counts("filtered"))

	r.Exec("ALTER FUNCTION tier VOLATILE")
	r.await(stateOf("rows"), "failed")
	r.wantFailed("rows", "IMMUTABLE")
	r.Exec("ALTER FUNCTION tier IMMUTABLE")
	r.await(counts("rows"), r.Text(exact))
	r.await(counts("filtered"), filtered)
}

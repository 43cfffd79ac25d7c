package pgsink_test

import (
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/internal/testkit/pgtest"
	"github.com/freqsql/freqsql/pgsink"
)

// typedTables is a database whose own settings would write values in other ways than the sink needs.
type typedTables struct {
	*pgtest.DB
	t      *testing.T
	client *pgsink.Client
}

func newTypedTables(t *testing.T) typedTables {
	db := pgtest.New(t, "timezone=Asia/Kolkata", "datestyle=SQL, DMY", "intervalstyle=iso_8601",
		"bytea_output=escape", "extra_float_digits=0").Database(t)
	db.Exec(pgtest.SampleTypes)
	client, err := pgsink.Connect(t.Context(), db.DSN)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = client.Close() })
	return typedTables{db, t, client}
}

func (db typedTables) add(d pgsink.Definition) {
	db.t.Helper()
	if err := db.client.Add(db.t.Context(), d); err != nil {
		db.t.Fatalf("%s: %v", d.Name, err)
	}
}

func (db typedTables) catchUp() pgsink.Stats {
	db.t.Helper()
	sink, err := pgsink.New(db.DSN, pgsink.Options{Once: true, Logger: slog.New(slog.DiscardHandler)})
	if err == nil {
		err = sink.Run(db.t.Context())
	}
	if err != nil {
		db.t.Fatal(err)
	}
	return sink.Stats()
}

// checkSample compares by the type's own equality, so any spelling of a value will do.
func (db typedTables) checkSample(when, table string, s pgtest.Sample) {
	for _, c := range []struct{ summary, column, rows string }{
		{table + "_items", "item", "x IS NOT NULL"}, {table + "_groups", "group_key", "true"},
	} {
		differences := db.Text(fmt.Sprintf(`
			WITH want AS (SELECT x, count(*)::numeric FROM %s WHERE %s GROUP BY x),
				got AS (SELECT %s::%s, count::numeric FROM freqsql.results WHERE summary = $1)
			(SELECT 'lacks', * FROM (TABLE want EXCEPT ALL TABLE got) d)
			UNION ALL (SELECT 'has', * FROM (TABLE got EXCEPT ALL TABLE want) d)`,
			table, c.rows, c.column, s.Type), c.summary)
		if differences != "" {
			db.t.Errorf("%s, %s as %s (%s):\n%s", when, s.Type, c.column,
				db.Text("SELECT state, message FROM freqsql.status WHERE summary = $1", c.summary), differences)
		}
	}
}

func (db typedTables) checkEstimates(table string, s pgtest.Sample) {
	for _, value := range s.Values {
		want := db.Text("SELECT count(*) FROM "+table+" WHERE x = $1::text::"+s.Type, value)
		got, err := db.client.Estimate(db.t.Context(), table+"_items", value)
		if err != nil || len(got) != 1 || got[0].Count.Item().String() != want {
			db.t.Errorf("the estimate of %s %q is %v, %v; want %s", s.Type, value, got, err, want)
		}
	}
}

func TestEveryTypeCountsAsGroupByDoes(t *testing.T) {
	db := newTypedTables(t)
	// An input without a zone must mean the same to this session and to the sink's.
	db.Exec("SET timezone = 'UTC'; SET datestyle = 'ISO, MDY'")
	each := func(do func(table string, s pgtest.Sample)) {
		for i, s := range pgtest.Samples {
			do(fmt.Sprintf("sample%d", i), s)
		}
	}
	insert := func(table string, s pgtest.Sample) {
		db.Exec("INSERT INTO "+table+" (x) SELECT v::"+s.Type+" FROM unnest($1::text[] || NULL::text) v", s.Values)
	}
	each(func(table string, s pgtest.Sample) {
		db.Exec(fmt.Sprintf(`CREATE TABLE %s (id serial, one int DEFAULT 1, x %s);
			ALTER TABLE %[1]s REPLICA IDENTITY FULL`, table, s.Type))
		insert(table, s)
		db.add(pgsink.Definition{Name: table + "_items", Table: table, Call: "topk(x, 100)"})
		db.add(pgsink.Definition{Name: table + "_groups", Table: table, Call: "topk(one, 1)", GroupBy: "x"})
	})
	db.catchUp()
	each(func(table string, s pgtest.Sample) { db.checkSample("after the backfill", table, s) })

	each(func(table string, s pgtest.Sample) {
		insert(table, s)
		insert(table, s)
		db.Exec(fmt.Sprintf(`UPDATE %s SET x = (SELECT x FROM %[1]s WHERE id = 2) WHERE id %% 5 = 0;
			DELETE FROM %[1]s WHERE id %% 4 = 3 OR x = (SELECT x FROM %[1]s WHERE id = 1) AND id > 1`, table))
	})
	if stats := db.catchUp(); stats.Backfills != 0 || stats.Changes == 0 {
		t.Errorf("the changes did not all come through the stream: %+v", stats)
	}
	each(func(table string, s pgtest.Sample) {
		db.checkSample("after the stream", table, s)
		db.checkEstimates(table, s)
	})
}

func TestTypesServeAsWeightsTimesAndAddresses(t *testing.T) {
	db := newTypedTables(t)
	const rows = `INSERT INTO t
		VALUES ('a', 1.25, 0.5, '10.1.2.3/24', now(), now() AT TIME ZONE 'UTC', (now() AT TIME ZONE 'UTC')::date)`
	db.Exec(`CREATE TABLE t (x text, n sale_price, f float4, ip inet, zoned timestamptz, plain timestamp, day date);
		ALTER TABLE t REPLICA IDENTITY FULL;` + rows)
	want := map[string]string{
		"topk(x, 1, n)":                      "a|2.50",
		"topk(x, 1, f)":                      "a|1.00",
		"hhh_prefix(ip, 0.5)":                "10.1.2.3/32|2.00",
		"decayed_freq(x, zoned, 1, '1d')":    "a|2.00",
		"decayed_freq(x, plain, 1, '1d')":    "a|2.00",
		"decayed_freq(x, day, 1, '100000d')": "a|2.00",
	}
	names := map[string]string{}
	for call := range want {
		names[call] = fmt.Sprintf("s%d", len(names))
		db.add(pgsink.Definition{Name: names[call], Table: "t", Call: call})
	}
	db.catchUp()
	db.Exec(rows)
	db.catchUp()
	for call, name := range names {
		if got := db.Text(`SELECT item, round(count::numeric, 2) FROM freqsql.results
			WHERE summary = $1`, name); got != want[call] {
			t.Errorf("%s gives %q, want %q", call, got, want[call])
		}
	}
}

func TestTypesThatCannotBeComparedByTextAreRefused(t *testing.T) {
	db := newTypedTables(t)
	db.Exec(`CREATE COLLATION blind (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
		CREATE TYPE pair AS (a numeric, b int); CREATE TYPE public.int4 AS (a numeric)`)
	for i, typ := range []string{
		"json", "xml", "point", "numrange", "numeric[]", "price[]", "pair", "public.int4", "text COLLATE blind",
	} {
		table := fmt.Sprintf("t%d", i)
		db.Exec(fmt.Sprintf("CREATE TABLE %s (id int, odd %s)", table, typ))
		for _, d := range []pgsink.Definition{{Call: "topk(odd, 1)"}, {Call: "topk(id, 1)", GroupBy: "odd"}} {
			d.Name, d.Table, d.Count = table, table, pgsink.Inserts
			if err := db.client.Add(t.Context(), d); err == nil || !strings.Contains(err.Error(), "odd") {
				t.Errorf("%s in %+v: %v; want a refusal that names the column", typ, d, err)
			}
		}
	}
}

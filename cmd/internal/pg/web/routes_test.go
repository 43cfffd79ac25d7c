package web

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/freqsql/freqsql/internal/testkit/pgtest"
	"github.com/freqsql/freqsql/pgsink"
)

func TestEveryRouteDirectlyThroughAPoolerAndOnAReplica(t *testing.T) {
	cluster := pgtest.New(t)
	db := cluster.Database(t)
	start := time.Now().UTC().Truncate(time.Hour).Add(-5 * time.Hour)
	hour := func(n int) string { return start.Add(time.Duration(n) * time.Hour).Format(time.RFC3339) }
	db.Exec("CREATE TABLE sales (product text, land text, ip inet, units int8, at timestamptz); " +
		"ALTER TABLE sales REPLICA IDENTITY FULL")
	db.Exec(fmt.Sprintf(`INSERT INTO sales VALUES
		('tea', 'DE', '10.0.0.1', 9007199254740993, '%[1]s'), ('tea', 'DE', '10.0.0.1', 1, '%[1]s'),
		('tea', 'DE', '10.0.0.1', 1, '%[2]s'),
		('jam', 'DE', '10.0.0.2', 1, '%[2]s'), ('jam', 'DE', '10.0.0.3', 1, '%[2]s'),
		('tea', 'DE', '10.0.0.4', 1, '%[3]s'),
		(e'<b>\n', '', NULL, 1, '%[1]s'), ('oil', NULL, NULL, 1, '%[1]s')`, hour(0), hour(2), hour(3)))
	add(t, db,
		pgsink.Definition{Name: "lands", Table: "sales", Call: "topk(product, 5)", GroupBy: "land"},
		pgsink.Definition{Name: "units", Table: "sales", Call: "topk(product, 5, units)"},
		pgsink.Definition{Name: "nets", Table: "sales", Call: "hhh_prefix(ip, 0.4)"},
		pgsink.Definition{Name: "pairs", Table: "sales", Call: "hhh_prefix2(ip, ip, 0.4)"},
		pgsink.Definition{Name: "any", Table: "sales", Call: "cm_state(product)", GroupBy: "land"},
		pgsink.Definition{
			Name: "hourly", Table: "sales", Call: "topk(product, 5)", GroupBy: "land", Time: "at", Bucket: time.Hour,
			Keep: 1000 * time.Hour,
		})
	runSink(t, db)
	db.Exec("INSERT INTO sales VALUES ('fig', 'FR', NULL, 1, $1)", hour(-500))
	pgtest.Eventually(t, func() string {
		return db.Text("SELECT 'no event' WHERE NOT EXISTS (SELECT FROM freqsql.events WHERE (summary, " +
			"item) = ('lands', 'fig'))")
	})

	hourly := "summary=hourly&group=DE"
	cases := []struct {
		path string
		code int
		want string
	}{
		{"status", 200, `{"connected":true,"error":null,"database":"` + db.Name +
			`","read_at":"2…"sink":{"running":true`},
		{"status", 200,
			`"name":"any"…"kind":"estimates"…"name":"hourly"…"time_column":"at",` +
				`"bucket_seconds":3600,"keep_seconds":3600000,"kind":"ranking","state":"live","incomplete":false…` +
				`"kind":"prefixes"`},
		{"results?summary=lands&group=DE", 200,
			`{"summary":"lands","group":"DE","groups":[null,"","DE","FR"],"state":"live","incomplete":false,"rows":[` +
				`{"item":"tea","pos":1,"count":4,"low":4,"high":4,"certain":true,"residual":null,"rate":null,` +
				`"share":0.6666666666666666},` +
				`{"item":"jam","pos":2,"count":2,…}]}`},
		{"results?summary=lands", 200, `"group":null…"rows":[{"item":"oil"`},
		{"results?summary=lands&group=", 200, `"group":""…"rows":[{"item":"\u003cb\u003e\n"`},
		{"results?summary=lands&group=XX", 200, `"rows":[]`},
		{"results?summary=units", 200, `"count":9007199254740996,`},
		{"results?summary=nets", 200, `"count":6,…"residual":3,…"item":"10.0.0.1/32"…"parents":[null,0]}`},
		{"results?summary=pairs", 200, `"share":…}]}`},
		{"results?summary=any", 200, `"groups":[null,"","DE","FR"]…"rows":[]`},
		{"results?" + hourly, 200, `"groups":[null,"","DE","FR"]…"rows":[]`},
		{"estimate?summary=any&group=DE&item=tea", 200, `"item":"tea","count":4,"low":4,"high":4}`},
		{"estimate?summary=lands&item=tea", 200, `"count":0,"low":0,"high":0}`},
		{"events?summary=lands&group=FR", 200, `"summary":"lands","group":"FR","item":"fig","change":"entered"}]}`},
		{"events", 200, `"item":"fig"`},
		{"history?" + hourly + "&to=" + hour(4), 200, fmt.Sprintf(`"step_seconds":3600,"times":[%q,%q,%q,%q],`,
			hour(0), hour(1), hour(2), hour(3)) +
			`"series":[{"item":"tea","counts":[2,null,1,1]},{"item":"jam","counts":[null,null,2,null]}],"as_of":"2`},
		{"history?" + hourly + "&items=1&from=" + hour(2) + "&to=" + hour(3), 200,
			`"series":[{"item":"jam","counts":[2]}]`},
		{"history?" + hourly + "&from=" + hour(-396) + "&to=" + hour(4), 200,
			`"step_seconds":7200…null,2,2]},{"item":"jam"…null,2]}]`},
		{"history?" + hourly + "&from=0002-01-01&to=9999-01-01", 200, `"step_seconds":21600`},
		{"history?summary=hourly&group=XX", 200, `"times":[],"series":[]`},
		{"span?" + hourly + "&from=" + hour(2) + "&to=" + hour(4), 200,
			`"item":"jam"…"previous":null},{"item":"tea","pos":2,"count":2,…` +
				`"previous":{"pos":1,"count":2,"low":2,"high":2}}],` +
				fmt.Sprintf(`"previous_from":%q,"previous_to":%q,"previous_kept":true`, hour(0), hour(2)) +
				`…"obstacle":null…"changes":[{"item":"jam"…"delta":{"count":2,"low":2,"high":2},"certain":true}]}}`},
		{"estimate?" + hourly + "&item=tea&from=" + hour(2), 200, `"count":2,"low":2,"high":2}`},
		{"estimate?" + hourly + "&item=tea&from=" + hour(1) + "&to=" + hour(2), 200, `"count":0,"low":0,"high":0}`},
		{"span?" + hourly + "&from=" + hour(-600) + "&to=" + hour(4), 200, `"previous_kept":false`},
		{"span?" + hourly + "&from=0002-01-01&to=9999-01-01", 200, `"count":4…"previous_from":null`},
		{"span?" + hourly, 200, `"from":null,"to":null…"count":4…"previous_kept":false`},

		{"results", 400, `{"error":"the parameter summary is missing`},
		{"span", 400, `summary is missing`},
		{"results?summary=lands&group=%00", 400, `no zero byte`},
		{"results?summary=%zz", 400, `cannot be read`},
		{"estimate?summary=lands", 400, `item is missing`},
		{"estimate?summary=nets&item=tea", 400, `tea`},
		{"history?summary=lands", 400, `has no buckets`},
		{"history?" + hourly + "&items=51", 400, `want 1 to 50`},
		{"span?" + hourly + "&from=noon", 400, `want a time`},
		{"span?" + hourly + "&from=" + hour(1) + "&to=" + hour(1), 400, `is empty`},
		{"estimate?summary=lands&group=XX&item=tea", 404, `no group`},
		{"results?summary=none", 404, `none`},
		{"events?summary=none", 404, `none`},
		{"span?summary=none", 404, `none`},
		{"none", 404, `no such route`},
	}
	for name, dsn := range map[string]string{
		"direct": db.DSN, "pooled": cluster.Pooled(t, db.Name).DSN, "behind nginx": db.DSN,
		"replica": cluster.Standby(t).DSN(db.Name, "postgres"),
	} {
		t.Run(name, func(t *testing.T) {
			s := serve(t, dsn, "")
			if name == "behind nginx" {
				s = s.behindNginx()
			}
			s.watch("summary=units").await("results", `"item":"tea"`)
			for _, c := range cases {
				s.want("/api/"+c.path, c.code, c.want)
			}
		})
	}
}

func TestNothingInstalledAndEveryOlderSchemaAreReadAndLeftAlone(t *testing.T) {
	cluster := pgtest.New(t)
	s := serve(t, cluster.Database(t).DSN, "")
	s.want("/api/status", 200, `"connected":true…"summaries":[]`)
	s.want("/api/events", 200, `{"events":[]}`)
	s.want("/api/results?summary=urls", 404, `urls`)

	dumps, _ := filepath.Glob("../../../../testdata/postgres/v*.sql")
	if len(dumps) == 0 {
		t.Fatal("no golden dumps")
	}
	for _, path := range dumps {
		dump, err := os.ReadFile(path)
		must(t, err)
		db := cluster.Database(t)
		db.Exec(string(dump))
		const versions = "SELECT max(version) FROM freqsql.migrations"
		version := db.Text(versions)
		name := db.Text("SELECT min(summary) FROM freqsql.results WHERE group_key IS NULL")
		s := serve(t, db.DSN, "")
		s.want("/api/status", 200, `"connected":true…"running":false…"name":"`+name+`"`)
		s.want("/api/results?summary="+name, 200, `"state":"stale"…"pos":1`)
		s.want("/api/results?summary=cm", 200, `"rows":[]`)
		s.want("/api/events", 200, `{"events":[`)
		if got := db.Text(versions); got != version {
			t.Errorf("%s was migrated from %s to %s", path, version, got)
		}
	}
}

func TestAMissingRightBreaksOnlyItsRoute(t *testing.T) {
	cluster := pgtest.New(t)
	db := withHits(t, cluster)
	runSink(t, db)
	db.Exec("CREATE ROLE web_reader LOGIN")
	dsn := cluster.DSN(db.Name, "web_reader")
	if _, err := New(t.Context(), dsn, "", nil); statusCode(err) != 403 {
		t.Errorf("a role with no rights starts with %v; want permission denied", err)
	}
	db.Exec(`GRANT USAGE ON SCHEMA freqsql TO web_reader; GRANT SELECT ON ALL TABLES IN SCHEMA freqsql TO web_reader;
		REVOKE SELECT ON freqsql.events FROM web_reader`)
	s := serve(t, dsn, "")
	s.want("/api/events", 403, `permission denied`)
	s.want("/api/estimate?summary=urls&item=/a", 200, `"count":2`)
	w := s.watch("summary=urls")
	w.await("events", `{"events":[],"error":"…permission denied`)
	w.await("results", `"item":"/a"`)
	w.await("status", `"connected":true`)
}

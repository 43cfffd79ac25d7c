package pgsink_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/testkit/pgtest"
	"github.com/freqsql/freqsql/pgsink"
	"github.com/freqsql/freqsql/udf"
)

// Each partition has several hundred pages, and so more than one range.
const salesTable = `
	CREATE TABLE sales (id int, product text, country text, price int, at timestamptz, pad text)
		PARTITION BY LIST ((id % 2));
	CREATE TABLE even PARTITION OF sales FOR VALUES IN (0) WITH (fillfactor = 10);
	CREATE TABLE odd PARTITION OF sales FOR VALUES IN (1) WITH (fillfactor = 10);
	INSERT INTO sales SELECT i, 'P' || i * i % 23, (ARRAY['de', 'fr', NULL])[i % 3 + 1], i % 7 + 1,
		timestamptz '2024-03-01 00:00+00' + i % 5 * interval '7 hours', repeat('x', 300)
		FROM generate_series(1, 3000) i;`

func scannedLines(result pgsink.ScanResult) string {
	var lines []string
	for _, group := range result.Groups {
		for _, row := range group.Rows {
			lines = append(lines, fmt.Sprintf("%v|%v|%v", group.Key, row.Item, row.Count))
		}
	}
	return strings.Join(lines, "\n")
}

// A scanCase is a topk that Postgres's GROUP BY can answer too.
type scanCase struct {
	table, item, weight, where, group string
	connections                       int
}

func (q scanCase) check(t *testing.T, db *pgtest.DB, dsn string) {
	t.Helper()
	weight, where, group := cmp.Or(q.weight, "1"), cmp.Or(q.where, "true"), cmp.Or(q.group, "NULL::text")
	result, err := pgsink.Scan(t.Context(), dsn, q.table, fmt.Sprintf("topk(%s, 500, %s)", q.item, weight),
		pgsink.ScanOptions{Where: q.where, GroupBy: q.group, Jobs: 2})
	if err != nil {
		t.Errorf("%+v: %v", q, err)
		return
	}
	want := db.Text(fmt.Sprintf(`SELECT * FROM (SELECT (%s)::text g, (%s)::text x, sum(%s) n FROM %s WHERE %s
		GROUP BY 1, 2) exact
		WHERE x IS NOT NULL`, group, q.item, weight, q.table, where))
	sorted := func(text string) []string { return slices.Sorted(strings.SplitSeq(text, "\n")) }
	got := scannedLines(result)
	sameLines := want != "" && slices.Equal(sorted(got), sorted(want))
	if !sameLines || result.Connections != q.connections || result.Skipped != 0 {
		t.Errorf("%+v gives, on %d connections and with %d rows skipped,\n%s\nwant\n%s",
			q, result.Connections, result.Skipped, got, want)
	}
}

func TestScanEqualsGroupBy(t *testing.T) {
	r := newRig(t, salesTable+`
		CREATE VIEW cheap AS SELECT * FROM sales WHERE price < 4;
		CREATE MATERIALIZED VIEW frozen WITH (fillfactor = 10) AS TABLE sales;
		CREATE TABLE parent (LIKE sales); CREATE TABLE child () INHERITS (parent) WITH (fillfactor = 10);
		INSERT INTO parent SELECT * FROM sales WHERE id < 10; INSERT INTO child TABLE sales;
		CREATE FUNCTION cutoff() RETURNS timestamptz STABLE LANGUAGE plpgsql AS 'BEGIN RETURN now(); END';
		CREATE EXTENSION file_fdw; CREATE SERVER files FOREIGN DATA WRAPPER file_fdw;
		CREATE FOREIGN TABLE remote (product text) SERVER files OPTIONS (filename 'PG_VERSION');
		CREATE ROLE reader LOGIN; GRANT SELECT ON sales, cheap, parent TO reader;
		CREATE ROLE lonely LOGIN CONNECTION LIMIT 1; GRANT SELECT ON frozen TO lonely;
		CREATE ROLE narrow LOGIN; GRANT SELECT (product, price) ON sales TO narrow;
		CREATE TABLE guarded WITH (fillfactor = 10) AS TABLE sales; ALTER TABLE guarded ENABLE ROW LEVEL SECURITY;
		CREATE POLICY german ON guarded TO reader USING (country = 'de');
		CREATE POLICY past ON guarded TO narrow USING (at < now() AND price = 1);
		GRANT SELECT ON guarded TO reader, narrow`, "wal_level=replica", "timezone=Asia/Kolkata")
	for role, cases := range map[string][]scanCase{
		"postgres": {
			{"remote", "product", "", "", "", 1},
			{"frozen", "product", "price", "", "country", 2},
			{"sales", "lower(product)", "price * 2", "price > 2 OR country = 'de' -- a comment\n", "upper(country)", 2},
			{"sales", "at::date", "", "at >= '2024-03-01 10:00'", "", 2},
			{"sales", "product", "", "at > now() - interval '500 years'", "", 1},
			{"sales", "product", "", "at < current_date", "", 1},
			{"sales", "product", "", "at < 'Today'", "", 1},
			{"sales", "product", "", "at < cutoff()", "", 1},
			{"sales", "product", "", "random() < 2", "", 1},
			{"sales", "product", "", "price > (SELECT avg(price) FROM sales)", "", 1},
			{"sales", "(SELECT product FROM frozen f WHERE f.id = sales.id ORDER BY id, price LIMIT 1)", "", "id < 20",
				"", 1},
			{"sales", "product", "", "tableoid = 'odd'::regclass", "", 2},
			{"sales", "product", "", "id IN (SELECT id FROM cheap)", "", 1},
		},
		"reader": {
			{"sales", "product", "", "", "country", 2}, {"parent", "product", "", "", "", 2},
			{"cheap", "product", "", "", "", 1}, {"guarded", "product", "", "", "country", 2},
		},
		"narrow": {{"sales", "product", "price", "", "", 1}, {"guarded", "product", "", "", "", 1}},
		"lonely": {{"frozen", "product", "", "", "", 1}},
	} {
		r.Exec("SET ROLE " + role)
		for _, q := range cases {
			q.check(t, r.DB, r.cluster.DSN(r.Name, role))
		}
	}
	r.Exec("RESET ROLE")
	scan := func(call string, options pgsink.ScanOptions) pgsink.ScanResult {
		t.Helper()
		result, err := pgsink.Scan(t.Context(), r.DSN, "sales", call, options)
		r.must(err)
		return result
	}
	byTime := scan("topk(at, 1)", pgsink.ScanOptions{Where: "id % 5 = 1", GroupBy: "at"})
	if got := scannedLines(byTime); got != "2024-03-01 07:00:00+00|2024-03-01 07:00:00+00|600" {
		t.Errorf("a time is listed as %q", got)
	}
	pairs := scan("topk((at, id % 5), 1)", pgsink.ScanOptions{Where: "id % 5 = 1"})
	if got := scannedLines(pairs); got != `NULL|["2024-03-01 07:00:00",1]|600` {
		t.Errorf("a key of two columns is listed as %q", got)
	}
	for call, want := range map[string]int64{
		"cm_estimate(at, '2024-03-01 12:30')": 600, "cm_estimate(id % 2 = 0, 'yes')": 1500, "cm_estimate(id, '17')": 1,
	} {
		if got := scan(call, pgsink.ScanOptions{}).Groups[0].Value; got != core.Int(want) {
			t.Errorf("%s gives %v, want %d", call, got, want)
		}
	}
	state := scan("topk_state(country, 5)", pgsink.ScanOptions{}).Groups[0].Value
	got, err := udf.Estimate([]byte(state.Text()), core.Text("de"), time.Time{}, udf.Env{})
	if err != nil || got != core.Integer(1000) {
		t.Errorf("the state counts %v, %v", got, err)
	}
	noRows := pgsink.ScanOptions{Where: "false"}
	if got := scan("topk(product, 5)", noRows); len(got.Groups) != 1 || scannedLines(got) != "" {
		t.Errorf("no rows give %+v", got)
	}

	limited := scan("topk(product, 5)", pgsink.ScanOptions{
		GroupBy: "id / 2", MaxGroups: 10, Where: "id BETWEEN 2 AND 2999",
	})
	kept := strings.Count(scannedLines(limited), "|1") + 2*strings.Count(scannedLines(limited), "|2")
	if len(limited.Groups) != 10 || kept != 20 || limited.PastGroupLimit != 2978 || limited.Skipped != 0 {
		t.Errorf("ten groups of 1499 give %+v", limited)
	}
	partly := scan("hhh_prefix(CASE WHEN id % 100 = 0 THEN 'nonsense' ELSE '10.0.0.1' END, 0.5)", pgsink.ScanOptions{})
	reportsSkips := partly.Skipped == 30 && strings.Contains(partly.SkipReason, "nonsense")
	if !reportsSkips || !strings.Contains(scannedLines(partly), "|2970") {
		t.Errorf("30 bad addresses give %+v", partly)
	}

	r.Exec(`CREATE SEQUENCE counter;
		CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level2', deterministic = false)`)
	for _, c := range []struct{ table, call, where, want string }{
		{"missing", "topk(product, 5)", "", "no table"},
		{"sales", "topk(missing, 5)", "", "missing"},
		{"sales", "topk(_commit_time, 5)", "", "_commit_time"},
		{"sales", "topk(product, 5)", "true) OR (true", "closes no bracket"},
		{"sales", "topk(product, 5)", "true; DROP TABLE sales", "one expression"},
		{"sales", "topk(product, 5)", "nextval('counter') > 0", "read-only"},
		{"sales", "topk(1 / (id - 2999), 5)", "", "division by zero"},
		{"sales", "topk(max(id), 5)", "", "aggregate"},
		{"sales", "topk(generate_series(1, id), 5)", "", "set-returning"},
		{"sales", "topk(to_json(id), 5)", "", "jsonb"},
		{"sales", "topk(product COLLATE loose, 5)", "", "nondeterministic"},
	} {
		_, err := pgsink.Scan(t.Context(), r.DSN, c.table, c.call, pgsink.ScanOptions{Where: c.where})
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v gives the error %v", c, err)
		}
	}
	r.want(traces, "")
}

func TestScanReadsOneSnapshotAnywhere(t *testing.T) {
	r := newRig(t,
		salesTable+"CREATE TABLE late (LIKE sales) WITH (fillfactor = 10); CREATE TABLE parent (LIKE sales); "+
			`CREATE TABLE child () INHERITS (parent) WITH (fillfactor = 10); INSERT INTO child TABLE sales;
			INSERT INTO late TABLE sales`)
	everything := scanCase{table: "sales", item: "product", group: "country", connections: 2}
	replica := r.cluster.Standby(t).Open(t, r.Name)
	everything.check(t, replica, replica.DSN)

	pooled := r.cluster.Pooled(t, r.Name)
	const session = "SELECT pg_backend_pid(), string_agg(name || '=' || setting, ' ' ORDER BY name) FROM pg_settings"
	before := pooled.Text(session)
	scanCase{table: "sales", item: "product", connections: 1}.check(t, r.DB, pooled.DSN)
	scanCase{
		table: "sales", item: "product", where: "set_config('work_mem', '77MB', false) <> ''", connections: 1,
	}.check(t, r.DB, pooled.DSN)
	if after := pooled.Text(session); after != before {
		t.Errorf("the pooled session was\n%s\nand is left as\n%s", before, after)
	}

	// Other sessions write after each range.
	const products = `SELECT 'NULL', product, count(*) n FROM parent GROUP BY product
		ORDER BY n DESC, product COLLATE "C"`
	want, writer, lastShare := r.Text(products), r.Connect(), 0.0
	result, err := pgsink.Scan(t.Context(), r.DSN, "parent", "topk(product, 100)",
		pgsink.ScanOptions{Progress: func(_ int64, share float64) {
			writes := `UPDATE child SET product = product || '+' WHERE id % 3 = 0; DELETE FROM child WHERE id % 11 = 0;
			INSERT INTO child SELECT * FROM late LIMIT 50`
			if lastShare == 0 {
				writes += "; ALTER TABLE late INHERIT parent"
			}
			if _, err := writer.Exec(t.Context(), writes); err != nil {
				t.Error(err)
			}
			lastShare = share
		}})
	if got := scannedLines(result); err != nil || got != want || lastShare != 1 || result.Connections != 2 {
		t.Errorf("under writes, %d connections reach %v and give %v\n%s\nwant\n%s",
			result.Connections, lastShare, err, got, want)
	}

	// A snapshot from before a rewrite sees no rows.
	inRewrite := r.begin("ALTER TABLE sales ALTER price TYPE int8")
	ended := make(chan error)
	go func() {
		result, err = pgsink.Scan(t.Context(), r.DSN, "sales", "topk(1, 1)", pgsink.ScanOptions{})
		ended <- err
	}()
	r.awaitWithoutSchema("SELECT count(*) FROM pg_locks WHERE NOT granted", "1")
	inRewrite("COMMIT")
	if err := <-ended; err != nil || scannedLines(result) != "NULL|1|3000" {
		t.Errorf("behind a rewrite it gives %q, %v", scannedLines(result), err)
	}

	// DDL that waits for the first connection keeps the second out.
	holder, waiter := r.begin("LOCK sales"), r.Connect()
	go func() {
		result, err = pgsink.Scan(t.Context(), r.DSN, "sales", "topk(1, 1)", pgsink.ScanOptions{})
		ended <- err
	}()
	r.awaitWithoutSchema("SELECT count(*) FROM pg_locks WHERE NOT granted", "1")
	go func() {
		_, err := waiter.Exec(t.Context(), "ALTER TABLE sales ADD note text")
		ended <- err
	}()
	r.awaitWithoutSchema("SELECT count(*) FROM pg_locks WHERE NOT granted", "2")
	holder("COMMIT")
	err = errors.Join(<-ended, <-ended)
	if err != nil || scannedLines(result) != "NULL|1|3000" || result.Connections != 1 {
		t.Errorf("ahead of DDL it gives %+v, %v", result, err)
	}

	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, err := pgsink.Scan(ctx, r.DSN, "sales", "topk(product, 1)",
			pgsink.ScanOptions{Where: "pg_sleep(600) IS NULL"})
		ended <- err
	}()
	const sleepers = "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'"
	r.awaitWithoutSchema(sleepers, "1")
	cancel()
	if err := <-ended; !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled scan gives %v", err)
	}
	r.awaitWithoutSchema(sleepers, "0")
}

func (r *rig) awaitWithoutSchema(query, want string) {
	r.t.Helper()
	pgtest.Eventually(r.t, func() string {
		if got := r.Text(query); got != want {
			return fmt.Sprintf("%s gives %q, want %q", query, got, want)
		}
		return ""
	})
}

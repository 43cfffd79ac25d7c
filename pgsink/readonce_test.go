package pgsink_test

import (
	"fmt"
	"regexp"
	"testing"
	"time"

	"github.com/freqsql/freqsql/pgsink"
)

// dailyTable has a partition for each of the last ten days and for tomorrow, named by how many days ago that is.
// Each past day has 1,000 rows.
const dailyTable = `SET TimeZone = 'UTC';
	CREATE TABLE t (id serial, x text, status text DEFAULT 'done', at timestamptz) PARTITION BY RANGE (at);
	CREATE PROCEDURE add_day(ago int) LANGUAGE plpgsql AS $$ BEGIN
		EXECUTE format('CREATE TABLE %I PARTITION OF t FOR VALUES FROM (%L) TO (%L);
			ALTER TABLE %1$I REPLICA IDENTITY FULL', 'day' || ago, current_date - ago, current_date - ago + 1);
	END $$;
	DO $$ BEGIN FOR ago IN -1..10 LOOP CALL add_day(ago); END LOOP; END $$;
	INSERT INTO t (x, at) SELECT 'day' || i % 10 + 1, current_date - i % 10 - 1 FROM generate_series(1, 10000) i;
	INSERT INTO t (x, at) VALUES ('now', now());`

// pagesReadBy returns how many pages of each table are read during some work, as "name:pages", in order.
func (r *rig) pagesReadBy(run func()) string {
	r.t.Helper()
	const sessions = "SELECT count(*) FROM pg_stat_activity WHERE application_name LIKE 'freqsql%' AND state <> 'idle'"
	flush := func() { // a session reports as it ends, and before 15 the collector takes a moment more
		r.await(sessions, "0")
		r.Exec("SELECT pg_sleep(1.1)")
	}
	flush()
	r.Exec("SELECT pg_stat_reset()")
	run()
	flush()
	return r.Text(`SELECT coalesce(string_agg(relname || ':' || n, ' ' ORDER BY relname), '') FROM (
		SELECT relname, heap_blks_read + heap_blks_hit AS n FROM pg_statio_user_tables WHERE schemaname = 'public'
	) pages WHERE n > 0`)
}

func TestAScanReadsOnlyThePartitionsThatItsWindowCanHold(t *testing.T) {
	r := newRig(t, dailyTable, "autovacuum=off")
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "topk(x, 5)", Time: "at", Window: time.Hour})
	r.add(pgsink.Definition{
		Name: "fifth", Table: "t", Call: "topk(x, 5)", Where: "at = " + r.Text("SELECT quote_literal(now()::date - 5)"),
	})
	read := r.pagesReadBy(func() { r.once() })
	if !regexp.MustCompile(`^day0:1 (day1:\d+ )?day5:\d+$`).MatchString(read) {
		t.Errorf("the scan read %s", read)
	}
	r.want(counts("s"), "now:1")
	r.want(counts("fifth"), "day5:1000")
}

func TestSummariesShareAScanAndUseAnIndex(t *testing.T) {
	r := newRig(t, `CREATE TABLE t (x text, status text); ALTER TABLE t REPLICA IDENTITY FULL;
		INSERT INTO t SELECT i % 7, CASE WHEN i <= 100 THEN 'pending' ELSE 'done' END FROM generate_series(1, 100000) i;
		CREATE INDEX ON t (status); ANALYZE t`, "autovacuum=off")
	r.add(pgsink.Definition{Name: "pending", Table: "t", Call: "topk(status, 5)", Where: "status = 'pending'"})
	if read := r.pagesReadBy(func() { r.once() }); read != "t:1" {
		t.Errorf("the scan read %s", read)
	}
	r.want(counts("pending"), "pending:100")
	for i, item := range []string{"x", "upper(x)", "(x, status)", "lower(x)"} {
		r.add(pgsink.Definition{Name: fmt.Sprint("s", i), Table: "t", Call: "topk(" + item + ", 50)"})
	}
	pages := r.Text("SELECT 't:' || pg_relation_size('t') / 8192")
	if read := r.pagesReadBy(func() { r.once() }); read != pages {
		t.Errorf("the scan read %s; want %s", read, pages)
	}
	r.wantExact("s0")
	r.wantExact("s3")
}

func TestPartitionsComeAndGoWithNoScan(t *testing.T) {
	r := newRig(t, dailyTable)
	r.add(pgsink.Definition{Name: "recent", Table: "t", Call: "topk(x, 5)", Time: "at", Window: time.Hour})
	r.add(pgsink.Definition{Name: "pending", Table: "t", Call: "topk(x, 5)", Where: "status = 'pending'"})
	r.once()
	sink, _ := r.start()
	r.Exec("CREATE TABLE later PARTITION OF t DEFAULT")
	r.once()
	r.wantWarning("ALTER TABLE public.later REPLICA IDENTITY FULL;", true)
	r.Exec("ALTER TABLE later REPLICA IDENTITY FULL; DROP TABLE day10; TRUNCATE day8")
	r.Exec("ALTER TABLE t DETACH PARTITION day9")
	r.await("SELECT bool_and(shape->'leaves' @> to_jsonb('later'::regclass::oid::int8)) FROM freqsql.summaries", "t")
	r.Exec("INSERT INTO t (x, status, at) VALUES ('far', 'pending', '2200-01-01'), ('gone', 'pending', '2200-01-01')")
	r.Exec("DELETE FROM t WHERE x = 'gone'")
	r.once()
	r.want(counts("recent"), "now:1")
	r.want(counts("pending"), "far:1")
	if n := sink.Stats().Backfills; n != 0 {
		t.Errorf("%d scans", n)
	}
	r.Exec("DROP TABLE later")
	r.once()
	r.want(counts("pending"), "NULL")
}

func TestALoadedPartitionIsReadAlone(t *testing.T) {
	r := newRig(t, dailyTable, "autovacuum=off")
	r.add(topOf("s"))
	r.add(pgsink.Definition{
		Name: "daily", Table: "t", Call: "topk(x, 5)", Time: "at", Bucket: 7 * day, Keep: 100 * day,
	})
	r.once()
	r.Exec(`CREATE TABLE old (LIKE t); ALTER TABLE old REPLICA IDENTITY FULL;
		INSERT INTO old SELECT i, 'old', 'done', current_date - 11 FROM generate_series(1, 10) i;
		ALTER TABLE t ATTACH PARTITION old DEFAULT; DELETE FROM old WHERE id = 1`)
	if read := r.pagesReadBy(func() { r.once() }); read != "old:1" {
		t.Errorf("the scan read %s", read)
	}
	r.Exec("DELETE FROM old WHERE id = 2")
	r.once()
	r.wantExact("s")
	r.want("SELECT sum(count) FROM freqsql.history WHERE item = 'old'", "8")
}

func TestADetachThatIsPendingIsNotCounted(t *testing.T) {
	r := newRig(t, partitionedTable)
	r.add(topOf("s"))
	r.once()
	reader := r.begin("TABLE t")
	r.Exec("SET lock_timeout = 100")
	if r.Try("ALTER TABLE t DETACH PARTITION t2 CONCURRENTLY") == nil {
		t.Fatal("the detach did not wait")
	}
	reader("COMMIT")
	r.once()
	r.want(counts("s"), "a:1")
	r.wantExact("s")
}

func TestChurnCausesNoScan(t *testing.T) {
	r := newRig(t, `CREATE TABLE t (id int PRIMARY KEY, x text, status text, ip inet);
		ALTER TABLE t REPLICA IDENTITY FULL;
		INSERT INTO t SELECT i, floor(power(50000, random())), 'done', '10.0.0.0'::inet + (i * i::int8 % 65536)::int
		FROM generate_series(1, 60000) i`)
	for name, d := range map[string]pgsink.Definition{
		"s":       {Call: "topk(x, 5, 'capacity=64')"},
		"grouped": {Call: "topk(x, 5, 'capacity=64')", GroupBy: "status"},
		"pending": {Call: "heavy_hitters(x, 0.05, 'capacity=256')", Where: "status = 'pending'"},
		"subnets": {Call: "hhh_prefix(ip, 0.1, 'capacity=256')"},
	} {
		d.Name, d.Table = name, "t"
		r.add(d)
	}
	r.once()
	for batch := range 12 {
		r.Exec(`UPDATE t SET status = CASE status WHEN 'pending' THEN 'done' ELSE 'pending' END
			WHERE status = 'pending' OR id % 12 = $1`, batch)
		r.Exec("DELETE FROM t WHERE id < $1", 4000*batch)
		if n := r.once().Backfills; n != 0 {
			t.Fatalf("%d scans after batch %d", n, batch)
		}
		r.want(`SELECT count(*) > 0 AND bool_and((SELECT count(*) FROM t WHERE x = item
				AND status = coalesce(group_key, CASE summary WHEN 'pending' THEN summary ELSE status END))
			BETWEEN low AND high) FROM freqsql.results WHERE summary <> 'subnets'`, "t")
	}
}

func TestRowsWithNegativeWeightsKeepTheirBounds(t *testing.T) {
	r := newRig(t, `CREATE TABLE t (x text, w numeric(10, 2)); ALTER TABLE t REPLICA IDENTITY FULL;
		INSERT INTO t SELECT 'a', 0.07 + i % 100 FROM generate_series(1, 3000) i`)
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "topk(x, 5, w)"})
	r.add(pgsink.Definition{Name: "inserts", Table: "t", Call: "topk(x, 5, w)", Count: pgsink.Inserts})
	r.once()
	r.want(counts("inserts"), "a:148710.0")
	for _, change := range []string{
		"INSERT INTO t VALUES ('b', -5.1), ('a', -0.01)", "INSERT INTO t VALUES ('b', 7.3)",
		"DELETE FROM t WHERE w < -1",
	} {
		r.Exec(change)
		r.once()
	}
	r.want(counts("s"), "a:148709.99 b:7.3")
	if got, err := r.client().Estimate(t.Context(), "inserts", "b"); err != nil || got[0].High.Float() != 2.2 {
		t.Errorf("the estimate is %v, %v", got, err)
	}
}

func TestRowsThatComeUnseenAreAGapInInserts(t *testing.T) {
	const newLeaf = "CREATE TABLE t3 (LIKE t); "
	const attach = "ALTER TABLE t ATTACH PARTITION t3 DEFAULT; "
	const load = "INSERT INTO t3 VALUES (21, 'c'); "
	shared := newRig(t, "SELECT")
	for name, c := range map[string]struct {
		statements []string
		gaps       string
	}{
		"attached":               {[]string{newLeaf + load, attach}, "s"},
		"attached as it is made": {[]string{newLeaf + load + attach}, "s"},
		"attached again": {[]string{"ALTER TABLE t DETACH PARTITION t1; INSERT INTO t1 VALUES (2, 'c')",
			"ALTER TABLE t ATTACH PARTITION t1 FOR VALUES FROM (0) TO (10)"}, "s"},
		"unlogged": {[]string{
			"ALTER TABLE t1 SET UNLOGGED; INSERT INTO t VALUES (2, 'c'); ALTER TABLE t1 SET LOGGED"}, "s"},

		"loaded when attached": {[]string{newLeaf, attach + load}, "NULL"},
		"made and loaded":      {[]string{"CREATE TABLE t3 PARTITION OF t DEFAULT; " + load}, "NULL"},
		"truncated and loaded": {[]string{"TRUNCATE t; INSERT INTO t VALUES (2, 'c')"}, "NULL"},
		"vacuumed":             {[]string{"VACUUM FULL t"}, "NULL"},
		"rewritten":            {[]string{"ALTER TABLE t ADD y float DEFAULT random()"}, "NULL"},
	} {
		t.Run(name, func(t *testing.T) {
			r := &rig{DB: shared.cluster.Database(t), t: t, cluster: shared.cluster}
			r.Exec(partitionedTable)
			r.add(pgsink.Definition{Name: "s", Table: "t", Call: "topk(x, 5)", Count: pgsink.Inserts})
			r.once()
			for _, statement := range c.statements {
				r.Exec(statement)
			}
			r.once()
			r.want(gaps, c.gaps)
		})
	}
}

func TestSummariesShareTheScanAfterADroppedPartition(t *testing.T) {
	r := newRig(t, partitionedTable, "autovacuum=off")
	for i := range 3 {
		r.add(topOf(fmt.Sprint("s", i)))
	}
	r.once()
	r.Exec("DROP TABLE t1")
	if read := r.pagesReadBy(func() { r.once() }); read != "t2:1" {
		t.Errorf("the scans read %s", read)
	}
	r.wantExact("s2")
}

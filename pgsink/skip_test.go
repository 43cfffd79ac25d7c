package pgsink_test

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink"
	"github.com/freqsql/freqsql/udf"
)

func (r *rig) wantSkipped(name string, rows int, reason string) {
	r.t.Helper()
	r.want("SELECT state, skipped FROM freqsql.summaries WHERE name = '"+name+"'", "live|"+strconv.Itoa(rows))
	message := r.Text("SELECT message FROM freqsql.status WHERE summary = $1", name)
	if !strings.Contains(message, reason) || len(message) > 1000 || rows == 0 && strings.Contains(message, "skipped") {
		r.t.Fatalf("the message of %s is %q; want %q", name, message, reason)
	}
}

func TestABadRowIsSkippedAndDeletingItLeavesTheSummaryRight(t *testing.T) {
	r := newRig(t, "SELECT")
	cases := map[string]struct{ call, groupBy, bad, item, reason string }{
		"long":    {"topk(x, 5)", "", "x) VALUES (repeat('x', 1100000)", "10.0.0.1", "bytes"},
		"address": {"hhh_prefix(x, 0.9)", "", "x) VALUES ('unknown'", "10.0.0.1/32", "'unknown'"},
		"allowed": {
			"hhh_prefix(x, 0.9, 1, 'invalid=skip')", "", "x) VALUES ('unknown'", "10.0.0.1/32", "hierarchy=domain in",
		},
		"nan":     {"topk(x, 5, w)", "", "w) VALUES ('NaN'", "10.0.0.1", "NaN"},
		"endless": {"topk(x, 5, w)", "", "w) VALUES ('Infinity'", "10.0.0.1", "finite"},
		"largest": {"topk(x, 5, w)", "", "w) VALUES (9223372036854775807", "10.0.0.1", "overflow"},
		"wider":   {"topk(x, 5, w)", "", "w) VALUES (1e30", "10.0.0.1", "overflow"},
		"key":     {"topk(x, 5)", "g", "g) VALUES (repeat('x', 1100000)", "10.0.0.1", "key has"},
	}
	insert := func() {
		for name, c := range cases {
			good := "INSERT INTO " + name + " (good) SELECT true FROM generate_series(1, 5); "
			r.Exec(good + "INSERT INTO " + name + " (" + c.bad + "); " + good)
		}
	}
	check := func(good, skipped int) {
		t.Helper()
		for name, c := range cases {
			r.want(counts(name), fmt.Sprintf("%s:%d", c.item, good))
			if skipped == 0 {
				c.reason = ""
			}
			r.wantSkipped(name, skipped, c.reason)
		}
	}
	change := func(statement string) {
		t.Helper()
		for name := range cases {
			r.Exec(strings.ReplaceAll(statement, "$t", name))
		}
		if n := r.once().Backfills; n != 0 {
			t.Fatalf("%d backfills after %s", n, statement)
		}
	}
	for name, c := range cases {
		r.Exec("CREATE TABLE " + name + " (id serial, x text DEFAULT '10.0.0.1', w numeric DEFAULT 1, g text, " +
			"good bool); ALTER TABLE " + name + " REPLICA IDENTITY FULL")
		r.add(pgsink.Definition{Name: name, Table: name, Call: c.call, GroupBy: c.groupBy})
	}
	insert()
	r.once()
	check(10, 1)
	insert()
	r.once()
	check(20, 2)
	change("UPDATE $t SET x = DEFAULT, w = DEFAULT, g = NULL, good = true WHERE id = 6")
	check(21, 1)
	change("DELETE FROM $t WHERE good IS NULL")
	check(21, 0)
	insert()
	change("TRUNCATE $t; INSERT INTO $t DEFAULT VALUES")
	check(1, 0)
}

func TestWeightsThatOverflowTogether(t *testing.T) {
	r := newRig(t, `CREATE TABLE t (x text, w bigint) PARTITION BY LIST (x);
		CREATE TABLE t1 PARTITION OF t FOR VALUES IN ('a'); CREATE TABLE t2 PARTITION OF t DEFAULT;
		ALTER TABLE t1 REPLICA IDENTITY FULL; ALTER TABLE t2 REPLICA IDENTITY FULL;
		INSERT INTO t VALUES ('a', 5e18), ('b', 5e18), ('c', 1)`)
	r.add(pgsink.Definition{Name: "rows", Table: "t", Call: "topk(x, 5, w)"})
	r.once()
	r.want(counts("rows"), "a:5000000000000000000 c:1")
	r.wantSkipped("rows", 1, "overflow")
	r.Exec("DELETE FROM t WHERE x = 'b'")
	r.once()
	r.want(counts("rows"), "a:5000000000000000000 c:1")
	r.wantSkipped("rows", 0, "")

	r.add(pgsink.Definition{Name: "window", Table: "t", Call: "topk(x, 5, w)", Window: time.Hour})
	r.Exec("INSERT INTO t VALUES ('d', 5e18)")
	r.once()
	r.Exec("UPDATE freqsql.panes SET pane = pane - 1; INSERT INTO t VALUES ('e', 5e18), ('f', 1)")
	r.once()
	r.want(counts("window"), "d:5000000000000000000 f:1")
	r.wantSkipped("window", 1, "overflow")
}

func TestABadTimeIsSkippedAndAFutureOneCannotOutweighThePresent(t *testing.T) {
	const rows = `INSERT INTO t SELECT x, at, CASE WHEN isfinite(at) THEN extract(epoch FROM at) * 1000 ELSE 'NaN' END,
		CASE WHEN isfinite(at) THEN extract(epoch FROM at) * 1000000000 ELSE 'NaN' END FROM (VALUES
		('ahead', now() + '7 days'), ('now', now()), ('never', 'infinity'), ('now', now()),
		('old', now() - '1 day'::interval)) v (x, at);`
	r := newRig(t, "CREATE TABLE t (x text, at timestamptz, ms float8, ns numeric);"+rows)
	calls := map[string]string{
		"at": "decayed_freq(x, at, 10, '10h')",
		"ms": "decayed_freq(x, ms, 10, '10h', 1, 'unit=ms')",
		"ns": "decayed_freq(x, ns, 10, '10h', 1, 'unit=ns')",
	}
	for name, call := range calls {
		r.add(pgsink.Definition{Name: name, Table: "t", Call: call})
	}
	for round, want := range []string{"now|2\nahead|1\nold|0", "now|4\nahead|2\nold|0"} {
		r.once()
		for name := range calls {
			r.want("SELECT item, round(count) FROM freqsql.results WHERE summary = '"+name+"' ORDER BY pos", want)
			r.wantSkipped(name, round+1, "time")
		}
		r.Exec(rows)
	}
}

func insertStateOf(r *rig, function string, item string) {
	r.t.Helper()
	f := udf.Lookup(function)
	args := []core.Item{{}, core.Int(5)}[:f.Required]
	bound, err := f.Bind(args, udf.Env{})
	r.must(err)
	columns, counted := make([]core.Column, len(args)), bound.Start()
	columns[0].Append(core.Text(item))
	r.must(counted.Add(columns))
	state, err := counted.State()
	r.must(err)
	r.Exec(fmt.Sprintf("INSERT INTO states VALUES (decode('%x', 'hex'))", state))
}

func TestBadStatesAndUnstorableItemsCostNoHistory(t *testing.T) {
	for encoding, kanji := range map[string]string{"UTF8": "日", "WIN1252": `\xe6\x97\xa5`} {
		t.Run(encoding, func(t *testing.T) {
			r := newRig(t, "CREATE DATABASE other ENCODING '"+encoding+"' LOCALE 'C' TEMPLATE template0")
			r.DB = r.cluster.Open(t, "other")
			r.Exec("CREATE TABLE states (state bytea, at timestamptz DEFAULT 'yesterday')")
			r.add(pgsink.Definition{Name: "s", Table: "states", Call: "summary_merge(state)", Window: time.Hour})
			r.add(pgsink.Definition{
				Name: "past", Table: "states", Call: "summary_merge(state)",
				Count: pgsink.Inserts, Time: "at", Bucket: oneDay, Keep: 1000 * oneDay,
			})
			insertStateOf(r, "topk_state", "a")
			r.once()
			r.Exec("UPDATE freqsql.panes SET pane = pane - 1 WHERE row_count = 0") // the window's
			insertStateOf(r, "cm_state", "another kind, first in its pane")
			insertStateOf(r, "topk_state", "b\x00\xff")
			r.Exec(`INSERT INTO states VALUES ('\x00ff')`)
			insertStateOf(r, "topk_state", "日")
			r.once()
			r.want(counts("s"), `a:1 b\x00\xff:1 `+kanji+":1")
			r.wantSkipped("s", 2, "state")
			r.want("SELECT string_agg(item || ':' || count, ' ' ORDER BY pos) FROM freqsql.history",
				r.Text(counts("s")))
		})
	}
}

func TestTheBackfillSkipsAValueWithNoFormInUTF8(t *testing.T) {
	r := newRig(t, "CREATE DATABASE other ENCODING 'WIN1252' LOCALE 'C' TEMPLATE template0")
	r.DB = r.cluster.Open(t, "other")
	r.Exec(`CREATE TABLE t (n int, x text); ALTER TABLE t REPLICA IDENTITY FULL;
		INSERT INTO t SELECT n, CASE WHEN n IN (1, 2, 500, 501, 502, 700, 1000) THEN E'\x81' ELSE 'a' END
		FROM generate_series(1, 1000) n`)
	r.add(topOf("s"))
	r.once()
	r.want(counts("s"), "a:993")
	r.wantSkipped("s", 7, "0x81")
	r.Exec("DELETE FROM t WHERE n <= 3")
	r.once()
	r.want(counts("s"), "a:992")
	r.wantSkipped("s", 5, "0x81")
}

// wantWholeGroups checks that each group shown has all its rows, and that every other row is reported.
func (r *rig) wantWholeGroups(name string) {
	r.t.Helper()
	r.want(`SELECT count(*) FROM (SELECT group_key, sum(count) n FROM freqsql.results
		WHERE summary = '`+name+`' GROUP BY 1) shown
		LEFT JOIN (SELECT g::text group_key, count(*) n FROM t WHERE w = 1 GROUP BY 1) exact USING (group_key)
		WHERE shown.n IS DISTINCT FROM exact.n`, "0")
	r.want(`SELECT skipped + (SELECT coalesce(sum(count), 0)::int FROM freqsql.results WHERE summary = name)
		FROM freqsql.summaries WHERE name = '`+name+"'", r.Text("SELECT count(*) FROM t"))
}

func TestGroupsPastTheLimitAreSkippedAndNoneIsShownInPart(t *testing.T) {
	r := newRig(t, `CREATE TABLE t (p int, g int, x text DEFAULT 'a', w float8 DEFAULT 1) PARTITION BY LIST (p);
		CREATE TABLE t1 PARTITION OF t FOR VALUES IN (1); CREATE TABLE t2 PARTITION OF t DEFAULT;
		ALTER TABLE t1 REPLICA IDENTITY FULL; ALTER TABLE t2 REPLICA IDENTITY FULL;
		INSERT INTO t SELECT 1, generate_series(1, 3000); INSERT INTO t SELECT 2, generate_series(3000, 1, -1)`)
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "topk(x, 5, w)", GroupBy: "g", MaxGroups: 4})
	r.once()
	r.wantSkipped("s", 5992, "more than 4 values")
	r.wantWholeGroups("s")

	r.Exec("INSERT INTO t SELECT 1, generate_series(1, 6000); DELETE FROM t WHERE g > 8")
	random := rand.New(rand.NewPCG(1, 2))
	for range 8 {
		for range 6 {
			g, other := random.IntN(9), random.IntN(9)
			r.Exec([]string{
				fmt.Sprintf("INSERT INTO t VALUES (1, %d), (2, %d)", g, other),
				fmt.Sprintf("INSERT INTO t VALUES (1, %d, 'a', 'NaN')", g),
				fmt.Sprintf("DELETE FROM t WHERE g = %d", g),
				fmt.Sprintf("UPDATE t SET g = %d WHERE g = %d AND p = 1", g, other),
			}[random.IntN(4)])
		}
		r.once()
		r.wantWholeGroups("s")
	}

	r.options.RebuildEvery = time.Nanosecond
	r.Exec("TRUNCATE t")
	r.once()
	r.Exec("INSERT INTO t SELECT 1, generate_series(1, 5)")
	r.once()
	r.want(counts("s"), "1:a:1.0 2:a:1.0 3:a:1.0 4:a:1.0")
	r.Exec("DELETE FROM t WHERE g = 1; INSERT INTO t VALUES (1, 5); UPDATE freqsql.summaries SET churn_built_at = NULL")
	r.once()
	r.want(counts("s"), "2:a:1.0 3:a:1.0 4:a:1.0 5:a:2.0")
	r.wantSkipped("s", 0, "")
}

func TestAGroupIsHiddenUntilItsRefusedRowsHaveLeftTheWindow(t *testing.T) {
	r := newRig(t, "CREATE TABLE t (g text, x text DEFAULT 'x')")
	r.add(pgsink.Definition{
		Name: "s", Table: "t", Call: "topk(x, 5)", GroupBy: "g", MaxGroups: 2, Window: 24 * time.Hour,
	})
	r.Exec("INSERT INTO t VALUES ('a'), ('b'), ('refused')")
	r.once()
	r.want(counts("s"), "a:x:1 b:x:1")
	r.Exec("UPDATE freqsql.panes SET pane = pane - 30; INSERT INTO t VALUES ('refused'), ('new')")
	r.once()
	r.want(counts("s"), "new:x:1")
	r.want("SELECT group_key FROM freqsql.states", "new")
	if groups, err := r.client().Estimate(t.Context(), "s", "x"); err != nil || len(groups) != 1 {
		t.Errorf("the estimates are %v, %v", groups, err)
	}
	r.Exec("UPDATE freqsql.groups SET missed_pane = missed_pane - 30 WHERE missed_pane > 0")
	r.once()
	r.want(counts("s"), "new:x:1 refused:x:1")
	r.wantSkipped("s", 1, "more than 2 values")
}

func TestNoCountOfRowsIsNegative(t *testing.T) {
	r := newRig(t, plainTable)
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "topk(x, 10, 1, 'capacity=16, deletes=any')"})
	r.once()
	r.Exec(`UPDATE freqsql.summaries SET churn_built_at = now() + '1 day';
		INSERT INTO t (x) SELECT generate_series(1, 5000); DELETE FROM t WHERE id < 4990;
		INSERT INTO t (x) VALUES ('c')`)
	if n := r.once().Backfills; n != 0 {
		t.Errorf("%d rebuilds", n)
	}
	r.want("SELECT min(low), min(count) >= 0 FROM freqsql.results", "0|t")
}

// Postgres logs such an update as a delete and an insert, with nothing to tie the two together.
func TestAnUpdateThatMovesARowToAnotherPartitionIsADeleteAndAnInsert(t *testing.T) {
	r := newRig(t, `CREATE TABLE t (p int, x text) PARTITION BY LIST (p);
		CREATE TABLE t1 PARTITION OF t FOR VALUES IN (1); CREATE TABLE t2 PARTITION OF t DEFAULT;
		ALTER TABLE t1 REPLICA IDENTITY FULL; ALTER TABLE t2 REPLICA IDENTITY FULL`)
	for _, count := range []pgsink.Count{pgsink.Rows, pgsink.Inserts, pgsink.Changes} {
		r.add(pgsink.Definition{Name: string(count), Table: "t", Call: "topk(x, 5)", Count: count})
	}
	r.once()
	r.Exec("INSERT INTO t VALUES (1, 'a'); UPDATE t SET p = 2")
	r.once()
	r.want(counts("rows"), "a:1")
	r.want(counts("inserts"), "a:2")
	r.want(counts("changes"), "a:3")
}

func TestAWeightThatLeavesNoAnswerStopsNothing(t *testing.T) {
	r := newRig(t, "CREATE TABLE t (x text, w int)")
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "heavy_hitters(x, 0.4, w, 'capacity=16')", Window: time.Hour})
	r.Exec("INSERT INTO t SELECT generate_series(1, 5000), 1; INSERT INTO t VALUES ('a', 5000), ('refund', -9999)")
	const status = "SELECT state, message LIKE '%an answer is left out%' FROM freqsql.status"
	for range 2 {
		r.once()
		r.want(status, "stale|t")
		r.want(counts("s"), "NULL")
	}
	r.Exec("INSERT INTO t VALUES ('refund', 9999)")
	r.once()
	r.want("SELECT unanswered FROM freqsql.summaries", "")
	r.want("SELECT low <= 5000 AND high >= 5000 FROM freqsql.results WHERE item = 'a'", "t")
}

package pgsink_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/testkit/pgtest"
	"github.com/freqsql/freqsql/pgsink"
)

const oneDay = 24 * time.Hour

func listedBuckets(name string) string {
	return fmt.Sprintf(`SELECT string_agg(concat_ws(':', group_key, bucket, item, count, low, high), E'\n'
		ORDER BY group_key, bucket, item)
		FROM freqsql.history WHERE summary = '%s'`, name)
}

// binned is what listedBuckets must give for the rows of t that meet a condition.
func binned(length, when, condition string) string {
	return fmt.Sprintf(`SELECT string_agg(concat_ws(':', g, bucket, x, n, n, n), E'\n' ORDER BY g, bucket, x)
		FROM (SELECT g, date_bin('%s', %s, 'epoch') bucket, x, count(*) n FROM t WHERE %s GROUP BY 1, 2, 3) exact`,
		length, when, condition)
}

func rowsOfSummary(table, name string) string {
	return fmt.Sprintf(" FROM freqsql.%s WHERE summary_id = (SELECT id FROM freqsql.summaries WHERE name = '%s')",
		table, name)
}

func TestBucketsByCommitTime(t *testing.T) {
	r := newRig(t, "CREATE TABLE t (g text, x text); INSERT INTO t VALUES ('before', 'a')", "track_commit_timestamp=on")
	for want, d := range map[string]pgsink.Definition{
		"keep is not set":        {Bucket: time.Hour},
		"no buckets to keep":     {Keep: time.Hour},
		"not both":               {Bucket: time.Hour, Keep: oneDay, Window: time.Hour},
		"the bucket is 1.5s":     {Bucket: 1500 * time.Millisecond, Keep: oneDay},
		"the bucket is -1h":      {Bucket: -time.Hour, Keep: oneDay},
		"at least the bucket's":  {Bucket: oneDay, Keep: time.Hour},
		"the limit is 100000":    {Bucket: time.Second, Keep: 2 * oneDay},
		"the limit is 10000 day": {Bucket: oneDay, Keep: 10_001 * oneDay},
		"no commit time":         {Bucket: time.Hour, Keep: oneDay, Count: pgsink.Rows},
		"fades with time":        {Bucket: time.Hour, Keep: oneDay, Call: "decayed_freq(x, _commit_time, 3, '1d')"},
	} {
		d.Name, d.Table = "bad", "t"
		if d.Call == "" {
			d.Call = "topk(x, 3)"
		}
		err := r.client().Add(t.Context(), d)
		if !errors.Is(err, core.ErrInvalid) && !errors.Is(err, core.ErrLimit) || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gives %v; want %q", d, err, want)
		}
	}
	for _, d := range []pgsink.Definition{
		{Name: "seconds", Call: "topk(x, 1000)", Bucket: time.Second, Keep: oneDay},
		{Name: "years", Call: "topk(x, 1000)", Bucket: 5000 * oneDay, Keep: 5000 * oneDay},
		{Name: "brief", Call: "topk(x, 1000)", Bucket: time.Second, Keep: time.Second},
		{Name: "limited", Call: "topk(x, 1000)", Bucket: time.Second, Keep: oneDay, MaxGroups: 1},
		{Name: "sketch", Call: "cm_state(x)", Bucket: 5000 * oneDay, Keep: 5000 * oneDay},
	} {
		d.Table, d.GroupBy = "t", "g"
		r.add(d)
	}
	const committed = "pg_xact_commit_timestamp(xmin)"
	r.once()
	r.Exec("INSERT INTO t VALUES ('first', 'a')")
	r.Exec("INSERT INTO t SELECT 'busy', 'item ' || i FROM generate_series(1, 200) i")
	r.once()

	r.options.SetSaveEvery(never)
	sink, stop := r.start()
	for round := range 3 {
		r.Exec("INSERT INTO t VALUES ('busy', 'a'), ('busy', 'a'), (NULL, 'b')")
		r.await(listedBuckets("seconds"), r.Text(binned("1s", committed, "g IS DISTINCT FROM 'before'")))
		r.want(listedBuckets("years"), r.Text(binned("5000d", committed, "g IS DISTINCT FROM 'before'")))
		for _, name := range []string{"years", "sketch"} {
			got, err := r.client().Estimate(t.Context(), name, "a")
			if err != nil || len(got) != 3 || got[1].Count.Int() != int64(2*round+2) {
				t.Fatalf("round %d: the estimates of %s are %v, %v", round, name, got, err)
			}
		}
		if round == 0 {
			r.want("SELECT count(*) > 0"+rowsOfSummary("journal", "years"), "t")
			r.breakSession(sink)
		}
	}

	// The table is idle.
	r.await("SELECT count(*)"+rowsOfSummary("groups", "brief"), "0")
	r.want(counts("seconds"), "NULL")
	r.want("SELECT count(*), count(state) FROM freqsql.states WHERE summary = 'seconds'", "3|0")
	r.want(listedBuckets("limited"), r.Text(binned("1s", committed, "g = 'first'")))
	want := r.Text(binned("1s", committed, "g IS DISTINCT FROM 'before'"))
	r.want(listedBuckets("seconds"), want)
	stop()

	r.Exec(`ALTER TABLE t ADD y int; ALTER TABLE t ALTER x TYPE varchar; TRUNCATE t;
		SELECT pg_drop_replication_slot(slot_name) FROM pg_replication_slots`)
	r.once()
	r.want(listedBuckets("seconds"), want)
	r.want("SELECT complete_since IS NOT NULL FROM freqsql.status WHERE summary = 'seconds'", "t")
}

func TestBucketsByEventTime(t *testing.T) {
	// The rows are days from the current bucket and from the oldest, so no edge of an hour matters.
	r := newRig(t, `CREATE TABLE t (id serial, g text, x text, at timestamptz); ALTER TABLE t REPLICA IDENTITY FULL;
		SELECT setseed(0.17);
		INSERT INTO t (g, x, at) SELECT 'g' || i % 3, 'x' || floor(random() * 5),
			now() - interval '2d' - random() * interval '3d' FROM generate_series(1, 3000) i;
		INSERT INTO t (g, x, at) VALUES ('g0', 'expired', now() - interval '40d'),
			('old', 'expired', now() - interval '40d'), ('g0', 'future', now() + interval '9d')`)
	r.add(pgsink.Definition{
		Name: "hourly", Table: "t", Call: "topk(x, 100)", GroupBy: "g",
		Time: "at", Bucket: time.Hour, Keep: 30 * oneDay, Count: pgsink.Rows,
	})
	exact := binned("1h", "at", "at > now() - interval '30d'")
	const (
		bucketsAndGroups = "SELECT (SELECT count(*) FROM freqsql.panes), (SELECT count(*) FROM freqsql.groups)"
		exactBuckets     = `SELECT count(DISTINCT (g, date_bin('1h', at, 'epoch'))), count(DISTINCT g) FROM t
			WHERE at > now() - interval '30d'`
		versions = `SELECT md5(string_agg(xmin::text, ' ' ORDER BY xmin::text)) FROM (
			SELECT xmin, pane FROM freqsql.panes UNION ALL SELECT xmin, pane FROM freqsql.bucket_answers) stored
			WHERE to_timestamp(pane * 3600) < now() - interval '1d'`
	)
	change := func(sql string) {
		t.Helper()
		r.Exec(sql)
		r.await(listedBuckets("hourly"), r.Text(exact))
		r.want(bucketsAndGroups, r.Text(exactBuckets))
	}
	r.once()
	r.want(listedBuckets("hourly"), r.Text(exact))

	// A sink that read one of these states would build the summary again.
	r.Exec(`UPDATE freqsql.panes SET state = 'bad' WHERE group_id = (SELECT id FROM freqsql.groups WHERE key = 'g2')`)
	before := r.Text(versions)
	r.options.SetSaveEvery(never)
	sink, _ := r.start()
	change("INSERT INTO t (g, x, at) SELECT 'g' || i % 3, 'current', now() FROM generate_series(1, 9) i")
	r.want(versions, before)

	change(`INSERT INTO t (g, x, at) VALUES ('g0', 'NULL', now() - interval '3d'),
		('g0', ' {"a\", b}', now() - interval '3d'), ('g0', '', now() - interval '3d'),
		 ('new', 'late', now() - interval '9d'), ('g0', 'expired', now() - interval '50d');
		UPDATE t SET at = at - interval '90m', x = 'moved' WHERE g = 'g0' AND id % 7 = 0;
		DELETE FROM t WHERE x = 'expired' OR g = 'g1' AND (id % 5 = 0 OR at < now() - interval '4d')`)

	// A bucket that cannot be fetched ends the session, and the next one counts the row.
	r.Exec(`ALTER TABLE freqsql.panes RENAME row_count TO away;
		INSERT INTO t (g, x, at) VALUES ('g0', 'retried', now() - interval '3d')`)
	pgtest.Eventually(t, func() string {
		if sink.Stats().Reconnects == 0 {
			return "the sink has not connected again"
		}
		return ""
	})
	r.Exec("ALTER TABLE freqsql.panes RENAME away TO row_count")
	change(`DELETE FROM t WHERE x = 'future' OR g = 'new' OR g = 'g1' AND x = 'current';
		INSERT INTO t (g, x, at) VALUES ('g0', 'current', now())`)
	change("DELETE FROM t WHERE g = 'g1'; INSERT INTO t (g, x, at) VALUES ('g1', 'again', now() - interval '3d')")
	if n := sink.Stats().Backfills; n != 0 {
		t.Fatalf("the summary was built again %d times", n)
	}

	// The sink has just written this bucket, and sees the damage only because it has not kept it.
	r.Exec(`UPDATE freqsql.panes SET state = 'bad' WHERE group_id = (SELECT id FROM freqsql.groups WHERE key = 'g1')`)
	change(`INSERT INTO t (g, x, at) SELECT g, x, at FROM t WHERE g = 'g1';
		DELETE FROM t WHERE g = 'g0' AND at < now() - interval '3d'`)
	r.want("SELECT count(*) FROM freqsql.panes WHERE state = 'bad'", "0")

	change("TRUNCATE t; INSERT INTO t (g, x, at) VALUES ('g0', 'fresh', now() - interval '20d')")
}

func TestABucketFromTheFutureOpensInItsTimeAndThenExpires(t *testing.T) {
	r := newRig(t, "CREATE TABLE t (g text, x text, at timestamptz); ALTER TABLE t REPLICA IDENTITY FULL")
	// However slow the machine is, the current bucket is one of those filled.
	r.Exec(`INSERT INTO t SELECT 'g', floor(extract(epoch FROM at)), at
		FROM generate_series(now(), now() + interval '10m', '1s') at`)
	r.add(pgsink.Definition{
		Name: "s", Table: "t", Call: "topk(x, 3)", GroupBy: "g", Time: "at",
		Bucket: time.Second, Keep: time.Second, Count: pgsink.Rows,
	})
	r.once()
	first := r.Text("SELECT item FROM freqsql.results")
	r.start()
	r.await("SELECT min(item::int8) > "+first+" FROM freqsql.history", "t")
	r.want("SELECT item = floor(extract(epoch FROM as_of))::text, count FROM freqsql.results, freqsql.sink", "t|1")
	r.want(`SELECT count(*) = count(DISTINCT bucket), bool_and(item::int8 = extract(epoch FROM bucket))
		FROM freqsql.history`, "t|t")
}

func TestBucketsPastTheLimitOnGroupsAndFromSeveralWorkers(t *testing.T) {
	// The table has several ranges of pages, and more buckets than a worker keeps decoded, first in order and then not.
	r := newRig(t, `CREATE TABLE t (g text, x text, at timestamptz, pad char(500) DEFAULT '') WITH (fillfactor = 10);
		ALTER TABLE t REPLICA IDENTITY FULL;
		INSERT INTO t SELECT 'a', i % 3, now() - interval '1d' - CASE WHEN i < 2000 THEN i / 3
			ELSE i * 37 % 900 END * interval '1h' FROM generate_series(1, 4500) i`)
	for _, count := range []pgsink.Count{pgsink.Rows, pgsink.Inserts} {
		r.add(pgsink.Definition{
			Name: string(count), Table: "t", Call: "topk(x, 9)", GroupBy: "g",
			MaxGroups: 1, Time: "at", Bucket: time.Hour, Keep: 90 * oneDay, Count: count,
		})
	}
	r.options.Jobs = 2
	r.once()
	r.Exec("INSERT INTO t VALUES ('b', 'refused', now() - interval '5d')")
	r.once()
	onlyA := r.Text(binned("1h", "at", "g = 'a'"))
	r.want(listedBuckets("rows"), onlyA)

	r.Exec("DELETE FROM t WHERE g = 'a'; INSERT INTO t VALUES ('b', 'admitted', now() - interval '2d')")
	r.once()
	r.want(listedBuckets("rows"), r.Text(binned("1h", "at", "true")))
	r.want(listedBuckets("inserts"), onlyA)
}

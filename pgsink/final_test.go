package pgsink_test

import (
	"fmt"
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/freqsql/freqsql/pgsink"
)

const day = 24 * time.Hour

const wholeHistory = `SELECT string_agg(concat_ws(':', group_key, item, count), ' ' ORDER BY bucket, group_key, pos)
	FROM freqsql.history WHERE summary = 's'`

func TestFinalBucketsOutliveTheRows(t *testing.T) {
	r := newRig(t, dailyTable+"UPDATE t SET status = 'old' WHERE x = 'day10'")
	d := pgsink.Definition{
		Name: "s", Table: "t", Call: "topk(x, 5)", GroupBy: "status", Time: "at", Bucket: day, Keep: 365 * day,
	}
	r.add(d)
	r.wantWarning("--final-after", true)
	r.must(r.client().Drop(t.Context(), "s"))
	d.FinalAfter = 2 * day
	r.add(d)
	r.wantWarning("--final-after", false)
	r.once()
	history := r.Text(wholeHistory)
	if strings.Count(history, ":1000") != 10 {
		t.Fatalf("the history is %s", history)
	}

	r.Exec("DROP TABLE day10, day9; DELETE FROM day8; TRUNCATE day7; UPDATE day6 SET x = 'changed'")
	if n := r.once().Backfills; n != 0 {
		t.Errorf("%d scans", n)
	}
	r.want(wholeHistory, history)
	r.want("SELECT skipped FROM freqsql.status", "0")
	r.Exec("INSERT INTO t (x, at) VALUES ('late', now() - interval '5 days')")
	r.once()
	r.want(messageHas("s", "whose bucket is final"), "live|t")

	r.must(r.client().Rebuild(t.Context(), "s"))
	r.once()
	r.want(wholeHistory, history)
	r.Exec("DROP TABLE day1")
	r.once()
	r.want(wholeHistory, strings.Replace(history, " done:day1:1000", "", 1))
	r.Exec("TRUNCATE t; INSERT INTO t (x, at) VALUES ('new', now())")
	r.once()
	final, _, _ := strings.Cut(history, " done:day2:")
	r.want(wholeHistory, final+" done:new:1")

	losses, err := r.client().Losses(t.Context())
	want := pgsink.Loss{Summary: "s", ByDrop: pgsink.Amount{Buckets: 8, Rows: 8000}}
	if err != nil || len(losses) != 1 || losses[0] != want {
		t.Errorf("the losses are %+v, %v", losses, err)
	}
}

func TestFinalBucketsByCommitTimeOutliveARebuild(t *testing.T) {
	r := newRig(t, plainTable)
	r.add(pgsink.Definition{
		Name: "s", Table: "t", Call: "topk(x, 5)", Bucket: time.Second, Keep: time.Hour, FinalAfter: time.Second,
	})
	r.Exec("INSERT INTO t (x) VALUES ('c')")
	r.Exec("SELECT pg_sleep(2)")
	r.once()
	r.must(r.client().Rebuild(t.Context(), "s"))
	r.Exec("INSERT INTO t (x) VALUES ('d')")
	r.once()
	r.want(wholeHistory, "c:1 d:1")
}

func TestTheTimeCanBeAnExpression(t *testing.T) {
	r := newRig(t, `CREATE TABLE t (x text, at timestamptz, seconds bigint); ALTER TABLE t REPLICA IDENTITY FULL;
		CREATE VIEW sample AS SELECT i % 3 || '' x, at, extract(epoch FROM at)::int8
		FROM generate_series(1, 200) i, LATERAL (SELECT date_trunc('hour', now()) - i * interval '1 hour') a (at);
		INSERT INTO t TABLE sample`)
	times := map[string]string{"madrid": "at AT TIME ZONE 'Europe/Madrid'", "unix": "to_timestamp(seconds)"}
	for name, when := range times {
		r.add(pgsink.Definition{Name: name, Table: "t", Call: "topk(x, 5)", Time: when, Bucket: day, Keep: 30 * day})
	}
	r.once()
	r.Exec("SET TimeZone = 'UTC'; INSERT INTO t TABLE sample; DELETE FROM t WHERE seconds % 7 = 0")
	r.once()
	for name, when := range times {
		r.want("SELECT bucket::date, item, count FROM freqsql.history WHERE summary = '"+name+"' ORDER BY 1, 2",
			r.Text("SELECT ("+when+")::date, x, count(*) FROM t GROUP BY 1, 2 ORDER BY 1, 2"))
	}
}

func TestASpanHasEstimatesAndChanges(t *testing.T) {
	r := newRig(t, dailyTable+"INSERT INTO t (x, at) SELECT 'both', current_date - i % 3 FROM generate_series(1, 7) i")
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "topk(x, 2)", Time: "at", Bucket: day, Keep: 30 * day})
	r.once()
	today := time.Now().Truncate(day)
	estimates, _, err := r.client().EstimateSpan(t.Context(), "s", "both", today.Add(-2*day), today)
	if err != nil || fmt.Sprint(estimates[0].Count, estimates[0].Low, estimates[0].High) != "5 5 5" {
		t.Errorf("the estimate is %v, %v", estimates, err)
	}
	comparison, err := r.client().Compare(t.Context(), "s", today.Add(-day), today)
	r.must(err)
	got := map[string]int64{}
	for _, c := range comparison.Groups[0].Changes {
		got[c.Item.Text()] = c.Delta.Low.Int()
	}
	if !maps.Equal(got, map[string]int64{"day1": 1000, "day2": -1000}) ||
		!comparison.Earlier.From.Equal(today.Add(-2*day)) {
		t.Errorf("the changes are %v, from %v", got, comparison.Earlier.From)
	}
}

func TestTheCommitTimeOfAnOriginIsKeptInOrder(t *testing.T) {
	r := newRig(t, plainTable)
	r.add(pgsink.Definition{Name: "window", Table: "t", Call: "topk(x, 5)", Window: time.Minute})
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "topk(x, 5)", Bucket: time.Minute, Keep: day})
	r.Exec("INSERT INTO t (x) VALUES ('c'); SELECT pg_replication_origin_create('elsewhere')")
	r.Exec("SELECT pg_replication_origin_session_setup('elsewhere')")
	for _, offset := range []string{"5 minutes", "-3 hours"} {
		r.Exec(
			"SELECT pg_replication_origin_xact_setup('0/1', now() + '" + offset + "'); INSERT INTO t (x) VALUES ('c')",
		)
	}
	r.once()
	r.want(counts("window"), "c:3")
	r.want("SELECT bool_and(as_of <= now()) FROM freqsql.status", "t")
	r.want("SELECT sum(count) FROM freqsql.history WHERE bucket BETWEEN now() - interval '2 minutes' AND now()", "3")
}

func TestBucketsThatBecomeFinalDuringAGapAreKeptOrCountedAgain(t *testing.T) {
	r := newRig(t, "CREATE TABLE t (x text, at timestamptz DEFAULT now()); ALTER TABLE t REPLICA IDENTITY FULL")
	r.add(pgsink.Definition{
		Name: "s", Table: "t", Call: "topk(x, 5)", Time: "at", Bucket: time.Second, Keep: time.Hour,
		FinalAfter: 2 * time.Second,
	})
	r.once()
	r.Exec("INSERT INTO t VALUES ('counted')")
	r.once()
	r.await("SELECT active FROM pg_replication_slots", "f")
	r.Exec("SELECT pg_drop_replication_slot(slot_name), pg_sleep(1) FROM pg_replication_slots")
	r.Exec("INSERT INTO t VALUES ('missed'); DELETE FROM t WHERE x = 'counted'; SELECT pg_sleep(3)")
	r.once()
	r.want(wholeHistory, "counted:1 missed:1")
	r.want(gaps, "s")
}

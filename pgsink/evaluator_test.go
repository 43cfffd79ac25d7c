package pgsink_test

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/freqsql/freqsql/pgsink"
)

// A question is a summary's definition in parts, from which Postgres's own answer can be asked too.
type question struct{ name, item, weight, group, where string }

func (q question) definition() pgsink.Definition {
	return pgsink.Definition{
		Name: q.name, Table: "t", Call: fmt.Sprintf("topk(%s, 1000, %s)", q.item, q.weight),
		GroupBy: q.group, Where: q.where,
	}
}

func (q question) exact() string {
	return fmt.Sprintf(`SELECT string_agg(concat_ws(':', g, item, n), ' '
		ORDER BY concat_ws(':', g, item, n) COLLATE "C")
		FROM (SELECT (%s)::text g, (%s)::text item, sum(%s) n FROM t WHERE %s GROUP BY 1, 2) exact
		WHERE item IS NOT NULL AND n > 0`, q.group, q.item, q.weight, q.where)
}

func (q question) counted() string {
	return `SELECT string_agg(concat_ws(':', group_key, item, count), ' '
		ORDER BY concat_ws(':', group_key, item, count) COLLATE "C")
		FROM freqsql.results WHERE summary = '` + q.name + "'"
}

func TestStreamedExpressionsEqualGroupBy(t *testing.T) {
	r := newRig(t, `
		CREATE TYPE mood AS ENUM ('sad', 'fine', 'glad');
		CREATE DOMAIN amount AS int CHECK (VALUE >= 0);
		CREATE TABLE t (id serial PRIMARY KEY, word text COLLATE "C", code char(4), n amount, m mood, tags text[],
			doc jsonb, long text, ip inet,
			at timestamptz DEFAULT now() - interval '1 day');
		ALTER TABLE t REPLICA IDENTITY FULL, ALTER long SET STORAGE EXTERNAL;
		CREATE VIEW samples AS SELECT i, (ARRAY['É', 'é', 'A', '', '"\{,', NULL])[1 + i % 6], i % 11 AS code,
			nullif(i % 7, 6), (enum_range(NULL::mood))[i % 4],
			ARRAY[(i % 3)::text, NULL, 'a "b"'] tags, jsonb_build_object('k', nullif(i % 5, 0)),
				repeat((i % 9)::text, CASE WHEN i % 50 = 0 THEN 5000 ELSE 2 END),
			'10.0.0.1'::inet + i % 13 AS ip FROM generate_series(1, 5000) i`)
	insert := func(rows int) string {
		return fmt.Sprintf(`INSERT INTO t (word, code, n, m, tags, doc, long, ip)
			SELECT b, c, d, e, f, g, h, j FROM (TABLE samples LIMIT %d) s (a, b, c, d, e, f, g, h, j)`, rows)
	}
	questions := []question{
		{"collated", "lower(word)", "n * 2", "m", "m > 'sad' OR word IS NULL"},
		{"toasted", "left(long, 1) || length(long)", "1", "n > 2", "n <> 1"},
		{"arrays", "tags[1] || tags[3]", "cardinality(tags)", "doc->>'k'", "'1' <> ALL (tags[1:1])"},
		{"filtered", "ip", "n", "word", "code = '3' OR t.doc @> '{\"k\": 2}'"},
	}
	r.Exec(insert(300))
	for _, q := range questions {
		r.add(q.definition())
	}
	r.add(pgsink.Definition{Name: "failing", Table: "t", Call: "topk(60 / n, 1000)", Where: "id % 3 > 0"})
	failing := question{"failing", "60 / nullif(n, 0)", "1", "NULL::int", "id % 3 > 0"}
	r.add(pgsink.Definition{
		Name: "recent", Table: "t", Call: "topk(upper(code), 1000)",
		Where: "n > 1", Time: "at", Window: 100 * time.Hour,
	})
	recent := question{"recent", "upper(code)", "1", "NULL::int", "n > 1 AND at > now() - interval '100 hours'"}
	check := func() {
		t.Helper()
		for _, q := range append(questions, failing, recent) {
			r.await(q.counted(), r.Text(q.exact()))
		}
		r.await("SELECT sum(skipped) FROM freqsql.status", r.Text("SELECT count(*) FROM t WHERE id % 3 > 0 AND n = 0"))
	}
	random := rand.New(rand.NewPCG(1, 7))
	write := func(statements int) {
		for range statements {
			some := fmt.Sprintf(" WHERE id %% 23 = %d", random.IntN(23))
			r.Exec([]string{
				insert(60), "DELETE FROM t" + some, "UPDATE t SET n = (n + 1) % 7" + some,
				"UPDATE t SET m = 'glad', word = upper(word)" + some,
				"UPDATE t SET m = NULL, tags[1] = '1', code = '3'" + some,
				`UPDATE t SET doc = '{"k": 2}', long = long || 'x'` + some,
				"UPDATE t SET at = at - interval '50 hours'" + some,
			}[random.IntN(7)])
		}
	}

	sink, stop := r.start()
	write(150) // while the backfills run
	check()
	const evaluating = "FROM pg_stat_activity WHERE application_name = 'freqsql' AND query = 'ROLLBACK'"
	write(20)
	r.await("SELECT bool_or(pg_terminate_backend(pid)) "+evaluating, "t")
	write(20)
	check()
	if sink.Stats().Reconnects == 0 {
		t.Error("the sink did not notice the loss of the connection that it evaluates on")
	}
	stop()

	r.Exec(insert(100) + "; TRUNCATE t; " + insert(5000) +
		"; UPDATE t SET n = 0 WHERE id % 4 = 0; DELETE FROM t WHERE id % 8 = 0")
	if stats := r.once(); stats.Backfills > 0 {
		t.Errorf("the sink scanned the table %d times, and should have followed the stream", stats.Backfills)
	}
	check()
	r.want("SELECT skip_reason FROM freqsql.summaries WHERE name = 'failing'", "an expression failed: division by zero")
	r.Exec("DELETE FROM t WHERE n = 0")
	r.once()
	check()
}

func TestFilteredChanges(t *testing.T) {
	r := newRig(t, `CREATE TABLE t (x text, status text, note text); ALTER TABLE t REPLICA IDENTITY FULL;
		INSERT INTO t VALUES ('left', 'paid'), ('same', 'paid')`)
	for _, count := range []pgsink.Count{pgsink.Rows, pgsink.Inserts, pgsink.Changes} {
		r.add(pgsink.Definition{
			Name: string(count), Table: "t", Call: "topk(x, 100)", Where: "status LIKE 'paid%'", Count: count,
		})
	}
	r.once()
	r.Exec("UPDATE t SET status = 'paid twice' WHERE x = 'same'")
	r.once()
	r.want("SELECT churned FROM freqsql.summaries WHERE name = 'rows'", "f")
	r.Exec(`INSERT INTO t VALUES ('entered', 'open'), ('gone', 'paid'), ('never', NULL);
		UPDATE t SET status = 'paid' WHERE x = 'entered'; UPDATE t SET status = 'refunded' WHERE x = 'left';
		UPDATE t SET note = 'seen' WHERE x IN ('same', 'never'); DELETE FROM t WHERE x IN ('gone', 'never')`)
	r.once()
	r.want(counts("rows"), "entered:1 same:1")
	r.want(counts("inserts"), "gone:1 left:1 same:1")
	r.want(counts("changes"), "gone:2 same:2 entered:1")
}

// The function is slow for as long as the test holds a lock, so a row that ran out of time passes later.
func TestSlowExpression(t *testing.T) {
	for _, count := range []pgsink.Count{pgsink.Rows, pgsink.Inserts} {
		t.Run(string(count), func(t *testing.T) {
			r := newRig(t, plainTable+`CREATE FUNCTION slow(x text) RETURNS text IMMUTABLE LANGUAGE plpgsql AS $$
				BEGIN IF x = 'slow' THEN PERFORM pg_advisory_xact_lock_shared(17); END IF; RETURN x; END $$`)
			r.add(pgsink.Definition{Name: "slow", Table: "t", Call: "topk(slow(x), 100)", Count: count})
			r.add(pgsink.Definition{Name: "quick", Table: "t", Call: "topk(lower(x), 100)"})
			r.add(topOf("plain"))
			r.once()
			sink, stop := r.start()
			holder := r.begin("SELECT pg_advisory_xact_lock(17)")
			for range 2 {
				r.Exec("INSERT INTO t (x) VALUES ('slow'), ('b')")
				r.await(counts("plain"), r.Text(exactCounts))
				r.wantExact("quick")
			}
			r.await(messageHas("slow", "too slow"), "stale|t")
			r.want(counts("slow"), "a:2 b:1")
			if count == pgsink.Inserts { // the held WAL outlasts a restart
				stop()
				sink, _ = r.start()
				r.Exec("INSERT INTO t (x) VALUES ('c')")
				r.await(counts("plain"), r.Text(exactCounts))
			}
			backfills := sink.Stats().Backfills
			holder("COMMIT")
			r.await(stateOf("slow"), "live")
			for _, name := range []string{"slow", "quick", "plain"} {
				r.wantExact(name)
			}
			r.want(gaps, "NULL")
			r.await("SELECT confirmed_flush_lsn >= '"+r.Text("SELECT position FROM freqsql.sink")+
				"' FROM pg_replication_slots", "t")
			if stats := sink.Stats(); stats.Reconnects > 0 || stats.Backfills > backfills {
				t.Errorf("%+v", stats)
			}
		})
	}
}

func TestAStalledBackendLosesNothing(t *testing.T) {
	r := newRig(t, "CREATE TABLE t (x text, st int)")
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "topk(x, 5)", Where: "st = 200", Count: pgsink.Inserts})
	r.start()
	r.await(stateOf("s"), "live")
	r.Exec("INSERT INTO t VALUES ('a', 200)")
	r.await(counts("s"), "a:1")
	pid, err := strconv.Atoi(r.Text("SELECT pid FROM pg_stat_activity WHERE query = 'ROLLBACK'"))
	r.must(err)
	r.must(syscall.Kill(pid, syscall.SIGSTOP))
	defer func() { r.must(syscall.Kill(pid, syscall.SIGCONT)) }()
	r.Exec("INSERT INTO t SELECT 'a', 200 FROM generate_series(1, 6100)")
	r.await(counts("s"), "a:6101")
	r.want(gaps, "NULL")
}

func TestSummariesOfOneTableShareAnEvaluation(t *testing.T) {
	r := newRig(t, plainTable+`CREATE FUNCTION logged(x text) RETURNS text IMMUTABLE LANGUAGE plpgsql AS $$
		BEGIN RAISE LOG 'evaluated %', x; RETURN x; END $$`)
	for i := range 4 {
		r.add(pgsink.Definition{
			Name: fmt.Sprint("s", i), Table: "t", Call: "topk(logged(x), 5)", Where: fmt.Sprint("id > ", -i%2),
		})
	}
	r.once()
	r.Exec("INSERT INTO t (x) VALUES ('streamed')")
	r.once()
	for _, item := range []string{"b", "streamed"} {
		if n := strings.Count(r.cluster.Log(), "evaluated "+item); n != 1 {
			t.Errorf("the row %s was evaluated %d times", item, n)
		}
	}
	r.wantExact("s3")
}

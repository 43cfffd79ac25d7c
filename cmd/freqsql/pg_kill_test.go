package main

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/freqsql/freqsql/internal/testkit/pgtest"
)

const (
	killSeed      = 6
	kills         = 50
	backfillKills = 6
	writers       = 3
	firstRows     = 100_000
	// A row has 200 values of small, which fit any capacity, and thousands of wide, which do not fit 64.
	// Its time is up to 5 days old or over 30, so it is far from the edge of a window of 20 days.
	rowColumns = "small, grp, wide, tag, at"
	randomRow  = `(random() * 199)::int, (random() * 4)::int, (1 / (random() + 1e-5) ^ 1.5)::bigint,
		(ARRAY['a', 'A', 'b', 'B', 'c', NULL])[1 + (random() * 5)::int],
		CASE WHEN random() < 0.95
			THEN now() - (random() * 5 + CASE WHEN random() < 0.3 THEN 30 ELSE 0 END) * interval '1 day' END`
)

func TestPgKilledSinkCountsExactlyOnce(t *testing.T) {
	u := newPgUser(t, "track_commit_timestamp=on")
	// The ledger keeps every row that ever arrived in hits.
	u.Exec(fmt.Sprintf(`CREATE TABLE hits (id bigserial PRIMARY KEY, small int, grp int, wide bigint,
		tag text, at timestamptz,
			derived int GENERATED ALWAYS AS (small / 2 + grp) STORED);
		ALTER TABLE hits REPLICA IDENTITY FULL;
		SELECT setseed(0.%d);
		INSERT INTO hits (%s) SELECT %s FROM generate_series(1, %d);
		CREATE TABLE ledger AS SELECT small FROM hits`, killSeed, rowColumns, randomRow, firstRows))
	const (
		bySmall  = "SELECT NULL, small, count(*) FROM hits GROUP BY small"
		byGroup  = "SELECT grp, small, count(*) FROM hits GROUP BY grp, small"
		byLedger = "SELECT NULL, small, count(*) FROM ledger GROUP BY small"
	)
	truths := map[string]string{}
	add := func(name, table, truth string, flags ...string) {
		truths[name] = truth
		u.succeeds(append([]string{"add", name, table, "topk(small, 200)"}, flags...)...)
	}
	// A rebuild could hide a miscount, but it would also make this summary forget the deleted rows.
	add("arrivals", "hits", byLedger, "--count", "inserts")
	u.addQuestions("early_", slices.Concat(questionsOfRows, questionsOfCommits))
	u.succeeds("run", "--once")
	add("rows", "hits", bySmall)
	add("grouped", "hits", byGroup, "--group-by", "grp")
	add("ledger", "ledger", byLedger, "--count", "inserts")
	u.succeeds("add", "wide", "hits", "topk(wide, 60, 1, 'capacity=64')")

	stopWriters := startWriters(t, u.DSN)
	random := rand.New(rand.NewPCG(killSeed, 0))
	positions := map[string]bool{}
	duringBackfill := 0
	for kill := range kills {
		if kill == kills/2-2 { // these are filled under writes and kills, and the early ones only streamed
			u.addQuestions("midway_", questionsOfRows)
		}
		started := u.Text("SELECT clock_timestamp()")
		var sink *process
		switch {
		case kill >= 10 && kill%3 == 1 && duringBackfill < backfillKills:
			late := fmt.Sprint("late", kill)
			add(late, "hits", bySmall)
			sink = u.start("run")
			if u.freezeInBackfill(sink, late, started) {
				duringBackfill++
			}
		case kill%10 == 0: // while it connects
			sink = u.start("run")
			time.Sleep(time.Duration(random.IntN(100)) * time.Millisecond)
		default:
			sink = u.start("run")
			u.awaitStream(started)
			if kill == kills/2+1 {
				u.awaitLive()
				u.crashServer()
				u.awaitStream(u.Text("SELECT pg_postmaster_start_time()"))
			}
			if kill%6 == 5 { // so that some kills follow a store, however slow the machine is
				u.await("t", "SELECT position > $1::text::pg_lsn FROM freqsql.sink",
					u.Text("SELECT position FROM freqsql.sink"))
			}
			time.Sleep(time.Duration(random.IntN(900)) * time.Millisecond)
		}
		sink.signal(syscall.SIGKILL).wantExit(-1)
		positions[u.Text("SELECT position FROM freqsql.status WHERE summary = 'arrivals'")] = true
	}

	// The last backfills also finish under writes, so the end is no plain scan of a quiet table.
	last := u.start("run")
	u.awaitLive()
	time.Sleep(300 * time.Millisecond)
	transactions := stopWriters()
	u.succeeds("run", "--once")
	u.awaitLive()
	last.signal(syscall.SIGTERM).wantExit(0)
	t.Logf("%d transactions; %d kills, %d in a scan, at %d stored positions",
		transactions, kills, duringBackfill, len(positions))
	if duringBackfill < backfillKills/2 || len(positions) < kills/10 {
		t.Error("too few kills met a backfill or followed a store for the test to mean much")
	}

	for name, truth := range truths {
		wrong := u.Text(`SELECT * FROM (`+truth+`) t (g, i, n)
			FULL JOIN (SELECT group_key, item, count, low, high FROM freqsql.results WHERE summary = $1) r
				ON coalesce(g::text, '') = coalesce(group_key, '') AND i::text = item
			WHERE (count, low, high) IS DISTINCT FROM (n, n, n) LIMIT 10`, name)
		if wrong != "" {
			t.Errorf("%s differs from GROUP BY (group, item, truth, then the result):\n%s", name, wrong)
		}
	}
	u.checkQuestions("early_", slices.Concat(questionsOfRows, questionsOfCommits))
	u.checkQuestions("midway_", questionsOfRows)
	bounds := u.Text(`WITH truth AS (SELECT wide::text AS item, count(*) AS n FROM hits GROUP BY 1),
		listed AS (SELECT * FROM freqsql.results WHERE summary = 'wide')
		SELECT count(*), bool_or(low < high),
			bool_and(coalesce(n, 0) BETWEEN low AND high AND count BETWEEN low AND high),
			bool_and(NOT certain OR low >= (SELECT max(n) FROM truth WHERE item NOT IN (SELECT item FROM listed)))
		FROM listed LEFT JOIN truth USING (item)`)
	if bounds != "60|t|t|t" {
		t.Errorf("wide: rows, inexact, bounds hold, certain is right: got %s, want 60|t|t|t", bounds)
	}
}

func (u *pgUser) awaitStream(since string) {
	u.t.Helper()
	u.await("t", `SELECT count(*) > 0 FROM pg_stat_replication WHERE backend_start > $1 AND state <> 'startup'`, since)
}

func (u *pgUser) crashServer() {
	u.t.Helper()
	if err := errors.Join(u.cluster.Stop("immediate"), u.cluster.Restart()); err != nil {
		u.t.Fatal(err)
	}
}

// freezeInBackfill stops the sink, and reports whether that caught it with a scan open and the summary unfilled.
func (u *pgUser) freezeInBackfill(sink *process, summary, since string) bool {
	u.t.Helper()
	look := func() string {
		return u.Text(`SELECT state = 'backfilling', EXISTS (SELECT FROM pg_stat_activity WHERE pid <> pg_backend_pid()
				AND backend_start > $2 AND xact_start IS NOT NULL AND query LIKE '%hits%ctid%')
			FROM freqsql.status WHERE summary = $1`, summary, since)
	}
	for deadline := time.Now().Add(time.Minute); look() == "t|f"; time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			u.t.Fatalf("no scan began:\n%s", &sink.stderr)
		}
	}
	sink.signal(syscall.SIGSTOP)
	return look() == "t|t"
}

func startWriters(t *testing.T, dsn string) (stop func() (transactions int64)) {
	var (
		stopping atomic.Bool
		done     atomic.Int64
		running  sync.WaitGroup
	)
	for writer := range writers {
		running.Go(func() {
			random := rand.New(rand.NewPCG(killSeed, uint64(1+writer)))
			for ; !stopping.Load(); time.Sleep(20 * time.Millisecond) {
				conn, err := pgconn.Connect(t.Context(), dsn)
				if err != nil {
					continue // the server is down
				}
				for err == nil && !stopping.Load() {
					if _, err = conn.Exec(t.Context(), randomTransaction(random, writer)).ReadAll(); err == nil {
						done.Add(1)
					}
				}
				if refused, ok := errors.AsType[*pgconn.PgError](err); ok && refused.Severity == "ERROR" {
					t.Errorf("a write failed: %v", err)
					stopping.Store(true)
				}
				_ = conn.Close(t.Context())
			}
		})
	}
	stop = func() int64 {
		stopping.Store(true)
		running.Wait()
		return done.Load()
	}
	t.Cleanup(func() { stop() })
	pgtest.Eventually(t, func() string {
		if done.Load() == 0 {
			return "no transaction has ended"
		}
		return ""
	})
	return stop
}

// randomTransaction changes only the writer's own share of the ids, so that none deadlocks.
func randomTransaction(random *rand.Rand, writer int) string {
	change := func() string {
		from := fmt.Sprint(random.IntN(firstRows))
		if random.IntN(2) == 0 { // the newest rows, perhaps of this very transaction
			from = fmt.Sprintf("(SELECT max(id) - %d FROM hits)", random.IntN(60))
		}
		where := fmt.Sprintf(" WHERE id BETWEEN %s AND %[1]s + 20 AND id %% %d = %d", from, writers, writer)
		switch random.IntN(3) {
		case 0:
			return "DELETE FROM hits" + where
		case 1:
			return "UPDATE hits SET (" + rowColumns + ") = (" + randomRow + ")" + where
		}
		return fmt.Sprintf(`WITH added AS (INSERT INTO hits (%s) SELECT %s FROM generate_series(0, %d) RETURNING small)
			INSERT INTO ledger TABLE added`, rowColumns, randomRow, random.IntN(20))
	}
	steps := []string{"BEGIN", fmt.Sprintf("SELECT setseed(%f)", random.Float64())}
	for range 1 + random.IntN(4) {
		switch random.IntN(4) {
		case 0:
			steps = append(steps, "SAVEPOINT s", change(), "ROLLBACK TO s")
		case 1:
			steps = append(steps, "SAVEPOINT s", change(), "RELEASE s")
		default:
			steps = append(steps, change())
		}
	}
	// The pause keeps transactions open across snapshots, and has them commit out of order.
	steps = append(steps, fmt.Sprintf("SELECT pg_sleep(%f)", random.Float64()/25))
	if random.IntN(5) == 0 {
		return strings.Join(append(steps, "ROLLBACK"), "; ")
	}
	return strings.Join(append(steps, "COMMIT"), "; ")
}

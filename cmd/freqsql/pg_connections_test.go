package main

import (
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/freqsql/freqsql/internal/testkit/pgtest"
)

var changingCommands = [][]string{
	{"add", "more", "hits", "topk(url, 1)"}, {"rebuild", "urls"}, {"drop", "urls"}, {"uninstall"}, {"run"},
	{"run", "--once"},
}

// readsAndRefuses checks every command on a connection that can only read the live summary urls.
func (u *pgUser) readsAndRefuses(dsn, refusal string) {
	u.t.Helper()
	const summaries = "SELECT name, requested FROM freqsql.summaries"
	before := u.Text(summaries)
	u.prints(`/a +3`, `^$`, "show", "urls", "--dsn", dsn)
	u.prints(`^3\n$`, `^$`, "estimate", "urls", "/a", "--dsn", dsn)
	u.prints(`(?s)sink: +running\nslot: +freqsql_.*urls +live`, ``, "status", "--dsn", dsn)
	u.fails("no summary named", "show", "missing", "--dsn", dsn)
	for _, args := range changingCommands {
		u.fails(refusal, append(args, "--dsn", dsn)...)
	}
	watch := u.start("show", "urls", "--watch", "--dsn", dsn)
	awaitMatch(u.t, &watch.stdout, `/a +3`)
	u.Exec("INSERT INTO hits VALUES ('/a', 200)")
	awaitMatch(u.t, &watch.stdout, `/a +4`)
	watch.signal(syscall.SIGINT).wantExit(0)
	if got := u.Text(summaries); got != before {
		u.t.Errorf("the summaries are %q after the refusals", got)
	}
}

func TestPgLeavesAPooledSessionUntouched(t *testing.T) {
	t.Parallel()
	u := newPgUser(t, "timezone=Asia/Tokyo", "statement_timeout=5min", "datestyle=German").withHits()
	u.succeeds("add", "urls", "hits", "topk(url, 5)")
	u.start("run")
	u.awaitLive()
	application := u.cluster.Pooled(t, u.Name)
	const session = `SELECT pg_backend_pid()::text UNION ALL SELECT name || '=' || setting FROM pg_settings
		UNION ALL SELECT name FROM pg_prepared_statements
		UNION ALL SELECT objid::text FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()`
	before := application.Text(session)
	u.readsAndRefuses(application.DSN, "goes through a pooler")
	u.fails("is no value of the counted column", "estimate", "urls", "\xff", "--dsn", application.DSN)
	for line := range strings.Lines(application.Text(session) + "\n") {
		if !strings.Contains("\n"+before+"\n", "\n"+line) {
			t.Errorf("the pooled session is left with %s", line)
		}
	}
	if got := application.Text("SELECT count(*) FROM hits"); got != "7" {
		t.Errorf("the application counts %s rows", got)
	}
	u.fails("can only be on", "status", "--dsn", application.DSN+"&freqsql_direct=off")
	u.succeeds("rebuild", "urls", "--dsn", application.DSN+"&freqsql_direct=on")
}

func TestPgReadsOnAReplica(t *testing.T) {
	t.Parallel()
	u := newPgUser(t).withHits()
	u.succeeds("add", "urls", "hits", "topk(url, 5)")
	sink := u.start("run")
	u.awaitLive()
	replica := *u
	replica.DB = u.cluster.Standby(t).Open(t, u.Name)
	const status = "SELECT state, message, sink_running FROM freqsql.status"
	replica.await("live||t", status)
	u.readsAndRefuses(replica.DSN, "the server is a standby")
	u.prints(`"retained_bytes": ?null`, `^$`, "status", "--format=json", "--dsn", replica.DSN)

	sink.signal(syscall.SIGTERM).wantExit(0)
	u.Exec("UPDATE freqsql.sink SET stored_at = now() - interval '10 seconds'") // as between two stores of an idle sink
	replica.await(u.Text("SELECT stored_at FROM freqsql.sink"), "SELECT stored_at FROM freqsql.sink")
	replica.await("live||t", status)
	u.Exec("UPDATE freqsql.sink SET stored_at = now() - interval '21 seconds'")
	replica.await("stale|the sink has stopped, or this replica is more than 20 seconds behind|f", status)
}

func TestPgNamesWhatHoldsUpTheSlot(t *testing.T) {
	t.Parallel()
	u := newPgUser(t, "max_prepared_transactions=1").withHits()
	other := u.cluster.Database(t)
	other.Exec("BEGIN; CREATE TABLE elsewhere (); PREPARE TRANSACTION 'forgotten'")
	blocker := "the prepared transaction 'forgotten' in the database " + other.Name
	const slots = "SELECT count(*) FROM pg_replication_slots"
	u.succeeds("add", "urls", "hits", "topk(url, 5)")

	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGKILL} {
		sink := u.start("run")
		awaitMatch(t, &sink.stderr, blocker)
		sink.signal(signal).wait()
		u.await("0", slots)
	}

	sink := u.start("run")
	awaitMatch(t, &sink.stderr, blocker)
	u.succeeds("add", "more", "hits", "topk(url, 1)")
	u.fails("a sink is running", "uninstall")
	u.succeeds("drop", "more")
	u.succeeds("drop", "urls")
	awaitMatch(t, &sink.stderr, "no summary is defined")
	u.await("0", slots)
	sink.signal(syscall.SIGTERM).wantExit(0)

	u.succeeds("uninstall")
	add := u.start("add", "hour", "hits", "topk(url, 5)", "--window", "1h")
	awaitMatch(t, &add.stderr, "warning: waiting for "+blocker)
	if _, stderr := add.wantExit(
		1); !regexp.MustCompile("the summary is defined.*it waited for " + blocker).MatchString(stderr) {
		t.Errorf("add gave up with %q", stderr)
	}
	other.Exec("ROLLBACK PREPARED 'forgotten'")
	u.succeeds("run", "--once")
	u.await("t", "SELECT complete_since IS NOT NULL FROM freqsql.status")
}

func TestPgStopsCleanlyWhileAStoreIsBlocked(t *testing.T) {
	t.Parallel()
	u := newPgUser(t).withHits()
	u.succeeds("add", "urls", "hits", "topk(url, 5)")
	sink := u.start("run")
	u.awaitLive()
	if _, err := u.Connect().Exec(t.Context(), "BEGIN; LOCK freqsql.answers IN SHARE MODE"); err != nil {
		t.Fatal(err)
	}
	u.Exec("INSERT INTO hits VALUES ('/a', 200)")
	awaitMatch(t, &sink.stderr, `msg=waiting for="process \d+`)
	sink.signal(syscall.SIGTERM).wantExit(0)
	u.await("0", "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'freqsql'")
}

func TestPgShowsGapsAndSkippedRows(t *testing.T) {
	t.Parallel()
	u := newPgUser(t).withHits()
	u.succeeds("add", "urls", "hits", "topk(url, 5)", "--count", "inserts")
	u.succeeds("add", "week", "hits", "topk(url, 5)", "--window", "7d")
	u.succeeds("run", "--once")
	u.prints(`,retained_bytes,complete_since,skipped,filter,time_column,bucket_seconds,keep_seconds\r?\n.*,,0,,,,\r?\n`,
		``, "status", "--format=csv")
	whole, _ := u.succeeds("show", "urls", "--format=json")

	u.Exec(`UPDATE freqsql.sink SET stored_at = now() + interval '1 hour', as_of = now() + interval '1 hour';
		UPDATE freqsql.summaries SET complete_since = '2020-01-02 03:04:05Z', gap_reason = 'of a restore';
		UPDATE freqsql.summaries SET skipped = 12, skip_reason = 'it is too long' WHERE name = 'urls'`)
	const caveat = `'urls' is live, but incomplete: changes before 2020-01-02T03:04:05Z may be missing.*rows ` +
		`skipped: 12`
	u.prints("^"+regexp.QuoteMeta(whole)+"$", caveat, "show", "urls", "--format=json")
	u.prints(`^3\n$`, caveat, "estimate", "urls", "/a")
	u.prints(``, `^$`, "show", "week") // the gap is older than the window
	u.prints(`urls .* 2020-01-02T03:04:05Z +12 `, ``, "status")
	u.prints(`"complete_since": ?"2020-01-02T03:04:05Z", ?"skipped": ?12,`, ``, "status", "--format=json")
	watch := u.start("show", "urls", "--watch")
	awaitMatch(t, &watch.stderr, caveat)
	watch.signal(syscall.SIGINT).wantExit(0)
}

func TestPgStatusWarnsOfALostSlot(t *testing.T) {
	t.Parallel()
	u := newPgUser(t).withHits()
	u.succeeds("add", "urls", "hits", "topk(url, 5)")
	u.prints(``, `^$`, "status") // there has been no slot yet
	u.succeeds("run", "--once")
	pgtest.Eventually(t, func() string {
		return u.Text("SELECT coalesce(string_agg(slot_name || ' is in use', ''), " +
			"'') FROM pg_replication_slots WHERE active AND database = current_database()")
	})
	u.Exec("SELECT pg_drop_replication_slot(slot_name) FROM pg_replication_slots WHERE database = current_database()")
	u.prints(``, `the replication slot is gone`, "status")
}

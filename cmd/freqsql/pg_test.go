package main

import (
	"encoding/json"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/freqsql/freqsql/internal/testkit/pgtest"
)

const nothing = `^$`

func TestPgFromAddToUninstall(t *testing.T) {
	u := newPgUser(t).withHits()
	u.prints(`not running\n\nno summaries`, nothing, "status")
	u.fails("no summary named 'urls'", "show", "urls")
	u.prints(`^added 'urls'; start 'freqsql pg run'`, u.cautionOfFull(), "add", "urls", "hits", "topk(url, 2)")
	u.prints(``, `warning: 'urls' is backfilling, not live`, "show", "urls")
	u.succeeds("add", "grouped", "hits", "topk(url, 1)", "--group-by", "status", "--max-groups", "5")
	u.succeeds("add", "any", "hits", "cm_state(url)")
	u.prints(`^added`, `warning: no sink is running, and the slot freqsql_\d+ retains WAL`, "add", "week",
		"hits", "topk(url, 2)", "--window", "7d")

	sink := u.start("run")
	u.awaitLive()
	u.prints(`^pos +item +count +certain\n.*\n +1 +/a +3 +yes +█{20}\n +2 +/b +2 +yes +█{13}▍\n$`, nothing,
		"show", "urls")
	u.prints(`(?s)^status IS NULL\n.*/b +1.*\n\nstatus = 200\n.*/a +2.*\n\nstatus = 404\n.*/a +1`, nothing,
		"show", "grouped")
	u.prints(`^group_key,pos,item,count,low,high,certain,residual,rate\n,1,/a,3,3,3,1,,\n,2,/b,2,2,2,1,,\n$`,
		nothing, "show", "urls", "--format", "csv")
	u.prints(`\{"group_key":"200","pos":1,"item":"/a","count":2,`, nothing, "show", "grouped", "--format=json")
	u.prints(`^3\n$`, nothing, "estimate", "any", "/a", "--dsn", u.DSN)
	u.prints(`^0\n$`, nothing, "estimate", "urls", "--", "-1")
	u.prints(`^group_key,estimate\n,0\n200,2\n404,1\n$`, nothing, "estimate", "grouped", "/a", "--format=csv")
	u.fails("estimate", "show", "any")
	u.prints(`(?s)sink: +running\nslot: +freqsql_\d+\nlag: .*retained WAL: .*rows by status \(3 of 5 groups\).*week `+
		`+live .*inserts in 7d`,
		`^warning: max_slot_wal_keep_size is unlimited[^\n]*\n$`, "status")
	u.prints(`the running sink will`, nothing, "rebuild", "urls")
	u.fails("sink", "uninstall")
	u.awaitLive()
	sink.signal(syscall.SIGTERM).wantExit(0)

	u.Exec("ALTER SYSTEM SET max_slot_wal_keep_size = '1GB'")
	u.Exec("SELECT pg_reload_conf(); INSERT INTO hits VALUES ('/a', 200)")
	u.await("stale", "SELECT state FROM freqsql.status WHERE summary = 'any'")
	u.prints(`^3\n$`, `^warning: 'any' is stale, not live: `, "estimate", "any", "/a")
	u.prints(`/a +3`, `^warning: 'urls' is stale, not live: `, "show", "urls")
	stdout, stderr := u.succeeds("status", "--format=json")
	var rows []struct {
		Summary, State string
		LagBytes       int64 `json:"lag_bytes"`
		RetainedBytes  int64 `json:"retained_bytes"`
	}
	if err := json.Unmarshal([]byte(stdout), &rows); err != nil || len(rows) != 4 || rows[0].State != "stale" ||
		rows[0].LagBytes <= 0 || rows[0].RetainedBytes <= 0 {
		t.Errorf("want four stale summaries that lag; got %v\n%s", err, stdout)
	}
	if !strings.Contains(stderr, "no sink is running") || strings.Contains(stderr, "unlimited") {
		t.Errorf("want a warning of the stopped sink only; got %q", stderr)
	}

	u.succeeds("run", "--once")
	u.prints(`^4\n$`, ``, "estimate", "any", "/a")
	u.prints(`^dropped 'any'\n$`, nothing, "drop", "any")
	for _, args := range [][]string{{"drop", "any"}, {"rebuild", "any"}, {"estimate", "any", "/a"}} {
		u.fails("'any'", args...)
	}
	u.prints(`^uninstalled`, `^warning: 'week' loses its counts of 1 row,`, "uninstall")
	u.await("", "SELECT slot_name FROM pg_replication_slots UNION SELECT pubname FROM pg_publication UNION SELECT "+
		"nspname FROM pg_namespace WHERE nspname = 'freqsql'")
}

func TestPgRefusalIsReadyToPasteAndTextStaysText(t *testing.T) {
	u := newPgUser(t)
	const table, column, name = "\"a\\\"\"; \x1b[2J\nb\"", "\"g\x1b\"", "=\u202ename"
	u.Exec("CREATE TABLE " + table + " (x text, " + column + " text); INSERT INTO " + table +
		" VALUES (E'=\\x1b[2J', E'\\x1b[1m')")
	add := []string{"add", name, table, "topk(x, 5)", "--group-by", column}
	refusal := u.fails("was not added", add...)
	mend := regexp.MustCompile(`(?m)^ALTER TABLE .*;$`).FindString(refusal)
	if mend == "" || strings.Contains(refusal, "\x1b") {
		t.Fatalf("want a statement on its own line and no terminal escape; got %q", refusal)
	}
	u.Exec(mend)
	u.prints(`added '=\\u202ename'`, u.cautionOfFull(), add...)
	u.prints(nothing, ``, "run", "--once")
	u.prints(`(?s)g\\x1b" = \\x1b\[1m\n.*=\\x1b\[2J +1`, ``, "show", name)
	u.prints(`=\\u202ename `, ``, "status")
	if stdout, _ := u.succeeds("status", "--format=csv"); !strings.Contains(stdout, "\n'"+name+",") {
		t.Errorf("a name reads as a formula in %q", stdout)
	}
}

func TestPgBadArguments(t *testing.T) {
	u := newPgUser(t).withHits()
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = taken.Close() }()
	for _, c := range [][2]string{
		{"watch", "no such command"},
		{"add a hits", "want a name, a table and a call, got 2 arguments; usage: freqsql pg add NAME"},
		{"add a hits topk(url,1) --window 1M", "'1M'; want seconds above 0"},
		{"add a hits topk(url,1) --window 1e30", "want at most"},
		{"add a hits topk(url,1) --window 1e-30", "want a second or more"},
		{"add a hits topk(url,1) --count all", "want rows, inserts or changes"},
		{"add a hits topk(url,1) --max-groups 5", "needs --group-by"},
		{"add a hits topk(url,1) --group-by status --max-groups 0", "want 1 or more"},
		{"add a hits topk(path,1)", "path"},
		{"show a --format xml", "want table, csv or json"},
		{"run --jobs 0", "want 1 or more"},
		{"run --listen=", "names no port"},
		{"run --listen " + taken.Addr().String(), "address already in use"},
		{"run --dsn dbname=absent", `"absent" does not exist`},
	} {
		u.fails(c[1], strings.Fields(c[0])...)
	}
	for _, command := range newPgCommand().Commands() {
		u.prints(`(?s)Examples:\n  freqsql pg `+command.Name()+`.*--dsn`, nothing, command.Name(), "--help")
	}
}

func TestPgPasswordsStayOut(t *testing.T) {
	u := newPgUser(t)
	rules := "local all postgres trust\nlocal all all scram-sha-256\n"
	if err := os.WriteFile(filepath.Join(u.cluster.DataDir(), "pg_hba.conf"), []byte(rules), 0o600); err != nil {
		t.Fatal(err)
	}
	u.Exec("CREATE ROLE ann LOGIN PASSWORD 'other'; SELECT pg_reload_conf()")
	attempts := [][]string{
		{"status", "-dsn=password=hunter2"}, {"status", "--dns=password=hunter2"}, {"status", "password=hunter2"},
		{"password=hunter2"},
	}
	for _, dsn := range []string{
		"user=ann password=hunter2", "password = hunter2 port=x", "password='a hunter2", "password=a hunter2",
		"postgres://ann:hunter2@:x/db", "postgres://ann:hunter2%zz@/db", "postgres:///db?password=hunter2&sslmode=x",
		"postgress://ann:hunter2@/db", "postgress://ann:hunter2@/db?sslmode=disable",
		"postgres://:5432/hunter2@/db", // the password is 5432/hunter2
	} {
		attempts = append(attempts, []string{"status", "--dsn", dsn}, []string{"run", "--once", "--dsn", dsn})
	}
	for _, args := range attempts {
		if stderr := u.fails("freqsql: ", args...); strings.Contains(stderr, "hunter2") {
			t.Errorf("%q gave the password away: %s", args, stderr)
		}
	}
}

func TestPgInterruptedOnceFails(t *testing.T) {
	u := newPgUser(t).withHits()
	u.succeeds("add", "urls", "hits", "topk(url, 2)")
	// The sink cannot finish while a writer of the table is open.
	if _, err := u.Connect().Exec(t.Context(), "BEGIN; INSERT INTO hits VALUES ('/a', 200)"); err != nil {
		t.Fatal(err)
	}
	once := u.start("run", "--once", "--listen", "127.0.0.1:0")
	once.awaitAddress()
	if _, stderr := once.signal(syscall.SIGINT).wantExit(130); !strings.HasSuffix(stderr, "freqsql: interrupted\n") {
		t.Errorf("got %q", stderr)
	}
}

func (p *process) awaitAddress() string {
	p.t.Helper()
	return "http://" + awaitMatch(p.t, &p.stderr, `address=(127\.0\.0\.1:\d+)\n`)
}

func awaitPage(t *testing.T, url string, code int, want string) (body string) {
	t.Helper()
	pgtest.Eventually(t, func() string {
		response, err := http.Get(url)
		if err != nil {
			return err.Error()
		}
		defer response.Body.Close()
		text, err := io.ReadAll(response.Body)
		body = string(text)
		if err != nil || response.StatusCode != code || !strings.Contains(body, want) {
			return response.Status + "\n" + body
		}
		return ""
	})
	return body
}

func TestPgListenAndWatchFollowFailureAndRestart(t *testing.T) {
	u := newPgUser(t).withHits()
	sink := u.start("run", "--listen", "127.0.0.1:0")
	site := sink.awaitAddress()
	awaitPage(t, site+"/healthz", 200, "ok: idle")
	u.succeeds("add", `say "x"`, "hits", "topk(url, 2)")
	u.awaitLive()
	awaitPage(t, site+"/healthz", 200, "ok: streaming")
	awaitPage(t, site+"/metrics", 200, `freqsql_summary_state{state="live",summary="say \"x\""} 1`)
	watch := u.start("show", `say "x"`, "--watch", "--format=csv")
	awaitMatch(t, &watch.stdout, `/a,3,`)

	if err := u.cluster.Stop("fast"); err != nil {
		t.Fatal(err)
	}
	awaitPage(t, site+"/healthz", 503, "reconnecting: ")
	awaitPage(t, site+"/metrics", 200, "\nfreqsql_up 0\n")
	awaitMatch(t, &watch.stderr, `warning: still watching: `)
	if err := u.cluster.Restart(); err != nil {
		t.Fatal(err)
	}
	u.Exec("INSERT INTO hits VALUES ('/a', 200)")
	awaitMatch(t, &watch.stdout, `/a,4,`)
	awaitMatch(t, &watch.stderr, `is live\n`)
	awaitPage(t, site+"/metrics", 200, "\nfreqsql_changes_total 1\n")

	u.Exec("CREATE TABLE visits (ip inet, other int); ALTER TABLE visits REPLICA IDENTITY FULL")
	u.succeeds("add", "bad", "visits", "hhh_prefix(ip, 0.1)")
	u.Exec("ALTER TABLE visits DROP ip")
	health := awaitPage(t, site+"/healthz", 503, "'bad' is failed")
	metrics := awaitPage(t, site+"/metrics", 200, `freqsql_summary_state{state="failed",summary="bad"} 1`)
	if regexp.MustCompile(`['"]/[abc]['"]`).MatchString(health + metrics) {
		t.Errorf("an item got out:\n%s%s", health, metrics)
	}
	for _, args := range [][]string{{"show", "bad"}, {"show", "bad", "--watch"}, {"estimate", "bad", "10.0.0.1"}} {
		u.fails("'bad' has failed: "+u.Text("SELECT message FROM freqsql.status WHERE summary = 'bad'"), args...)
	}

	u.succeeds("drop", `say "x"`)
	watch.wantExit(1)
	sink.signal(syscall.SIGINT).wantExit(0)
}

func TestPgSecondSinkWaitsAndTakesOver(t *testing.T) {
	u := newPgUser(t).withHits()
	const count = "SELECT count FROM freqsql.results WHERE item = '/a'"
	u.succeeds("add", "urls", "hits", "topk(url, 2)")
	first := u.start("run")
	u.awaitLive()
	second := u.start("run", "--listen", "127.0.0.1:0")
	health := second.awaitAddress() + "/healthz"
	awaitPage(t, health, 200, "ok: waiting")
	u.Exec("INSERT INTO hits VALUES ('/a', 200)")
	u.succeeds("run", "--once")
	if got := u.Text(count); got != "4" {
		t.Errorf("after a --once that waited, the count is %s, want 4", got)
	}
	u.Exec("INSERT INTO hits VALUES ('/a', 200)")
	first.signal(syscall.SIGKILL).wantExit(-1)
	u.Exec("INSERT INTO hits VALUES ('/a', 200)")
	awaitPage(t, health, 200, "ok: streaming")
	u.await("6", count)
	second.signal(syscall.SIGTERM).wantExit(0)
}

func TestPgStateMergesInSQLite(t *testing.T) {
	u := newPgUser(t).withHits()
	u.succeeds("add", "urls", "hits", "topk(url, 5)", "--group-by", "status")
	u.succeeds("run", "--once")
	literals := u.Text(`SELECT string_agg(format('(x%L)', encode(state, 'hex')), ', ') FROM freqsql.states`)
	merged, _ := u.startProgram("freqsql", "query", "--format=csv", `
		WITH states(state) AS (VALUES `+literals+
		` UNION ALL SELECT topk_state(column1, 5, 10) FROM (VALUES ('/c'), ('/d')))
		SELECT item, low, high FROM summary_rows((SELECT summary_merge(state) FROM states))`).wantExit(0)
	if want := "item,low,high\n/c,11,11\n/d,10,10\n/a,3,3\n/b,2,2\n"; merged != want {
		t.Errorf("got\n%swant\n%s", merged, want)
	}
}

func TestPgFlagValues(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"7d": 168 * time.Hour, "1h": time.Hour, "90m": 90 * time.Minute, "1.5s": 1500 * time.Millisecond,
	} {
		var got durationFlag
		if err := got.Set(text); err != nil || time.Duration(got) != want || got.String() != text {
			t.Errorf("%s: got %v, which prints as %s, and %v", text, time.Duration(got), &got, err)
		}
	}
	for address, want := range map[string]string{"9187": ":9187", ":9187": ":9187", "[::1]:9187": "[::1]:9187"} {
		if got := withHost(address); got != want {
			t.Errorf("%s: got %s, want %s", address, got, want)
		}
	}
	for bytes, want := range map[int64]string{1023: "1023 B", 1536: "1.5 kB", 10 << 30: "10.0 GB"} {
		if got := byteSize(bytes); got != want {
			t.Errorf("%d: got %s, want %s", bytes, got, want)
		}
	}
}

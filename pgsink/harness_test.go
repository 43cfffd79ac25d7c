package pgsink_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/freqsql/freqsql/internal/testkit/pgtest"
	"github.com/freqsql/freqsql/pgsink"
)

// A rig is a database on a cluster of its own, since a slot waits for the open transactions of every database.
type rig struct {
	*pgtest.DB
	t       *testing.T
	cluster *pgtest.Cluster
	options pgsink.Options
}

func newRig(t *testing.T, setup string, settings ...string) *rig {
	t.Parallel()
	cluster := pgtest.New(t, settings...)
	r := &rig{DB: cluster.Database(t), t: t, cluster: cluster}
	r.options.Logger = slog.New(slog.NewTextHandler(t.Output(), nil))
	r.Exec(setup)
	return r
}

const plainTable = `CREATE TABLE t (id serial PRIMARY KEY, x text); ALTER TABLE t REPLICA IDENTITY FULL;
	INSERT INTO t (x) VALUES ('a'), ('a'), ('b');`

func (r *rig) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) client() *pgsink.Client {
	r.t.Helper()
	c, err := pgsink.Connect(r.t.Context(), r.DSN)
	r.must(err)
	r.t.Cleanup(func() { _ = c.Close() })
	return c
}

func (r *rig) add(d pgsink.Definition) {
	r.t.Helper()
	r.must(r.client().Add(r.t.Context(), d))
}

func topOf(name string) pgsink.Definition {
	return pgsink.Definition{Name: name, Table: "t", Call: "topk(x, 100)"}
}

func (r *rig) once() pgsink.Stats {
	r.t.Helper()
	options := r.options
	options.Once = true
	sink, err := pgsink.New(r.DSN, options)
	r.must(err)
	ctx, cancel := context.WithTimeout(r.t.Context(), 2*time.Minute)
	defer cancel()
	r.must(sink.Run(ctx))
	return sink.Stats()
}

func (r *rig) start() (sink *pgsink.Sink, stop func()) {
	r.t.Helper()
	sink, err := pgsink.New(r.DSN, r.options)
	r.must(err)
	ctx, cancel := context.WithCancel(r.t.Context())
	ended := make(chan error)
	go func() { ended <- sink.Run(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; !errors.Is(err, context.Canceled) {
			r.t.Errorf("the sink ended with %v", err)
		}
	})
	r.t.Cleanup(stop)
	return sink, stop
}

// begin opens a transaction on another connection, and returns a way to run more in it.
func (r *rig) begin(sql string) (exec func(string)) {
	conn := r.Connect()
	exec = func(sql string) {
		r.t.Helper()
		_, err := conn.Exec(r.t.Context(), sql)
		r.must(err)
	}
	exec("BEGIN; " + sql)
	return exec
}

func counts(name string) string {
	return fmt.Sprintf(`SELECT string_agg(concat_ws(':', group_key, item, count), ' ' ORDER BY group_key, pos)
		FROM freqsql.results WHERE summary = '%s'`, name)
}

func stateOf(name string) string {
	return fmt.Sprintf("SELECT state FROM freqsql.status WHERE summary = '%s'", name)
}

// gaps names the summaries that have missed changes.
const gaps = "SELECT string_agg(summary, ' ' ORDER BY summary) FROM freqsql.status WHERE complete_since IS NOT NULL"

const exactCounts = `SELECT string_agg(x || ':' || n, ' ' ORDER BY n DESC, x COLLATE "C")
	FROM (SELECT x::text, count(*) n FROM t WHERE x IS NOT NULL GROUP BY x) exact`

func (r *rig) want(query, want string) {
	r.t.Helper()
	if got := r.Text(query); got != want {
		r.t.Fatalf("%s\ngives %q, want %q\nstatus: %s", query, got, want, r.Text("TABLE freqsql.status"))
	}
}

func (r *rig) await(query, want string) {
	r.t.Helper()
	pgtest.Eventually(r.t, func() string {
		if got := r.Text(query); got != want {
			return fmt.Sprintf("%s\ngives %q, want %q\nstatus: %s", query, got, want, r.Text("TABLE freqsql.status"))
		}
		return ""
	})
}

func (r *rig) wantExact(name string) {
	r.t.Helper()
	r.want(counts(name), r.Text(exactCounts))
	r.want("SELECT state FROM freqsql.summaries WHERE name = '"+name+"'", "live")
}

func (r *rig) wantFailed(name, reason string) {
	r.t.Helper()
	got := r.Text("SELECT state, message FROM freqsql.status WHERE summary = $1", name)
	if !strings.HasPrefix(got, "failed|") || !strings.Contains(got, reason) {
		r.t.Fatalf("%s is %q; want it failed with %q", name, got, reason)
	}
	r.want(counts(name), "NULL")
}

// traces lists all that freqsql has put in the database.
const traces = `SELECT nspname FROM pg_namespace WHERE nspname = 'freqsql'
	UNION ALL SELECT pubname FROM pg_publication UNION ALL SELECT slot_name FROM pg_replication_slots`

// messageHas gives a summary's state, and whether its message has a text.
func messageHas(name, text string) string {
	return fmt.Sprintf("SELECT state, strpos(message, $text$%s$text$) > 0 FROM freqsql.status WHERE summary = '%s'",
		text, name)
}

// wantWarning looks among the warnings of the database, and those of the summary s if there is one.
func (r *rig) wantWarning(text string, isWanted bool) {
	r.t.Helper()
	c := r.client()
	warnings, err := c.Warnings(r.t.Context())
	r.must(err)
	ofSummary, err := c.SummaryWarnings(r.t.Context(), "s")
	if !errors.Is(err, pgsink.ErrNotFound) {
		r.must(err)
	}
	if all := fmt.Sprint(warnings, ofSummary); strings.Contains(all, text) != isWanted {
		r.t.Fatalf("the warnings are %s; want %q among them: %v", all, text, isWanted)
	}
}

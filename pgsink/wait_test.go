package pgsink_test

import (
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/internal/testkit/logtext"
	"github.com/freqsql/freqsql/internal/testkit/pgtest"
)

// A sinkLog keeps what a sink logs.
type sinkLog struct{ logtext.Buffer }

func (r *rig) keepLog() *sinkLog {
	l := new(sinkLog)
	r.options.Logger = slog.New(slog.NewTextHandler(l, nil))
	return l
}

func (l *sinkLog) await(t *testing.T, want string) {
	t.Helper()
	pgtest.Eventually(t, func() string {
		if text := l.String(); !strings.Contains(text, want) {
			return fmt.Sprintf("no %q in the log:\n%s", want, text)
		}
		return ""
	})
}

func TestTheSinkNamesWhatItWaitsFor(t *testing.T) {
	r := newRig(t, plainTable)
	log := r.keepLog()
	r.add(topOf("s"))
	r.start()
	r.await(stateOf("s"), "live")
	for name, hold := range map[string]string{
		"setup": "SELECT pg_advisory_xact_lock(x'6672657100000001'::int8)",
		"store": "LOCK freqsql.answers IN SHARE MODE",
	} {
		exec := r.begin("SET LOCAL application_name = " + name + "; " + hold)
		r.Exec("INSERT INTO t (x) VALUES ('a')")
		log.await(t, "("+name+", role postgres, database "+r.Name+")")
		exec("COMMIT")
		r.await(counts("s"), r.Text(exactCounts))
	}

	exec := r.begin("SET LOCAL application_name = writer; INSERT INTO t (x) VALUES ('c')")
	r.add(topOf("late"))
	log.await(t, "(writer, role postgres")
	r.await(`SELECT message LIKE 'waiting for transactions%: process % (writer,%' FROM freqsql.status
		WHERE summary = 'late'`, "t")
	exec("COMMIT")
	r.await(counts("late"), r.Text(exactCounts))
}

func TestTheSinkNamesACommitThatIsNotVisible(t *testing.T) {
	r := newRig(t, "CREATE TABLE t (x text) PARTITION BY LIST (x); CREATE TABLE a PARTITION OF t FOR VALUES IN ('a')",
		"synchronous_standby_names=absent", "synchronous_commit=local")
	log := r.keepLog()
	d := topOf("s")
	d.Count = "inserts"
	r.add(d)
	r.start()
	r.await(stateOf("s"), "live")
	conn := r.Connect()
	committed := make(chan error, 1)
	go func() {
		_, err := conn.Exec(t.Context(), `SET synchronous_commit = on;
			CREATE TABLE b (x text); ALTER TABLE t ATTACH PARTITION b FOR VALUES IN ('b'); INSERT INTO t VALUES ('b')`)
		committed <- err
	}()
	log.await(t, "has committed but is not visible")
	r.Exec("SELECT pg_cancel_backend($1)", conn.PgConn().PID())
	r.must(<-committed)
	r.await(counts("s"), "b:1")
}

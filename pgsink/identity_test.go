package pgsink_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/pgsink"
)

func TestTheOfferedIdentityIndexWorks(t *testing.T) {
	r := newRig(t, "SELECT")
	for _, setup := range []string{
		"CREATE TABLE t (id int PRIMARY KEY, x text, body jsonb)",
		`CREATE TABLE t (id int, x text NOT NULL, "a b" int DEFAULT 0, PRIMARY KEY ("a b", id))`,
		`CREATE TABLE t (id int NOT NULL, x text); CREATE UNIQUE INDEX i ON t (id);
			ALTER TABLE t REPLICA IDENTITY USING INDEX i`,
		`CREATE TABLE t (id int PRIMARY KEY, x text) PARTITION BY LIST (id);
			CREATE TABLE t1 PARTITION OF t FOR VALUES IN (1); CREATE TABLE t2 PARTITION OF t DEFAULT`,
	} {
		r.Exec(setup + "; INSERT INTO t (id, x) VALUES (1, 'a'), (2, 'a'), (3, 'b')")
		refusal, _ := errors.AsType[*pgsink.RefusalError](r.client().Add(t.Context(), topOf("s")))
		if refusal == nil || !strings.Contains(refusal.Error(), "whole old row") ||
			!strings.Contains(refusal.Error(), "USING INDEX") {
			t.Fatalf("%s gives %v", setup, refusal)
		}
		r.Exec(strings.Join(refusal.Alternative, " "))
		r.want("SELECT count(*) FROM pg_class WHERE relreplident = 'f'", "0")
		r.add(topOf("s"))
		r.once()
		r.Exec("UPDATE t SET x = 'c' WHERE id = 1; UPDATE t SET x = x; DELETE FROM t WHERE id = 3")
		r.once()
		r.want(counts("s"), "a:1 c:1")
		r.must(r.client().Uninstall(t.Context()))
		r.Exec("DROP TABLE t")
	}
}

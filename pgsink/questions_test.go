package pgsink_test

import (
	"strings"
	"testing"

	"github.com/freqsql/freqsql/pgsink"
)

func TestAHugeWeightThatIsDeletedLeavesTheOthers(t *testing.T) {
	r := newRig(t, `CREATE TABLE t (x text, w numeric); ALTER TABLE t REPLICA IDENTITY FULL;
		INSERT INTO t VALUES ('a', 19.99), ('b', 5.25), ('a', 99999999999999.99)`)
	r.add(pgsink.Definition{Name: "sales", Table: "t", Call: "topk(x, 5, w)"})
	r.once()
	r.Exec("DELETE FROM t WHERE w > 1000")
	r.once()
	r.want("SELECT string_agg(item || '=' || count, ' ' ORDER BY pos) FROM freqsql.results", "a=19.99 b=5.25")
}

func TestDistinctMembersAndOptionsWithoutAWeight(t *testing.T) {
	r := newRig(t, `CREATE TABLE t (x text, who int); ALTER TABLE t REPLICA IDENTITY FULL;
		INSERT INTO t VALUES ('a', 1), ('a', 1), ('a', 1), ('b', 1)`)
	r.add(pgsink.Definition{Name: "visitors", Table: "t", Call: "topk_distinct(x, who, 5)", Count: pgsink.Inserts})
	r.add(pgsink.Definition{Name: "hits", Table: "t", Call: "topk(lower(x), 1, 'capacity=16, deletes=matched')"})
	r.once()
	r.Exec("INSERT INTO t VALUES ('b', 2), ('a', 1)")
	r.once()
	r.want("SELECT string_agg(item || '=' || count, ' ' ORDER BY summary, pos) FROM freqsql.results", "a=4 b=2 a=1")
	err := r.client().Add(t.Context(), pgsink.Definition{Name: "rows", Table: "t", Call: "topk_distinct(x, who, 5)"})
	if err == nil || !strings.Contains(err.Error(), "cannot subtract") {
		t.Errorf("got %v", err)
	}
}

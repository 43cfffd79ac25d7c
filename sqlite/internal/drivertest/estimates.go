package drivertest

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/internal/testkit/sqlscript"
	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
)

// storeStates makes four states of one size, with the ids 13 to 16,
// in which each of the items 1 to count weighs the state's id.
func storeStates(count int) string {
	return "CREATE TABLE t AS " + numbers(count) + "SELECT i AS x FROM n; CREATE TABLE s AS " + numbers(4) +
		"SELECT i + 12 AS id, topk_state(x, 1, i + 12) AS state FROM n, t GROUP BY i"
}

func (d Driver) estimateTellsStatesOfOneSizeApart(t *testing.T) {
	for _, count := range []int{10, 4096} {
		before := sqlitehost.Live.Load()
		db := d.open(t)
		if _, err := db.Exec(storeStates(count)); err != nil {
			t.Fatal(err)
		}
		for statement, want := range map[string]string{
			"SELECT count(DISTINCT length(state)) FROM s": "1",
			"SELECT sum(summary_estimate(state, x) = id) FROM t CROSS JOIN s " +
				"WHERE x <= 5": "20",
			"SELECT sum(summary_estimate(state, x) = id) FROM s CROSS JOIN t " +
				"WHERE x <= 5": "20",
			"SELECT sum(summary_estimate(summary_union(state, NULL), x) = id) FROM t CROSS JOIN s " +
				"WHERE x <= 5": "20",
			"SELECT sum(summary_estimate((SELECT summary_union(state, NULL) FROM s " +
				"WHERE id = x + 12), x) = x + 12) FROM t WHERE x <= 4": "4",
			"SELECT sum(summary_estimate((SELECT summary_union(state, NULL) FROM s " +
				"WHERE id = 15), x) = 15) FROM t WHERE x <= 5": "5",
			"SELECT sum((SELECT sum(summary_estimate(s.state, x) = s.id) FROM t " +
				"WHERE x <= 5)) FROM s": "20",
			"SELECT sum(n) FROM (SELECT (SELECT sum(e) FROM (SELECT summary_estimate(summary_merge(s.state), " +
				"x) = s.id AS e FROM t WHERE x <= 5)) AS n FROM s GROUP BY id)": "20",
		} {
			if got := query(t, db, statement); got != want {
				t.Errorf("%d items: %s: got %s; want %s", count, statement, got, want)
			}
		}
		bound, err := db.Prepare("SELECT sum(summary_estimate(?, x)) FROM t")
		if err != nil {
			t.Fatal(err)
		}
		var state []byte
		for id := 13; id <= 16; id++ {
			state = []byte(query(t, db, "SELECT state FROM s WHERE id = ?", id))
			var got int
			if err := bound.QueryRow(state).Scan(&got); err != nil || got != id*count {
				t.Errorf("state %d, bound: got %d, %v; want %d", id, got, err, id*count)
			}
		}
		bound.Close()
		state[len(state)/2] ^= 1
		_, err = sqlscript.Query(db, "SELECT summary_estimate(?, 1)", state)
		if err == nil || !strings.Contains(err.Error(), "checksum") {
			t.Errorf("a changed state gave %v", err)
		}
		db.Close() // a connection keeps a spare group for each aggregate
		if leaked := sqlitehost.Live.Load() - before; leaked != 0 {
			t.Errorf("%d handles leaked", leaked)
		}
	}
}

// A state that has to be compared is also prepared anew, which allocates.
func (d Driver) unchangedStateIsPreparedOnce(t *testing.T) {
	const rows = 4096
	db := d.open(t)
	if _, err := db.Exec(storeStates(rows)); err != nil {
		t.Fatal(err)
	}
	state := []byte(query(t, db, "SELECT state FROM s WHERE id = 14"))
	const sum = "SELECT sum(summary_estimate(%s, x)) FROM t"
	statements := map[string][]any{
		fmt.Sprintf(sum, "?"):                         {state},
		fmt.Sprintf(sum, fmt.Sprintf("x'%x'", state)): nil,
	}
	if !d.CopiesResults {
		statements[fmt.Sprintf(sum, "(SELECT summary_union(state, NULL) FROM s WHERE id = 14)")] = nil
		statements["SELECT (SELECT sum(e) FROM (SELECT summary_estimate(summary_merge(s.state), x) AS e "+
			"FROM t)) FROM s WHERE id = 14 GROUP BY id"] = nil
	}
	for statement, args := range statements {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		got := query(t, db, statement, args...)
		runtime.ReadMemStats(&after)
		if allocations := after.Mallocs - before.Mallocs; got != fmt.Sprint(14*rows) || allocations > rows/2 {
			t.Errorf("%.80s: got %s in %d allocations; want %d, and none for each row",
				statement, got, allocations, 14*rows)
		}
	}
}

func (d Driver) aSmallResultMayReplaceALargeOne(t *testing.T) {
	const statement = "SELECT count(summary_union(state, NULL)) FROM (SELECT topk_state(i, 1) AS state " +
		"FROM n GROUP BY i > 4000)"
	if got := query(t, d.open(t), numbers(4010)+statement); got != "2" {
		t.Errorf("got %s", got)
	}
}

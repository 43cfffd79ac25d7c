package drivertest

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/internal/testkit/sqlscript"
)

var windowCalls = []string{
	"topk(x, 3, w, 'capacity=4')", "heavy_hitters(x, 0.3, w / 10.0)",
	"topk_state(x, 3)", "hhh_prefix(ip, 0.3, w)", "hhh_prefix2_state(ip, ip, 0.3)",
	"hhh_prefix3(ip, ip, ip, 0.9, 1, 'step=16')",
	"cm_estimate(x, 'x1', w, 'method=conservative, width=3, depth=2')", "cm_state(x)",
	"decayed_freq(x, i, 2, 10)", "decayed_freq_state(x, i, 2, 10)", "summary_merge(state)",
}

func (d Driver) aWindowGivesWhatItsFrameAloneWould(t *testing.T) {
	db := d.open(t)
	query(t, db, "CREATE TABLE t AS "+numbers(60)+
		`SELECT i, i % 2 AS side, iif(i % 11, 'x' || (i * i % 13), NULL) AS x, i % 5 AS w,
		'10.0.' || (i % 3) || '.' || (i % 7) AS ip,
		topk_state(nullif(i * i % 7, 0), 2, 1, 'capacity=2') AS state FROM n GROUP BY i`)
	for frame, within := range map[string]string{
		"ORDER BY i ROWS 6 PRECEDING": "u.i BETWEEN t.i - 6 AND t.i",
		"ORDER BY i":                  "u.i <= t.i",
		"":                            "true",
		"ORDER BY i ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING": "u.i > t.i",
		"PARTITION BY side ORDER BY i RANGE BETWEEN 9 PRECEDING AND 3 PRECEDING": "u.side = t.side " +
			"AND u.i BETWEEN t.i - 9 AND t.i - 3",
		"ORDER BY i ROWS BETWEEN 2 PRECEDING AND 2 FOLLOWING EXCLUDE CURRENT ROW": "abs(u.i - t.i) IN (1, 2)",
	} {
		for _, call := range windowCalls {
			for _, filter := range []string{"", " FILTER (WHERE i % 20 < 8)"} {
				got := query(t, db, fmt.Sprintf("SELECT quote(%s%s OVER (%s)) FROM t ORDER BY i", call, filter, frame))
				want := query(t, db, fmt.Sprintf("SELECT quote((SELECT %s%s FROM t AS u WHERE %s)) FROM t ORDER BY i",
					call, filter, within))
				if got != want {
					t.Errorf("%s%s OVER (%s) gave\n%.400s\nwant\n%.400s", call, filter, frame, got, want)
				}
			}
		}
	}
}

func (d Driver) aFrameTooLargeToKeepSubtractsOrSaysWhyNot(t *testing.T) {
	db := d.open(t)
	query(t, db, "CREATE TABLE t AS "+numbers(90_000)+
		"SELECT i, (i - 1) / 30000 AS day, (i - 1) / 30000 + (i % 3 = 0) AS x FROM n")
	sliding := func(call string) string {
		return "SELECT DISTINCT " + call + " OVER (ORDER BY day RANGE 1 PRECEDING) FROM t"
	}
	got := query(t, db, sliding("topk(x, 9)"))
	const want = "[0=20000, 1=10000]\n[1=30000, 0=20000, 2=10000]\n[2=30000, 1=20000, 3=10000]"
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	for _, call := range []string{
		"decayed_freq(x, i, 3, 10)", "topk(x, 3, 0.1)", "cm_estimate(x, 1, 1, 'method=conservative')",
	} {
		_, err := sqlscript.Query(db, sliding(call))
		if err == nil || !strings.Contains(err.Error(), "too large to keep") {
			t.Errorf("%s: got %v", call, err)
		}
	}
}

func (d Driver) aSecondCoreChangesNoAnswer(t *testing.T) {
	db := d.open(t)
	query(t, db,
		"CREATE TABLE t AS "+numbers(100_000)+"SELECT i, 'item ' || (i * i % 9973 % (1 + i % 9000)) AS x FROM n")
	const states = "SELECT hex(topk_state(x, 9, 1, 'capacity=99')), hex(cm_state(x)), " +
		"hex(decayed_freq_state(x, i, 9, 999)), hex(hhh_prefix_state(i * 999, 0.1)) FROM t"
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	want := query(t, db, states)
	runtime.GOMAXPROCS(2)
	if query(t, db, states) != want {
		t.Error("the states differ between one core and two")
	}
	_, err := sqlscript.Query(db, "SELECT topk(x, 9, iif(i = 70000, 'many', 1)) FROM t")
	if err == nil || !strings.Contains(err.Error(), "'many'") {
		t.Errorf("a bad weight counted on the second core gave %v", err)
	}
}

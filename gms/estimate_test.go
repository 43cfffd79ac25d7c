package gms_test

import (
	"runtime"
	"testing"
)

func TestEstimateNeitherCopiesNorDecodesStatesAgain(t *testing.T) {
	db := connect(t)
	answer(t, db, "CREATE TABLE t (x BIGINT)")
	answer(t, db,
		"INSERT INTO t WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 500) SELECT i FROM n")
	answer(t, db, "CREATE TABLE s (id BIGINT, state LONGBLOB)")
	answer(t, db,
		`INSERT INTO s SELECT * FROM (SELECT w.x AS id, topk_state(CONCAT(t.x, REPEAT('a', 500)), 1, w.x) AS state
		FROM t, t AS w WHERE w.x <= 4 GROUP BY w.x) AS q`)
	const stateBytes, lookups = 500 * 500, 2000
	const statement = "SELECT count(*) FROM t, s WHERE summary_estimate(state, CONCAT(x, REPEAT('a', 500))) = id"
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	expect(t, db, "2000", statement)
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > lookups*stateBytes/10 {
		t.Errorf("%d lookups in states of %d bytes allocated %d bytes", lookups, stateBytes, allocated)
	}
}

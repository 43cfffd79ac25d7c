package gms_test

import "testing"

func TestOtherStatementsKeepTheirPlans(t *testing.T) {
	with, without := connect(t), unregistered().client(t)
	const create = "CREATE TABLE t (g INT, item TEXT, w DECIMAL(6, 2))"
	answer(t, with, create)
	answer(t, without, create)
	for _, query := range []string{
		"SELECT * FROM t LEFT JOIN LATERAL (SELECT w FROM t u WHERE u.g = t.g) r ON TRUE JOIN t v ON v.w = r.w",
		"SELECT FLOOR(w) FROM t WHERE EXISTS (SELECT SUM(w) FROM t u WHERE u.g = t.g)",
		"SELECT SUM(w), (SELECT SUM(w) FROM t) FROM t WHERE g IN (SELECT item FROM t u)",
		"SELECT ANY_VALUE(w) FROM t",
	} {
		expect(t, with, answer(t, without, "EXPLAIN PLAN "+query), "EXPLAIN PLAN "+query)
	}
}

func TestCorrectionsHoldWhenPrepared(t *testing.T) {
	db := connectToStates(t)
	for range 2 {
		expect(t, db, "2 | 1", "SELECT cm_estimate(url, ?), (SELECT cm_estimate(url, ?) "+
			"FROM requests WHERE g = ?) FROM requests", "b", "b", 404)
		expect(t, db, "2", "SELECT cm_estimate(ANY_VALUE(url), ?) FROM requests", "a")
		expect(t, db, "3",
			"SELECT COUNT(*) FROM d LEFT JOIN LATERAL (SELECT * FROM summary_rows(d.st) WHERE pos = ?) r ON ?", 2, true)
		expect(t, db, "3", "SELECT count FROM summary_rows((SELECT topk(g, 3) FROM requests)) WHERE item = ?", 200)
	}
}

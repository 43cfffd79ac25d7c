package gms_test

import (
	"strings"
	"testing"
)

// In each column the first two values are the top item, and the third is another that resembles it.
func TestAnItemEqualsTheValuesThatItCounted(t *testing.T) {
	for _, c := range [][2]string{
		{"VARCHAR(9) COLLATE utf8mb4_0900_ai_ci", "'Fig'|'FIG'|'figs'"},
		{"VARCHAR(9)", "'fig'|'fig'|'Fig'"},
		{"BIGINT", "1234567890123456789|1234567890123456789|1234567890123456788"},
		{"BIGINT UNSIGNED", "18446744073709551615|18446744073709551615|18446744073709551614"},
		{"INT", "100|100|10"},
		{"DECIMAL(30, 2)", "1234567890123456789.50|1234567890123456789.5|1234567890123456789.51"},
		{"DECIMAL(60, 2)", "$N.50|$N.5|$N.51"},
		{"FLOAT", "0.1|0.1|0.2"},
		{"DOUBLE", "1e300|1e300|1e299"},
		{"BINARY(2)", "x'00ff'|x'00ff'|x'00fe'"},
		{"BLOB", "'ab'|'ab'|'AB'"},
		{"DATE", "'2024-03-01'|'2024-03-01'|'2024-03-02'"},
		{"DATETIME(6)", "'2024-03-01 10:00:00.5'|'2024-03-01 10:00:00.5'|'2024-03-01 10:00:00'"},
		{"TIME", "'10:00:00'|'10:00:00'|'10:00:01'"},
		{"ENUM('b', 'a')", "'a'|'a'|'b'"},
		{"SET('b', 'a')", "'a,b'|'a,b'|'b'"},
	} {
		t.Run(c[0], func(t *testing.T) {
			db := connect(t)
			answer(t, db, "CREATE TABLE t (one INT, x "+c[0]+")")
			values := strings.NewReplacer("|", "), (1, ", "$N", strings.Repeat("7", 50)).Replace(c[1])
			answer(t, db, "INSERT INTO t VALUES (1, "+values+")")
			const rows = "summary_rows((SELECT topk(x, 1) FROM t))"
			answer(t, db, "CREATE VIEW v AS SELECT item AS top FROM "+rows)
			for _, query := range []string{
				"SELECT COUNT(*) FROM t WHERE x IN (SELECT item FROM $R)",
				"SELECT 3 - COUNT(*) FROM t WHERE x NOT IN (SELECT item FROM $R)",
				"SELECT SUM(found) FROM (SELECT x IN (SELECT item FROM $R) AS found FROM t) q",
				"SELECT COUNT(*) FROM t WHERE x IN (SELECT DISTINCT item AS i FROM $R ORDER BY i LIMIT 1)",
				"SELECT COUNT(*) FROM t WHERE x IN (SELECT item FROM $R UNION SELECT top FROM v)",
				"SELECT COUNT(*) FROM t WHERE x IN (SELECT * FROM v)",
				"SELECT (SELECT cm_estimate(x, r.item) FROM t) FROM $R r",
				"SELECT summary_estimate((SELECT topk_state(x, 1) FROM t), item) FROM $R",
				"SELECT summary_estimate((SELECT cm_state(x) FROM t), top) FROM v",
				"SELECT COUNT(*) FROM t WHERE (one, x) IN (SELECT pos, item FROM $R)",
				"SELECT COUNT(*) FROM t WHERE x = (SELECT MAX(item) FROM $R)",
				"SELECT COUNT(*) FROM t WHERE EXISTS (SELECT 1 FROM $R WHERE item = x)",
				"SELECT COUNT(*) FROM t JOIN $R r ON r.item = t.x",
				"SELECT COUNT(*) FROM t JOIN $R r ON r.item BETWEEN t.x AND t.x",
				"SELECT COUNT(top) FROM t LEFT JOIN v ON x <=> top",
				"WITH c AS (SELECT item AS x FROM $R) SELECT COUNT(*) FROM t JOIN c USING (x)",
				"SELECT 2 * COUNT(*) FROM $R WHERE item IN (SELECT x FROM t)",
				"WITH c AS (SELECT x FROM t) SELECT 2 * COUNT(*) FROM $R WHERE item IN (SELECT * FROM c)",
				"WITH c AS (SELECT item FROM $R) SELECT COUNT(*) FROM t WHERE x IN (SELECT * FROM c)",
			} {
				expect(t, db, "2", strings.ReplaceAll(query, "$R", rows))
			}
			answer(t, db, "CREATE TABLE copied AS SELECT * FROM t WHERE one = 0")
			answer(t, db, "INSERT INTO copied SELECT * FROM t WHERE x IN (SELECT item FROM "+rows+")")
			expect(t, db, "2", "SELECT COUNT(*) FROM copied")
			answer(t, db,
				"DELETE FROM t WHERE x IN (SELECT item FROM "+strings.Replace(rows, "FROM t", "FROM copied", 1)+")")
			expect(t, db, "1", "SELECT COUNT(*) FROM t")
		})
	}
}

func TestAnItemAgainstConstants(t *testing.T) {
	db := connect(t)
	answer(t, db, "CREATE TABLE t (x VARCHAR(30))")
	answer(t, db,
		"INSERT INTO t VALUES ('1234567890123456789'), ('1234567890123456788'), ('007'), ('1.5'), "+
			"('1e300'), ('fig'), ('Fig')")
	for condition, want := range map[string]string{
		"item = 1234567890123456789":                                 "1234567890123456789",
		"item IN (1234567890123456789, 2)":                           "1234567890123456789",
		"item IN (7, 2)":                                             "007",
		"item IN (1.50, 2)":                                          "1.5",
		"item > 1234567890123456789":                                 "1e300",
		"item IN (SELECT 7 AS n UNION SELECT 10 ORDER BY n LIMIT 1)": "007",
		"item IN (WITH RECURSIVE c(i) AS (SELECT 6 UNION ALL SELECT i + 1 FROM c WHERE i < 8) SELECT i FROM c)": "007",
		"item = 'fig'": "fig",
	} {
		expect(t, db, want, "SELECT item FROM summary_rows((SELECT topk(x, 9) FROM t)) WHERE "+condition)
	}
}

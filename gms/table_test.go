package gms_test

import (
	dbsql "database/sql"
	"slices"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/internal/testkit/sqlscript"
)

// connectToStates gives the states d, and their rows in the ordinary tables plain (of g = 200) and every.
func connectToStates(t *testing.T) *dbsql.DB {
	db := connect(t)
	for _, statement := range []string{
		"CREATE TABLE requests (id INT PRIMARY KEY, g INT, url VARCHAR(9))",
		"INSERT INTO requests VALUES (1,200,'a'), (2,200,'a'), (3,200,'b'), (4,404,'b'), (5,404,'c'), (6,500,'d')",
		"CREATE TABLE d (g INT PRIMARY KEY, st LONGBLOB)",
		"INSERT INTO d SELECT g, topk_state(url, 5) FROM requests GROUP BY g",
		"CREATE TABLE every (g INT, item LONGTEXT, pos BIGINT)",
		"INSERT INTO every VALUES (200,'a',1), (200,'b',2), (404,'b',1), (404,'c',2), (500,'d',1)",
		"CREATE TABLE plain AS SELECT item, pos FROM every WHERE g = 200",
		"CREATE TABLE scratch (url VARCHAR(9))",
		"CREATE TABLE keyed (url VARCHAR(9) PRIMARY KEY, n INT)",
		"INSERT INTO keyed VALUES ('b', 0), ('c', 0)",
		"SET @st = (SELECT st FROM d WHERE g = 200)",
	} {
		answer(t, db, statement)
	}
	return db
}

// sortedAnswer runs statements with a table in place of $T, and gives the rows of the last.
func sortedAnswer(db *dbsql.DB, shape, table string) (string, error) {
	var got string
	for statement := range strings.SplitSeq(strings.ReplaceAll(shape, "$T", table), ";") {
		var err error
		got, err = sqlscript.Query(db, statement, slices.Repeat([]any{1}, strings.Count(statement, "?"))...)
		if err != nil {
			return "", err
		}
	}
	return strings.Join(slices.Sorted(strings.SplitSeq(got, "\n")), "; "), nil
}

func TestSummaryRowsActsAsATable(t *testing.T) {
	const refill = "DELETE FROM scratch; INSERT INTO scratch SELECT url FROM requests;"
	shapes := []string{
		"SELECT id, item FROM requests, $T r",
		"SELECT id, a.item, b.item FROM requests JOIN $T a ON url = a.item LEFT JOIN $T b ON b.pos = a.pos + 1",
		"SELECT id, d.g, item FROM requests q JOIN d ON q.g = d.g JOIN $T r ON url = item",
		"SELECT id FROM requests WHERE url IN (SELECT item FROM $T r)",
		"SELECT id FROM requests WHERE url NOT IN (SELECT item FROM $T r)",
		"SELECT id FROM requests WHERE EXISTS (SELECT 1 FROM $T r WHERE item = url)",
		"SELECT id FROM requests WHERE NOT EXISTS (SELECT 1 FROM $T r WHERE item = url)",
		"SELECT id, (SELECT MAX(item) FROM $T r) FROM requests",
		"SELECT id, (SELECT pos FROM $T r WHERE item = url) FROM requests",
		"SELECT g, (SELECT COUNT(*) FROM requests q JOIN $T r ON url = item WHERE q.g = d.g) FROM d",
		"SELECT id, x.pos FROM requests, LATERAL (SELECT pos FROM $T r WHERE item = url) x",
		"WITH c AS (SELECT id, item FROM requests JOIN $T r ON url = item) SELECT * FROM c a " +
			"JOIN c b ON a.item = b.item",
		"CREATE OR REPLACE VIEW v AS SELECT id, item FROM requests LEFT JOIN $T r ON url = item; " +
			"SELECT * FROM d JOIN v ON d.g > id * 100",
		"SELECT item FROM $T r UNION ALL SELECT url FROM requests JOIN $T s ON url = item",
		"SELECT id, item FROM requests LEFT JOIN $T r ON url = item WHERE id > ?",
		"DELETE FROM scratch; " +
			"INSERT INTO scratch SELECT item FROM requests JOIN $T r ON url = item; SELECT * FROM scratch",
		refill + "UPDATE scratch SET url = 'z' WHERE url IN (SELECT item FROM $T r); SELECT * FROM scratch",
		"UPDATE keyed SET n = 0; UPDATE keyed JOIN $T r ON url = item SET n = pos; SELECT * FROM keyed",
		refill + "DELETE FROM scratch WHERE url NOT IN (SELECT item FROM $T r); SELECT * FROM scratch",
	}
	for _, join := range []string{"JOIN", "LEFT JOIN", "RIGHT JOIN", "FULL OUTER JOIN"} {
		shapes = append(shapes,
			"SELECT id, item FROM requests "+join+" $T r ON url = item",
			"SELECT id, item FROM $T r "+join+" requests ON url = item",
			"SELECT a.item, b.item FROM $T a "+join+" $T b ON a.item = b.item")
	}
	db := connectToStates(t)
	literal := "x'" + answer(t, db, "SELECT HEX(@st)") + "'"
	for _, shape := range shapes {
		want, err := sortedAnswer(db, shape, "plain")
		if err != nil {
			t.Errorf("%s: %v", shape, err)
			continue
		}
		for _, arg := range []string{
			literal,
			"@st",
			"(SELECT st FROM d WHERE g = 200)",
			"(SELECT topk_state(url, 5) FROM requests WHERE g = 200)",
		} {
			if got, err := sortedAnswer(db, shape, "summary_rows("+arg+")"); err != nil || got != want {
				t.Errorf("%s with %.20s\n got: %.150q (error: %.150v)\nwant: %.150q", shape, arg, got, err, want)
			}
		}
	}
}

func TestSummaryRowsOfAnOuterColumn(t *testing.T) {
	db := connectToStates(t)
	for _, c := range [][2]string{
		{"SELECT g, (SELECT MAX(item) FROM $T r) FROM d", "200 | b; 404 | c; 500 | d"},
		{"SELECT g, (SELECT COUNT(*) FROM requests JOIN $T r ON url = item) FROM d", "200 | 4; 404 | 3; 500 | 1"},
		{"SELECT g FROM d WHERE 'b' IN (SELECT item FROM $T r)", "200; 404"},
		{"SELECT g FROM d WHERE 'b' NOT IN (SELECT item FROM $T r)", "500"},
		{"SELECT g FROM d WHERE EXISTS (SELECT 1 FROM $T r WHERE item = 'b')", "200; 404"},
		{"SELECT g FROM d WHERE NOT EXISTS (SELECT 1 FROM $T r WHERE item = 'b')", "500"},
		{"SELECT g FROM d WHERE EXISTS (SELECT 1 FROM $T r WHERE pos * 202 = d.g)", "404"},
		{"SELECT g, item FROM d, LATERAL (SELECT item FROM $T r WHERE pos = 2) x", "200 | b; 404 | c"},
		{
			"SELECT g, n FROM d, LATERAL (SELECT COUNT(*) n FROM requests JOIN $T r ON url = item) x",
			"200 | 4; 404 | 3; 500 | 1",
		},
	} {
		for _, arg := range []string{"d.st", "(SELECT st FROM d e WHERE e.g = d.g)"} {
			if got, err := sortedAnswer(db, c[0], "summary_rows("+arg+")"); err != nil || got != c[1] {
				t.Errorf("%s with %s\n got: %s (error: %.150v)\nwant: %s", c[0], arg, got, err, c[1])
			}
		}
	}
}

func TestCreateTableFromSummaryRows(t *testing.T) {
	db := connectToStates(t)
	for _, query := range []string{
		"SELECT * FROM $T",
		"SELECT * FROM (SELECT * FROM $T) q",
		"SELECT item, residual AS residual FROM $T ORDER BY pos",
	} {
		got, err := sortedAnswer(db, "DROP TABLE IF EXISTS c; CREATE TABLE c AS "+
			query+"; SELECT item FROM c WHERE residual IS NULL", "summary_rows((SELECT topk(url, 2) FROM requests))")
		if err != nil || got != "a; b" {
			t.Errorf("%s gave %s (error: %v)", query, got, err)
		}
	}
	_, err := sqlscript.Query(db, "CREATE TABLE declared (residual DOUBLE NOT NULL) AS "+
		"SELECT residual FROM summary_rows((SELECT topk(url, 2) FROM requests))")
	if err == nil || !strings.Contains(err.Error(), "non-nullable") {
		t.Errorf("a declared NOT NULL gave %v", err)
	}
}

func TestShapesThatTheDocsCallErrors(t *testing.T) {
	db := connectToStates(t)
	for _, query := range []string{
		"INSERT INTO d SELECT g, topk_state(url, 5) FROM requests " +
			"GROUP BY g ON DUPLICATE KEY UPDATE st = summary_union(st, VALUES(st))",
		"SELECT * FROM JSON_TABLE((SELECT topk(url, 1) FROM requests), '$[*]' COLUMNS (url TEXT PATH '$.item')) r",
		"SELECT g, topk(url, 1), RANK() OVER (ORDER BY g) FROM requests GROUP BY g",
	} {
		if got, err := sqlscript.Query(db, query); err == nil {
			t.Errorf("%s gave %s", query, got)
		}
	}
}

func TestAnAggregateInFromIsRefused(t *testing.T) {
	db := connectToStates(t)
	for _, query := range []string{
		"SELECT * FROM summary_rows(topk(1, 1))", "SELECT (SELECT item FROM summary_rows(topk(1, 1))) FROM requests",
	} {
		if _, err := sqlscript.Query(db, query); err == nil || !strings.Contains(err.Error(), "use a subquery") {
			t.Errorf("%s gave %v", query, err)
		}
	}
}

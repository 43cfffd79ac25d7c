package statement

import "testing"

func TestOnlyPassOn(t *testing.T) {
	for sql, want := range map[string]bool{
		"SELECT topk(x, 3) FROM t": true,
		"SELECT g, topk(x, 3) AS top FROM t GROUP BY 1 HAVING json_array_length(top) > 1 ORDER BY 1":    true,
		"SELECT * FROM (SELECT g, topk(x, 3) top FROM t GROUP BY g) ORDER BY top ->> '$[0].count'":      true,
		"WITH c(a) AS (SELECT topk(x, 3) FROM t) SELECT (SELECT a FROM c) UNION ALL SELECT 1":           true,
		"SELECT * FROM v; CREATE VIEW v AS SELECT topk(x, 3) FILTER (WHERE g) OVER (ORDER BY x) FROM t": true,

		"SELECT count(*) FROM t":                                                              false,
		"SELECT topk(x, 3), length(topk(x, 3)) FROM t":                                        false,
		"SELECT topk(x, 3) top FROM t GROUP BY g HAVING top <> '[]'":                          false,
		"SELECT g, topk(x, 3) FROM t GROUP BY g ORDER BY 2":                                   false,
		"SELECT DISTINCT topk(x, 3) FROM t GROUP BY g":                                        false,
		"SELECT topk(x, 3) FROM t UNION SELECT topk(y, 3) FROM t":                             false,
		"SELECT b || '' FROM (SELECT q.a AS b FROM (SELECT topk(x, 3) a FROM t) q)":           false,
		"SELECT length(a) FROM (SELECT 1 a UNION ALL SELECT topk(x, 3) FROM t)":               false,
		"WITH c(a) AS (SELECT topk(x, 3) FROM t) SELECT a FROM c JOIN stored USING (a)":       false,
		"SELECT (SELECT topk(x, 3) FROM t) = (SELECT topk(x, 3) FROM u)":                      false,
		`SELECT length("topk(x, 3)") FROM (SELECT topk(x, 3) FROM t)`:                         false,
		"SELECT topk(x, 1), n FROM t, v; CREATE VIEW v AS SELECT length(topk(x, 3)) n FROM t": false,
	} {
		if got := OnlyPassOn(Split(sql), func(name string) bool { return name == "topk" }); got != want {
			t.Errorf("%s: got %v", sql, got)
		}
	}
}

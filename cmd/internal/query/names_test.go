package query

import (
	"strings"
	"testing"
)

func TestAnErrorAboutANameSaysWhatExists(t *testing.T) {
	const rows = "url,user-agent,order,first name\n/a,x,1,Ann\n"
	files := []string{writeFile(t, "web-2024.csv", rows), writeFile(t, "t.csv", rows), writeFile(t, "2024q1.csv", rows)}
	const columns = `the columns of t are url, "user-agent", "order", "first name"`
	for sql, want := range map[string]string{
		"SELECT url FROM web-2024": `syntax error; ` +
			`write the name web-2024 in double quotes, as "web-2024"`,
		"SELECT url FROM 2024q1":         `as "2024q1"`,
		"SELECT url FROM web":            `no such table: web; the tables are "2024q1", t, "web-2024"`,
		"SELECT ulr FROM t":              "no such column: ulr; " + columns,
		`SELECT topk("ulr", 1) FROM T`:   columns,
		"INSERT INTO t (ulr) VALUES (1)": columns,
		"SELECT User-Agent FROM t": columns +
			`; write the name user-agent in double quotes, as "user-agent"`,
		"SELECT topk(first name, 1) FROM t":                        `as "first name"`,
		"CREATE TEMP VIEW v AS SELECT ulr FROM t; SELECT * FROM v": columns,
		"SELECT 1 FROM t JOIN (SELECT 1 AS a) USING (a)":           columns,
		"SELECT topk(url) FROM t":                                  "[, weight [, options]])",
		"SELECT json(url) FROM t":                                  "malformed JSON",
		"SELECT order FROM t":                                      `as "order"`,
		"CREATE TABLE u(a, b); SELECT c FROM u": "statement 2: no such column: c; " +
			"the columns of u are a, b",
		"DROP TABLE t; SELECT 1 FROM t":            `the tables are "2024q1", "web-2024"`,
		"SELECT 1 2, 'web-2024' FROM t ORDER BY 1": `near "2": syntax error`,
		`SELECT 1 AS a url, "user-agent" FROM t`:   `near "url": syntax error`,
	} {
		if _, _, err := run(t, Request{SQL: sql, Files: files}); err == nil || !strings.HasSuffix(err.Error(), want) {
			t.Errorf("%s: got %v; want %s", sql, err, want)
		}
	}
	if _, _, err := run(t, Request{SQL: "SELECT 1 FROM t"}); err == nil || !strings.Contains(err.Error(),
		"there are no tables") {
		t.Errorf("with no files: got %v", err)
	}
}

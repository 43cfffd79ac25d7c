package query

import (
	"strings"
	"testing"
)

func TestAPermanentViewOfAFileIsRefused(t *testing.T) {
	files := []string{writeFile(t, "t.csv", "url\n/a\n")}
	const view = "CREATE TEMP VIEW"
	for sql, want := range map[string]string{
		"CREATE VIEW v AS SELECT * FROM t; SELECT * FROM v":                            view,
		"CREATE VIEW v AS SELECT '/a' IN t":                                            view,
		"CREATE VIEW main.v AS WITH r AS (SELECT * FROM temp.t) SELECT * FROM r":       view,
		"CREATE TEMP VIEW a AS SELECT * FROM t; CREATE VIEW b AS SELECT * FROM a":      view,
		"CREATE TABLE k(a); CREATE TRIGGER g DELETE ON k BEGIN SELECT url FROM t; END": "CREATE TEMP TRIGGER",
	} {
		if _, _, err := run(t, Request{SQL: sql, Files: files}); err == nil || !strings.HasSuffix(err.Error(), want) {
			t.Errorf("%s: got %v", sql, err)
		}
	}
	for _, sql := range []string{
		"CREATE TEMP VIEW v AS SELECT * FROM t; SELECT * FROM v",
		"CREATE VIEW temp.v AS SELECT * FROM t; SELECT * FROM v",
		"CREATE VIEW v AS WITH t AS (SELECT '/a' AS url) SELECT * FROM t; SELECT * FROM v",
		"CREATE VIEW v AS SELECT * FROM t; CREATE TABLE main.t AS SELECT * FROM temp.t; SELECT * FROM v",
		"CREATE TRIGGER g DELETE ON t BEGIN SELECT url FROM t; END; SELECT * FROM t",
	} {
		if got, _, err := run(t, Request{SQL: sql, Files: files}); got != "url\n/a\n" || err != nil {
			t.Errorf("%s: got %q, %v", sql, got, err)
		}
	}
}

func TestAStoredViewOfAFileSaysWhyItFails(t *testing.T) {
	database := writeFile(t, "app.db", "")
	if _, _, err := run(t, Request{SQL: "CREATE VIEW v AS SELECT * FROM t", Database: database}); err != nil {
		t.Fatal(err)
	}
	files := []string{writeFile(t, "t.csv", "url\n/a\n")}
	_, _, err := run(t, Request{SQL: "SELECT * FROM v", Database: database, Files: files})
	if err == nil || !strings.HasSuffix(err.Error(), "CREATE TEMP VIEW") {
		t.Errorf("got %v", err)
	}
}

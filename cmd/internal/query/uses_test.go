package query

import (
	"strings"
	"testing"
)

func TestInTableUsesItsColumn(t *testing.T) {
	files := writeFile(t, "t.csv", "ip,n\n10.0.0.1,1\n10.0.0.2,2\n10.0.0.3,4\n")
	const copyOfT = "CREATE TABLE z AS SELECT * FROM t; "
	for name, content := range map[string]string{
		"block.csv": "address\n10.0.0.2\n", "block.jsonl": `{"address":"10.0.0.2"}` + "\n",
	} {
		block := writeFile(t, name, content)
		for sql, want := range map[string]string{
			copyOfT + "DELETE FROM z WHERE ip IN block; SELECT changes()":                        "1",
			copyOfT + "SELECT sum(n) FROM z WHERE ip NOT IN temp.block":                          "5",
			copyOfT + "WITH r AS (SELECT n FROM z WHERE ip IN 'block') SELECT n FROM r":          "2",
			"CREATE TEMP VIEW v AS SELECT n FROM t WHERE ip IN block; SELECT n FROM v":           "2",
			"SELECT sum(n) FROM t WHERE ip NOT IN block":                                         "5",
			copyOfT + "WITH block AS (SELECT '10.0.0.3') SELECT sum(n) FROM z WHERE ip IN block": "4",
		} {
			got, _, err := run(t, Request{SQL: sql, Files: []string{files, block}})
			if !strings.HasSuffix(got, "\n"+want+"\n") || err != nil {
				t.Errorf("%s, %s: got %q, %v; want %s", name, sql, got, err, want)
			}
		}
	}
}

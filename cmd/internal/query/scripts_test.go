package query

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// requestRows is enough for a file of two blocks, so that a first statement runs on guessed types.
const requestRows = 2000

// requests returns the same rows twice: as CSV, and as SQL that stores them in a temporary table.
func requests(name string, rows int) (csv, sql string) {
	var text strings.Builder
	text.WriteString("url,n,ip,agent\n")
	for i := range rows {
		n := ""
		if i%13 > 0 {
			n = fmt.Sprint(i % 10)
		}
		fmt.Fprintf(&text, "/page/%d,%s,10.0.0.%d,a%0130d\n", i*i%17, n, i%29, i%3)
	}
	return text.String(), fmt.Sprintf(`CREATE TEMP TABLE %[1]s(url TEXT, n INTEGER, ip TEXT, agent TEXT);
		WITH RECURSIVE r(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM r WHERE i + 1 < %[2]d)
		INSERT INTO %[1]s SELECT '/page/' || (i * i %% 17), iif(i %% 13, i %% 10, NULL), '10.0.0.' || (i %% 29),
			printf('a%%0130d', i %% 3) FROM r;`, name, rows)
}

func TestASchemaStatementAfterASummaryKeepsTheRows(t *testing.T) {
	csv, _ := requests("t", requestRows)
	args := []string{writeFile(t, "t.csv", csv)}
	const start, want = "SELECT topk(url, 1) FROM t; CREATE INDEX i ON t(ip); ", "a,b\n2000,2000\n"
	const count = "SELECT count(*) AS a, count(url) AS b FROM "

	got, _, err := run(t, Request{SQL: start + count + "t", Files: args})
	if err != nil || !strings.HasSuffix(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
	database := writeFile(t, "app.db", "")
	_, _, err = run(t, Request{SQL: start + "CREATE TABLE kept AS SELECT * FROM t", Files: args, Database: database})
	if err != nil {
		t.Fatal(err)
	}
	if got, _, err := run(t, Request{SQL: count + "kept", Database: database}); err != nil || got != want {
		t.Errorf("stored %q, %v", got, err)
	}
}

// In these, $t is a table of files, $r is one or a view of one, and $i is the statement's number.
var (
	readingStatements = []string{
		"SELECT topk(url, 2) FROM $r",
		"SELECT topk(ip, 2, n), topk(n, 1) FROM $r WHERE n > 4",
		"SELECT * FROM summary_rows((SELECT heavy_hitters(url, 0.1) FROM $r))",
		"SELECT count(*), count(url), sum(n) FROM $r",
		"SELECT count(ip) FROM $r WHERE url = '/page/4'",
		"SELECT n, topk(url, 1), count(*) FROM $r GROUP BY n",
		"SELECT * FROM $r ORDER BY ip, n, url, agent LIMIT 2",
		"SELECT count(*), max(a.url) FROM $r a JOIN u b ON a.ip = b.ip",
		"SELECT count(*) FROM t WHERE url IN (SELECT url FROM $r WHERE n = 3)",
		"SELECT (SELECT topk(url, 1) FROM t), (SELECT topk(n, 1) FROM u)",
	}
	changingStatements = []string{
		"CREATE INDEX i$i ON $t(ip)",
		"ALTER TABLE $t ADD COLUMN c$i DEFAULT 7",
		"CREATE TEMP TRIGGER g$i AFTER INSERT ON kept BEGIN DELETE FROM $t WHERE n = 9; END",
		"CREATE TABLE z$i AS SELECT url, n FROM $r WHERE n < 5; INSERT INTO kept SELECT count(*), count(url) FROM z$i",
		"INSERT INTO kept SELECT 'top', topk(url, 1) FROM $r",
		"INSERT INTO kept SELECT ip, n FROM $r WHERE url = '/page/9'",
		"INSERT INTO $t(url, n) VALUES ('/new', 3)",
		"UPDATE $t SET n = n + 1 WHERE ip = '10.0.0.3'",
		"DELETE FROM $t WHERE n = 2",
		"BEGIN; SELECT topk(ip, 1) FROM $r; CREATE INDEX i$i ON $t(n); COMMIT",
		"DROP TABLE IF EXISTS missing",
		"REINDEX $t",
	}
)

// randomScript returns a few statements over the tables t and u, which may add rows to the table kept.
func randomScript(random *rand.Rand) string {
	pick := func(choices []string) string { return choices[random.IntN(len(choices))] }
	tables, readable := []string{"t", "t", "u"}, []string{"t", "t", "u"}
	fill := func(statement string, i int) string {
		return strings.NewReplacer("$t", pick(tables), "$r", pick(readable), "$i", fmt.Sprint(i)).Replace(statement)
	}
	// Most scripts start by reading, since only the first statement runs on a guess.
	statements := []string{"CREATE TABLE kept(a, b)"}
	if random.IntN(4) > 0 {
		statements = []string{fill(pick(readingStatements), 0), statements[0]}
	}
	for i := range 2 + random.IntN(5) {
		switch choice := random.IntN(10); {
		case choice == 0:
			statements = append(statements, fill("CREATE TEMP VIEW v$i AS SELECT url, n, ip, agent FROM $r", i))
			readable = append(readable, fmt.Sprint("v", i))
		case choice < 6:
			statements = append(statements, fill(pick(readingStatements), i))
		default:
			statements = append(statements, fill(pick(changingStatements), i))
		}
	}
	return strings.Join(statements, ";\n") + ";\nSELECT count(*), count(url), sum(n) FROM t; SELECT count(ip) FROM u"
}

// outcome returns what a script prints, and what it leaves in a database if it is given one.
func outcome(t *testing.T, request Request, hasDatabase bool) string {
	if hasDatabase {
		request.Database = writeFile(t, "app.db", "")
	}
	printed, _, err := run(t, request)
	if err != nil {
		t.Fatalf("%s\nfails with %v", request.SQL, err)
	}
	if !hasDatabase {
		return printed
	}
	kept, _, err := run(t, Request{SQL: "SELECT * FROM kept ORDER BY a, b", Database: request.Database})
	if err != nil {
		t.Fatal(err)
	}
	return printed + kept
}

func TestScriptsGiveTheAnswersOfStoredTables(t *testing.T) {
	const scripts = 120
	largeCSV, storeLarge := requests("t", requestRows)
	smallCSV, storeSmall := requests("u", 40)
	args := []string{writeFile(t, "t.csv", largeCSV), writeFile(t, "u.csv", smallCSV)}
	random := rand.New(rand.NewPCG(1, 2))
	for i := range scripts {
		sql, hasDatabase := randomScript(random), i%3 == 0
		got := outcome(t, Request{SQL: sql, Files: args}, hasDatabase)
		want := outcome(t, Request{SQL: storeLarge + storeSmall + sql}, hasDatabase)
		if got != want {
			t.Fatalf("%s\nover files gives\n%.2000s\nand over stored tables\n%.2000s", sql, got, want)
		}
	}
}

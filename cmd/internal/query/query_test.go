package query

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/cmd/internal/output/render"
	"github.com/freqsql/freqsql/cmd/internal/query/executor"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

// The release tests compare the answers with those of the released reader. These check what that cannot
// see: how much is read, and what is copied.

// manyRows is enough for a file of several blocks.
const manyRows = 60_000

func logOf(rows int, last string) string {
	var log strings.Builder
	log.WriteString("url,n,day\n")
	for i := range rows {
		fmt.Fprintf(&log, "/page/%d,%d,01/02/2024\n", i%3, i%10)
	}
	return log.String() + last
}

func writeFile(t *testing.T, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func run(t *testing.T, request Request) (stdout, stderr string, err error) {
	var out, notes strings.Builder
	request.Format, request.Stdout, request.Stderr = render.CSV, &out, &notes
	err = Run(t.Context(), request)
	return out.String(), notes.String(), err
}

func TestAWrongGuessShowsNothing(t *testing.T) {
	log := logOf(manyRows, "/last,0.5,01/02/2024\n")
	const sql, want = "SELECT n FROM t LIMIT 2", "n\n0.0\n1.0\n"
	for _, arg := range []string{"t=" + writeFile(t, "log.csv", log), "t=-"} {
		if got, notes, err := run(t, Request{
			SQL: sql, Files: []string{arg}, Stdin: strings.NewReader(log),
		}); got != want || notes != "" || err != nil {
			t.Errorf("%s: got %q, %q, %v", arg, got, notes, err)
		}
	}
}

func TestOnlyADoubtAboutAColumnInUseStops(t *testing.T) {
	files := []string{writeFile(t, "t.csv", logOf(manyRows, ""))}
	for sql, stops := range map[string]bool{
		"SELECT count(*) AS day FROM t":                                     false,
		"SELECT * FROM summary_rows((SELECT topk(url, 1) FROM t))":          false,
		"CREATE INDEX i ON t(url); SELECT count(*) FROM t WHERE url = '/a'": false,
		"SELECT count(*) FROM t a JOIN t b ON a.rowid = b.n":                false,
		"SELECT max(day) FROM t":                                            true,
		"SELECT 1; SELECT * FROM t":                                         true,
		"SELECT count(*) FROM t JOIN (SELECT 1 AS day) USING (day)":         true,
	} {
		got, _, err := run(t, Request{SQL: sql, Files: files})
		if stopped := err != nil && got == "" && strings.Contains(err.Error(), "--date-order"); stopped != stops ||
			!stops && err != nil {
			t.Errorf("%s: got %q, %v", sql, got, err)
		}
	}
}

func TestABrokenRowUndoesAWrite(t *testing.T) {
	database := writeFile(t, "app.db", "")
	files := []string{writeFile(t, "t.csv", logOf(manyRows, "short\n"))}
	for _, sql := range []string{
		"CREATE TABLE kept AS SELECT url FROM t",
		"CREATE TABLE kept AS SELECT url FROM t LIMIT 1",
		"CREATE TABLE kept(a); SELECT count(*) FROM t",
	} {
		_, _, err := run(t, Request{SQL: sql, Files: files, Database: database})
		if want := fmt.Sprintf("t.csv:%d: wrong number of fields",
			manyRows+2); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", sql, err)
		}
		if content, err := os.ReadFile(database); err != nil || len(content) > 0 {
			t.Fatalf("%s: the database has %d bytes, %v", sql, len(content), err)
		}
	}
}

// endless repeats a text for ever.
type endless struct {
	text   string
	offset int
}

func (e *endless) Read(p []byte) (int, error) {
	n := copy(p, e.text[e.offset:])
	e.offset = (e.offset + n) % len(e.text)
	return n, nil
}

func TestLimitEndsEndlessInput(t *testing.T) {
	for header, row := range map[string]string{
		"time,url,n\n": "2024-01-13 10:00:00,/a,1\n",
		"":             `{"time":"2024-01-13 10:00:00","url":"/a","n":1}` + "\n",
	} {
		stdin := io.MultiReader(strings.NewReader(header), &endless{text: strings.Repeat(row, 1000)})
		files := []string{"-", writeFile(t, "unused.csv", logOf(manyRows, ""))}
		got, _, err := run(t, Request{SQL: "SELECT time, url FROM stdin LIMIT 1", Files: files, Stdin: stdin})
		if got != "time,url\n2024-01-13 10:00:00,/a\n" || err != nil {
			t.Errorf("%q: got %q, %v", row, got, err)
		}
	}
}

func TestAPipeIsKeptOnlyWhileATypeMayChange(t *testing.T) {
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "missing"))
	row := "/" + strings.Repeat("a", 996) + ",1\n"
	for column, needsFile := range map[string]bool{"url": false, "n": true} {
		stdin := io.MultiReader(strings.NewReader("url,n\n"),
			io.LimitReader(&endless{text: row}, 20_000*int64(len(row))))
		got, _, err := run(t, Request{
			SQL: "SELECT count(" + column + ") AS n FROM stdin", Files: []string{"-"}, Stdin: stdin,
		})
		if needsFile && (err == nil || !strings.Contains(err.Error(), "TMPDIR")) || !needsFile && got != "n\n20000\n" {
			t.Errorf("%s: got %q, %v", column, got, err)
		}
	}
}

func TestAResultThatCannotBeHeldShowsNothing(t *testing.T) {
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "missing"))
	got, _, err := run(t, Request{
		SQL: "SELECT url FROM stdin", Files: []string{"-"}, Stdin: strings.NewReader(logOf(5*manyRows, "")),
	})
	if got != "" || err == nil || !strings.Contains(err.Error(), "TMPDIR") {
		t.Errorf("got %d bytes, %v", len(got), err)
	}
}

// copiedTables runs some SQL over the tables a and b, and names those that it copied.
func copiedTables(ctx context.Context, sql, path string) (string, error) {
	s, err := open(ctx, Request{
		SQL: sql, Files: []string{"a=" + path, "b=" + path}, Format: render.CSV, Stdout: io.Discard, Stderr: io.Discard,
	})
	if err != nil {
		return "", err
	}
	defer s.close()
	err = s.run(ctx)
	names := ""
	for _, t := range s.tables {
		if t.form == copied {
			names += t.name
		}
	}
	return names, err
}

func TestATableIsCopiedOnlyIfItMustBe(t *testing.T) {
	path := writeFile(t, "log.csv", logOf(20, ""))
	for sql, want := range map[string]string{
		"SELECT topk(url, 1) FROM a WHERE rowid < 5":                              "",
		"SELECT n, topk(url, 1) FROM a GROUP BY n":                                "",
		"SELECT * FROM summary_rows((SELECT topk(url, 1) FROM a))":                "",
		"SELECT url FROM a WHERE n IN (SELECT n FROM b) UNION SELECT url FROM b":  "",
		"SELECT value FROM a, json_each(json_array(a.n))":                         "",
		"CREATE TABLE s(x); INSERT INTO s SELECT topk_state(url, 1) FROM a":       "",
		"CREATE TEMP VIEW v AS SELECT url FROM a; SELECT * FROM v":                "",
		"SELECT a.url FROM a JOIN b USING (n)":                                    "b",
		"SELECT (SELECT count(*) FROM b WHERE b.n = a.n) FROM a":                  "b",
		"CREATE TEMP VIEW v AS SELECT n FROM b; SELECT 1 FROM a JOIN v USING (n)": "b",
		"DELETE FROM a WHERE n IN (SELECT n FROM b)":                              "a",
		"CREATE INDEX i ON b(n)":                                                  "b",
		strings.Repeat("SELECT count(n) FROM a;", maxScans+1):                     "",
		strings.Repeat("SELECT n FROM a;", maxScans):                              "",
		strings.Repeat("SELECT n FROM a;", maxScans+1):                            "a",
		"BEGIN; DELETE FROM a; ROLLBACK":                                          "ab",
	} {
		if got, err := copiedTables(t.Context(), sql, path); got != want || err != nil {
			t.Errorf("%s: copied %q, %v; want %q", sql, got, err, want)
		}
	}
}

func TestOrdinaryStatementsRunInBatches(t *testing.T) {
	var log strings.Builder
	log.WriteString("url,n,x,ip\n")
	for i, key := range synthetic.Zipf(1, 30_000, 20_000, 0.9) {
		if i%50 == 0 {
			log.WriteString(",,,10.0.0.1\n")
		}
		fmt.Fprintf(&log, "/page/%d,%d,%d.5,10.0.%d.%d\n", key, i%10-3, i%4, key%3, key%200)
	}
	path := writeFile(t, "log.csv", log.String())
	batched := map[string]int{
		"SELECT topk(url, 100) FROM t":                                             1,
		"SELECT topk_state(url, 5, n), hhh_prefix(ip, 0.1, 1, 'step=4') FROM t":    1,
		"SELECT decayed_freq(url, n, 3, '1s'), cm_estimate(url, '/page/1') FROM t": 1,
		"SELECT * FROM summary_rows((SELECT heavy_hitters(url, 0.01, x) FROM t))":  1,
		"SELECT (SELECT topk(url, 1) FROM t), (SELECT max(n) FROM t WHERE x > 1)":  2,
		"SELECT url, topk(upper(url), 3), topk('a', 1), count(*) FROM t":           1,
		"SELECT topk(url, 3) FILTER (WHERE n > 0) FROM t":                          1,
		"SELECT n, topk(url, 30), min(x) FROM t GROUP BY n ORDER BY 3 DESC":        1,
		"SELECT url, count(*) c FROM t GROUP BY url ORDER BY c DESC LIMIT 9000":    1,
		"SELECT ip, sum(x) / (SELECT sum(x) FROM t) FROM t GROUP BY ip":            2,
		"WITH r AS (SELECT * FROM t WHERE n = 4) SELECT topk(url, 3) FROM r":       1,
		"CREATE TEMP VIEW v AS SELECT n % 2 p FROM t; SELECT p FROM v GROUP BY p":  1,
		"CREATE TABLE z AS SELECT n, count(DISTINCT ip) FROM t GROUP BY n":         1,
		"SELECT count(*) FROM t WHERE n < unixepoch() AND ip < datetime('now')":    1,
		"SELECT topk(url, 0) FROM t":                                               0,
		"SELECT topk(url, n) FROM t":                                               0,
		"SELECT topk(rowid, 1) FROM t":                                             0,
		"SELECT topk(url, 3 ORDER BY n) FROM t":                                    0,
		"SELECT topk(url, 1) OVER () FROM t LIMIT 1":                               0,
		"SELECT count(*) FROM t WHERE random() IS NOT NULL":                        0,
		"SELECT n, topk(url, 3), min(rowid) FROM t GROUP BY n ORDER BY 3 DESC":     0,
		"SELECT n, group_concat(x) FROM t WHERE ip = '10.0.0.9' GROUP BY n":        0,
		"INSERT INTO t(n) SELECT count(*) FROM t; SELECT max(n) FROM t":            0,
	}
	for _, term := range []string{
		"n = 2", "n <> 2", "n <= -1 AND x >= 1", "n BETWEEN 1 AND 3", "2 > n", "x < 1.5", "url > '/page/2'",
		"ip = '10.0.0.1'", "n = '2'", "n < 1.5", "url > 5", "url > '/PAGE/2' COLLATE NOCASE", "n = NULL", "n IS NULL",
		"n IN (1, 2)", "n = 1 OR x > 2", "(n, x) > (1, 2)", "url LIKE '/PAGE/1%'",
	} {
		batched["SELECT topk(url, 20) FROM t WHERE "+term] = 1
		batched["SELECT count(*), sum(rowid) FROM t WHERE "+term] = 0 // the virtual table filters these
	}
	args := []string{"t=" + path}
	for sql, want := range batched {
		got, selects := answer(t, Request{SQL: sql, Files: args}, executor.DefaultBudget)
		stored, _ := answer(t, Request{SQL: "DELETE FROM t WHERE 0; " + sql, Files: args}, executor.DefaultBudget)
		if got != strings.Replace(stored, "statement 2: ", "", 1) || selects != want {
			t.Errorf("%s: with %d in batches got\n%.300s\nand from a stored table\n%.300s", sql, selects, got, stored)
		}
	}
}

func TestTheTopGroupsAreExactPastTheBudget(t *testing.T) {
	const budget = 100 << 10
	const sql = "SELECT url, count(*) n, max(i) FROM t GROUP BY url ORDER BY n DESC LIMIT 20"
	for skew, wantBatched := range map[float64]int{1.1: 1, 0.8: 1, 0: 0} {
		var log strings.Builder
		log.WriteString("url,i\n")
		for i, key := range synthetic.Zipf(1, 100_000, 200_000, skew) {
			if i%90 == 0 {
				fmt.Fprintf(&log, ",%d\n", i)
			}
			fmt.Fprintf(&log, "/page/%d,%d\n", key, i)
		}
		request := Request{SQL: sql, Files: []string{writeFile(t, "t.csv", log.String())}}
		request.FileOptions.BlockBytes = 8 << 10
		got, batched := answer(t, request, budget)
		request.SQL = "DELETE FROM t WHERE 0; " + sql
		if want, _ := answer(t, request, budget); got != want || batched != wantBatched {
			t.Errorf("at Zipf %v, with %d in batches, got\n%s\nwant\n%s", skew, batched, got, want)
		}
	}
}

func TestAHundredFullSummariesFitTheBudget(t *testing.T) {
	var log strings.Builder
	log.WriteString("g,url\n")
	for row := range 850_000 {
		fmt.Fprintf(&log, "%d,/products/outdoor/some-long-name-of-a-page-%d.html\n", row%100, row)
	}
	path := writeFile(t, "t.csv", log.String())
	request := Request{SQL: "SELECT g, topk(url, 1) FROM t GROUP BY g", Files: []string{path}}
	if printed, batched := answer(t, request, executor.DefaultBudget); batched != 1 {
		t.Errorf("it was left to SQLite, and gives %.100s", printed)
	}
}

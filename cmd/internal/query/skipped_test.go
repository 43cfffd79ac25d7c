package query

import (
	"strings"
	"testing"
)

func TestANoteCountsEachSkippedRowOnce(t *testing.T) {
	const call = "hhh_prefix(host, 0.5, 1, 'invalid=skip')"
	small := "host,n\na.example,1\nb.example,2\n192.0.2.1,1\n"
	// Its last row proves the guessed type of n wrong, so that the statement runs twice.
	large := "host,n\n" + strings.Repeat("a.example,1\n192.0.2.1,2\n,3\n", manyRows) + "b.example,0.5\n"
	for _, c := range []struct{ sql, file, want string }{
		{"SELECT CALL FROM t", small, "hhh_prefix skipped 2 of 3 rows"},
		{"SELECT CALL FROM t GROUP BY n", small, "skipped 2 of 3 rows"},
		{"SELECT CALL OVER (ORDER BY rowid) FROM t", small, "skipped 2 of 3 rows"},
		{"SELECT CALL OVER (ROWS 1 PRECEDING) FROM t", small + small[7:] + small[7:], "skipped 6 of 9 rows"},
		{"SELECT CALL OVER (ROWS CURRENT ROW) FROM t", small, "skipped 2 of 3 rows"},
		{"SELECT CALL OVER (ROWS 2 PRECEDING EXCLUDE CURRENT ROW) FROM t", small, "skipped some rows"},
		{"SELECT CALL, hhh_prefix(n, 0.5, 1, 'invalid=skip') FROM t", small,
			"the calls of hhh_prefix together skipped 2 of 6 rows"},
		{"SELECT CALL FROM t; SELECT 1", small, "skipped 2 of 3 rows"},
		{"SELECT 1; SELECT CALL FROM t", small, "skipped 2 of 3 rows"},
		{"SELECT summary_result(summary_merge(s)) FROM (SELECT hhh_prefix_state(host, 0.5, 1, " +
			"'invalid=skip') s FROM t GROUP BY n)", small, "hhh_prefix_state skipped 2 of 3 rows"},
		{"SELECT CALL FROM t WHERE host LIKE '1%'", small, ""},
		{"SELECT CALL FROM t", large, "skipped 60001 of 180001 rows"},
		{"SELECT n, CALL FROM t GROUP BY n", large, "skipped 60001 of 180001 rows"},
	} {
		_, notes, err := run(t, Request{
			SQL: strings.ReplaceAll(c.sql, "CALL", call), Files: []string{writeFile(t, "t.csv", c.file)},
		})
		if err != nil || !strings.Contains(notes, c.want) || strings.Count(notes, "\n") != min(len(c.want), 1) {
			t.Errorf("%s: got %q, %v; want %q", c.sql, notes, err, c.want)
		}
	}
}

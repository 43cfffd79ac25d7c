package query

import (
	"flag"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/cmd/internal/output/render"
	"github.com/freqsql/freqsql/cmd/internal/query/executor"
)

// answer returns all that a request prints, or its error, and how many of its SELECTs the executor ran.
func answer(t *testing.T, request Request, groupBudget int) (printed string, batched int) {
	var out, notes strings.Builder
	request.Format, request.Stdout, request.Stderr = render.JSON, &out, &notes
	s, err := open(t.Context(), request)
	if err != nil {
		t.Fatal(err)
	}
	defer s.close()
	s.groupBudget = groupBudget
	if err := s.run(t.Context()); err != nil {
		return "error: " + err.Error(), s.selectsBatched
	}
	for note := range strings.Lines(notes.String()) {
		// The other notes are about the files. With LIMIT, SQLite counts no more groups than it must.
		if strings.Contains(note, " skipped ") && !strings.Contains(request.SQL, "LIMIT") {
			out.WriteString(note)
		}
	}
	return out.String(), s.selectsBatched
}

var statementCount = flag.Int("statements", 1200, "compare this many generated statements with a stored table")

func TestGeneratedStatementsGiveTheAnswersOfAStoredTable(t *testing.T) {
	args := []string{writeFile(t, "t.csv", mixedRows(rand.New(rand.NewPCG(1, 1)), 700))}
	database := writeFile(t, "stored.db", "")
	store := "CREATE TABLE t(g INTEGER, i INTEGER, n INTEGER, r REAL, s TEXT, u TEXT, at TEXT); " +
		"INSERT INTO t SELECT * FROM f"
	if _, _, err := run(t, Request{SQL: store, Files: []string{"f=" + args[0]}, Database: database}); err != nil {
		t.Fatal(err)
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	batched, failures := 0, 0
	for seed := range *statementCount {
		random := rand.New(rand.NewPCG(uint64(seed), 2))
		sql := statementGrammar.expand(random, "$statement", -2)
		request := Request{SQL: strings.ReplaceAll(sql, "temp_or_main", "temp"), Files: args}
		request.FileOptions.BlockBytes = []int{0, 1500, 9000}[seed%3]
		runtime.GOMAXPROCS([]int{2, 1, 5, 8}[seed%4])
		budget := executor.DefaultBudget
		if seed%7 == 0 {
			budget = 20 << 10
		}
		got, selects := answer(t, request, budget)
		batched += min(selects, 1)
		want, _ := answer(t, Request{SQL: strings.ReplaceAll(sql, "temp_or_main", "main"), Database: database}, budget)
		// An error may list the tables, and may come from a row that only a stored table has evaluated.
		bothFail := strings.HasPrefix(got, "error: ") && strings.HasPrefix(want, "error: ")
		isSame := got == want || bothFail && firstClause(got) == firstClause(want)
		if !isSame {
			t.Errorf("seed %d: %s\nover the file gives\n%.300s\nand over the stored table\n%.300s",
				seed, sql, from(got, want), from(want, got))
			failures++
		}
		if failures == 5 {
			t.FailNow()
		}
	}
	if batched < *statementCount*6/10 {
		t.Errorf("the executor ran only %d of %d statements", batched, *statementCount)
	}
}

func firstClause(message string) string {
	clause, _, _ := strings.Cut(message, ";")
	return clause
}

// from returns a text from a little before its first difference from another.
func from(text, other string) string {
	same := 0
	for same < min(len(text), len(other)) && text[same] == other[same] {
		same++
	}
	return text[max(same-100, 0):]
}

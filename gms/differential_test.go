//go:build cgo

package gms_test

import (
	dbsql "database/sql"
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/internal/testkit/sqlscript"
)

var seeds = flag.Int("seeds", 10, "how many sets of rows and queries TestGeneratedQueriesAgreeWithSQLite tries")

// advice matches our own refusals, which say what to write instead.
var advice = regexp.MustCompile(`\b(freqsql|topk|heavy_hitters|cm|summary)\w*: .*; .*(instead|as in)`)

func TestGeneratedQueriesAgreeWithSQLite(t *testing.T) {
	const queriesPerShape = 12
	asked, refused, empty := 0, 0, 0
	for seed := range *seeds {
		g := generator{rand.New(rand.NewPCG(uint64(seed), 0))}
		here, there := connect(t), connectSQLite(t)
		for _, statement := range g.tables() {
			answer(t, here, statement)
			answer(t, there, statement)
		}
		for _, shape := range g.shapes() {
			for range queriesPerShape {
				query := shape.query()
				want, err := comparableRows(there, inDialect(query, "$2"))
				if err != nil {
					t.Fatalf("SQLite refused %s: %v", inDialect(query, "$2"), err)
				}
				query = inDialect(query, "$1")
				got, err := comparableRows(here, query)
				asked++
				if want == "" {
					empty++
				}
				if err != nil && advice.MatchString(err.Error()) {
					refused++
				} else if err != nil || got != want {
					t.Errorf("seed %d, %s: %s\n got: %q (error: %v)\nwant: %q", seed, shape.name, query, got, err, want)
				}
			}
		}
	}
	t.Logf("%d queries, %d refused with advice, %d with no rows", asked, refused, empty)
	if refused*20 > asked {
		t.Errorf("%d of %d queries were refused; want at most one in 20", refused, asked)
	}
	if empty*4 > asked {
		t.Errorf("%d of %d queries have no rows to compare; want at most one in 4", empty, asked)
	}
}

var dialects = regexp.MustCompile(`\{([^{}|]*)\|([^{}|]*)\}`)

// inDialect keeps one side, "$1" or "$2", of each {MySQL|SQLite} in a query.
func inDialect(query, side string) string {
	for dialects.MatchString(query) {
		query = dialects.ReplaceAllString(query, side)
	}
	return query
}

// ordered starts a query whose ORDER BY leaves no ties.
const ordered = "/* ordered */ "

// comparableRows sorts the rows unless the query fixes their order.
func comparableRows(db *dbsql.DB, query string) (string, error) {
	rows, err := sqlscript.Query(db, query)
	if strings.HasPrefix(query, ordered) {
		return rows, err
	}
	return strings.Join(slices.Sorted(strings.SplitSeq(rows, "\n")), "\n"), err
}

// tables makes t and u, of few items so that every summary is exact; k, of the groups; and d, of states.
// Group 5 has no rows, and its state is NULL. Only u, k and d have indexes, which change the plans.
func (g generator) tables() []string {
	rows := func(count int) string {
		values := make([]string, count)
		for i := range values {
			values[i] = fmt.Sprintf("(%d, %s, %s, %s, %d)", i, g.pick("1", "1", "2", "2", "3", "4", "NULL"),
				g.pick("'a'", "'a'", "'a'", "'b'", "'b'", "'A'", "'c'",
					"NULL"), g.pick("1", "1", "2", "3", "10", "NULL"), 1+g.IntN(4))
		}
		return strings.Join(values, ", ")
	}
	return []string{
		"CREATE TABLE t (id INT, g INT, x VARCHAR(9), n INT, w INT)",
		"CREATE TABLE u (id INT PRIMARY KEY, g INT, x VARCHAR(9), n INT, w INT)",
		"CREATE INDEX u_g ON u (g)",
		"CREATE TABLE k (g INT PRIMARY KEY, x VARCHAR(9))",
		"CREATE TABLE d (g INT PRIMARY KEY, s LONGBLOB)",
		"INSERT INTO t VALUES " + rows(24),
		"INSERT INTO u VALUES " + rows(14),
		"INSERT INTO k VALUES (1, 'a'), (2, 'b'), (3, 'A'), (4, NULL), (5, 'a')",
		"INSERT INTO d SELECT k.g, topk_state(t.x, 3) FROM k LEFT JOIN t ON t.g = k.g GROUP BY k.g",
	}
}

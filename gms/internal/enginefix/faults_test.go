package enginefix

import (
	"maps"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// A fault is a script that the engine gets wrong.
type fault struct {
	script string
	want   string // the right answer
	// refusal is part of the error that the correction gives, if it cannot give the right answer.
	refusal string
}

// ruleFaults lists the faults that each rule corrects. An override has the name of the engine's rule after its own.
var ruleFaults = map[string][]fault{
	"restoreNullable": {{
		script: "CREATE TABLE c AS SELECT n FROM our_rows(1); INSERT INTO c VALUES (NULL); SELECT count(*) FROM c",
		want:   "[[2]]",
	}},
	"keepExistsNested": {{
		script: "SELECT g FROM k WHERE EXISTS (SELECT 1 FROM our_rows(k.g) WHERE n = k.g) ORDER BY g",
		want:   "[[1] [2] [3]]",
	}},
	"refuseOuterAggregates": {{
		script:  "SELECT SUM(g), (SELECT SUM(g) FROM k WHERE g = ours(1)) FROM k",
		want:    "[[6 1]]",
		refusal: "in a derived table",
	}},
	"refuseWrongWindows": {{
		script:  "SELECT SUM(ours(g)) OVER (ORDER BY g DESC) FROM k ORDER BY g",
		want:    "[[6] [5] [3]]",
		refusal: "ROWS frame",
	}, {
		script:  "SELECT COUNT(DISTINCT g > 0) OVER (), ours(g) FROM k ORDER BY g",
		want:    "[[1 1] [1 2] [1 3]]",
		refusal: "ignore DISTINCT",
	}},
	"copyBeforeRounding": {{
		script: "SELECT FLOOR(w), ours(w) FROM t WHERE g = 1",
		want:   "[[42 42.25]]",
	}, {
		script: "SELECT CEIL(w), ours(w) FROM t WHERE g = 1",
		want:   "[[43 42.25]]",
	}},
	"keepUnmatchedRows": {{
		script: "SELECT g, n FROM k LEFT JOIN LATERAL (SELECT * FROM our_rows(k.g) WHERE n = 2) r ON TRUE ORDER BY g",
		want:   "[[1 <nil>] [2 2] [3 <nil>]]",
	}},
	"keepLateralJoinsLeft": {{
		script: "SELECT k.g, count(*) FROM k JOIN LATERAL (SELECT * FROM our_rows(k.g)) r JOIN t ON t.g = r.n " +
			"GROUP BY k.g ORDER BY k.g",
		want: "[[1 1] [2 2]]",
	}},
	"keepAggregatesNested": {{
		script: "SELECT ours(g) FROM k WHERE EXISTS (SELECT max(x) FROM t WHERE t.g = k.g) ORDER BY g",
		want:   "[[1] [2] [3]]",
	}},
	"keepInNested": {{
		script: "SELECT ours(id) FROM u WHERE g NOT IN (SELECT g FROM k WHERE x = 'a') ORDER BY id",
		want:   "[[4] [5]]",
	}, {
		script: "WITH c AS (SELECT ours(x) AS y FROM k WHERE g = 1) " +
			"SELECT count(*) FROM u WHERE x IN (SELECT y FROM c) AND LOWER(x) IN (SELECT y FROM c)",
		want: "[[3]]",
	}},
	"keepOuterConditions for hoistOutOfScopeFilters": {{
		script: "SELECT ours(g), (SELECT count(u.x) FROM u WHERE k.g > 1) FROM k ORDER BY g",
		want:   "[[1 0] [2 6] [3 6]]",
	}, {
		script: "SELECT ours(g) FROM k WHERE 0 IN (SELECT count(t.x) FROM t WHERE k.g > 1)",
		want:   "[[1]]",
	}},
	"allowSubqueriesBesideGroups for validateGroupBy": {{
		script: "SELECT g, count(ours(x)), (SELECT 7) FROM t GROUP BY g ORDER BY g",
		want:   "[[1 1 7] [2 2 7]]",
	}},
	"keepDerivedTablesCorrelated for unnestExistsSubqueries": {{
		script: "SELECT ours(g) FROM k WHERE NOT EXISTS " +
			"(SELECT g FROM u WHERE u.g = k.g UNION SELECT g FROM t WHERE t.g = k.g)",
		want: "[[3]]",
	}},
	"pushAsForLeftJoins for pushdownSubqueryAliasFilters": {{
		script: "SELECT g FROM k LEFT JOIN LATERAL (SELECT * FROM our_rows(k.g)) r ON r.n + k.g < 6 WHERE r.n IS NULL",
		want:   "[[3]]",
	}},
	"pushAsForLeftJoins for pushFilters": {{
		script: "SELECT g, n FROM k LEFT JOIN LATERAL (SELECT * " +
			"FROM our_rows(k.g)) r ON k.x = 'a' AND r.n + k.g > 0 ORDER BY g",
		want: "[[1 1] [2 <nil>] [3 <nil>]]",
	}},
	"isolateLateralJoins for assignExecIndexes": {{
		script: "SELECT t.g, k.g FROM k JOIN LATERAL (SELECT * FROM our_rows(k.g + 1)) r RIGHT " +
			"JOIN t ON t.g = r.n ORDER BY t.g",
		want: "[[1 <nil>] [2 1] [2 1]]",
	}},
}

// check runs a fault on the engine alone, and then on one that has been given a single correction.
func (f fault) check(t *testing.T, correct func(*testEngine), toDelete string) {
	t.Helper()
	alone := newTestEngine(t).run(f.script)
	if alone == f.want {
		t.Errorf(
			"The engine alone now answers this rightly:\n%s\nDelete this case. If it is the last of its correction, "+
				"delete %s too, with the helpers that only it uses, and run the tests of gms.", f.script, toDelete)
		return
	}
	e := newTestEngine(t)
	correct(e)
	got := e.run(f.script)
	isRefused := f.refusal != "" && strings.Contains(got, f.refusal)
	if got != f.want && !isRefused {
		t.Errorf("%s\n    alone: %s\ncorrected: %s\n     want: %s", f.script, alone, got, f.want)
	}
}

func nameOf(function any) string {
	name := runtime.FuncForPC(reflect.ValueOf(function).Pointer()).Name()
	return name[strings.LastIndex(name, ".")+1:]
}

// singleRules has a set for each of allRules, under its name in ruleFaults.
func singleRules() map[string]ruleSet {
	all, single := allRules(nil), map[string]ruleSet{}
	for _, rule := range all.forTableCalls {
		single[nameOf(rule)] = ruleSet{forTableCalls: []transform.NodeFunc{rule}}
	}
	for _, rule := range all.forCalls {
		single[nameOf(rule)] = ruleSet{forCalls: []transform.NodeFunc{rule}}
	}
	for replaced, rule := range all.overrides {
		single[nameOf(rule)+" for "+replaced] = ruleSet{overrides: map[string]override{replaced: rule}}
	}
	return single
}

// addProcessWide takes back, at the end of the test, what add does to the rules of the whole process.
func addProcessWide(t *testing.T, add func()) {
	original := analyzer.AlwaysBeforeDefault
	t.Cleanup(func() { analyzer.AlwaysBeforeDefault = original })
	add()
}

func TestEngineStillNeedsEachRule(t *testing.T) {
	rules := singleRules()
	names, tested := slices.Sorted(maps.Keys(rules)), slices.Sorted(maps.Keys(ruleFaults))
	if !slices.Equal(names, tested) {
		t.Fatalf("allRules has\n%q,\nbut ruleFaults has\n%q", names, tested)
	}
	for _, name := range names {
		for _, f := range ruleFaults[name] {
			t.Run(name, func(t *testing.T) {
				install := func(e *testEngine) {
					addProcessWide(t, func() { // one that does nothing, to turn off the shortcut for a simple SELECT
						analyzer.AlwaysBeforeDefault = []analyzer.Rule{newRule(firstRuleID-1, ruleSet{}.correctCalls)}
					})
					if err := rules[name].install(e.Analyzer); err != nil {
						t.Fatal(err)
					}
				}
				f.check(t, install, name+" from allRules")
			})
		}
	}
}

func TestEngineStillNeedsTheScopeGauge(t *testing.T) {
	fault{
		script: "SELECT k.g, n FROM k JOIN our_rows((SELECT max(id) FROM u)) r ORDER BY k.g",
		want:   "[[1 6] [2 6] [3 6]]",
	}.check(t, func(e *testEngine) { e.hasGauges = true }, "scope.go's gauge and its use in gms/table.go")
}

// The fault here is that the rules of Install are not run.
func TestEngineStillSkipsItsRulesForSimpleStatements(t *testing.T) {
	hasRun := false
	rewrites := []transform.NodeFunc{func(_ *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		hasRun = true
		return n, transform.SameTree, nil
	}}
	runsRewrites := func(statement string) bool {
		e := newTestEngine(t)
		if err := Install(e.Analyzer, rewrites); err != nil {
			t.Fatal(err)
		}
		hasRun = false
		if answer := e.run(statement + "; SELECT 1"); answer != "[[1]]" {
			t.Fatalf("%s: %s", statement, answer)
		}
		return hasRun
	}
	simple := []string{"SELECT ours(g) FROM t", "UPDATE t SET g = ours(g)", "DELETE FROM t WHERE g = ours(1)"}
	for _, statement := range simple {
		if runsRewrites(statement) {
			t.Errorf("The engine now runs its own rules for %s. Delete that case here and in InstallProcessWide. "+
				"Delete the whole function only with its last case.", statement)
		}
	}
	addProcessWide(t, func() { InstallProcessWide(rewrites) })
	for _, statement := range simple {
		if !runsRewrites(statement) {
			t.Errorf("InstallProcessWide does not reach %s", statement)
		}
	}
}

// Package enginefix corrects faults of go-mysql-server's planner. It changes only the plans
// that call one of our functions, so other statements run as they would without freqsql.
//
// Most corrections are rules of the analyzer, which [Install] adds. Three are made where a call is
// built: [Identify], [NewScopeGauge] and [WithoutAnyValue].
//
// Each has a test that the engine alone is still wrong. After an upgrade of the engine,
// go test ./gms/... -run EngineStill says which can be deleted.
package enginefix

import (
	"fmt"
	"maps"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/freqsql/freqsql/gms/internal/planwalk"
)

const firstRuleID analyzer.RuleId = -0x66726571 // far from the engine's own

// firstBatch is the engine's name for the rules that run once, before it optimizes a plan.
const firstBatch = "once-before"

// A ruleSet is the corrections that run among the engine's rules.
type ruleSet struct {
	// Each of these sees a whole statement, and may see a part of it again when the engine analyzes that part.
	// The first look for our table functions themselves. The others run on a statement with any of our calls.
	forTableCalls, forCalls []transform.NodeFunc
	// overrides are listed by the name of the engine's rule.
	overrides map[string]override
}

// allRules puts the caller's own rewrites before the corrections that depend on the types of expressions.
func allRules(rewrites []transform.NodeFunc) ruleSet {
	return ruleSet{
		forTableCalls: []transform.NodeFunc{restoreNullable, keepExistsNested},
		forCalls: slices.Concat(
			[]transform.NodeFunc{refuseOuterAggregates, refuseWrongWindows, copyBeforeRounding},
			rewrites,
			[]transform.NodeFunc{keepUnmatchedRows, keepLateralJoinsLeft, keepAggregatesNested, keepInNested},
		),
		overrides: map[string]override{
			"hoistOutOfScopeFilters":       keepOuterConditions,
			"validateGroupBy":              allowSubqueriesBesideGroups,
			"unnestExistsSubqueries":       keepDerivedTablesCorrelated,
			"pushdownSubqueryAliasFilters": pushAsForLeftJoins,
			"pushFilters":                  pushAsForLeftJoins,
			"assignExecIndexes":            isolateLateralJoins,
		},
	}
}

// Install adds the corrections to an analyzer, and the caller's own rewrites among them.
// A second call does nothing. If the analyzer lacks a rule or a batch that the corrections need,
// it changes nothing and returns an error.
func Install(a *analyzer.Analyzer, rewrites []transform.NodeFunc) error {
	return allRules(rewrites).install(a)
}

// InstallProcessWide brings the corrections to the simple statements for which the engine skips an analyzer's own
// rules. Call it once, at start-up.
//
//   - An UPDATE or DELETE of one table runs only the rules of the whole process, so this adds one.
//   - A SELECT from one table takes its shortcut only while the process has no such rule. So that rule
//     is needed for a SELECT too, though it does nothing to one.
func InstallProcessWide(rewrites []transform.NodeFunc) {
	rules := allRules(rewrites)
	correctWrite := func(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
		switch root.(type) {
		case *plan.Update, *plan.DeleteFrom:
			return rules.correctCalls(ctx, root)
		}
		return root, transform.SameTree, nil
	}
	analyzer.AlwaysBeforeDefault = append(analyzer.AlwaysBeforeDefault, newRule(firstRuleID-1, correctWrite))
}

func (s ruleSet) install(a *analyzer.Analyzer) error {
	at := slices.IndexFunc(a.Batches, func(b *analyzer.Batch) bool { return b.Desc == firstBatch })
	if at < 0 {
		return unsupportedEngine("batch of rules", firstBatch)
	}
	batch := a.Batches[at]
	if slices.ContainsFunc(batch.Rules, func(r analyzer.Rule) bool { return r.Id == firstRuleID }) {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(s.overrides)) {
		if !hasRule(a, name) {
			return unsupportedEngine("rule", name)
		}
	}
	var rules []analyzer.Rule
	for i, correct := range append(slices.Clip(s.forTableCalls), s.correctCalls) {
		rules = append(rules, newRule(firstRuleID+analyzer.RuleId(i), correct))
	}
	batch.Rules = append(rules, batch.Rules...)
	installOverrides(a, s.overrides)
	return nil
}

func newRule(id analyzer.RuleId, correct transform.NodeFunc) analyzer.Rule {
	apply := func(
		ctx *sql.Context, _ *analyzer.Analyzer, root sql.Node,
		_ *plan.Scope, _ analyzer.RuleSelector, _ *sql.QueryFlags,
	) (sql.Node, transform.TreeIdentity, error) {
		return correct(ctx, root)
	}
	return analyzer.Rule{Id: id, Apply: apply}
}

func hasRule(a *analyzer.Analyzer, name string) bool {
	return slices.ContainsFunc(a.Batches, func(b *analyzer.Batch) bool {
		return slices.ContainsFunc(b.Rules, func(r analyzer.Rule) bool { return r.Id.String() == name })
	})
}

func unsupportedEngine(kind, name string) error {
	return fmt.Errorf("freqsql: the engine's analyzer has no %s named %s, so its wrong answers cannot be corrected; "+
		"use the version of go-mysql-server in freqsql's go.mod, and remove none of its rules", kind, name)
}

// correctCalls leaves alone a statement that calls none of our functions.
func (s ruleSet) correctCalls(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	allSame := transform.SameTree
	if !planwalk.CallsCatalog(ctx, root) {
		return root, allSame, nil
	}
	for _, correct := range s.forCalls {
		corrected, same, err := correct(ctx, root)
		if err != nil {
			return nil, transform.SameTree, err
		}
		root = corrected
		allSame = allSame && same
	}
	return root, allSame, nil
}

package gms

import (
	"fmt"
	"maps"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

const firstRuleID analyzer.RuleId = -0x66726571 // far from the engine's own

// firstBatch is the engine's name for the rules that run once, before it optimizes a plan.
const firstBatch = "once-before"

// installRules adds the rules that correct the plans that call our functions. A second call does nothing.
// If the engine lacks a rule or a batch that they need, it changes nothing and returns an error.
func installRules(a *analyzer.Analyzer) error {
	at := slices.IndexFunc(a.Batches, func(b *analyzer.Batch) bool { return b.Desc == firstBatch })
	if at < 0 {
		return unsupportedEngine("batch of rules", firstBatch)
	}
	batch := a.Batches[at]
	if slices.ContainsFunc(batch.Rules, func(r analyzer.Rule) bool { return r.Id == firstRuleID }) {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(overrides)) {
		if !hasRule(a, name) {
			return unsupportedEngine("rule", name)
		}
	}
	batch.Rules = slices.Concat([]analyzer.Rule{
		{Id: firstRuleID, Apply: restoreNullable},
		{Id: firstRuleID + 1, Apply: keepExistsNested},
		{Id: firstRuleID + 2, Apply: correctPlan},
	}, batch.Rules)
	installOverrides(a)
	return nil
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

// An UPDATE or DELETE of one table skips an engine's own rules, and runs only those of the whole process.
func init() {
	analyzer.AlwaysBeforeDefault = append(analyzer.AlwaysBeforeDefault, analyzer.Rule{Id: firstRuleID - 1, Apply: correctWrite})
}

func correctWrite(ctx *sql.Context, a *analyzer.Analyzer, root sql.Node, scope *plan.Scope, selector analyzer.RuleSelector, flags *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
	switch root.(type) {
	case *plan.Update, *plan.DeleteFrom:
		return correctPlan(ctx, a, root, scope, selector, flags)
	}
	return root, transform.SameTree, nil
}

// corrections work round faults of the engine. Each sees a whole statement with its
// subqueries, and may see a part of it again when the engine analyzes that part.
var corrections = []transform.NodeFunc{
	refuseOuterAggregates,
	copyBeforeRounding,
	compareItemsByType,
	lookUpListedItems,
	keepUnmatchedRows,
	keepLateralJoinsLeft,
	keepAggregatesNested,
	keepInNested,
}

// correctPlan leaves alone a statement that calls none of our functions.
func correctPlan(ctx *sql.Context, _ *analyzer.Analyzer, root sql.Node, _ *plan.Scope, _ analyzer.RuleSelector, _ *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
	allSame := transform.SameTree
	if !callsCatalog(ctx, root) {
		return root, allSame, nil
	}
	for _, correct := range corrections {
		corrected, same, err := correct(ctx, root)
		if err != nil {
			return nil, transform.SameTree, err
		}
		root = corrected
		allSame = allSame && same
	}
	return root, allSame, nil
}

package gms

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql/analyzer"
)

const firstRuleID analyzer.RuleId = -0x66726571 // far from the engine's own

// installRules adds the rules that correct the plans of table functions.
func installRules(a *analyzer.Analyzer) {
	rules := []analyzer.Rule{{Id: firstRuleID, Apply: restoreNullable}, {Id: firstRuleID + 1, Apply: keepExistsNested}}
	for _, batch := range a.Batches {
		if batch.Desc == "once-before" && !slices.ContainsFunc(batch.Rules, func(r analyzer.Rule) bool { return r.Id == firstRuleID }) {
			batch.Rules = slices.Concat(rules, batch.Rules)
		}
	}
}

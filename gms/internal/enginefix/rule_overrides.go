package enginefix

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/freqsql/freqsql/gms/internal/planwalk"
)

// An override runs in place of one of the engine's rules, for plans that call one of our functions.
// It is given that rule, to run on the plan as it sees fit.
type override func(ctx *sql.Context, root sql.Node, rule boundRule) (sql.Node, transform.TreeIdentity, error)

// A boundRule is one of the engine's rules, in the scope of one query.
type boundRule struct {
	apply func(root sql.Node) (sql.Node, transform.TreeIdentity, error)
	outer sql.ColSet // the columns of enclosing queries that the query reads
}

// installOverrides must be called only once for an analyzer.
func installOverrides(a *analyzer.Analyzer, overrides map[string]override) {
	for _, batch := range a.Batches {
		batch.Rules = slices.Clone(batch.Rules) // engines may share them
		for i, rule := range batch.Rules {
			if replacement, found := overrides[rule.Id.String()]; found {
				batch.Rules[i].Apply = overridden(rule.Apply, replacement)
			}
		}
	}
}

func overridden(apply analyzer.RuleFunc, replacement override) analyzer.RuleFunc {
	return func(
		ctx *sql.Context, a *analyzer.Analyzer, root sql.Node,
		scope *plan.Scope, selector analyzer.RuleSelector, flags *sql.QueryFlags,
	) (sql.Node, transform.TreeIdentity, error) {
		rule := func(n sql.Node) (sql.Node, transform.TreeIdentity, error) {
			return apply(ctx, a, n, scope, selector, flags)
		}
		if !planwalk.CallsCatalog(ctx, root) {
			return rule(root)
		}
		return replacement(ctx, root, boundRule{rule, scope.Correlated()})
	}
}

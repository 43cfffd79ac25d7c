package plan

import (
	"slices"

	"github.com/freqsql/freqsql/pgsink/internal/pgexpr"
)

// The catalog does not record a USING clause, so a rewrite of a column's values is inferred from what a transaction
// touched.

// explainsRewrite reports whether one transaction has altered a column that is counted and has
// rewritten every leaf, and altered no column outside the plan that could account for that.
func (p *Plan) explainsRewrite(name string, earlier, current Shape) bool {
	xid := current.Columns[name].Version
	wasTouched := earlier.Columns[name].Version != xid
	mayBeRewritten := wasTouched && earlier.Files != current.Files
	if !mayBeRewritten || p.onlyFilters(name) || p.Relation.Columns[name].SharesStamp {
		return false
	}
	used := p.columnsUsed()
	for other, c := range p.Relation.Columns {
		if c.Version != xid || slices.Contains(used, other) {
			continue
		}
		hasNewType := earlier.Types != nil && earlier.Types[other] != current.Types[other]
		if hasNewType || !c.SharesStamp {
			return false
		}
	}
	leaves := p.Leaves()
	return len(leaves) > 0 && !slices.ContainsFunc(leaves, func(m member) bool { return m.Version != xid })
}

// mayBeRewritten is for a shape of an earlier release, which has no definition of the column to compare.
func (p *Plan) mayBeRewritten(name string, earlier, current Shape) bool {
	was := earlier.Columns[name]
	lacksDefinition := was.Version != "" && was.Definition == ""
	hasSameType := earlier.Facts[columnFact(name)] == current.Facts[columnFact(name)]
	return lacksDefinition && hasSameType && p.explainsRewrite(name, earlier, current)
}

// onlyFilters reports whether nothing but the filter reads a column.
func (p *Plan) onlyFilters(column string) bool {
	reads := func(value pgexpr.Dependencies) bool { return slices.Contains(value.Columns, column) }
	return p.checked != nil && !slices.ContainsFunc(p.checked.Values, reads)
}

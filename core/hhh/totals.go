package hhh

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/counters"
	"github.com/freqsql/freqsql/internal/weights"
)

// Total returns the sum of the weights.
func (s *Summary) Total() core.Number {
	total := s.totals.Net()
	mayHaveLostDigits := s.config.MatchedDeletes || total.Float() == 0 && s.totals.Subtracted != 0
	if !s.totals.Real || !mayHaveLostDigits {
		return total
	}
	s.flush()
	sum := 0.0
	for _, root := range s.roots() {
		sum += root.Total().Float()
	}
	return core.Float(sum)
}

// roots lists the nodes of whole address families and of all text, in a fixed order. Each row is under one.
func (s *Summary) roots() (roots []*counters.Counters) {
	for families := range 1 << len(s.lattice) {
		var n node
		for column := range s.lattice {
			n[column] = level(families>>column&1) * ipv6Root
		}
		if root := s.nodes[n]; root != nil {
			roots = append(roots, root)
		}
	}
	return roots
}

// takeTotalsFromRoots frees real totals of the rounding that matched deletes have left. The run must have ended.
func (s *Summary) takeTotalsFromRoots() {
	if s.keepsRowsApart() {
		total, _ := s.totals.Split(s.Total())
		s.totals = weights.Totals{Mode: s.totals.Mode, Added: total}
	}
}

// tellNodesOfRows lets the nodes bound the rounding of their sums.
func (s *Summary) tellNodesOfRows() {
	if s.totals.Real {
		for _, c := range s.nodes {
			c.NoteRows(s.rows)
		}
	}
}

// netTotals takes out of the totals the weight that has come and gone, so that endless changes cannot overflow them.
func (s *Summary) netTotals() {
	if s.config.MatchedDeletes && s.totals.Added >= s.totals.Subtracted {
		s.totals.Added = s.totals.Sub(s.totals.Added, s.totals.Subtracted)
		s.totals.Subtracted = 0
	}
}

package hhh

import (
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/counters"
)

// What the parts of a search take, with the garbage that growing them leaves.
const (
	candidateBytes = 768
	overlapBytes   = 128
	bytesPerBranch = 256
	linkBytes      = 24
	copiesOfText   = 6
)

// MemoryBytes returns what the summary counts against [core.MaxSummaryBytes]:
// its tables, and room to grow them and to store them.
func (s *Summary) MemoryBytes() int64 { return s.nodeBytes + s.pending.leaves.MemoryBytes() }

func (s *Summary) overMemory() error {
	const advice = "set capacity below %d, or count fewer columns or shorter values"
	if slices.Contains(s.config.Columns, IP) {
		return counters.OverMemory("the summary", "raise step, "+advice, s.config.Capacity)
	}
	return counters.OverMemory("the summary", advice, s.config.Capacity)
}

// changeNode runs change on the counters of a node, unless the summary has failed.
func (s *Summary) changeNode(n node, change func(*counters.Counters)) {
	if s.failure != nil {
		return
	}
	c := s.countersAt(n)
	before := c.MemoryBytes()
	change(c)
	s.nodeBytes += c.MemoryBytes() - before
	s.failIfOverMemory()
}

// failIfOverMemory drops every count of a summary that is past the limit. The run
// that took it there has reached only some of the nodes, so no answer would be right.
func (s *Summary) failIfOverMemory() {
	if s.MemoryBytes() > core.MaxSummaryBytes {
		s.fail(s.overMemory())
	}
}

func (s *Summary) fail(err error) {
	s.failure = err
	clear(s.nodes)
	s.lastSearch = nil
	s.nodeBytes = 0
}

func (s *Summary) measureNodes() {
	s.nodeBytes = 0
	for _, c := range s.nodes {
		s.nodeBytes += c.MemoryBytes()
	}
}

// isOverMemory reports whether the search has passed the limit. The tables count
// half, since they do not grow meanwhile.
func (h *search) isOverMemory() bool {

	return h.nodeBytes/2+h.branchBytes+h.keptBytes+h.roundBytes > core.MaxSummaryBytes
}

// abandon forgets a search that has passed the limit, and returns the error.
func (h *search) abandon(phi float64) error {
	h.lastSearch = nil
	if slices.Contains(h.config.Columns, IP) {
		return counters.OverMemory("the answer", "raise phi above %v, or raise step", phi)
	}
	return counters.OverMemory("the answer", "raise phi above %v", phi)
}

func (p prefix) textBytes() int64 {
	return copiesOfText * int64(len(p[0].bytes)+len(p[1].bytes)+len(p[2].bytes))
}

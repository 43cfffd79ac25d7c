package hhh

import (
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/counters"
	"github.com/freqsql/freqsql/internal/keyset"
)

// A candidate is a prefix that may be heavy, or that was in an earlier round.
type candidate struct {
	prefix
	round uint64 // the last in which it may be heavy, and which the next fields are for
	core.Bounds
	residual     core.Number
	below, above []*candidate // its listed descendants and ancestors
	leaves       []*leaf      // where residuals are summed from them

	under     *candidate   // the one whose descendants it is being compared with
	ancestors []*candidate // among the first so many candidates
	among     int
	shown     []string
	terms     terms
}

// A search lists the heavy prefixes from the leaves up. Each question is a round.
// A few more rows change the counts but seldom the prefixes, so a search keeps
// what it has worked out about those from one round to the next.
type search struct {
	*Summary
	forest
	round      uint64
	admitted   int // in this round
	candidates map[prefix]*candidate
	byDepth    []layer
	readers    map[node]*nodeReader
	// signed says that a weight was negative, so a residual may exceed its prefix's count.
	signed bool
	// What the search counts against the limit on memory, for all rounds and for this one.
	keptBytes, roundBytes int64
}

// A layer holds the candidates of one depth.
type layer struct {
	candidates []*candidate
	isSorted   bool
}

// A nodeReader is what a search keeps for one node.
type nodeReader struct {
	counters   *counters.Counters
	watch      counters.Watch
	keys       keyset.Set
	candidates []*candidate // by the id in keys, less 1
}

// nextSearch ends the run, and starts a round. The search is kept only by a summary
// that is asked between rows, so that asking a stored one leaves nothing behind.
func (s *Summary) nextSearch() *search {
	h, hasNewRows := s.lastSearch, s.pending.rows > 0
	s.flush()
	signed := s.totals.Subtracted != 0 && !s.config.MatchedDeletes
	if h == nil || signed || h.isMostlyStale() {
		h = &search{
			forest:     forest{lattice: s.lattice},
			candidates: map[prefix]*candidate{},
			readers:    map[node]*nodeReader{},
			signed:     signed,
		}
	}
	if hasNewRows && !signed {
		s.lastSearch = h
	}
	h.Summary = s
	h.round++
	h.admitted = 0
	h.roundBytes = 0
	return h
}

func (h *search) isMostlyStale() bool { return len(h.candidates) > 2*h.admitted+64 }

// readerOf returns nil for a node that no row has reached.
func (h *search) readerOf(n node) *nodeReader {
	r := h.readers[n]
	if r == nil && h.nodes[n] != nil {
		r = &nodeReader{counters: h.nodes[n]}
		h.readers[n] = r
	}
	return r
}

// gather admits the prefixes whose high is heavy. It returns false if one that is not tracked may be.
func (h *search) gather(isHeavy func(core.Number) bool) bool {
	var few [32]counters.Hitter
	for n := range h.nodes {
		r := h.readerOf(n)
		hitters, items, ok := r.watch.Heavy(few[:0], r.counters, isHeavy)
		if !ok {
			return false
		}
		for _, hitter := range hitters {
			if h.isOverMemory() { // the caller reports that
				return true
			}
			at := int(r.keys.Insert(items.Value(hitter.ID), core.Item{})) - 1
			if at == len(r.candidates) {
				p, _ := h.forest.lattice.partsOf(n, items.Shown(hitter.ID))
				r.candidates = append(r.candidates, h.newCandidate(h.prefixOf(p)))
			}
			h.admit(r.candidates[at], hitter.Bounds)
		}
	}
	return true
}

func (h *search) isExact() bool {
	for n := range h.nodes {
		if r := h.readerOf(n); r.watch.MaxError(r.counters).Float() != 0 {
			return false
		}
	}
	return true
}

func (h *search) newCandidate(p prefix) *candidate {
	c := &candidate{prefix: p}
	h.candidates[p] = c
	h.keptBytes += candidateBytes + p.textBytes()
	h.byDepth = append(h.byDepth, make([]layer, max(p.depth()+1-len(h.byDepth), 0))...)
	h.byDepth[p.depth()] = layer{candidates: append(h.byDepth[p.depth()].candidates, c)}
	return c
}

func (h *search) admit(c *candidate, bounds core.Bounds) {
	c.round = h.round
	c.Bounds = bounds
	c.below = c.below[:0]
	c.above = c.above[:0]
	c.leaves = nil
	h.admitted++
}

// admitAncestors is for a signed search, in which a light prefix may have a heavy residual.
func (h *search) admitAncestors(of prefix) {
	for p := range of.andAncestors() {
		if h.candidates[p] == nil {
			h.admit(h.newCandidate(p), h.boundsOf(p.parts()))
		}
	}
}

// sorted returns the candidates in a fixed order, so that real residuals round alike on every run.
func (l *layer) sorted() []*candidate {
	if !l.isSorted {
		slices.SortFunc(l.candidates, func(a, b *candidate) int { return compareParts(a.parts(), b.parts()) })
		l.isSorted = true
	}
	return l.candidates
}

// list links a prefix of the answer to its ancestors and descendants.
func (h *search) list(c *candidate) {
	for _, descendant := range c.below {
		descendant.above = append(descendant.above, c)
	}
	for _, l := range c.leaves {
		l.listed = append(l.listed, c)
	}
	if h.signed {
		h.admitAncestors(c.prefix)
	}
	ancestors := h.ancestorsOf(c)
	h.roundBytes += counters.EntryBytes + linkBytes*int64(2*len(ancestors)+len(c.below)+len(c.leaves))
	for _, ancestor := range ancestors {
		if ancestor.round == h.round {
			ancestor.below = append(ancestor.below, c)
		}
	}
}

func (h *search) ancestorsOf(c *candidate) []*candidate {
	if c.among == len(h.candidates) {
		return c.ancestors
	}
	c.ancestors, c.among = c.ancestors[:0], len(h.candidates)
	for p := range c.andAncestors() {
		if ancestor := h.candidates[p]; ancestor != nil && ancestor != c {
			c.ancestors = append(c.ancestors, ancestor)
		}
	}
	return c.ancestors
}

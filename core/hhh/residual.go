package hhh

import (
	"math"
	"math/bits"
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/weights"
)

// A sum adds counts in 128 bits, since the overlaps of many prefixes can pass 64.
type sum struct {
	high, low uint64
	real      float64
	taken     float64 // the negative terms of real
	isReal    bool
}

func (s *sum) add(n core.Number, sign int64) {
	if s.isReal {
		term := float64(float64(sign) * n.Float())
		s.real += term
		s.taken -= min(term, 0)
		return
	}
	var carry uint64
	s.low, carry = bits.Add64(s.low, uint64(sign*n.Int()), 0)
	s.high += carry + uint64(sign*n.Int()>>63)
}

func (s *sum) value() core.Number {
	switch {
	case s.isReal && weights.IsResidue(s.real, s.taken):
		return core.Float(0)
	case s.isReal:
		return core.Float(min(s.real, math.MaxFloat64))
	case int64(s.high) == int64(s.low)>>63:
		return core.Integer(int64(s.low))
	case int64(s.high) < 0:
		return core.Integer(math.MinInt64)
	}
	return core.Integer(math.MaxInt64)
}

// terms are the prefixes whose counts enter a residual. They depend only on the listed descendants.
type terms struct {
	below, nearest []*candidate
	shared         []overlap // the first of what two of the nearest share
	hasAllShared   bool
}

// The overlaps can be quadratic in the descendants, so only so many are kept for each.
const keptOverlapsEach = 8

// An overlap says where to look up a prefix. Its reader is nil if no row has reached its node.
type overlap struct {
	reader *nodeReader
	key    keyset.Value
}

func (o overlap) high() core.Number {
	if o.reader == nil {
		return core.Integer(0)
	}
	return o.reader.watch.High(o.reader.counters, o.key)
}

// boundResidual is the paper's rule: the prefix's high, less the lows of its
// nearest listed descendants, plus the highs of what two of those share.
func (h *search) boundResidual(c *candidate) core.Number {
	if !slices.Equal(c.below, c.terms.below) {
		c.terms = terms{below: slices.Clone(c.below), nearest: c.nearestBelow()}
	}
	residual := sum{isReal: h.totals.Real}
	residual.add(c.High, 1)
	for _, descendant := range c.terms.nearest {
		residual.add(descendant.Low, -1)
	}
	if len(h.forest.lattice) > 1 && len(c.terms.nearest) > 1 {
		h.visitShared(&c.terms, func(shared overlap) bool {
			residual.add(shared.high(), 1)
			return h.signed || residual.value().Compare(c.High) < 0
		})
	}
	h.roundBytes += overlapBytes * int64(len(c.terms.shared))
	if !h.signed && residual.value().Compare(c.High) > 0 {
		return c.High
	}
	return residual.value()
}

// visitShared is [overlaps] for the nearest descendants, starting with the overlaps that were kept.
func (h *search) visitShared(t *terms, visit func(overlap) bool) {
	for _, shared := range t.shared {
		if !visit(shared) {
			return
		}
	}
	if t.hasAllShared {
		return
	}
	visited := len(t.shared)
	t.hasAllShared = true
	overlaps(t.nearest, len(h.forest.lattice) == 2, func(p prefix) bool {
		if visited > 0 {
			visited--
			return true
		}
		key, _ := keyset.ValueOf(h.forest.lattice.keyOf(p.parts()))
		shared := overlap{h.readerOf(p.parts().node()), key}
		// A later row may reach a node that has no reader yet.
		if shared.reader == nil || len(t.shared) == keptOverlapsEach*len(t.nearest) {
			t.hasAllShared = false
		}
		if t.hasAllShared {
			t.shared = append(t.shared, shared)
		}
		wantsMore := visit(shared)
		t.hasAllShared = t.hasAllShared && wantsMore
		return wantsMore
	})
}

// nearestBelow returns the listed descendants with no listed prefix between them and c.
func (c *candidate) nearestBelow() (nearest []*candidate) {
	for _, descendant := range c.below {
		descendant.under = c
	}
	for _, descendant := range c.below {
		if !slices.ContainsFunc(descendant.above, func(between *candidate) bool { return between.under == c }) {
			nearest = append(nearest, descendant)
		}
	}
	for _, descendant := range c.below {
		descendant.under = nil
	}
	return nearest
}

// overlaps visits the meet of each pair that has one, until visit returns false.
//
// With two columns, the members over any one point form a chain by their first
// column. Only neighbours in that chain are then paired, which makes the sum exact.
func overlaps(members []*candidate, onlyNeighbours bool, visit func(prefix) bool) {
	byFirst := map[*branch][]*candidate{}
	for _, m := range members {
		byFirst[m.prefix[0]] = append(byFirst[m.prefix[0]], m)
	}
	isMember := make(map[prefix]bool, len(members))
	for _, m := range members {
		isMember[m.prefix] = true
	}
	hasThird := func(shared prefix, top *branch) bool {
		for a := shared[0].parent; a != top; a = a.parent {
			for b := shared[1]; b != nil && len(byFirst[a]) > 0; b = b.parent {
				if isMember[prefix{a, b, noColumn}] {
					return true
				}
			}
		}
		return false
	}
	for _, m := range members {
		first := m.prefix[0]
		if onlyNeighbours { // two members with one first column share nothing
			first = first.parent
		}
		for ; first != nil; first = first.parent {
			for _, other := range byFirst[first] {
				if other == m {
					break // the later ones will pair with m
				}
				shared, ok := m.meet(other.prefix)
				if !ok || onlyNeighbours && hasThird(shared, first) {
					continue
				}
				wantsMore := visit(shared)
				if !wantsMore {
					return
				}
			}
		}
	}
}

// A leaf is a row's value with its exact weight.
type leaf struct {
	prefix
	weight core.Number
	listed []*candidate // above it, or itself
}

// exactResiduals sums residuals from the leaves, which must all be known. With
// three columns the paper's rule overshoots even when every count is exact.
func (h *search) exactResiduals() func(*candidate) core.Number {
	var leaves []*leaf
	for n, c := range h.nodes {
		if !h.forest.lattice.holdsLeaves(n) {
			continue
		}
		c = c.Trimmed()
		for _, items := range []*keyset.Set{c.Items(), c.OnlySubtracted()} {
			for id := keyset.ID(1); int(id) <= items.Len() && !h.isOverMemory(); id++ {
				h.roundBytes += candidateBytes
				p, _ := h.forest.lattice.partsOf(n, items.Shown(id))
				leaves = append(leaves, &leaf{prefix: h.prefixOf(p), weight: c.Estimate(items.Value(id)).Count})
			}
		}
	}
	slices.SortFunc(leaves, func(a, b *leaf) int { return compareParts(a.parts(), b.parts()) })
	for _, l := range leaves {
		if h.isOverMemory() {
			break
		}
		if h.signed {
			h.admitAncestors(l.prefix)
		}
		for p := range l.andAncestors() {
			if c := h.candidates[p]; c != nil && c.round == h.round {
				c.leaves = append(c.leaves, l)
				h.roundBytes += linkBytes
			}
		}
	}
	return func(c *candidate) core.Number {
		residual := sum{isReal: h.totals.Real}
		for _, l := range c.leaves {
			if !slices.ContainsFunc(l.listed, func(listed *candidate) bool { return c.covers(listed.prefix) }) {
				residual.add(l.weight, 1)
			}
		}
		return residual.value()
	}
}

func (l lattice) holdsLeaves(n node) bool {
	for i, d := range l {
		isWhole := n[i] == wholeText
		if d.hierarchy == IP {
			isWhole = n[i] == ipv4Bits || n[i] == ipv6Root+ipv6Bits
		}
		if !isWhole {
			return false
		}
	}
	return true
}

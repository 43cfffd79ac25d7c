package hhh

import (
	"cmp"
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/counters"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/keyset"
)

// An Entry is one prefix of an answer.
type Entry struct {
	// Prefix has text for each column, such as "10.1.0.0/16", "/images/*" or "*.example.org".
	Prefix []string
	// Bounds are those of all the weight under the prefix.
	core.Bounds
	// Residual is an upper bound on the weight that no listed descendant covers.
	Residual core.Number
}

// HeavyHitters returns every prefix whose residual may be at least phi × the
// total, by falling count and then rising prefix. If one that is no longer
// tracked might be, the error is [core.ErrImprecise].
func (s *Summary) HeavyHitters(phi float64) ([]Entry, error) {
	if err := counters.CheckPhi(phi); err != nil {
		return nil, err
	}
	listed, err := s.listed(phi)
	return s.entriesOf(listed), err
}

// listed returns the prefixes of an answer, which are good until the next.
func (s *Summary) listed(phi float64) ([]*candidate, error) {
	if s.isZero() {
		return nil, nil
	}
	total := s.Total()
	isHeavy := func(n core.Number) bool { return n.Float() > 0 && counters.Reaches(n, phi, total) }
	h := s.nextSearch()
	if s.failure != nil {
		return nil, s.failure
	}
	if !h.gather(isHeavy) {
		return nil, fault.New(core.ErrImprecise,
			"a prefix that is not tracked may weigh %v, which reaches phi = %v of the total %v; "+
				"raise capacity above %d, or raise phi%s",
			s.largest((*counters.Counters).Floor), phi, total, s.config.Capacity, counters.AdviceOnDeletes(s.totals))
	}
	residualOf := h.boundResidual
	if len(s.lattice) == MaxColumns && h.isExact() {
		residualOf = h.exactResiduals()
	}
	if h.isOverMemory() {
		return nil, h.abandon(phi)
	}
	var listed []*candidate
	for depth := len(h.byDepth) - 1; depth >= 0; depth-- {
		for _, c := range h.byDepth[depth].sorted() {
			if c.round != h.round {
				continue
			}
			c.residual = residualOf(c)
			if isHeavy(c.residual) && c.High.Float() > 0 {
				h.list(c)
				listed = append(listed, c)
			}
			if h.isOverMemory() {
				return nil, h.abandon(phi)
			}
		}
	}
	return listed, nil
}

func (s *Summary) entriesOf(listed []*candidate) []Entry {
	if len(listed) == 0 {
		return nil
	}
	for _, c := range listed {
		if c.shown == nil {
			c.shown = s.show(c.prefix)
		}
	}
	slices.SortStableFunc(listed, func(a, b *candidate) int {
		if order := b.Count.Compare(a.Count); order != 0 {
			return order
		}
		return slices.Compare(a.shown, b.shown)
	})
	columns := len(s.lattice)
	entries, texts := make([]Entry, len(listed)), make([]string, columns*len(listed))
	for i, c := range listed {
		shown := texts[i*columns:][:columns:columns]
		copy(shown, c.shown)
		entries[i] = Entry{shown, c.Bounds, c.residual}
	}
	return entries
}

func compareParts(a, b parts) int {
	return slices.CompareFunc(a[:], b[:], func(x, y part) int {
		return cmp.Or(cmp.Compare(x.level, y.level), cmp.Compare(x.bytes, y.bytes))
	})
}

func (s *Summary) show(p prefix) []string {
	shown := make([]string, len(s.lattice))
	for i, d := range s.lattice {
		shown[i] = d.show(p[i].part)
	}
	return shown
}

func (s *Summary) boundsOf(p parts) core.Bounds {
	c := s.nodes[p.node()]
	if c == nil {
		zero := s.totals.Mode.Net(0, 0)
		return core.Bounds{Count: zero, Low: zero, High: zero}
	}
	v, _ := keyset.ValueOf(s.lattice.keyOf(p))
	return c.Trimmed().Estimate(v)
}

// Estimate returns the bounds of any value or prefix, tracked or not. It takes
// one item for each column, and a prefix as answers write it.
func (s *Summary) Estimate(prefix ...core.Item) (_ core.Bounds, err error) {
	if s.isZero() {
		return core.Bounds{}, nil
	}
	if len(prefix) != len(s.lattice) {
		return core.Bounds{}, fault.New(core.ErrInvalid, "the prefix has %d columns and the hierarchy is %s; want %d",
			len(prefix), s.config.hierarchy(), len(s.lattice))
	}
	var p parts
	length := 0
	for i, d := range s.lattice {
		length += len(prefix[i].Text())
		if prefix[i].Kind() == core.KindNull || length > core.MaxItemBytes {
			return core.Bounds{}, nil // never counted
		}
		p[i], err = d.read(prefix[i])
		if err != nil {
			return core.Bounds{}, err
		}
	}
	s.flush()
	if s.failure != nil {
		return core.Bounds{}, s.failure
	}
	return s.boundsOf(p), nil
}

package hhh

import (
	"maps"
	"slices"
	"sync"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/counters"
	"github.com/freqsql/freqsql/core/internal/statecolumn"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/wire"
)

// MarshalBinary returns the summary's state: the same bytes on every platform,
// which every later release reads.
func (s *Summary) MarshalBinary() ([]byte, error) { return s.AppendBinary(nil) }

func compareNodes(a, b node) int { return slices.Compare(a[:], b[:]) }

// AppendBinary appends the summary's state to dst.
func (s *Summary) AppendBinary(dst []byte) ([]byte, error) {
	if s.isZero() {
		return nil, statecolumn.ErrZero
	}
	s.flush()
	if s.failure != nil {
		return nil, s.failure
	}
	w := wire.Begin(dst, wire.Hierarchy)
	if s.config.MatchedDeletes {
		w.UseVersion2()
		s.takeTotalsFromRoots()
	}
	w.Size(len(s.config.Columns))
	for _, h := range s.config.Columns {
		w.Size(int(h))
	}
	w.Size(s.config.Capacity)
	w.Float(s.config.Phi)
	w.Size(s.config.Step)
	w.String(s.config.Separator)
	w.Uint(uint64(s.rows))
	w.Uint(uint64(s.skipped))
	w.Bool(s.totals.Real)
	s.totals.Write(w, s.totals.Added)
	s.totals.Write(w, s.totals.Subtracted)
	w.Size(len(s.nodes))
	for _, n := range slices.SortedFunc(maps.Keys(s.nodes), compareNodes) {
		for _, at := range n[:len(s.lattice)] {
			w.Size(int(at))
		}
		s.nodes[n].Write(w)
	}
	return w.Seal()
}

// Decode returns the summary that a state holds. Any other bytes give
// [core.ErrCorrupt], or [core.ErrMismatch] for a state of another kind.
func Decode(state []byte) (*Summary, error) {
	return decode(state, func() *counters.Counters { return new(counters.Counters) })
}

var spareCounters = sync.Pool{New: func() any { return new(counters.Counters) }}

// MergeState is [Decode] and then [Summary.Merge], with fewer allocations.
func (s *Summary) MergeState(state []byte) error {
	other, err := decode(state, func() *counters.Counters { return spareCounters.Get().(*counters.Counters) })
	if err != nil {
		return err
	}
	err = s.Merge(other)
	for _, c := range other.nodes {
		spareCounters.Put(c)
	}
	return err
}

// decode reads each node into the memory that allocate gives.
func decode(state []byte, allocate func() *counters.Counters) (*Summary, error) {
	r, err := wire.Open(state, wire.Hierarchy)
	if err != nil {
		return nil, err
	}
	config := Config{Columns: make([]Hierarchy, r.Size(MaxColumns))}
	for i := range config.Columns {
		config.Columns[i] = Hierarchy(r.Size(int(Domain)))
	}
	config.Capacity = r.Size(core.MaxCapacity)
	config.Phi = r.Float()
	config.Step = r.Size(ipv6Bits)
	config.Separator = r.String()
	config.MatchedDeletes = wire.VersionOf(state) == wire.Version2
	s, err := New(config)
	isInRange := err == nil && config.Capacity > 0 && len(config.Columns) > 0
	if r.Check(isInRange, "its parameters are out of range") {
		s.rows = r.RowCount()
		s.skipped = r.RowCount()
		s.totals.Real = r.Bool()
		s.totals.Added, s.totals.Subtracted = s.totals.Read(r), s.totals.Read(r)
		s.readNodes(r, allocate)
		s.measureNodes()
		s.tellNodesOfRows()
	}
	if err := r.Close(); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Summary) readNodes(r *wire.Reader, allocate func() *counters.Counters) {
	const minNodeBytes = 6
	var last node
	nodes := r.Length(minNodeBytes)
	for i := range nodes {
		var n node
		for column := range s.lattice {
			n[column] = level(r.Size(int(ipv6Root + ipv6Bits)))
		}
		c := allocate()
		c.Renew(s.config.Capacity, 0)
		if s.config.MatchedDeletes {
			*c = s.config.newCounters()
		}
		c.Read(r)
		if !r.OK() {
			return
		}
		t := c.Totals()
		// Real sums were rounded in another order, and cannot wrap.
		isWithinTotal := t.Real || t.Added <= s.totals.Added && t.Subtracted <= s.totals.Subtracted
		r.Check(t.Real == s.totals.Real && isWithinTotal, "a node outweighs its total")
		r.Check(i == 0 || compareNodes(last, n) < 0, "its nodes are out of order")
		isWellFormed := r.OK() && s.lattice.holds(n, c.Items()) && s.lattice.holds(n, c.OnlySubtracted())
		if !r.Check(isWellFormed, "a prefix is malformed") {
			return
		}
		s.nodes[n], last = c, n
	}
}

// holds reports whether every key is that of a prefix at the node.
func (l lattice) holds(n node, keys *keyset.Set) bool {
	for id := keyset.ID(1); int(id) <= keys.Len(); id++ {
		if v := keys.Value(id); id > 1 && l.packs(n) { // checking the first key has shown that the node is valid
			if v.Kind() != core.KindInt || v.Lo&^l.mask(n) != 0 || keys.Spelling(id).Kind() != core.KindNull {
				return false
			}
		} else if !l.isKey(n, keys.Shown(id)) || keys.Spelling(id).Kind() != core.KindNull {
			return false
		}
	}
	return true
}

func (l lattice) isKey(n node, key core.Item) bool {
	p, ok := l.partsOf(n, key)
	fanOut := 1
	for i, d := range l {
		depth, isPart := d.depthOf(p[i])
		ok, fanOut = ok && isPart, fanOut*(depth+1)
	}
	return ok && fanOut <= MaxFanOut && l.keyOf(p) == key
}

// UnmarshalBinary replaces s with the summary that [Decode] returns.
func (s *Summary) UnmarshalBinary(state []byte) error {
	decoded, err := Decode(state)
	if err == nil {
		*s = *decoded
	}
	return err
}

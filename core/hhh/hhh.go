// Package hhh finds hierarchical heavy hitters: the prefixes of addresses,
// paths or domains that weigh at least a share phi of the total once their
// listed descendants are taken away. It follows Mitzenmacher, Steinke and Thaler.
//
//   - A level is a prefix length in one column.
//   - A node is one level for each column. The nodes form a lattice.
//   - A leaf is a row's own value, and a shape is the set of nodes above it.
//
// Every node counts its prefixes as package topk counts items. So for each
// prefix low ≤ true count ≤ high and high − low ≤ Σ|weight| / (capacity+1).
// The answer is read from the leaves up. It subtracts only lows and adds only
// highs, so a residual is never too small and no heavy prefix is missed.
//
// Equal rows are summed, 16,384 at a time, before they fan out over the lattice.
// A question or a merge ends such a run early, which may shift later counts
// within their bounds. A method that fails leaves the summary as it was, with
// one exception: a run that takes it past [core.MaxSummaryBytes], or that breaks the promise of
// [Config.MatchedDeletes], loses its counts. Adding, merging, asking and storing then give that error
// until it is reset.
package hhh

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/counters"
	"github.com/freqsql/freqsql/core/internal/statecolumn"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/weights"
)

// A Summary counts the prefixes of a stream. Make one with [New] or [Decode].
// The zero Summary is empty, and cannot count until [Summary.Scan] or
// [Summary.Merge] gives it a state.
type Summary struct {
	config        Config
	lattice       lattice
	nodes         map[node]*counters.Counters // those that a row has reached
	pending       pending
	totals        weights.Totals
	rows, skipped int64
	invalid       int64   // not in the state
	lastSearch    *search // good while rows are only added
	nodeBytes     int64   // what the nodes count against the limit on memory
	failure       error   // set once the summary has lost its counts
}

// New returns an empty summary. Its memory grows with the prefixes that it sees.
func New(config Config) (*Summary, error) {
	config, err := config.resolved()
	if err != nil {
		return nil, err
	}
	s := &Summary{config: config, lattice: latticeOf(config), nodes: map[node]*counters.Counters{}}
	if err := s.lattice.checkFanOut(s.lattice.smallestShape()); err != nil {
		return nil, err
	}
	return s, nil
}

// Add counts a row once. It takes one item for each column.
func (s *Summary) Add(row ...core.Item) error { return s.AddWeight(core.Integer(1), row...) }

// AddWeight adds a weight to a row and its prefixes. A negative weight subtracts.
func (s *Summary) AddWeight(weight core.Number, row ...core.Item) error {
	if _, err := s.totals.Plus(weight); err != nil { // a NaN would turn into NULL below
		return err
	}
	columns := make([]*core.Column, len(row))
	for i, item := range row {
		columns[i] = core.ColumnOf(item)
	}
	return s.AddColumns(columns, core.ColumnOf(weight.Item()))
}

// AddColumns adds each weight to its row, or 1 if weightColumn is nil. Rows with a NULL are skipped.
func (s *Summary) AddColumns(columns []*core.Column, weightColumn *core.Column) error {
	if s.isZero() {
		return statecolumn.ErrZero
	}
	if len(columns) != len(s.lattice) {
		return fault.New(core.ErrInvalid, "%d columns for the hierarchy %s; want %d",
			len(columns), s.config.hierarchy(), len(s.lattice))
	}
	if s.failure != nil {
		return s.failure
	}
	rows := columns[0].Len()
	for _, c := range columns[1:] {
		if err := weights.SameLength("values in another column", c, rows); err != nil {
			return err
		}
	}
	if err := weights.SameLength("weights", weightColumn, rows); err != nil {
		return err
	}
	leaves := leafColumns.Get().(*core.Column)
	defer leafColumns.Put(leaves)
	counted, invalid, err := s.lattice.encodeRows(leaves, columns, weightColumn, s.config.SkipInvalid)
	if err != nil {
		return err
	}
	if err := s.addLeaves(leaves, weightColumn, counted); err != nil {
		return err
	}
	s.recordRows(int64(counted), int64(rows-counted))
	s.invalid += int64(invalid)
	s.netTotals()
	s.failIfOverMemory()
	return s.failure
}

func (s *Summary) recordRows(rows, skipped int64) {
	s.rows = weights.AddRowCounts(s.rows, rows)
	s.skipped = weights.AddRowCounts(s.skipped, skipped)
}

func (s *Summary) countersAt(n node) *counters.Counters {
	c := s.nodes[n]
	if c == nil {
		c = new(s.config.newCounters())
		s.nodes[n] = c
		s.nodeBytes += c.MemoryBytes()
		if s.totals.Real {
			c.MakeReal()
		}
	}
	return c
}

// makeReal turns every count into a float, at the first real weight.
func (s *Summary) makeReal() {
	s.flush()
	s.totals = s.totals.AsReal()
	for _, c := range s.nodes {
		c.MakeReal()
	}
}

// Merge adds the stream of other, and keeps the larger capacity and the smaller Phi.
// MatchedDeletes stays only if both have it.
func (s *Summary) Merge(other *Summary) error {
	if other.isZero() {
		return nil
	}
	if s.isZero() {
		if other.failure == nil {
			*s = *other.Clone()
		}
		return other.failure
	}
	if err := s.config.sameLattice(other.config); err != nil {
		return err
	}
	s.flush()
	other.flush()
	if s.config.MatchedDeletes != other.config.MatchedDeletes {
		s.takeTotalsFromRoots()
		other.takeTotalsFromRoots()
	}
	s.lastSearch = nil
	totals, err := s.totals.Merged(other.totals)
	if err := cmp.Or(err, s.failure, other.failure); err != nil {
		return err
	}
	if s.MemoryBytes()+other.MemoryBytes() > core.MaxSummaryBytes {
		return s.overMemory()
	}
	for n, theirs := range other.nodes {
		if ours := s.nodes[n]; ours != nil {
			if _, err := ours.Totals().Merged(theirs.Totals()); err != nil {
				return err
			}
		}
	}
	if totals.Real {
		s.makeReal()
	}
	s.totals = totals
	s.config.Capacity, s.config.Phi = max(s.config.Capacity, other.config.Capacity), min(s.config.Phi, other.config.Phi)
	s.config.MatchedDeletes = s.config.MatchedDeletes && other.config.MatchedDeletes
	for _, c := range s.nodes {
		if !s.config.MatchedDeletes {
			c.StopMatching()
		}
		c.Widen(s.config.Capacity, 0)
	}
	for n, theirs := range other.nodes {
		if err := s.countersAt(n).Merge(theirs); err != nil {
			return err
		}
	}
	s.measureNodes()
	s.recordRows(other.rows, other.skipped)
	s.invalid += other.invalid
	s.tellNodesOfRows()
	return nil
}

// Clone returns a copy that shares nothing with s.
func (s *Summary) Clone() *Summary {
	clone := *s
	clone.lastSearch = nil
	clone.nodes, clone.pending = maps.Clone(s.nodes), s.pending.clone()
	for n, c := range s.nodes {
		clone.nodes[n] = new(c.Clone())
	}
	return &clone
}

// Reset empties the summary and keeps its config.
func (s *Summary) Reset() {
	clear(s.nodes)
	s.lastSearch = nil
	s.pending.reset()
	s.totals = weights.Totals{}
	s.rows = 0
	s.skipped = 0
	s.invalid = 0
	s.nodeBytes = 0
	s.failure = nil
}

// Config returns the summary's config, with Capacity set in place of Epsilon.
func (s *Summary) Config() Config {
	config := s.config
	config.Columns = slices.Clone(config.Columns)
	return config
}

// Rows returns the number of rows counted.
func (s *Summary) Rows() int64 { return s.rows }

// Skipped returns the number of rows left out for a NULL or an invalid value.
func (s *Summary) Skipped() int64 { return s.skipped }

// Invalid returns how many of the skipped rows had an invalid value. A state does not
// store that, so a decoded summary starts from 0.
func (s *Summary) Invalid() int64 { return s.invalid }

// MaxError returns the most that any prefix's high can exceed its low.
// It is infinite once the summary has lost its counts.
func (s *Summary) MaxError() core.Number {
	most := s.largest((*counters.Counters).MaxError)
	if s.failure != nil {
		return core.Float(math.Inf(1))
	}
	return most
}

func (s *Summary) largest(measure func(*counters.Counters) core.Number) core.Number {
	s.flush()
	most := s.totals.Mode.Net(0, 0)
	for _, c := range s.nodes {
		if n := measure(c.Trimmed()); n.Compare(most) > 0 {
			most = n
		}
	}
	return most
}

// Package topk finds the most frequent items of a stream, and those above a
// share of its total, in bounded memory.
//
// It is the Space-Saving summary of Metwally, Agrawal and El Abbadi, with
// weights, subtraction and merging, behind the vector filter of Roy, Teubner
// and Alonso. For every item, in any order of rows and after any merges,
//
//	low ≤ true count ≤ high  and  high − low ≤ Σ|weight| / (capacity+1)
//
// because an eviction widens the bounds by d only while it takes d from each of
// capacity+1 items. While the distinct items fit the capacity, counts are exact.
// With [Config.MatchedDeletes] the bounds are as certain, and their width follows the net weight.
//
// The batch methods are faster than [Summary.Add], and give the
// same answers. A method that fails leaves the summary as it was.
package topk

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/counters"
	"github.com/freqsql/freqsql/core/internal/statecolumn"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/weights"
	"github.com/freqsql/freqsql/internal/wire"
)

// A Summary counts a stream of items. Make one with [New] or [Decode].
// The zero Summary is empty, and cannot count until [Summary.Scan] or
// [Summary.Merge] gives it a state.
type Summary struct {
	config        Config
	counted       counters.Counters // reach it through counters, which empties the queue first
	queue         queue
	rows, skipped int64
}

// New returns an empty summary. Its memory grows with the items that it sees.
func New(config Config) (*Summary, error) {
	config, err := config.resolved()
	if err != nil {
		return nil, err
	}
	return &Summary{config: config, counted: config.newCounters()}, nil
}

// AddWeight adds a weight to an item. A negative weight subtracts.
func (s *Summary) AddWeight(item core.Item, weight core.Number) error {
	if s.isZero() {
		return statecolumn.ErrZero
	}
	if item.Kind() == core.KindNull {
		return s.recordRows(1, 0, nil)
	}
	if err := keyset.CheckLength(len(item.Text())); err != nil {
		return err
	}
	if s.Rows()%64 == 0 { // often enough for the longest items, and too seldom to cost time
		if err := s.checkMemory(0); err != nil {
			return err
		}
	}
	v, spelling := keyset.ValueOf(item)
	return s.recordRows(1, 1, s.counters().Add(v, spelling, weight))
}

// AddInts counts each integer once.
func (s *Summary) AddInts(items []int64) error {
	if s.isZero() {
		return statecolumn.ErrZero
	}
	if err := s.checkMemory(0); err != nil {
		return err
	}
	return s.recordRows(len(items), len(items), s.counters().AddInts(items))
}

// AddStrings counts each text once.
func (s *Summary) AddStrings(items []string) error {
	if s.isZero() {
		return statecolumn.ErrZero
	}
	if err := s.checkMemory(0); err != nil {
		return err
	}
	return s.recordRows(len(items), len(items), s.counters().AddStrings(items))
}

// AddColumn adds each weight to the item in its row, or 1 if weights is nil.
// Rows with a NULL are skipped. A weight may be text that holds a number.
func (s *Summary) AddColumn(items, weights *core.Column) error {
	if s.isZero() {
		return statecolumn.ErrZero
	}
	if err := s.checkMemory(0); err != nil {
		return err
	}
	counted, err := s.counters().AddColumn(items, weights)
	return s.recordRows(items.Len(), counted, err)
}

func (s *Summary) recordRows(rows, counted int, err error) error {
	if err == nil {
		s.rows = weights.AddRowCounts(s.rows, int64(counted))
		s.skipped = weights.AddRowCounts(s.skipped, int64(rows-counted))
	}
	return err
}

// Merge adds the stream of other, and keeps the larger capacity, the larger K
// and the smaller Phi. The errors of the two summaries add. MatchedDeletes stays only if both have it.
func (s *Summary) Merge(other *Summary) error {
	if other.isZero() {
		return nil
	}
	if s.isZero() {
		*s = *other.Clone()
		return nil
	}
	if err := wire.SameCollation(s.config.Collation, other.config.Collation); err != nil {
		return err
	}
	if err := s.checkMemory(other.MemoryBytes()); err != nil {
		return err
	}
	if err := s.counters().Merge(other.counters()); err != nil {
		return err
	}
	c, o := &s.config, other.config
	c.K, c.Capacity = max(c.K, o.K), max(c.Capacity, o.Capacity)
	c.MatchedDeletes = c.MatchedDeletes && o.MatchedDeletes
	if c.Phi == 0 || o.Phi != 0 && o.Phi < c.Phi {
		c.Phi = o.Phi
	}
	s.rows = weights.AddRowCounts(s.rows, other.Rows())
	s.skipped = weights.AddRowCounts(s.skipped, other.skipped)
	return nil
}

// Clone returns a copy that shares nothing with s.
func (s *Summary) Clone() *Summary {
	counted := s.counters().Clone()
	return &Summary{config: s.config, counted: counted, rows: s.rows, skipped: s.skipped}
}

// Reset empties the summary, and keeps its config and its memory.
func (s *Summary) Reset() {
	s.counters().Reset()
	s.rows, s.skipped = 0, 0
}

// Config returns the summary's config, with Capacity set in place of Epsilon.
func (s *Summary) Config() Config { return s.config }

// Rows returns the number of rows counted.
func (s *Summary) Rows() int64 {
	return weights.AddRowCounts(s.rows, int64(len(s.queue.ints)+len(s.queue.texts)))
}

// Skipped returns the number of rows left out for a NULL.
func (s *Summary) Skipped() int64 { return s.skipped }

// Total returns the sum of the weights.
func (s *Summary) Total() core.Number { return s.counters().Total() }

// MaxError returns the most that any item's high can exceed its low.
func (s *Summary) MaxError() core.Number { return s.counters().Trimmed().MaxError() }

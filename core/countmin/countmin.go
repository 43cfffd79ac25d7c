// Package countmin estimates the count of any item of a stream in bounded
// memory, and is never below the truth while no item's net weight is negative.
//
// It is the Count-Min sketch of Cormode and Muthukrishnan: a table in each row
// of which an item has one cell, and is estimated by the lowest of them. The
// method with the least error is [Augmented], which keeps the heaviest items
// out of the table.
//
// The zero Config's method is FCM, of Thomas, Bordawekar, Aggarwal and Yu. There a
// Misra-Gries counter tells hot items from cold. A cold item updates 4/5 of the
// rows and a hot one half of them, so that it spoils fewer cells, and a
// zero-frequency table of another width takes every update.
//
// A summary lists exact weights, by the 64-bit hash of each item, and makes its
// table only when the list outgrows it. After that a short list sums equal items
// on their way to the table.
//
// No estimate is too low, because a cell holds the item's own weight, less what
// is held back, plus that of others, which is not negative. Weight is held back
// in the list, and by a hot item from its cold rows; a read adds both. Once a
// subtraction reaches the table, weight held back could leave another item's
// share of a cell negative. From then on nothing is held back.
//
// The batch methods are faster than [Summary.Add], and give the same state. A
// method that fails leaves the summary as it was.
package countmin

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/itemhash"
	"github.com/freqsql/freqsql/internal/weights"
)

// A Summary counts a stream of items. Make one with [New], [Decode] or [Join].
// The zero Summary is empty, and cannot count until [Summary.Scan] or
// [Summary.Merge] gives it a state.
type Summary struct {
	config        Config
	totals        weights.Totals
	shards        []shard
	rows, skipped int64
}

// New returns an empty summary. Its memory grows with the items that it sees.
func New(config Config) (*Summary, error) {
	config, err := config.resolved()
	if err != nil {
		return nil, err
	}
	return &Summary{config: config, shards: make([]shard, 1)}, nil
}

func (s *Summary) arithmetic() arithmetic { return arithmetic{s.totals.Mode} }

func (s *Summary) shardOf(hash uint64) *shard { return &s.shards[itemhash.Part(hash, len(s.shards))] }

// makeReal turns the counts into floats, unless they are.
func (s *Summary) makeReal() {
	if s.totals.Real {
		return
	}
	s.totals = s.totals.AsReal()
	for i := range s.shards {
		s.shards[i].makeReal()
	}
}

// Estimate returns an item's count, or more. NULL gives 0.
func (s *Summary) Estimate(item core.Item) core.Number {
	if item.Kind() == core.KindNull || s.isZero() {
		return core.Integer(0)
	}
	a, hash := s.arithmetic(), itemhash.Of(item)
	return a.number(s.shardOf(hash).estimate(a, hash))
}

// Bounds has [Summary.Estimate] as the count and the high. The low is [Summary.MaxError] less, and so only probable.
func (s *Summary) Bounds(item core.Item) core.Bounds {
	if item.Kind() == core.KindNull || s.isZero() {
		return core.Bounds{}
	}
	a, hash := s.arithmetic(), itemhash.Of(item)
	sh := s.shardOf(hash)
	high := a.number(sh.estimate(a, hash))
	if sh.table == nil || high.Float() <= 0 {
		return core.Bounds{Count: high, Low: high, High: high}
	}
	margin := a.number(sh.table.maxError(a))
	low := core.Integer(max(high.Int()-margin.Int(), 0))
	if high.IsFloat() {
		low = core.Float(max(high.Float()-margin.Float(), 0))
	}
	return core.Bounds{Count: high, Low: low, High: high}
}

// MaxError returns how far above the truth an estimate may be: e/Width of the
// weight in the fullest table, and 0 while counts are exact. Each estimate
// exceeds that with a probability of at most e^−Depth. For [Augmented], read 10 for e.
func (s *Summary) MaxError() core.Number {
	a := s.arithmetic()
	var most count
	for _, sh := range s.shards {
		if sh.table != nil {
			most = max(most, sh.table.maxError(a))
		}
	}
	return a.number(most)
}

// Clone returns a copy that shares nothing with s.
func (s *Summary) Clone() *Summary {
	c := *s
	c.shards = make([]shard, len(s.shards))
	for i := range s.shards {
		c.shards[i] = s.shards[i].clone()
	}
	return &c
}

// Reset empties the summary. It keeps its config, and the memory of one list.
func (s *Summary) Reset() {
	if s.isZero() {
		return
	}
	l := s.shards[0].list
	l.empty(s.config.bufferedItems())
	clear(s.shards)
	*s = Summary{config: s.config, shards: append(s.shards[:0], shard{list: l})}
}

// Config returns the summary's config, with Width and Depth set in place of Epsilon and Delta.
func (s *Summary) Config() Config { return s.config }

// Shards returns the number of parts that the summary counts apart: 1 unless it comes from [Join].
func (s *Summary) Shards() int { return len(s.shards) }

// Rows returns the number of rows counted.
func (s *Summary) Rows() int64 { return s.rows }

// Skipped returns the number of rows left out for a NULL.
func (s *Summary) Skipped() int64 { return s.skipped }

// Total returns the sum of the weights.
func (s *Summary) Total() core.Number { return s.totals.Net() }

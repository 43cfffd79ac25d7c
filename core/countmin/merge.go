package countmin

import (
	"cmp"
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/statecolumn"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/itemhash"
	"github.com/freqsql/freqsql/internal/weights"
	"github.com/freqsql/freqsql/internal/wire"
)

// Merge adds the stream of other, which must have the same method, width, depth
// and collation. The result has the greatest common divisor of their numbers of
// shards, but a summary that is still exact takes on the other's number.
//
// As an exception, the default shapes of [FCM] and [Augmented] merge, which can
// change the config of s. The result is FCM if only the FCM summary has a table,
// and otherwise Augmented.
func (s *Summary) Merge(other *Summary) error {
	if other.isZero() {
		return nil
	}
	if s.isZero() {
		*s = *other.Clone()
		return nil
	}
	config, err := mergedConfig(s, other)
	if err != nil {
		return err
	}
	totals, err := s.totals.Merged(other.totals)
	if err != nil {
		return err
	}
	if err := checkMemory(&config, max(len(s.shards), len(other.shards)), s, other); err != nil {
		return err
	}
	if other == s || totals.Real && !other.totals.Real || other.config != config {
		other = other.Clone()
	}
	if s.config != config {
		s.convert(config)
	}
	if other.config != config {
		other.convert(config)
	}
	if totals.Real {
		s.makeReal()
		other.makeReal()
	}
	shards := len(s.shards)
	switch {
	case s.hasTable() && other.hasTable():
		shards = gcd(shards, len(other.shards))
	case other.hasTable():
		shards = len(other.shards)
	case !s.hasTable():
		shards = max(shards, len(other.shards))
	}
	if own := s.shards; shards != len(own) {
		s.shards = make([]shard, shards)
		s.absorb(own)
	}
	s.absorb(other.shards)
	s.commitMerge(totals, other)
	return nil
}

func checkSameConfig(c, o Config) error {
	switch {
	case c.Method != o.Method:
		return wire.Mismatch("method", c.Method, o.Method)
	case c.Width != o.Width:
		return wire.Mismatch("width", c.Width, o.Width)
	case c.Depth != o.Depth:
		return wire.Mismatch("depth", c.Depth, o.Depth)
	}
	return wire.SameCollation(c.Collation, o.Collation)
}

func (s *Summary) commitMerge(totals weights.Totals, other *Summary) {
	s.totals = totals
	s.rows = weights.AddRowCounts(s.rows, other.rows)
	s.skipped = weights.AddRowCounts(s.skipped, other.skipped)
}

func (s *Summary) hasTable() bool {
	return slices.ContainsFunc(s.shards, func(sh shard) bool { return sh.table != nil })
}

// absorb adds shards. If any has a table, their number is a multiple of the summary's.
func (s *Summary) absorb(shards []shard) {
	a := s.arithmetic()
	for i, from := range shards {
		into := &s.shards[i*len(s.shards)/len(shards)]
		if from.table != nil && s.config.Method == Augmented {
			into.mergeAugmented(&s.config, a, &from)
			continue
		}
		if from.table != nil {
			into.mergeTable(&s.config, a, from.table)
		}
		for _, e := range from.list.entries {
			s.shardOf(e.hash).add(&s.config, a, e)
		}
	}
}

// Partition returns which of so many parts, from 0, is to count an item for
// [Join]. It is the same in every process and release.
func Partition(item core.Item, parts int) int { return itemhash.Part(itemhash.Of(item), max(parts, 1)) }

// Join returns one summary of parts that were counted apart, part i having only
// the items that [Partition] gives to i. Where [Summary.Merge] would add their
// tables, and so their errors, Join keeps each as a shard: the error falls as
// the parts grow in number, and the state grows. The parts stay as they are.
//
// It refuses a part that lists an item of another. Items that are only in a
// table cannot be checked, and would be undercounted.
func Join(parts ...*Summary) (*Summary, error) {
	if n := len(parts); n == 0 || n > MaxShards {
		kind := core.ErrLimit
		if n == 0 {
			kind = core.ErrInvalid
		}
		return nil, fault.New(kind, "there are %d parts to join; want 1 to %d", n, MaxShards)
	}
	for _, part := range parts {
		if part.isZero() {
			return nil, statecolumn.ErrZero
		}
	}
	joined := &Summary{config: parts[0].config}
	for i, part := range parts {
		totals, err := joined.totals.Merged(part.totals)
		err = cmp.Or(checkSameConfig(joined.config, part.config), err, part.checkPart(i, len(parts)))
		if err != nil {
			return nil, err
		}
		joined.commitMerge(totals, part)
	}
	if err := checkMemory(&joined.config, len(parts), parts...); err != nil {
		return nil, err
	}
	for _, part := range parts {
		part = part.Clone()
		if joined.totals.Real {
			part.makeReal()
		}
		if own := part.shards; len(own) > 1 {
			part.shards = make([]shard, 1)
			part.absorb(own)
		}
		joined.shards = append(joined.shards, part.shards[0])
	}
	return joined, nil
}

func (s *Summary) checkPart(part, parts int) error {
	for i := range s.shards {
		if !s.shards[i].belongsTo(part, parts) {
			return fault.New(core.ErrMismatch, "part %d of %d has an item of another part; "+
				"route each item by Partition, or merge the parts", part, parts)
		}
	}
	return nil
}

// belongsTo reports whether every item whose hash the shard holds is in the given part.
func (s *shard) belongsTo(part, parts int) bool {
	isStray := func(hash uint64) bool { return itemhash.Part(hash, parts) != part }
	for t := s.table; t != nil; t = t.inherited {
		if slices.ContainsFunc(t.hot, func(h hotItem) bool { return isStray(h.hash) }) {
			return false
		}
	}
	return !slices.ContainsFunc(s.list.entries, func(e entry) bool { return isStray(e.hash) })
}

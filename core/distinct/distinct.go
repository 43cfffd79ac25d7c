// Package distinct ranks items by their number of distinct members, in bounded memory: pages by their
// visitors, or clients by the pages that they asked for.
//
// Each pair of an item and a member has a fixed 64-bit hash, and each tracked item keeps the hashes of its pairs.
// So a repeated row changes nothing, and summaries merge. While everything fits, the counts are exact.
// Two things then keep the memory bounded:
//
//   - When the hashes take too much, the larger sets become HyperLogLog sketches, the finest for the leaders.
//   - When the items are too many, those stay that lead, and those whose least hash is under a threshold t.
//
// So every pair that was dropped has a hash of t or more, as a share of all hashes. The chance that m pairs
// all do is under exp(−t·m). That bounds what an item has missed, and the count of one that is not tracked.
//
// The bounds are therefore probable: each item's hold with a probability of over 99%, unless the rows were
// chosen with the hash in mind. A summary cannot subtract. A method that fails leaves it as it was.
package distinct

import (
	"cmp"
	"math"
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/counters"
	"github.com/freqsql/freqsql/core/internal/statecolumn"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/itemhash"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/weights"
	"github.com/freqsql/freqsql/internal/wire"
)

// Config sizes a summary. Only K is needed.
type Config struct {
	// K is the number of top items wanted, up to [core.MaxK].
	K int
	// Capacity is the number of items for which the summary is sized, from K to [core.MaxCapacity].
	// The default is the larger of 16·K and 4096.
	Capacity int
	// Collation and MemberCollation name how the caller folds the text of items and of members, so that
	// summaries folded in different ways refuse to merge. "" is byte for byte.
	Collation, MemberCollation string
}

func (c Config) resolved() (_ Config, err error) {
	if err := counters.CheckK(c.K); err != nil {
		return c, err
	}
	if max(len(c.Collation), len(c.MemberCollation)) > core.MaxItemBytes {
		return c, fault.New(core.ErrLimit, "the collation's name is over %d bytes", core.MaxItemBytes)
	}
	c.Capacity, err = counters.Capacity(c.K, 0, cmp.Or(c.Capacity, max(itemsPerLeader*c.K, 4096)), 0)
	return c, err
}

// A Summary counts the members of each item of a stream. Make one with [New] or [Decode].
// The zero Summary is empty, and cannot count until [Summary.Scan] or [Summary.Merge] gives it a state.
type Summary struct {
	config        Config
	rows, skipped int64
	sinceCheck    int // the rows since it last looked whether it is too large

	keys     keyset.Set
	items    []item // by id
	setBytes int    // of all the items' members
	// threshold is half of the least hash that any dropped pair can have, or noThreshold.
	threshold uint64
	// pairs counts the pairs of all items. It is nil while the items' own sets have every one.
	pairs *sketch
}

const noThreshold = math.MaxInt64

type item struct {
	members
	hash   uint64 // of the item itself
	missed int64  // the most members that it probably had before it came in
}

// New returns an empty summary. Its memory grows with the pairs that it sees.
func New(config Config) (*Summary, error) {
	config, err := config.resolved()
	if err != nil {
		return nil, err
	}
	return &Summary{config: config, threshold: noThreshold}, nil
}

// Add counts one pair. A row with a NULL is skipped. [Summary.AddColumns] is faster, and gives the same state.
func (s *Summary) Add(item, member core.Item) error {
	return s.AddColumns(core.ColumnOf(item), core.ColumnOf(member))
}

// AddColumns counts the pair in each row. Rows with a NULL are skipped.
func (s *Summary) AddColumns(items, members *core.Column) error {
	if s.isZero() {
		return statecolumn.ErrZero
	}
	err := cmp.Or(weights.SameLength("members", members, items.Len()), keyset.CheckColumn(items), s.checkMemory(0))
	if err != nil {
		return err
	}
	b := keyset.NewBatch()
	defer b.Release()
	var hashes [keyset.BatchRows]uint64
	for from := 0; from < items.Len(); {
		to := min(items.Len(), from+s.rowsPerCheck()-s.sinceCheck)
		fill(b, hashes[:], items, members, from, to)
		s.count(b, hashes[:b.Len()])
		s.rows = weights.AddRowCounts(s.rows, int64(b.Len()))
		s.skipped = weights.AddRowCounts(s.skipped, int64(to-from-b.Len()))
		from = to
	}
	return nil
}

// rowsPerCheck is fixed, so that the answers do not depend on how the rows were cut into batches.
func (s *Summary) rowsPerCheck() int { return min(s.config.Capacity, keyset.BatchRows) }

// fill sets a batch to the items of the rows that have no NULL, and hashes to those of their members.
func fill(b *keyset.Batch, hashes []uint64, items, members *core.Column, from, to int) {
	b.SetColumn(items, from, to)
	if b.Len() == to-from && !slices.Contains(members.Kinds[from:to], core.KindNull) {
		for i := range b.Len() {
			hashes[i] = itemhash.At(members, from+i)
		}
		return
	}
	b.Reset()
	for row := from; row < to; row++ {
		if v, spelling := keyset.ValueAt(items, row); v.Kind() != core.KindNull && members.Kinds[row] != core.KindNull {
			hashes[b.Len()] = itemhash.At(members, row)
			b.Append(v, spelling)
		}
	}
}

func (s *Summary) count(b *keyset.Batch, memberHashes []uint64) {
	ids := s.keys.Resolve(b)
	s.admitNewKeys()
	for row, id := range ids {
		it := &s.items[id]
		s.addPair(it, pairHash(it.hash, memberHashes[row]))
	}
	s.sinceCheck += len(ids)
	if s.sinceCheck == s.rowsPerCheck() {
		s.sinceCheck = 0
		s.fit()
	}
}

func (s *Summary) admitNewKeys() {
	if len(s.items) == 0 {
		s.items = append(s.items, item{}) // id 0 is no item
	}
	missed := s.mostUntracked()
	for id := keyset.ID(len(s.items)); int(id) <= s.keys.Len(); id++ {
		s.items = append(s.items, item{hash: s.keys.Value(id).FixedHash(), missed: missed})
	}
}

// pairHash ends with the finalizer of SplitMix64. It is never 0. States depend on it.
func pairHash(item, member uint64) uint64 {
	h := item*0x9e3779b97f4a7c15 + member
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return max(h^h>>31, 1)
}

func (s *Summary) addPair(it *item, hash uint64) {
	if s.pairs != nil {
		s.pairs.add(hash)
	}
	if it.needsRoomFor(hash) {
		s.makeRoomIn(it)
	}
	it.add(hash)
}

// Merge adds the stream of other, and keeps the larger capacity and the larger K.
// A pair that both have seen counts once.
func (s *Summary) Merge(other *Summary) error {
	if other.isZero() {
		return nil
	}
	if s.isZero() {
		*s = *other.Clone()
		return nil
	}
	c, o := &s.config, other.config
	err := cmp.Or(wire.SameCollation(c.Collation, o.Collation),
		wire.SameCollation(c.MemberCollation, o.MemberCollation), s.checkMemory(other.MemoryBytes()))
	if err != nil {
		return err
	}
	if other == s {
		other = s.Clone()
	}
	c.K, c.Capacity = max(c.K, o.K), max(c.Capacity, o.Capacity)
	s.rows = weights.AddRowCounts(s.rows, other.rows)
	s.skipped = weights.AddRowCounts(s.skipped, other.skipped)
	s.mergeItems(other)
	s.fit()
	return nil
}

func (s *Summary) mergeItems(other *Summary) {
	if other.pairs != nil {
		s.countAllPairs()
		s.pairs.merge(other.pairs)
	}
	if missed := other.mostUntracked(); missed > 0 {
		for id := keyset.ID(1); int(id) <= s.keys.Len(); id++ {
			if other.keys.Find(s.keys.Value(id)) == 0 {
				s.items[id].miss(missed)
			}
		}
	}
	for theirID := keyset.ID(1); int(theirID) <= other.keys.Len(); theirID++ {
		id := s.keys.Insert(other.keys.Value(theirID), other.keys.Spelling(theirID))
		s.admitNewKeys()
		ours, theirs := &s.items[id], &other.items[theirID]
		ours.miss(theirs.missed)
		for hash := range theirs.hashes() {
			s.addPair(ours, hash)
		}
		if theirs.sketch != nil {
			s.coarsen(ours, theirs.sketch.bits())
			ours.sketch.merge(theirs.sketch)
			ours.noteLeast(theirs.least)
		}
	}
	s.threshold = min(s.threshold, other.threshold)
}

// mostCount is over any real count, and leaves room to add two.
const mostCount = 1 << 61

func (it *item) miss(members int64) { it.missed = min(it.missed+members, mostCount) }

// Clone returns a copy that shares nothing with s.
func (s *Summary) Clone() *Summary {
	clone := *s
	clone.keys = s.keys.Clone()
	clone.pairs = s.pairs.clone()
	clone.items = slices.Clone(s.items)
	for id := range clone.items {
		it := &clone.items[id]
		it.slots, it.sketch = slices.Clone(it.slots), it.sketch.clone()
	}
	return &clone
}

// Reset empties the summary and keeps its config.
func (s *Summary) Reset() {
	s.keys.Reset()
	clear(s.items)
	*s = Summary{config: s.config, keys: s.keys, items: s.items[:0], threshold: noThreshold}
}

// Config returns the summary's config, with Capacity set.
func (s *Summary) Config() Config { return s.config }

// Rows returns the number of rows counted, repeated ones too.
func (s *Summary) Rows() int64 { return s.rows }

// Skipped returns the number of rows left out for a NULL.
func (s *Summary) Skipped() int64 { return s.skipped }

// MemoryBytes returns what the summary counts against [core.MaxSummaryBytes]: its tables, and room to store them.
func (s *Summary) MemoryBytes() int64 {
	const itemBytes, copies = 64, 2
	return counters.EmptyBytes + s.keys.MemoryBytes() + int64(copies*(itemBytes*len(s.items)+s.setBytes))
}

func (s *Summary) checkMemory(more int64) error {
	if s.MemoryBytes()+more <= core.MaxSummaryBytes {
		return nil
	}
	return counters.OverMemory("the summary", "set capacity below %d, or count a prefix or a hash of long items",
		s.config.Capacity)
}

package hhh

import (
	"errors"
	"math/bits"
	"slices"
	"strings"
	"sync"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/counters"
	"github.com/freqsql/freqsql/core/internal/matched"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/weights"
)

// A leafGroup is the leaves of a run that have one shape and one sign.
type leafGroup struct {
	shape    shape
	negative bool
	sizes    []weights.Amount
	words    []uint64 // of integer keys
	leaves   []parts  // of the others
}

// fanOut is the working memory of a flush.
type fanOut struct {
	leafGroups []leafGroup
	stages     [2]packedRows // by column
	recent     [recentSlots]uint16
	keys       core.Column
}

var fanOuts = sync.Pool{New: func() any { return new(fanOut) }}

func (f *fanOut) leafGroupOf(s shape, negative bool) *leafGroup {
	for i := range f.leafGroups {
		if c := &f.leafGroups[i]; c.shape == s && c.negative == negative {
			return c
		}
	}
	f.leafGroups = slices.Grow(f.leafGroups, 1)[:len(f.leafGroups)+1]
	c := &f.leafGroups[len(f.leafGroups)-1]
	*c = leafGroup{s, negative, c.sizes[:0], c.words[:0], c.leaves[:0]}
	return c
}

// flush adds the run's leaves to every node above them.
func (s *Summary) flush() {
	if s.pending.rows == 0 {
		return
	}
	f := fanOuts.Get().(*fanOut)
	defer fanOuts.Put(f)
	s.sortIntoLeafGroups(f)
	if s.config.MatchedDeletes { // a delete must not overtake its row
		f.putNegativeGroupsLast()
	}
	for i := range f.leafGroups {
		c := &f.leafGroups[i]
		if len(c.words) > 0 {
			s.addPacked(f, c, packedRows{c.words, c.sizes}, node{ipv4Bits, ipv4Bits}, len(s.lattice)-1)
			continue
		}
		for n := range s.lattice.nodesOf(c.shape) {
			s.addSizes(n, c.sizes, c.negative, func(b *keyset.Batch, from, to int) {
				f.fillFields(b, c.leaves[from:to], s.lattice, n)
			})
		}
		clear(c.leaves)
	}
	s.pending.reset()
	s.tellNodesOfRows()
}

func (f *fanOut) putNegativeGroupsLast() {
	slices.SortStableFunc(f.leafGroups, func(a, b leafGroup) int {
		switch {
		case a.negative == b.negative:
			return 0
		case a.negative:
			return 1
		}
		return -1
	})
}

func (s *Summary) addSizes(n node, sizes []weights.Amount, negative bool, fill counters.Fill) {
	var err error
	s.changeNode(n, func(at *counters.Counters) {
		if s.config.MatchedDeletes {
			err = at.AddMatchedSizes(sizes, negative, fill)
		} else {
			at.AddSizes(sizes, negative, fill)
		}
	})
	if unmatched, ok := errors.AsType[*matched.UnmatchedError](err); ok {
		p, _ := s.lattice.partsOf(n, unmatched.Item)
		shown := make([]string, len(s.lattice))
		for i, d := range s.lattice {
			shown[i] = d.show(p[i])
		}
		unmatched.Item = core.Text(strings.Join(shown, " "))
		s.fail(unmatched)
	}
}

// keepsRowsApart says that no weights are summed on their way to the nodes. A real
// weight must reach them as it is, or its delete would not take away exactly as much.
func (s *Summary) keepsRowsApart() bool { return s.config.MatchedDeletes && s.totals.Real }

func (s *Summary) sortIntoLeafGroups(f *fanOut) {
	f.leafGroups = f.leafGroups[:0]
	packed := s.lattice.smallestShape()
	put := func(id keyset.ID, weight core.Number) {
		size, negative := s.totals.Split(weight)
		switch v := s.pending.leaves.Value(id); {
		case size == 0:
		case v.Kind() == core.KindInt:
			c := f.leafGroupOf(packed, negative)
			c.sizes = append(c.sizes, size)
			c.words = append(c.words, v.Lo)
		default:
			leaf, _ := s.lattice.partsOf(node{}, v.Item())
			c := f.leafGroupOf(s.lattice.shapeOf(leaf), negative)
			c.sizes = append(c.sizes, size)
			c.leaves = append(c.leaves, leaf)
		}
	}
	if s.keepsRowsApart() {
		for _, row := range s.pending.apart {
			put(row.leaf, core.Float(row.weight))
		}
		return
	}
	for _, id := range s.pending.order {
		if s.totals.Real {
			first, second := s.pending.realWeights(id)
			put(id, core.Float(first))
			put(id, core.Float(second))
		} else {
			put(id, core.Integer(int64(s.pending.nets[id])))
		}
	}
}

type packedRows struct {
	words []uint64
	sizes []weights.Amount
}

// addPacked adds rows to the nodes at and above n in the columns up to the given
// one. Each level is summed from the one below it, so higher levels have fewer rows to add.
func (s *Summary) addPacked(f *fanOut, c *leafGroup, rows packedRows, n node, column int) {
	if column < 0 {
		clear(n[len(s.lattice):])
		if s.config.MatchedDeletes {
			s.addSizes(n, rows.sizes, c.negative, func(b *keyset.Batch, from, to int) {
				b.SetInts(rows.words[from:to])
			})
		} else {
			s.changeNode(n, func(at *counters.Counters) { at.AddRun(rows.words, rows.sizes, c.negative) })
		}
		return
	}
	s.addPacked(f, c, rows, n, column-1)
	d := s.lattice[column]
	for i := d.levelCount(ipv4Bits) - 2; i >= 0; i-- {
		n[column] = d.levelAt(ipv4Bits, i)
		if s.keepsRowsApart() {
			rows = masked(&f.stages[column], rows, s.lattice.mask(n))
		} else {
			rows = f.sum(&f.stages[column], rows, s.lattice.mask(n), s.totals.Mode)
		}
		s.addPacked(f, c, rows, n, column-1)
	}
}

const (
	recentBits  = 13
	recentSlots = 1 << recentBits
	trialRows   = 1024
)

// masked masks the rows into a stage, which may be where they are.
func masked(stage *packedRows, rows packedRows, mask uint64) packedRows {
	stage.words = append(stage.words[:0], rows.words...)
	for i := range stage.words {
		stage.words[i] &= mask
	}
	return packedRows{stage.words, rows.sizes}
}

// sum masks the rows into a stage, which may be where they are, and joins most
// of the equal ones. Two that share a slot just stay apart, so the hash can be fixed.
func (f *fanOut) sum(stage *packedRows, rows packedRows, mask uint64, m weights.Mode) packedRows {
	count := len(rows.words)
	words, sizes := slices.Grow(stage.words[:0], count)[:count], slices.Grow(stage.sizes[:0], count)[:count]
	*stage = packedRows{words, sizes}
	shift := 64 - min(bits.Len(uint(count))+1, recentBits)
	clear(f.recent[:1<<(64-shift)])
	kept := 0
	for i, word := range rows.words {
		if i == trialRows && kept > trialRows*15/16 { // too few are equal for the search to save time
			for j, word := range rows.words[i:] {
				words[kept+j] = word & mask
			}
			kept += copy(sizes[kept:], rows.sizes[i:])
			break
		}
		size := rows.sizes[i]
		word &= mask
		slot := &f.recent[word*0x9e3779b97f4a7c15>>(shift&63)%recentSlots]
		words[kept], sizes[kept] = word, 0
		at := int(*slot)
		if words[at] != word {
			at = kept
		}
		*slot, sizes[at] = uint16(at), m.Add(sizes[at], size)
		kept = max(kept, at+1)
	}
	return packedRows{words[:kept], sizes[:kept]}
}

func (f *fanOut) fillFields(b *keyset.Batch, leaves []parts, l lattice, n node) {
	keys := &f.keys
	keys.Reset()
	for i := range leaves {
		start := len(keys.Bytes)
		for column, d := range l {
			keys.Bytes = d.appendAt(keys.Bytes, leaves[i][column].bytes, n[column])
		}
		keys.Kinds = append(keys.Kinds, core.KindBlob)
		keys.Words = append(keys.Words, uint64(start)<<32|uint64(len(keys.Bytes)-start))
	}
	b.SetColumn(keys, 0, len(leaves))
}

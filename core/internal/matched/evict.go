package matched

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/freqsql/freqsql/core/internal/quickselect"
	"github.com/freqsql/freqsql/internal/keyset"
)

// An eviction's working memory is shared between tables.
type scratch struct {
	values             []uint64
	survivors, leaving []keyset.ID
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

func (t *Table) evictIfFull() {
	if t.keys.Len() > 2*t.capacity {
		t.Trim()
	}
}

// Trim drops the items that have no weight in the table, and evicts the lightest of the others down to the capacity.
func (t *Table) Trim() {
	if t.keys.Len() == 0 {
		return
	}
	t.keepWhole()
	t.dropSketchIfSpent()
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	t.chooseSurvivors(s)
	for _, id := range s.survivors {
		t.tightenPrior(id)
	}
	if len(s.leaving) > 0 {
		t.moveToSketch(s.leaving)
	}
	t.retain(s.survivors)
	if t.keys.Len() == 0 && t.sketch.isEmpty() {
		t.total = sum{} // it may have kept some rounding
	}
}

// dropSketchIfSpent makes the table exact again once all that was evicted has been subtracted.
func (t *Table) dropSketchIfSpent() {
	var residue amount
	if t.mode.Real {
		residue = min(t.sketch.rounding, math.Float64bits(t.leastWeight/2))
	}
	if t.sketch.mass.rounded <= residue {
		t.sketch = sketch{cells: t.sketch.cells[:0]}
	}
}

// tightenPrior must come before the sketch grows.
func (t *Table) tightenPrior(id keyset.ID) {
	if t.sketch.isEmpty() {
		t.prior[id] = 0
	} else if t.prior[id] != 0 {
		t.prior[id] = min(t.prior[id], t.sketch.estimate(t.hashOf(id)))
	}
}

// chooseSurvivors breaks ties by the hash, and never by the id, which differs between runs.
func (t *Table) chooseSurvivors(s *scratch) {
	s.values = s.values[:0]
	for _, seen := range t.seen {
		if seen > 0 {
			s.values = append(s.values, seen)
		}
	}
	var lastSeen, lastHash uint64 // of the heaviest item that leaves
	if len(s.values) > t.capacity {
		lastSeen = quickselect.Largest(s.values, t.capacity)
		room := t.capacity - quickselect.PartitionOver(s.values, lastSeen)
		t.hashItems()
		s.values = s.values[:0]
		for id, seen := range t.seen {
			if seen == lastSeen {
				s.values = append(s.values, t.hashes[id]>>1)
			}
		}
		lastHash = quickselect.Largest(s.values, room)
	}
	s.survivors, s.leaving = s.survivors[:0], s.leaving[:0]
	for id, seen := range t.seen {
		switch {
		case seen == 0:
		case seen > lastSeen || seen == lastSeen && t.hashes[id]>>1 > lastHash:
			s.survivors = append(s.survivors, keyset.ID(id))
		default:
			s.leaving = append(s.leaving, keyset.ID(id))
		}
	}
}

func (t *Table) moveToSketch(ids []keyset.ID) {
	if t.mode.Real { // or the rounding of the cells would depend on the ids
		slices.SortFunc(ids, func(a, b keyset.ID) int { return cmp.Compare(t.hashes[a], t.hashes[b]) })
	}
	t.sketch.widen(bitsFor(t.capacity))
	for _, id := range ids {
		t.sketch.add(t.mode, t.hashes[id], t.sumOf(id))
	}
}

// retain keeps the items with the given ids, which rise.
func (t *Table) retain(ids []keyset.ID) {
	t.keys.Retain(ids)
	t.seen = retained(t.seen, ids)
	t.prior = retained(t.prior, ids)
	t.rest = retained(t.rest, ids)
	t.hashes = retained(t.hashes, ids)
}

// retained takes a list by id, which may lack the last ones.
func retained[T any](list []T, ids []keyset.ID) []T {
	kept := min(len(list), 1)
	for _, id := range ids {
		if int(id) >= len(list) {
			break
		}
		list[kept] = list[id]
		kept++
	}
	return list[:kept]
}

// Merge adds the counts of another table of the same mode, whose total cannot make this one's overflow.
func (t *Table) Merge(other *Table) {
	t.Widen(other.capacity)
	t.noteWeight(other.leastWeight)
	t.total = t.total.plus(t.mode, other.total)
	t.keys.Index()
	for theirID := keyset.ID(1); int(theirID) <= other.keys.Len(); theirID++ {
		id := t.keys.Insert(other.keys.Value(theirID), other.keys.Spelling(theirID))
		t.grow()
		t.setSum(id, t.sumOf(id).plus(t.mode, other.sumOf(theirID)))
	}
	if !other.sketch.isEmpty() {
		t.addPriors(other)
		t.sketch.merge(t.mode, &other.sketch)
	}
	t.evictIfFull()
}

// addPriors adds to each item's prior the most that it has in the other table's sketch.
func (t *Table) addPriors(other *Table) {
	other.keys.Index()
	for id := keyset.ID(1); int(id) <= t.keys.Len(); id++ {
		theirs := other.sketch.estimate(t.hashOf(id))
		if theirID := other.keys.Find(t.keys.Value(id)); theirID != 0 {
			theirs = min(theirs, other.prior[theirID])
		}
		t.tightenPrior(id)
		t.prior[id] = t.mode.Add(t.prior[id], theirs)
	}
}

package countmin

import (
	"cmp"
	"math"
	"slices"

	"github.com/freqsql/freqsql/internal/itemhash"
)

// hotItems is the size of the Misra-Gries counter.
const hotItems = 24

// A hotItem is an entry of the Misra-Gries counter.
type hotItem struct {
	hash     uint64
	lead     count // its Misra-Gries count
	withheld count // the weight that only its hot rows have
}

// gaps lists, for each depth, the steps that visit every row before one repeats.
// For a prime depth, which the paper requires, that is all of them.
var gaps = func() (gaps [MaxDepth + 1][]uint8) {
	for depth := 1; depth <= MaxDepth; depth++ {
		for gap := 1; gap <= depth; gap++ {
			if gcd(gap, depth) == 1 {
				gaps[depth] = append(gaps[depth], uint8(gap))
			}
		}
	}
	return gaps
}()

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// A walk visits rows in an item's own order. A hot item updates the first
// hotRows of them, and a cold one the first coldRows.
type walk struct{ row, gap, depth int }

func (t *table) depth() int    { return len(t.main.multipliers) }
func (t *table) hotRows() int  { return max(t.depth()/2, 1) }
func (t *table) coldRows() int { return max(t.depth()*4/5, 1) }

func walkOf(hash uint64, depth int) walk {
	steps := gaps[depth]
	return walk{
		itemhash.Part(hash*multipliers[offsetUse], depth),
		int(steps[itemhash.Part(hash*multipliers[gapUse], len(steps))]),
		depth,
	}
}

func (w walk) next() walk {
	// The row wraps at random, so this must not branch.
	past := w.row + w.gap - w.depth
	w.row = past + w.depth&(past>>31)
	return w
}

// addAlong adds an entry to the rows of its walk from one step up to another.
func (t *table) addAlong(a arithmetic, e entry, from, to int) {
	w := walkOf(e.hash, t.depth())
	for range from {
		w = w.next()
	}
	for range to - from {
		cell := t.main.cell(e.hash, w.row)
		*cell, w = a.Add(*cell, e.weight), w.next()
	}
}

// addHotOrCold adds entries of distinct items. It updates the counter once for
// them all, as Agarwal et al. merge two, so most entries never touch it.
func (t *table) addHotOrCold(a arithmetic, entries []entry) {
	coldRows := t.coldRows()
	if t.subtracted {
		for _, e := range entries {
			t.addAlong(a, e, 0, coldRows)
		}
		return
	}
	var mayBeHot [16]uint64 // a bit for the low ten bits of each hot item's hash
	for _, h := range t.hot {
		mayBeHot[h.hash>>6&15] |= 1 << (h.hash & 63)
	}
	// No more than the heaviest hotItems+1 new items can change the counter.
	var room [hotItems + 2]entry
	heaviest := room[:0]
	for _, e := range entries {
		if mayBeHot[e.hash>>6&15]>>(e.hash&63)&1 != 0 {
			if h := t.findHot(e.hash); h != nil {
				h.lead, h.withheld = a.Add(h.lead, e.weight), a.Add(h.withheld, e.weight)
				t.addAlong(a, e, 0, t.hotRows())
				continue
			}
		}
		if len(heaviest) <= hotItems || e.weight > heaviest[hotItems].weight {
			at := len(heaviest)
			heaviest = append(heaviest, e)
			for ; at > 0 && heaviest[at-1].weight < e.weight; at-- {
				heaviest[at] = heaviest[at-1]
			}
			heaviest[at] = e
			if len(heaviest) <= hotItems+1 {
				continue
			}
			e, heaviest = heaviest[hotItems+1], heaviest[:hotItems+1]
		}
		t.addAlong(a, e, 0, coldRows)
	}
	for _, e := range heaviest {
		t.hot = append(t.hot, hotItem{e.hash, e.weight, e.weight})
		t.addAlong(a, e, 0, t.hotRows())
	}
	t.trimHot(a)
}

func (t *table) findHot(hash uint64) *hotItem {
	for i := range t.hot {
		if t.hot[i].hash == hash {
			return &t.hot[i]
		}
	}
	return nil
}

func (t *table) mergeHot(a arithmetic, others []hotItem) {
	for _, other := range others {
		if h := t.findHot(other.hash); h != nil {
			h.lead, h.withheld = a.Add(h.lead, other.lead), a.Add(h.withheld, other.withheld)
		} else {
			t.hot = append(t.hot, other)
		}
	}
	t.trimHot(a)
}

// trimHot takes the first lead that does not fit the counter from every lead,
// and drops the hot items whose lead falls to 0.
func (t *table) trimHot(a arithmetic) {
	if len(t.hot) <= hotItems {
		return
	}
	slices.SortFunc(t.hot, func(x, y hotItem) int {
		return cmp.Or(cmp.Compare(y.lead, x.lead), cmp.Compare(x.hash, y.hash))
	})
	cut, kept := t.hot[hotItems].lead, 0
	for ; t.hot[kept].lead > cut; kept++ {
		t.hot[kept].lead = a.Sub(t.hot[kept].lead, cut)
	}
	t.dropHotFrom(a, kept)
}

// dropHotFrom writes back what the hot items from a place on have withheld, and drops them.
func (t *table) dropHotFrom(a arithmetic, first int) {
	for _, h := range t.hot[first:] {
		t.addAlong(a, entry{h.hash, h.withheld}, t.hotRows(), t.coldRows())
	}
	t.hot = t.hot[:first]
}

func (t *table) lowestHotOrCold(a arithmetic, hash uint64) count {
	var withheld count
	if h := t.findHot(hash); h != nil {
		withheld = h.withheld
	}
	lowest, w := count(math.MaxInt64), walkOf(hash, t.depth())
	for step := range t.coldRows() {
		c := *t.main.cell(hash, w.row)
		if step >= t.hotRows() {
			c = a.Add(c, withheld)
		}
		lowest, w = least(lowest, c), w.next()
	}
	return lowest
}

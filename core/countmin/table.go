package countmin

import (
	"math"
	"math/big"
	"slices"

	"github.com/freqsql/freqsql/internal/itemhash"
)

// multipliers turn an item's hash into one for each use, by multiply-shift. They
// are the outputs of SplitMix64 from seed 0, made odd, and part of the state format.
var multipliers = func() (m [2*MaxDepth + 2]uint64) {
	for i := range m {
		z := uint64(i+1) * 0x9e3779b97f4a7c15
		z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
		z = (z ^ z>>27) * 0x94d049bb133111eb
		m[i] = z ^ z>>31 | 1
	}
	return m
}()

// Where each use finds its multipliers.
const (
	mainUse   = 0
	zeroUse   = MaxDepth
	offsetUse = 2 * MaxDepth
	gapUse    = 2*MaxDepth + 1
)

// A grid is rows of cells, in each of which an item has one.
type grid struct {
	cells       []count
	width       int
	multipliers []uint64 // one for each row
}

func newGrid(width, depth, use int) grid {
	return grid{make([]count, width*depth), width, multipliers[use:][:depth]}
}

func (g *grid) cell(hash uint64, row int) *count {
	return &g.cells[row*g.width+itemhash.Part(hash*g.multipliers[row], g.width)]
}

// addAll goes row by row, so that the cells in use stay in the first-level cache.
func (g *grid) addAll(a arithmetic, entries []entry) {
	for row, multiplier := range g.multipliers {
		cells := g.cells[row*g.width:][:g.width]
		for _, e := range entries {
			cell := &cells[itemhash.Part(e.hash*multiplier, len(cells))]
			*cell = a.Add(*cell, e.weight)
		}
	}
}

func (g *grid) lowest(hash uint64) count {
	lowest := count(math.MaxInt64)
	for row := range g.multipliers {
		lowest = least(lowest, *g.cell(hash, row))
	}
	return lowest
}

// raise is the conservative update.
func (g *grid) raise(a arithmetic, e entry) {
	floor := a.Add(g.lowest(e.hash), e.weight)
	for row := range g.multipliers {
		cell := g.cell(e.hash, row)
		*cell = max(*cell, floor)
	}
}

// A table holds the weight that a shard no longer lists.
type table struct {
	method Method
	weight count // of all that it holds, apart from an inherited table
	// subtracted says that some item's weight in the table may be negative.
	subtracted bool
	main       grid
	// FCM also has these.
	zero grid
	hot  []hotItem
	// Augmented has these in place of main.
	compact   compactGrid
	inherited *table // of the FCM summaries that were merged in, or nil
}

func newTable(c *Config) *table {
	if c.Method == Augmented {
		return &table{method: Augmented, compact: newCompactGrid(c.Width, c.Depth, zeroUse)}
	}
	t := &table{method: c.Method, main: newGrid(c.Width, c.Depth, mainUse)}
	if c.Method == FCM {
		t.zero = newGrid(primeAbove(c.Width), c.Depth, zeroUse)
	}
	return t
}

func primeAbove(n int) int {
	n++
	for !big.NewInt(int64(n)).ProbablyPrime(0) { // exact below 2^64
		n++
	}
	return n
}

// add takes entries, of which none is negative unless the table is marked as subtracted.
func (t *table) add(a arithmetic, entries []entry) {
	for _, e := range entries {
		t.weight = a.Add(t.weight, e.weight)
	}
	switch t.method {
	case FCM:
		t.zero.addAll(a, entries)
		t.addHotOrCold(a, entries)
	case Augmented:
		t.compact.addAll(a, entries)
	case Plain:
		t.main.addAll(a, entries)
	case Conservative:
		for _, e := range entries {
			t.main.raise(a, e)
		}
	}
}

func (t *table) estimate(a arithmetic, hash uint64) count {
	switch {
	case t.method == FCM:
		return least(t.zero.lowest(hash), t.lowestHotOrCold(a, hash))
	case t.inherited != nil:
		return t.lowestWithInherited(a, hash)
	case t.method == Augmented:
		return t.compact.lowest(hash)
	}
	return t.main.lowest(hash)
}

func (t *table) maxError(a arithmetic) count {
	factor := t.method.errorFactor()
	switch {
	case t.method != Augmented:
		return a.shareOf(t.weight, factor/float64(t.main.width))
	case t.inherited == nil:
		return a.shareOf(t.weight, factor/float64(t.compact.width))
	case t.subtracted:
		return a.shareOf(a.Add(t.weight, t.inherited.weight), factor/inheritedWidth)
	}
	return a.Add(a.shareOf(t.weight, factor/augmentedWidth), t.inherited.maxError(a))
}

func (t *table) merge(a arithmetic, other *table) {
	t.weight = a.Add(t.weight, other.weight)
	for i, c := range other.main.cells {
		t.main.cells[i] = a.Add(t.main.cells[i], c)
	}
	for i, c := range other.zero.cells {
		t.zero.cells[i] = a.Add(t.zero.cells[i], c)
	}
	t.compact.merge(a, &other.compact)
	t.mergeInherited(a, other.inherited)
	t.mergeHot(a, other.hot)
	if t.subtracted || other.subtracted {
		t.markSubtracted(a)
	}
}

func (t *table) markSubtracted(a arithmetic) {
	t.subtracted = true
	t.dropHotFrom(a, 0)
}

func (t *table) makeReal() {
	t.weight = toReal(t.weight)
	if t.inherited != nil {
		t.inherited.makeReal()
	}
	t.compact.widen()
	for _, cells := range [][]count{t.main.cells, t.zero.cells, t.compact.cells} {
		for i, c := range cells {
			cells[i] = toReal(c)
		}
	}
	for i, h := range t.hot {
		t.hot[i] = hotItem{h.hash, toReal(h.lead), toReal(h.withheld)}
	}
}

func (t *table) clone() *table {
	if t == nil {
		return nil
	}
	c := *t
	c.main.cells = slices.Clone(t.main.cells)
	c.zero.cells = slices.Clone(t.zero.cells)
	c.compact = t.compact.clone()
	c.inherited = t.inherited.clone()
	c.hot = slices.Clone(t.hot)
	return &c
}

package core

import (
	"cmp"
	"math"
	"slices"
)

// A Comparison is one item's bounds in two summaries.
type Comparison struct {
	Item     Item
	Old, New Bounds
}

// A Change is how far an item rose or fell.
type Change struct {
	// Comparison's Old is scaled.
	Comparison
	// Delta bounds the new count less the old one.
	Delta Bounds
	// Certain reports that the item rose or fell, as Delta's Count says, whatever the error.
	Certain bool
}

// A Direction chooses among changes.
type Direction uint8

// The directions.
const (
	Both Direction = iota
	Up
	Down
)

// ChangeOptions choose what [Changes] lists.
type ChangeOptions struct {
	// K is the most items to list, or 0 for all.
	K         int
	Direction Direction
	// Scale multiplies the old counts, as for a span of another length. It must not be negative, and 0 stands for 1.
	Scale float64
}

// Changes lists the items whose counts differ, by the falling size of the difference and then by rising item.
// Where there are more than K, it takes those whose bounds prove the most, since a count that one
// summary has lost is no change. The comparisons come from a summary's Compare.
func Changes(compared []Comparison, options ChangeOptions) []Change {
	var changes []Change
	for _, c := range compared {
		if options.Scale != 0 && options.Scale != 1 {
			c.Old = c.Old.scaled(options.Scale)
		}
		delta := Bounds{
			Count: difference(c.New.Count, c.Old.Count),
			Low:   difference(c.New.Low, c.Old.High),
			High:  difference(c.New.High, c.Old.Low),
		}
		rose, fell := delta.Count.Float() > 0, delta.Count.Float() < 0
		if rose && options.Direction != Down || fell && options.Direction != Up {
			isCertain := delta.Low.Float() > 0 || delta.High.Float() < 0
			changes = append(changes, Change{Comparison: c, Delta: delta, Certain: isCertain})
		}
	}
	if options.K > 0 && options.K < len(changes) {
		slices.SortFunc(changes, func(a, b Change) int {
			return cmp.Or(b.proven().Compare(a.proven()), bySize(a, b))
		})
		changes = changes[:options.K]
	}
	slices.SortFunc(changes, bySize)
	return changes
}

func bySize(a, b Change) int {
	if order := b.Delta.Count.size().Compare(a.Delta.Count.size()); order != 0 {
		return order
	}
	return a.Item.Compare(b.Item)
}

// proven returns the least size that the change can have.
func (c *Change) proven() Number {
	switch {
	case !c.Certain:
		return Number{}
	case c.Delta.Low.Float() > 0:
		return c.Delta.Low
	}
	return c.Delta.High.size()
}

func (b Bounds) scaled(by float64) Bounds {
	times := func(n Number) Number { return Float(float64(n.Float() * by)) }
	return Bounds{Count: times(b.Count), Low: times(b.Low), High: times(b.High)}
}

// difference is a float if either number is, or if an integer would overflow.
// Floats that are equal to twelve digits differ only by their rounding, and give 0.
func difference(a, b Number) Number {
	if !a.isFloat && !b.isFloat {
		exact := a.Int() - b.Int()
		if (exact < a.Int()) == (b.Int() > 0) && exact != math.MinInt64 {
			return Integer(exact)
		}
	}
	d := a.Float() - b.Float()
	if math.Abs(d) < 1 && math.Abs(d) <= 0x1p-40*math.Abs(b.Float()) {
		return Float(0)
	}
	return Float(d)
}

func (n Number) size() Number {
	if n.isFloat {
		return Float(math.Abs(n.Float()))
	}
	return Integer(max(n.Int(), -n.Int()))
}

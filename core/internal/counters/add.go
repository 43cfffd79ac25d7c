package counters

import (
	"bytes"
	"unsafe"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/weights"
)

// Under this many rows, a batch's set-up costs more than it saves.
const fewRows = 16

// Add counts one row that is not NULL. Like every way to add, it changes
// nothing when it fails.
func (c *Counters) Add(v keyset.Value, spelling core.Item, weight core.Number) error {
	totals, err := c.totals.Plus(weight)
	if err != nil {
		return err
	}
	if c.matched != nil {
		return c.addMatchedRows(1, func(int) (keyset.Value, core.Item, core.Number, bool) {
			return v, spelling, weight, true
		})
	}
	c.setTotals(totals)
	c.addOne(v, spelling, weight)
	return nil
}

func (c *Counters) addOne(v keyset.Value, spelling core.Item, weight core.Number) {
	if size, negative := c.totals.Split(weight); size != 0 {
		c.side(negative).add(c.totals.Mode, v, spelling, size)
	}
	c.advance(1)
}

// CanAddOnes reports whether adding so many rows that weigh 1 is sure to succeed.
func (c *Counters) CanAddOnes(rows int) bool {
	_, err := c.totals.Plus(core.Integer(int64(rows)))
	return err == nil
}

// AddInts counts each integer once.
func (c *Counters) AddInts(items []int64) error {
	words := keyset.Words(items)
	return c.addOnes(len(items), len(items), takeNone(func(b *keyset.Batch, from, to int) {
		b.SetInts(words[from:to])
	}))
}

// AddStrings counts each text once.
func (c *Counters) AddStrings(items []string) error {
	if err := CheckStrings(items); err != nil {
		return err
	}
	return c.addStringOnes(items)
}

// AddColumn counts each item with its weight, or once if weightColumn is nil.
// It returns the number of rows in which neither is NULL.
func (c *Counters) AddColumn(items, weightColumn *core.Column) (counted int, err error) {
	if err := weights.SameLength("weights", weightColumn, items.Len()); err != nil {
		return 0, err
	}
	if err := keyset.CheckColumn(items); err != nil {
		return 0, err
	}
	if items.Len() >= fewRows && weights.AllOnes(weightColumn) {
		counted = NotNull(items)
		return counted, c.addColumnOnes(items, counted)
	}
	totals, counted, err := c.totals.PlusColumn(items, weightColumn)
	if err != nil {
		return 0, err
	}
	if c.matched != nil {
		return counted, c.addMatchedRows(items.Len(), func(row int) (keyset.Value, core.Item, core.Number, bool) {
			return rowAt(items, weightColumn, row)
		})
	}
	if totals.Real && !c.totals.Real {
		// The rows before the first real weight count as integers, as they would singly.
		if at := firstReal(items, weightColumn); at > 0 {
			if err := c.addPart(items, weightColumn, 0, at); err != nil {
				return 0, err
			}
			err := c.addPart(items, weightColumn, at, items.Len())
			return counted, err // nil, since the whole column was checked
		}
	}
	c.setTotals(totals)
	if items.Len() < fewRows {
		for row := range items.Len() {
			if v, spelling, weight, ok := rowAt(items, weightColumn, row); ok {
				c.addOne(v, spelling, weight)
			}
		}
	} else {
		c.addWeighted(items, weightColumn)
	}
	return counted, nil
}

// NotNull counts the rows that are not NULL.
func NotNull(items *core.Column) int {
	kinds := unsafe.Slice((*byte)(unsafe.SliceData(items.Kinds)), items.Len())
	return items.Len() - bytes.Count(kinds, []byte{byte(core.KindNull)})
}

func firstReal(items, weightColumn *core.Column) int {
	for row := range items.Len() {
		if _, _, weight, ok := rowAt(items, weightColumn, row); ok && weight.IsFloat() {
			return row
		}
	}
	return -1
}

func (c *Counters) addPart(items, weightColumn *core.Column, from, to int) error {
	partItems, partWeights := columnar.Slice(items, from, to), columnar.Slice(weightColumn, from, to)
	_, err := c.AddColumn(&partItems, &partWeights)
	return err
}

func rowAt(
	items, weightColumn *core.Column, row int,
) (v keyset.Value, spelling core.Item, weight core.Number, ok bool) {
	v, spelling = keyset.ValueAt(items, row)
	if v.Kind() == core.KindNull || weights.IsNull(weightColumn, row) {
		return v, spelling, weight, false
	}
	weight, _ = weights.At(weightColumn, row) // summing the totals has checked it
	return v, spelling, weight, true
}

// arePlainRows reports whether no item is NULL and every weight is a positive integer.
func arePlainRows(items, weightColumn *core.Column, from, to int) bool {
	if weightColumn == nil || !keyset.AllOfKind(weightColumn.Kinds[from:to], core.KindInt) {
		return false
	}
	var signs uint64
	for _, weight := range weightColumn.Words[from:to] {
		signs |= weight | (weight - 1)
	}
	kind := items.Kinds[from]
	// A real item is NULL if it is not a number.
	mayBeNull := kind == core.KindNull || kind == core.KindReal
	return signs>>63 == 0 && !mayBeNull && keyset.AllOfKind(items.Kinds[from:to], kind)
}

func (c *Counters) addWeighted(items, weightColumn *core.Column) {
	m := c.totals.Mode
	added, subtracted := keyset.NewBatch(), keyset.NewBatch()
	defer added.Release()
	defer subtracted.Release()
	var addedSizes, subtractedSizes [keyset.BatchRows]amount
	for from := 0; from < items.Len(); {
		to := min(items.Len(), from+c.room())
		if !m.Real && arePlainRows(items, weightColumn, from, to) {
			added.SetColumn(items, from, to)
			c.added.addSizes(m, added, weightColumn.Words[from:to])
			added.Reset()
			c.advance(to - from)
			from = to
			continue
		}
		filled := 0
		for row := from; row < to; row++ {
			v, spelling, weight, ok := rowAt(items, weightColumn, row)
			if !ok {
				continue
			}
			filled++
			switch size, negative := m.Split(weight); {
			case negative:
				subtractedSizes[subtracted.Len()] = size
				subtracted.Append(v, spelling)
			case size != 0:
				addedSizes[added.Len()] = size
				added.Append(v, spelling)
			}
		}
		c.added.addSizes(m, added, addedSizes[:])
		if subtracted.Len() > 0 {
			c.side(true).addSizes(m, subtracted, subtractedSizes[:])
		}
		added.Reset()
		subtracted.Reset()
		c.advance(filled)
		from = to
	}
}

// AddSizes counts the rows that fill puts in a batch, each with its size and all
// with one sign. The sizes are in the counters' mode, and known not to overflow.
func (c *Counters) AddSizes(sizes []amount, negative bool, fill func(b *keyset.Batch, from, to int)) {
	c.flushSieve()
	m, total := c.totals.Mode, &c.totals.Added
	if negative {
		total = &c.totals.Subtracted
	}
	sum := *total
	for _, size := range sizes {
		sum = m.Add(sum, size)
	}
	*total = sum
	c.noteChange()
	c.side(negative).fetchFor(len(sizes))
	b := keyset.NewBatch()
	defer b.Release()
	for from := 0; from < len(sizes); {
		to := min(len(sizes), from+c.room())
		fill(b, from, to)
		c.side(negative).addSizes(m, b, sizes[from:to])
		c.advance(to - from)
		from = to
	}
}

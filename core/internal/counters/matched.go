package counters

import (
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/matched"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/weights"
)

// Counters whose deletes are matched leave all the counting to a [matched.Table]. To be read, or merged with
// others, that is turned into one ordinary table whose floor is the most that any item has in the sketch.

// NewMatched is [New] for a stream in which each negative weight undoes earlier weight of its item.
func NewMatched(capacity, keep int) Counters {
	return Counters{capacity: capacity, keep: keep, matched: matched.New(capacity)}
}

// changeMatched follows the table's totals.
func (c *Counters) changeMatched(change func(*matched.Table) error) error {
	err := change(c.matched)
	c.totals = c.matched.Totals()
	c.noteChange()
	return err
}

var integerOnes = slices.Repeat([]amount{1}, keyset.BatchRows)

// addMatchedOnes is [Counters.addOnes] once that has checked the totals.
func (c *Counters) addMatchedOnes(rows int, fill take) error {
	ones := integerOnes
	if c.totals.Real {
		ones = realOnes[:]
	}
	return c.addMatchedSizes(rows, func(b *keyset.Batch, from, to int) []amount {
		fill(b, from, to)
		return ones
	})
}

// addMatchedSizes counts the rows that fill puts in a batch, with the sizes that it returns.
func (c *Counters) addMatchedSizes(rows int, fill func(b *keyset.Batch, from, to int) []amount) error {
	b := keyset.NewBatch()
	defer b.Release()
	return c.changeMatched(func(t *matched.Table) error {
		for from := 0; from < rows; {
			to := min(rows, from+t.Room())
			if err := t.Add(b, fill(b, from, to)); err != nil {
				return err
			}
			from = to
		}
		return nil
	})
}

// AddMatchedSizes is [Counters.AddSizes] where deletes are matched. After an error the counters are of no more use.
func (c *Counters) AddMatchedSizes(sizes []amount, negative bool, fill Fill) error {
	var signed [keyset.BatchRows]amount
	return c.addMatchedSizes(len(sizes), func(b *keyset.Batch, from, to int) []amount {
		fill(b, from, to)
		for i, size := range sizes[from:to] {
			signed[i] = withSign(size, negative)
		}
		return signed[:]
	})
}

func withSign(size amount, negative bool) amount {
	if negative {
		return size | matched.Negative
	}
	return size
}

// A rowSource gives a row, or false for one that is skipped.
type rowSource func(row int) (v keyset.Value, spelling core.Item, weight core.Number, ok bool)

// addMatchedRows counts rows whose weights are known not to overflow, or else none of them.
func (c *Counters) addMatchedRows(rows int, source rowSource) error {
	return c.changeMatched(func(t *matched.Table) error {
		return t.Atomically(func() error { return addRows(t, rows, source) })
	})
}

func addRows(t *matched.Table, rows int, source rowSource) error {
	b := keyset.NewBatch()
	defer b.Release()
	sizes := make([]amount, min(rows, keyset.BatchRows))
	for row := 0; row < rows; {
		b.Reset()
		m, meetsReal := t.Totals().Mode, false
		for room := t.Room(); row < rows && b.Len() < room; row++ {
			v, spelling, weight, ok := source(row)
			if !ok {
				continue
			}
			// The rows before the first real weight count as integers, as they would singly.
			meetsReal = weight.IsFloat() && !m.Real
			if meetsReal {
				break
			}
			sizes[b.Len()] = withSign(m.Split(weight))
			b.Append(v, spelling)
		}
		if err := t.Add(b, sizes); err != nil {
			return err
		}
		if meetsReal {
			t.MakeReal()
		}
	}
	return nil
}

func (c *Counters) mergeMatched(other *Counters, totals weights.Totals) error {
	theirs := other.matched
	if other == c || totals.Real && !other.totals.Real {
		theirs = theirs.Clone()
	}
	c.Widen(other.capacity, other.keep)
	return c.changeMatched(func(t *matched.Table) error {
		if totals.Real {
			t.MakeReal()
			theirs.MakeReal()
		}
		t.Merge(theirs)
		return nil
	})
}

// matchedView returns the trimmed table as ordinary counters, which are only to be read.
// A credit may be over its low, so that a high may be under the floor.
func (c *Counters) matchedView() *Counters {
	t := c.matched.Clone()
	t.Trim()
	view := &Counters{capacity: c.capacity, keep: c.keep, totals: t.Totals(), viewed: t}
	view.added.keys = *t.Keys()
	view.added.floor = t.Floor()
	view.added.grow()
	for id := keyset.ID(1); int(id) <= t.Keys().Len(); id++ {
		view.added.low[id] = t.Seen(id)
		view.added.credit[id] = view.totals.Sub(view.added.floor, t.ShareOf(id))
	}
	return view
}

// unmatched returns ordinary counters with the same bounds, but for highs under the floor.
func (c *Counters) unmatched() Counters {
	ordinary := c.Trimmed().Clone()
	t := &ordinary.added
	for id, low := range t.low {
		t.credit[id] = min(t.credit[id], low)
	}
	return ordinary
}

// StopMatching turns counters whose deletes are matched into ordinary ones, which take any weight.
func (c *Counters) StopMatching() {
	if c.matched != nil {
		*c = c.unmatched()
	}
}

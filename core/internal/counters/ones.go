package counters

import (
	"github.com/freqsql/freqsql/accel"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/weights"
)

// Rows that weigh 1 pass four shortcuts on their way to the table. None changes
// an answer, and each is taken only while it saves time:
//
//   - where text is long, a cache knows the ids of the frequent items;
//   - the filter sums the hottest items of a batch;
//   - the sieve holds back the rows that the next eviction would drop;
//   - a read-only lookup counts the items that the table already has.
type shortcuts struct {
	filter      keyset.Filter
	sieve       *keyset.Sieve // nil unless it is in use; see flushSieve
	unfiltered  int           // rows since the last eviction
	mostlyKnown bool
}

func (c *Counters) shortcuts() *shortcuts {
	if c.fast == nil {
		c.fast = new(shortcuts)
	}
	return c.fast
}

// A take is a [Fill] that may count some of the rows itself, and returns their number.
type take func(b *keyset.Batch, from, to int) (taken int)

func takeNone(fill Fill) take {
	return func(b *keyset.Batch, from, to int) int {
		fill(b, from, to)
		return 0
	}
}

// addColumnOnes counts each row of a column once. So many of them are not NULL.
func (c *Counters) addColumnOnes(items *core.Column, counted int) error {
	if c.totals.Real || c.matched != nil {
		return c.addOnes(items.Len(), counted, takeNone(func(b *keyset.Batch, from, to int) {
			b.SetColumn(items, from, to)
		}))
	}
	return c.addOnes(items.Len(), counted, func(b *keyset.Batch, from, to int) int {
		return c.added.keys.CountCached(b, items, from, to, c.added.low)
	})
}

// addStringOnes counts each text once. None is over the limit.
func (c *Counters) addStringOnes(items []string) error {
	if c.totals.Real || c.matched != nil {
		return c.addOnes(len(items), len(items), takeNone(func(b *keyset.Batch, from, to int) {
			b.SetStrings(items[from:to])
		}))
	}
	return c.addOnes(len(items), len(items), func(b *keyset.Batch, from, to int) int {
		return c.added.keys.CountCachedStrings(b, items, from, to, c.added.low)
	})
}

// addOnes counts each row of its input once. That has the given number of rows, of which counted are not NULL.
func (c *Counters) addOnes(rows, counted int, fill take) error {
	totals, err := c.totals.PlusOnes(counted)
	if err != nil {
		return err
	}
	if c.matched != nil {
		return c.addMatchedOnes(rows, fill)
	}
	c.totals = totals
	c.noteChange()
	b := keyset.NewBatch()
	defer b.Release()
	var caught keyset.Caught
	for from := 0; from < rows; {
		to := min(rows, from+c.room())
		filled := fill(b, from, to)
		filled += b.Len()
		if !totals.Real { // summing equal rows first would round differently
			c.shortcuts().filter.Apply(b, &caught)
		}
		// Borrowing pays only for rows that are evicted before the input ends.
		mayBorrow := rows-to >= c.capacity
		c.addFiltered(b, &caught, filled, mayBorrow)
		from = to
	}
	c.copyBorrowed()
	return nil
}

// copyBorrowed lets the caller reuse the memory of the rows that it let addFiltered borrow.
func (c *Counters) copyBorrowed() {
	if c.fast != nil && c.fast.sieve != nil {
		c.fast.sieve.CopyBorrowed()
	}
}

var realOnes = func() (ones [keyset.BatchRows]amount) {
	for i := range ones {
		ones[i] = weights.ToReal(1)
	}
	return ones
}()

// addFiltered counts the filter's output for one batch, which had the given number of rows.
// If it may borrow their texts, call copyBorrowed before those change.
func (c *Counters) addFiltered(misses *keyset.Batch, caught *keyset.Caught, rows int, mayBorrow bool) {
	t, fast := &c.added, c.shortcuts()
	if c.totals.Real {
		t.addSizes(c.totals.Mode, misses, realOnes[:])
		c.advance(rows)
		return
	}
	if misses.HasSpellings() { // an item keeps its first spelling, so earlier rows must go in first
		c.flushSieve()
	} else {
		fast.unfiltered += misses.Len()
	}
	var caughtIDs [accel.HotKeys]keyset.ID
	for i := range accel.HotKeys {
		if caught.Counts[i] != 0 {
			caughtIDs[i] = t.add(weights.Mode{}, caught.Value(i), core.Item{}, caught.Counts[i])
			if fast.sieve != nil {
				fast.sieve.Admit(caught.Value(i).Key)
			}
		}
	}
	// Among long items, a short one that the cache lacks costs more than one that it has,
	// even if the filter catches it.
	t.keys.OfferToCache(caughtIDs[:], t.low)
	if fast.sieve != nil {
		fast.sieve.Hold(misses, mayBorrow)
	}
	left, before := misses.Len(), t.keys.Len()
	t.keys.AdvanceCache()
	if fast.mostlyKnown {
		t.keys.OfferToCache(t.addKnown(misses), t.low)
		t.addOnes(misses)
	} else {
		ids := t.countOnes(misses)
		t.keys.OfferToCache(ids, t.low)
	}
	fast.mostlyKnown = 3*(t.keys.Len()-before) < left

	if c.subtracted != nil {
		c.advance(rows)
		return
	}
	c.rows += rows
	if c.room() <= 0 {
		c.rows = 0
		c.evictOnes()
	}
}

// evictOnes is the eviction of [Counters.advance], for a table whose lone rows may be in the sieve.
func (c *Counters) evictOnes() {
	t, fast, limit, lone := &c.added, c.fast, 2*c.capacity, 0
	if fast.sieve != nil && t.keys.Len()+fast.sieve.Len() > limit {
		fast.sieve.Repeated(t.addOnes)
		lone = fast.sieve.Len()
	}
	before := t.keys.Len() + lone
	if before <= limit {
		return
	}
	wasShallow := t.evictShallow(c.capacity, c.keep, lone)
	if !wasShallow {
		c.flushSieve()
		t.evict(c.totals.Mode, c.capacity, c.keep)
	}
	// The sieve saves time if over half of the unfiltered rows were evicted,
	// or a quarter for long items, which cost more to insert.
	rowsPerEvicted := 2
	if t.keys.HasLong() {
		rowsPerEvicted = 4
	}
	evicted := before - t.keys.Len()
	sieveSavesTime := wasShallow && fast.unfiltered > 0 && evicted*rowsPerEvicted > fast.unfiltered
	if sieveSavesTime {
		if fast.sieve == nil {
			fast.sieve = keyset.NewSieve()
		}
		fast.sieve.Restart(&t.keys, limit)
	} else {
		c.dropSieve()
	}
	fast.unfiltered = 0
}

// flushSieve moves the sieve's rows into the table. Call it before reading or changing the table in any other way.
func (c *Counters) flushSieve() {
	if c.fast != nil && c.fast.sieve != nil {
		c.fast.sieve.All(c.added.addOnes)
		c.dropSieve()
	}
}

func (c *Counters) dropSieve() {
	if c.fast != nil && c.fast.sieve != nil {
		c.fast.sieve.Release()
		c.fast.sieve = nil
	}
}

package counters

import (
	"slices"
	"sync"

	"github.com/freqsql/freqsql/internal/keyset"
)

const cellBits = 17

// A tailFinder finds the rows of a run that are alone with their key.
type tailFinder struct {
	cells    [1 << cellBits]uint8 // the rows that fell to each, up to 2
	words    []uint64
	sizes    []amount
	credited []uint8 // by id
}

var tailFinders = sync.Pool{New: func() any { return new(tailFinder) }}

// Keys that share a cell are merely kept, so the hash can be fixed.
func cellOf(word uint64) uint64 { return word * 0xd1b54a32d192ed03 >> (64 - cellBits) }

// AddRun is [Counters.AddSizes] for integer keys. Where a run has a long tail,
// it drops the tail before the table sees it. Take the rows that are alone with
// their key and weigh at most d: if they total (m+1)·d, dropping them and raising
// the floor by d keeps floor ≤ total/(m+1), as an eviction does.
func (c *Counters) AddRun(words []uint64, sizes []amount, negative bool) {
	c.flushSieve()
	isLong := len(words) >= max(2*c.capacity, keyset.BatchRows)
	// After a subtraction, even a heavy item's net weight in a run may be light.
	isSigned := negative || c.subtracted != nil
	if isLong && !isSigned && !c.totals.Real {
		added := c.addWithoutTail(words, sizes)
		if added {
			return
		}
	}
	c.AddSizes(sizes, negative, func(b *keyset.Batch, from, to int) { b.SetInts(words[from:to]) })
}

// addWithoutTail raises the floor in place of counting the light rows that are alone with
// their key, and counts the others. If those rows weigh too little, it changes nothing and returns false.
func (c *Counters) addWithoutTail(words []uint64, sizes []amount) bool {
	s := tailFinders.Get().(*tailFinder)
	defer tailFinders.Put(s)
	clear(s.cells[:])
	total := amount(0)
	for i, word := range words {
		cell := &s.cells[cellOf(word)]
		*cell = min(*cell+1, 2)
		total += sizes[i]
	}
	shares := amount(c.capacity + 1)
	rise := max(total/(3*shares), 1)
	dropped := s.keepHeavy(words, sizes, rise)
	if dropped/shares < rise {
		return false
	}

	t := &c.added
	t.fetchFor(len(s.words))
	t.floor += rise
	c.totals.Added += total
	c.noteChange()
	s.credited = sized(s.credited, t.keys.Len()+len(s.words)+1)
	clear(s.credited)
	b := keyset.NewBatch()
	defer b.Release()
	from := 0
	for batch := range slices.Chunk(s.words, keyset.BatchRows) {
		b.SetInts(batch)
		ids := t.keys.Resolve(b)
		t.grow()
		for i, id := range ids { // a key that was kept has missed nothing of this run
			t.low[id] += s.sizes[from+i]
			t.credit[id] = min(t.credit[id]+rise*amount(s.credited[id]^1), t.low[id])
			s.credited[id] = 1
		}
		from += len(batch)
	}
	c.evictOver(2*c.capacity, c.keep)
	return true
}

// keepHeavy keeps the rows that share a cell or weigh more than most, and returns the weight of the rest.
func (s *tailFinder) keepHeavy(words []uint64, sizes []amount, most amount) (dropped amount) {
	keptWords, keptSizes, kept := sized(s.words, len(words)), sized(s.sizes, len(words)), 0
	for i, word := range words {
		size := sizes[i]
		keptWords[kept], keptSizes[kept] = word, size
		keep := uint64(s.cells[cellOf(word)]>>1) | (most-size)>>63
		kept += int(keep)
		dropped += size & (keep - 1)
	}
	s.words, s.sizes = keptWords[:kept], keptSizes[:kept]
	return dropped
}

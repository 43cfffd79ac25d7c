package counters

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/weights"
)

// A FilterStage runs the hot-item filter on another core than the counters. It
// keeps its own copy of their totals and of the rows since an eviction was due,
// so it refuses the same rows and cuts the same batches as they would.
type FilterStage struct {
	filter       keyset.Filter
	totals       weights.Totals
	period, rows int
}

// FilterStage returns a filter stage for the rows that come next.
func (c *Counters) FilterStage() FilterStage {
	return FilterStage{totals: c.totals, period: c.room() + c.rows, rows: c.rows}
}

// Admit checks that so many more rows can be counted.
func (f *FilterStage) Admit(rows int) error {
	totals, err := f.totals.PlusOnes(rows)
	if err == nil {
		f.totals = totals
	}
	return err
}

// A Fill puts rows from..to of its input in a batch, leaving out the NULLs.
type Fill func(b *keyset.Batch, from, to int)

const (
	// A chunk holds enough batches to be worth waking a goroutine for.
	chunkBatches = 16
	// A chunk is sent early once it holds this much text.
	chunkBytes = 1 << 20
)

// A Chunk is several filtered batches, queued for the counters. It owns all its memory.
type Chunk struct {
	batches [chunkBatches]filteredBatch
	used    int
	buffer  keyset.BatchBuffer
	// Rows is the number of rows before filtering, and Counted those not NULL.
	Rows, Counted int
}

func (c *Chunk) isFull() bool { return c.used == chunkBatches || c.buffer.TextBytes() >= chunkBytes }

type filteredBatch struct {
	misses keyset.BufferedBatch
	caught keyset.Caught
	rows   int
}

// Filter refills chunk with rows from..to, or as many of them as fit. They must have passed [FilterStage.Admit].
func (f *FilterStage) Filter(chunk *Chunk, from, to int, fill Fill) {
	clear(chunk.batches[:chunk.used])
	chunk.used = 0
	chunk.Rows = 0
	chunk.Counted = 0
	chunk.buffer.Reset(2 * chunkBytes)
	b := keyset.NewBatch()
	defer b.Release()
	for from < to && !chunk.isFull() {
		s := &chunk.batches[chunk.used]
		taken := min(to-from, f.period-f.rows)
		fill(b, from, from+taken)
		s.rows = b.Len()
		if !f.totals.Real {
			f.filter.Apply(b, &s.caught)
		}
		s.misses = chunk.buffer.Put(b)
		f.rows = (f.rows + s.rows) % f.period
		from += taken
		chunk.Rows += taken
		chunk.Counted += s.rows
		chunk.used++
	}
}

// Skip passes over rows that the counters will take from [Counters.AddUnfiltered].
func (f *FilterStage) Skip(rows int) { f.rows = (f.rows + rows) % f.period }

// AddUnfiltered counts rows from..to, none of them NULL, which the filter stage has admitted and skipped.
func (c *Counters) AddUnfiltered(from, to int, fill Fill) {
	fillPart := func(b *keyset.Batch, first, end int) { fill(b, from+first, from+end) }
	_ = c.addOnes(to-from, to-from, takeNone(fillPart)) // the filter stage has checked for overflow
}

// AddChunk counts a chunk from the counters' filter stage. Chunks must come in the order they were filled.
func (c *Counters) AddChunk(chunk *Chunk) {
	totals, _ := c.totals.PlusOnes(chunk.Counted) // the filter stage has checked for overflow
	c.totals = totals
	c.noteChange()
	b := keyset.NewBatch()
	defer b.Release()
	for i := range chunk.used {
		s := &chunk.batches[i]
		b.SetBuffered(&s.misses)
		if c.shortcuts().sieve == nil { // a sieve would discard them, unread
			b.SetBufferedHashes(&s.misses)
		}
		c.addFiltered(b, &s.caught, s.rows, false)
	}
}

// CheckStrings refuses text over the limit.
func CheckStrings(items []string) error {
	for _, s := range items {
		if len(s) > core.MaxItemBytes {
			return keyset.CheckLength(len(s))
		}
	}
	return nil
}

// CopyTo is [Counters.Clone] into the memory of dst.
func (c *Counters) CopyTo(dst *Counters) {
	c.flushSieve()
	t := dst.added
	c.added.keys.CopyTo(&t.keys)
	t.low = append(t.low[:0], c.added.low...)
	t.credit = append(t.credit[:0], c.added.credit...)
	t.floor = c.added.floor
	*dst = Counters{added: t, totals: c.totals, slack: c.slack, capacity: c.capacity, keep: c.keep, rows: c.rows}
	if c.subtracted != nil {
		subtracted := c.subtracted.clone()
		dst.subtracted = &subtracted
	}
}

// Trim cuts the counters themselves as [Counters.Trimmed] cuts a copy.
func (c *Counters) Trim() {
	c.flushSieve()
	c.evictOver(c.capacity, c.capacity)
	c.noteChange()
}

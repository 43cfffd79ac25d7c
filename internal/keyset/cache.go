package keyset

import (
	"bytes"
	"slices"

	"github.com/freqsql/freqsql/accel"
	"github.com/freqsql/freqsql/core"
)

const (
	// A cache takes up to 272 kB, so a set gets one only after so many batches with long items.
	batchesBeforeCache = 16
	// While the cache catches under a quarter of the rows, it is tried on one batch in so many.
	batchesBetweenTrials = 32
	offersPerBatch       = 48
	// Where at most one row in so many misses, searching for each is quicker than a pass over all.
	rowsPerRareMiss = 16
)

// A textCache finds the ids of a set's most frequent texts straight from a column's bytes, where
// making and looking up their keys would take several times as long. What it holds changes no answer.
type textCache struct {
	texts  *accel.TextCache // nil until the set has earned one
	kind   core.Kind
	wait   int // batches until it is next used
	newIDs []ID
}

// TakeCached is [Batch.SetColumn], except that it may leave out rows whose items are in the set. It then
// returns an id for each row, with 0 for those in b. They are good until b is looked up.
func (s *Set) TakeCached(b *Batch, c *core.Column, from, to int) []ID {
	kinds, cache := c.Kinds[from:to], s.cache
	isUsable := cache != nil && cache.texts != nil && cache.wait == 0 &&
		len(c.Spellings) == 0 && AllOfKind(kinds, cache.kind)
	if !isUsable {
		b.SetColumn(c, from, to)
		return nil
	}
	spans, ids := c.Words[from:to], b.ids[:len(kinds)]
	cache.texts.Match(spans, c.Bytes, ids, b.flags[:])
	missed := b.gatherFlagged(spans)
	if 4*missed > 3*len(spans) {
		cache.wait = batchesBetweenTrials
	}
	b.Reset()
	if missed > 0 {
		b.setSpans(cache.kind, b.hashes[:missed], c.Bytes)
	}
	return ids
}

// gatherFlagged copies the spans whose flag is 1 to b.hashes, and returns their number.
func (b *Batch) gatherFlagged(spans []uint64) int {
	flags := b.flags[:len(spans)]
	flagged := bytes.Count(flags, []byte{1})
	if flagged > len(spans)/rowsPerRareMiss {
		return accel.Split(spans, flags, b.hashes[:], b.lo[:])
	}
	row := -1
	for i := range flagged {
		row += 1 + bytes.IndexByte(flags[row+1:], 1)
		b.hashes[i] = spans[row]
	}
	return flagged
}

// AdvanceCache follows each batch, and so decides when the cache is next used.
func (s *Set) AdvanceCache() {
	if s.cache == nil {
		if !s.HasLong() || accel.Active() != accel.AVX2 && accel.Active() != accel.AVX512 {
			return
		}
		s.cache = &textCache{wait: batchesBeforeCache}
	}
	if s.cache.wait > 0 {
		s.cache.wait--
	}
}

// OfferToCache takes the ids of rows that TakeCached left, and how often each id has come up.
func (s *Set) OfferToCache(ids []ID, counts []uint64) {
	cache := s.cache
	if cache == nil || cache.wait > 1 {
		return
	}
	var inline [InlineBytes]byte
	for _, id := range ids[:min(len(ids), offersPerBatch)] {
		k := s.keys[id]
		if id == 0 || counts[id] < 4 || k.Kind() < core.KindDecimal || k.Len() > accel.MaxCachedBytes {
			continue
		}
		if cache.texts == nil || k.Kind() == cache.kind && k.Len() > cache.texts.Width() {
			cache.texts, cache.kind = accel.NewTextCache(k.Len()), k.Kind()
		}
		if k.Kind() != cache.kind {
			continue
		}
		if v := s.Value(id); v.isLong() {
			cache.texts.Offer(bytesOf(v.Long), id, counts)
		} else {
			cache.texts.Offer(v.AppendBytes(inline[:0]), id, counts)
		}
	}
}

// renumberCache follows [Set.Retain].
func (s *Set) renumberCache(retained []ID) {
	cache := s.cache
	if cache == nil || cache.texts == nil {
		return
	}
	cache.newIDs = slices.Grow(cache.newIDs[:0], len(s.keys))[:len(s.keys)]
	clear(cache.newIDs)
	for i, id := range retained {
		cache.newIDs[id] = ID(i + 1)
	}
	cache.texts.Renumber(cache.newIDs)
}

package keyset

import (
	"bytes"
	"slices"

	"github.com/freqsql/freqsql/accel"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/textcache"
)

const (
	// A cache takes up to 272 kB, so a set gets one only after so many batches with long items.
	batchesBeforeCache = 16
	// While the cache catches under a quarter of the rows, it is tried on one batch in so many.
	batchesBetweenTrials = 32
	offersPerBatch       = 48
	// A cache that refuses offers already holds better texts, and each offer costs as much as several rows.
	refusalsPerBatch = 4
	// Where at most one row in so many misses, searching for each is quicker than a pass over all.
	rowsPerRareMiss = 16
)

// A textCache finds the ids of a set's most frequent texts straight from their bytes, where
// making and looking up their keys would take several times as long. What it holds changes no answer.
type textCache struct {
	texts  *textcache.Cache // nil until the set has earned one
	kind   core.Kind
	wait   int // batches until it is next used
	newIDs []ID
}

func (c *textCache) isReady() bool { return c != nil && c.texts != nil && c.wait == 0 }

// pauseIfMostlyMissed takes the outcome of a batch.
func (c *textCache) pauseIfMostlyMissed(missed, rows int) {
	if 4*missed > 3*rows {
		c.wait = batchesBetweenTrials
	}
}

// CountCached is [Batch.SetColumn], except that it may leave out rows whose items are in the set.
// It adds 1 to counts at the id of each of those, and returns their number.
func (s *Set) CountCached(b *Batch, c *core.Column, from, to int, counts []uint64) (counted int) {
	kinds, cache := c.Kinds[from:to], s.cache
	isUsable := cache.isReady() && len(c.Spellings) == 0 && AllOfKind(kinds, cache.kind)
	if !isUsable {
		b.SetColumn(c, from, to)
		return 0
	}
	spans, ids := c.Words[from:to], b.ids[:len(kinds)]
	result := textcache.Result{IDs: ids, Missed: b.flags[:], Counts: counts}
	cache.texts.MatchSpans(spans, c.Bytes, result, hasCacheKernels())
	counts[0] = 0 // the misses
	missed := b.gatherFlagged(spans)
	cache.pauseIfMostlyMissed(len(missed), len(ids))
	b.Reset()
	if len(missed) > 0 {
		b.setSpans(cache.kind, missed, c.Bytes)
	}
	return len(ids) - len(missed)
}

// CountCachedStrings is [Set.CountCached] for [Batch.SetStrings].
func (s *Set) CountCachedStrings(b *Batch, items []string, from, to int, counts []uint64) (counted int) {
	cache := s.cache
	if !cache.isReady() || cache.kind != core.KindText {
		b.SetStrings(items[from:to])
		return 0
	}
	ids := b.ids[:to-from]
	result := textcache.Result{IDs: ids, Missed: b.flags[:], Counts: counts}
	cache.texts.MatchStrings(items[from:], result, hasCacheKernels())
	counts[0] = 0 // the misses
	missed := b.gatherFlagged(everyRowAsWord[:len(ids)])
	cache.pauseIfMostlyMissed(len(missed), len(ids))
	texts, items := b.texts[:len(missed)], items[from:to]
	for i, row := range missed {
		texts[i] = items[row]
	}
	b.usedTexts = max(b.usedTexts, len(texts))
	b.SetStrings(texts)
	return len(ids) - len(missed)
}

var everyRowAsWord = rowNumbers[uint64]()

// gatherFlagged returns the words whose flag is 1, in b.hashes.
func (b *Batch) gatherFlagged(words []uint64) []uint64 {
	flags := b.flags[:len(words)]
	flagged := bytes.Count(flags, []byte{1})
	if flagged > len(words)/rowsPerRareMiss {
		accel.Split(words, flags, b.hashes[:], b.lo[:])
		return b.hashes[:flagged]
	}
	row := -1
	for i := range flagged {
		row += 1 + bytes.IndexByte(flags[row+1:], 1)
		b.hashes[i] = words[row]
	}
	return b.hashes[:flagged]
}

// hasCacheKernels reports whether the cache can use vectors, without which it saves no time.
func hasCacheKernels() bool { return accel.Active() == accel.AVX2 || accel.Active() == accel.AVX512 }

// AdvanceCache follows each batch, and so decides when the cache is next used.
func (s *Set) AdvanceCache() {
	if s.cache == nil {
		if !s.HasLong() || !hasCacheKernels() {
			return
		}
		s.cache = &textCache{wait: batchesBeforeCache}
	}
	if s.cache.wait > 0 {
		s.cache.wait--
	}
}

// OfferToCache takes the ids of rows that CountCached left, and how often each id has come up.
func (s *Set) OfferToCache(ids []ID, counts []uint64) {
	cache := s.cache
	if cache == nil || cache.wait > 1 {
		return
	}
	var inline [InlineBytes]byte
	refusals := 0
	for _, id := range ids[:min(len(ids), offersPerBatch)] {
		k := s.keys[id]
		if id == 0 || counts[id] < 4 || k.Kind() < core.KindDecimal || k.Len() > textcache.MaxBytes {
			continue
		}
		if cache.texts == nil || k.Kind() == cache.kind && k.Len() > cache.texts.Width() {
			cache.texts, cache.kind = textcache.New(k.Len()), k.Kind()
		}
		if k.Kind() != cache.kind {
			continue
		}
		v := s.Value(id)
		text := bytesOf(v.Long)
		if !v.isLong() {
			text = v.AppendBytes(inline[:0])
		}
		isTaken := cache.texts.Offer(text, id, counts)
		if !isTaken {
			refusals++
		}
		if refusals == refusalsPerBatch && cache.wait == 0 {
			return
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

package accel

import "github.com/freqsql/freqsql/internal/textcache"

// MaxCachedBytes is the longest text that a [TextCache] can hold.
const MaxCachedBytes = textcache.MaxBytes

// A TextCache knows the ids of some texts. Each has one slot that it may take, where it lies padded
// with zeros to a fixed width, so that finding it takes no branch on its length or its content.
// The hash is quick rather than strong: texts that collide only make the cache miss.
type TextCache struct{ cache textcache.Cache }

// NewTextCache returns an empty cache for texts of up to some length, which is at most [MaxCachedBytes].
func NewTextCache(length int) *TextCache { return &TextCache{*textcache.New(length)} }

// Width returns the length up to which a text fits.
func (c *TextCache) Width() int { return c.cache.Width() }

// Offer gives a text that fits its slot, unless the id that holds it has as high a score. Id 0 holds the empty ones.
func (c *TextCache) Offer(text []byte, id uint32, scores []uint64) { c.cache.Offer(text, id, scores) }

// Renumber replaces each id with the one at its place in newIDs, and forgets the texts that get 0.
func (c *TextCache) Renumber(newIDs []uint32) { c.cache.Renumber(newIDs) }

// Match looks up spans of data, each offset<<32|length. For each it gives an id and a missed of 0, or
// an id of 0 and a missed of 1. A span that starts within Width of the end of data is never found.
func (c *TextCache) Match(spans []uint64, data []byte, ids []uint32, missed []uint8) {
	c.cache.MatchSpans(spans, data, textcache.Result{IDs: ids, Missed: missed}, Active() != Generic)
}

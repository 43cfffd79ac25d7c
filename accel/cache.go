package accel

import (
	"encoding/binary"
	"math/rand/v2"
)

const (
	// MaxCachedBytes is the longest text that a [TextCache] can hold.
	MaxCachedBytes = 128

	cacheSlotBits = 11
	cacheSlots    = 1 << cacheSlotBits
	vectorBytes   = 32
	emptyEntry    = 1<<32 - 2 // a length that no text has
)

// A TextCache knows the ids of some texts. Each has one slot that it may take, where it lies padded
// with zeros to a fixed width, so that finding it takes no branch on its length or its content.
// The hash is quick rather than strong: texts that collide only make the cache miss.
type TextCache struct {
	width   int
	texts   []byte
	entries [cacheSlots]uint64 // id<<32|length
	seeds   [MaxCachedBytes / 4]uint32
}

// NewTextCache returns an empty cache for texts of up to some length, which is at most [MaxCachedBytes].
func NewTextCache(length int) *TextCache {
	c := &TextCache{width: vectorBytes}
	for c.width < min(length, MaxCachedBytes) {
		c.width *= 2
	}
	c.texts = make([]byte, cacheSlots*c.width)
	for slot := range c.entries {
		c.entries[slot] = emptyEntry
	}
	for i := range c.seeds {
		c.seeds[i] = rand.Uint32() | 1
	}
	return c
}

// Width returns the length up to which a text fits.
func (c *TextCache) Width() int { return c.width }

func (c *TextCache) slotOf(padded *[MaxCachedBytes]byte) int {
	var hash uint32
	for i, seed := range c.seeds[:c.width/4] {
		hash += seed * binary.LittleEndian.Uint32(padded[4*i:])
	}
	return int(hash >> (32 - cacheSlotBits))
}

// Offer gives a text that fits its slot, unless the id that holds it has as high a score. Id 0 holds the empty ones.
func (c *TextCache) Offer(text []byte, id uint32, scores []uint64) {
	var padded [MaxCachedBytes]byte
	copy(padded[:], text)
	slot := c.slotOf(&padded)
	if len(text) <= c.width && scores[id] > scores[c.entries[slot]>>32] {
		copy(c.texts[slot*c.width:], padded[:c.width])
		c.entries[slot] = uint64(id)<<32 | uint64(len(text))
	}
}

// Renumber replaces each id with the one at its place in newIDs, and forgets the texts that get 0.
func (c *TextCache) Renumber(newIDs []uint32) {
	for slot, entry := range &c.entries {
		c.entries[slot] = emptyEntry
		if id := newIDs[entry>>32]; id != 0 {
			c.entries[slot] = uint64(id)<<32 | uint64(uint32(entry))
		}
	}
}

// Match looks up spans of data, each offset<<32|length. For each it gives an id and a missed of 0, or
// an id of 0 and a missed of 1. A span that starts within Width of the end of data is never found.
func (c *TextCache) Match(spans []uint64, data []byte, ids []uint32, missed []uint8) {
	ids, missed = ids[:len(spans)], missed[:len(spans)]
	if matchCacheVector(c, spans, data, ids, missed) {
		return
	}
	for row, span := range spans {
		ids[row], missed[row] = 0, 1
		start, length := int(span>>32), int(uint32(span))
		if length > c.width || start > len(data)-c.width {
			continue
		}
		var padded [MaxCachedBytes]byte
		copy(padded[:], data[start:start+length])
		slot := c.slotOf(&padded)
		entry := c.entries[slot]
		sameLength := int(uint32(entry)) == length
		if sameLength && string(c.texts[slot*c.width:][:c.width]) == string(padded[:c.width]) {
			ids[row], missed[row] = uint32(entry>>32), 0
		}
	}
}

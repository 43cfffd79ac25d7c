// Package textcache finds the ids of frequent texts, in a column or a slice of strings.
//
// Each text has one slot that it may take, where it lies padded with zeros to a fixed width, so that
// finding it takes no branch on its length or its content. The hash is quick rather than strong: texts
// that collide only make the cache miss. The assembly comes from accel/gen.
package textcache

import (
	"encoding/binary"
	"math/rand/v2"
)

const (
	// MaxBytes is the longest text that a [Cache] can hold.
	MaxBytes = 128

	slotBits    = 11
	slots       = 1 << slotBits
	vectorBytes = 32
	emptyEntry  = 1<<32 - 2 // a length that no text has
)

// A Cache knows the ids of some texts.
type Cache struct {
	width   int
	texts   []byte
	entries [slots]uint64 // id<<32|length
	seeds   [MaxBytes / 4]uint32
	highest uint32 // no id is higher
}

// A Result has the outcome of looking up len(IDs) rows.
type Result struct {
	// IDs gets the id of each row, and Missed 0, or else IDs gets 0 and Missed 1.
	IDs    []uint32
	Missed []uint8
	// Counts, unless it is nil, gains 1 at each row's id. That includes id 0.
	Counts []uint64
}

// rows returns the part of r for some of its rows.
func (r Result) rows(from, to int) Result { return Result{r.IDs[from:to], r.Missed[from:to], r.Counts} }

func (r Result) count() {
	if r.Counts == nil {
		return
	}
	for _, id := range r.IDs {
		r.Counts[id]++
	}
}

// New returns an empty cache for texts of up to some length, which is at most [MaxBytes].
func New(length int) *Cache {
	c := &Cache{width: vectorBytes}
	for c.width < min(length, MaxBytes) {
		c.width *= 2
	}
	c.texts = make([]byte, slots*c.width)
	for slot := range c.entries {
		c.entries[slot] = emptyEntry
	}
	for i := range c.seeds {
		c.seeds[i] = rand.Uint32() | 1
	}
	return c
}

// Width returns the length up to which a text fits.
func (c *Cache) Width() int { return c.width }

// slotOf takes a text that fits.
func (c *Cache) slotOf(text []byte) int {
	var hash uint32
	words := len(text) / 4
	for i, seed := range c.seeds[:words] {
		hash += seed * binary.LittleEndian.Uint32(text[4*i:])
	}
	for i, b := range text[4*words:] {
		hash += c.seeds[words] * uint32(b) << (8 * i)
	}
	return int(hash >> (32 - slotBits))
}

// Offer gives a text that fits its slot, unless the id that holds it has as high a score. Id 0 holds the empty ones.
func (c *Cache) Offer(text []byte, id uint32, scores []uint64) (isTaken bool) {
	if len(text) > c.width {
		return false
	}
	slot := c.slotOf(text)
	if scores[id] <= scores[c.entries[slot]>>32] {
		return false
	}
	padded := c.texts[slot*c.width:][:c.width]
	copy(padded, text)
	clear(padded[len(text):])
	c.entries[slot] = uint64(id)<<32 | uint64(len(text))
	c.highest = max(c.highest, id)
	return true
}

// Renumber replaces each id with the one at its place in newIDs, and forgets the texts that get 0.
func (c *Cache) Renumber(newIDs []uint32) {
	var highest uint32
	for slot, entry := range &c.entries {
		id := newIDs[entry>>32]
		entry = uint64(id)<<32 | uint64(uint32(entry))
		if id == 0 {
			entry = emptyEntry
		}
		c.entries[slot] = entry
		highest = max(highest, id)
	}
	c.highest = highest
}

// MatchSpans looks up spans of data, each offset<<32|length. A span that starts within Width
// of the end of data is never found. On amd64, useVectors needs AVX2.
func (c *Cache) MatchSpans(spans []uint64, data []byte, r Result, useVectors bool) {
	r = r.rows(0, len(spans))
	if useVectors && matchSpansVector(c, spans, data, r) {
		return
	}
	for row, span := range spans {
		start, length := int(span>>32), int(uint32(span))
		if length > c.width || start > len(data)-c.width {
			r.IDs[row], r.Missed[row] = 0, 1
		} else {
			r.IDs[row], r.Missed[row] = c.find(data[start : start+length])
		}
	}
	r.count()
}

// MatchStrings is [Cache.MatchSpans] for the first len(r.IDs) of texts, each under 2 GiB.
// The others are those that come next, which it may prefetch.
func (c *Cache) MatchStrings(texts []string, r Result, useVectors bool) {
	matched := texts[:len(r.IDs)]
	if useVectors && matchStringsVector(c, texts, r) {
		return
	}
	for row, text := range matched {
		r.IDs[row], r.Missed[row] = c.find([]byte(text))
	}
	r.count()
}

func (c *Cache) find(text []byte) (id uint32, missed uint8) {
	if len(text) > c.width {
		return 0, 1
	}
	slot := c.slotOf(text)
	entry, held := c.entries[slot], c.texts[slot*c.width:][:len(text)]
	if uint32(entry) != uint32(len(text)) || string(held) != string(text) {
		return 0, 1
	}
	return uint32(entry >> 32), 0
}

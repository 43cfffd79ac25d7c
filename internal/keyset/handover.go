package keyset

import "github.com/freqsql/freqsql/core"

// A Crate carries batches to another core. It holds their rows end to end and
// borrows nothing, so that each core keeps its own scratch space in its cache.
type Crate struct {
	words     []uint64
	long      []string
	spellings []core.Item
	text      []byte // of long and spellings
}

// A Packing says where in its crate a batch is.
type Packing struct {
	words     []uint64 // integers, or three columns
	rows      int
	long      []string
	spellings []core.Item
}

// Reset empties the crate, and keeps room for at most so many bytes of text.
func (c *Crate) Reset(mostText int) {
	clear(c.long)
	clear(c.spellings)
	c.words, c.long, c.spellings, c.text = c.words[:0], c.long[:0], c.spellings[:0], c.text[:0]
	if cap(c.text) > mostText {
		c.text = nil
	}
}

// TextBytes returns the size of the text that did not fit its keys.
func (c *Crate) TextBytes() int { return len(c.text) }

// Put copies the rows of b. The result is good until the crate is reset.
func (c *Crate) Put(b *Batch) Packing {
	words, long, spellings := len(c.words), len(c.long), len(c.spellings)
	if b.ints != nil {
		c.words = append(c.words, b.ints...)
	} else {
		c.words = append(append(append(c.words, b.lo[:b.rows]...), b.hi[:b.rows]...), b.meta[:b.rows]...)
	}
	for _, text := range b.long {
		c.long = append(c.long, c.keep(text))
	}
	for _, spelling := range b.spellings {
		if spelling.Kind() == core.KindText {
			spelling = core.Text(c.keep(spelling.Text()))
		}
		c.spellings = append(c.spellings, spelling)
	}
	return Packing{c.words[words:], b.rows, c.long[long:], c.spellings[spellings:]}
}

func (c *Crate) keep(text string) string {
	c.text = append(c.text, text...)
	return stringOf(c.text[len(c.text)-len(text):])
}

// Unpack makes the batch one that was put in a crate.
func (b *Batch) Unpack(p *Packing) {
	if len(p.words) == p.rows {
		b.SetInts(p.words)
		return
	}
	b.Reset()
	b.rows = p.rows
	copy(b.lo[:p.rows], p.words)
	copy(b.hi[:p.rows], p.words[p.rows:])
	copy(b.meta[:p.rows], p.words[2*p.rows:])
	b.long, b.spellings = append(b.long, p.long...), append(b.spellings, p.spellings...)
}

// CopyTo is [Set.Clone] into the memory of dst.
func (s *Set) CopyTo(dst *Set) {
	*dst = Set{
		keys:      append(dst.keys[:0], s.keys...),
		bytes:     append(dst.bytes[:0], s.bytes...),
		spellings: append(dst.spellings[:0], s.spellings...),
		buckets:   append(dst.buckets[:0], s.buckets...),
		idMask:    s.idMask,
	}
}

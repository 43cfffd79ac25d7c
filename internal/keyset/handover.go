package keyset

import "github.com/freqsql/freqsql/core"

// Detach copies what the batch borrows, so that it can outlive its source. It
// appends the bytes of long items to arena, and returns that.
func (b *Batch) Detach(arena []byte) []byte {
	if b.rows > 0 && b.ints != nil && &b.ints[0] != &b.lo[0] {
		b.ints = b.lo[:copy(b.lo[:], b.ints)]
	}
	for i, long := range b.long {
		arena = append(arena, long...)
		b.long[i] = stringOf(arena[len(arena)-len(long):])
	}
	for i, spelling := range b.spellings {
		if spelling.Kind() == core.KindText {
			arena = append(arena, spelling.Text()...)
			b.spellings[i] = core.Text(stringOf(arena[len(arena)-len(spelling.Text()):]))
		}
	}
	return arena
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

package keyset

// Most rows that a sieve holds are soon evicted, so copying their texts is wasted where the caller's
// memory outlasts them. The key of a long row therefore points either into the sieve's bytes or,
// with this bit in its Meta, into its borrowed texts.
const borrowedBit = 1 << 63

// copyTexts makes the long ones of some keys point into s.bytes in place of texts.
func (s *Sieve) copyTexts(metas []uint64, texts []string) {
	bytes := s.bytes
	for row, meta := range metas {
		if (Key{Meta: meta}).isLong() {
			metas[row] = meta&shapeMask | uint64(len(bytes))<<refShift
			bytes = append(bytes, texts[meta>>refShift]...)
		}
	}
	s.bytes = bytes
}

// borrowTexts makes the long ones of some keys point into s.borrowed in place of texts.
func (s *Sieve) borrowTexts(metas []uint64, texts []string) {
	borrowed := s.borrowed
	for row, meta := range metas {
		if (Key{Meta: meta}).isLong() {
			metas[row] = meta&shapeMask | uint64(len(borrowed))<<refShift | borrowedBit
			borrowed = append(borrowed, texts[meta>>refShift])
		}
	}
	s.borrowed = borrowed
}

// CopyBorrowed copies the texts that the sieve has borrowed, so that their memory can be reused.
func (s *Sieve) CopyBorrowed() {
	if len(s.borrowed) == 0 {
		return
	}
	for row, meta := range s.meta {
		if meta&borrowedBit != 0 {
			text := s.textOf(Key{Meta: meta})
			s.meta[row] = meta&shapeMask | uint64(len(s.bytes))<<refShift
			s.bytes = append(s.bytes, text...)
		}
	}
	s.forgetBorrowed()
}

func (s *Sieve) forgetBorrowed() {
	clear(s.borrowed)
	s.borrowed = s.borrowed[:0]
}

// textOf takes the key of a long row that is held back.
func (s *Sieve) textOf(k Key) string {
	if k.Meta&borrowedBit != 0 {
		return s.borrowed[k.Meta&^borrowedBit>>refShift]
	}
	return stringOf(s.bytes[k.Meta>>refShift:][:k.Len()])
}

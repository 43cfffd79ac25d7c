package keyset

import (
	"cmp"
	"iter"
	"math/bits"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/core"
)

// Compare orders two items as [core.Item.Compare] does, without copying them.
func (s *Set) Compare(a, b ID) int {
	x, y := &s.keys[a], &s.keys[b]
	switch kind := x.Kind(); {
	case kind != y.Kind() || kind == core.KindReal || kind == core.KindDecimal:
		if kind >= core.KindText || y.Kind() >= core.KindText {
			return cmp.Compare(kind, y.Kind())
		}
		return s.Value(a).Item().Compare(s.Value(b).Item())
	case kind == core.KindInt:
		return cmp.Compare(int64(x.Lo), int64(y.Lo))
	case x.isLong() || y.isLong():
		var left, right [InlineBytes]byte
		return strings.Compare(s.Value(a).text(&left), s.Value(b).text(&right))
	case x.Lo != y.Lo:
		return cmp.Compare(bits.ReverseBytes64(x.Lo), bits.ReverseBytes64(y.Lo))
	case x.Hi != y.Hi:
		return cmp.Compare(bits.ReverseBytes64(x.Hi), bits.ReverseBytes64(y.Hi))
	}
	return cmp.Compare(x.Meta, y.Meta)
}

func (v Value) text(buffer *[InlineBytes]byte) string {
	if v.isLong() {
		return v.Long
	}
	return stringOf(v.AppendBytes(buffer[:0]))
}

// Sorted returns every id, in the order of the items.
func (s *Set) Sorted() []ID {
	ids := make([]ID, s.Len())
	for i := range ids {
		ids[i] = ID(i + 1)
	}
	slices.SortFunc(ids, s.Compare)
	return ids
}

// Scramble returns a number that is the same for an item on every run, and is
// unrelated to the order of the items. It breaks ties cheaply.
func (s *Set) Scramble(id ID) uint64 {
	k := s.keys[id]
	if k.isLong() {
		long := s.Value(id).Long
		k.Lo, k.Hi = load64(long[len(long)/2-4:]), load64(long[len(long)-8:])
	}
	return fold(k.Lo^0x9e3779b97f4a7c15, k.Hi^0xd1b54a32d192ed03)
}

// All yields the items as answers show them, by id.
func (s *Set) All() iter.Seq[core.Item] {
	return func(yield func(core.Item) bool) {
		for id := ID(1); int(id) <= s.Len(); id++ {
			if !yield(s.Shown(id)) {
				return
			}
		}
	}
}

// Union returns the items of some sets, each with its spelling in the first that has it.
func Union(sets ...*Set) *Set {
	union := new(Set)
	for _, s := range sets {
		for id := ID(1); int(id) <= s.Len(); id++ {
			union.Insert(s.Value(id), s.Spelling(id))
		}
	}
	return union
}

package keyset

import (
	"math/bits"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/accel"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/prefetch"
)

// An ID numbers an item of a set, from 1. Id 0 is no item.
type ID = uint32

const (
	// Up to this size a scan beats hashing, and a small group needs no index.
	scanLimit = 16
	// At three keys to a bucket of eight, one bucket in a hundred is full.
	keysPerBucket = 3
	// From here on a set outgrows the second-level cache.
	largeBuckets = 1 << 14
)

// A Set numbers its items from 1 to Len. The zero Set is empty.
type Set struct {
	keys      []Key       // by id; keys[0] equals no key
	bytes     []byte      // of the long items, in the order of their ids
	spellings []core.Item // by id; may be shorter than keys
	buckets   []accel.Bucket
	idMask    uint32
	cache     *textCache // nil until it may pay
}

// Len returns the number of items.
func (s *Set) Len() int { return max(len(s.keys)-1, 0) }

// HasLong reports whether any item is too long for its key.
func (s *Set) HasLong() bool { return len(s.bytes) > 0 }

// Value returns an item's value, which is good until the set changes.
func (s *Set) Value(id ID) Value {
	k := s.keys[id]
	if k.isLong() {
		return Value{k, stringOf(s.bytes[k.Meta>>refShift:][:k.Len()])}
	}
	return Value{Key: k}
}

// Spelling returns how an item is shown, or NULL if it is shown as it is.
func (s *Set) Spelling(id ID) core.Item {
	if int(id) < len(s.spellings) {
		return s.spellings[id]
	}
	return core.Item{}
}

// Shown returns an item as answers show it.
func (s *Set) Shown(id ID) core.Item {
	if spelling := s.Spelling(id); spelling.Kind() != core.KindNull {
		return spelling
	}
	return s.Value(id).Item()
}

func (s *Set) holds(id ID, v Value) bool {
	return s.keys[id].differs(v.Key) == 0 && (!v.isLong() || s.Value(id).Long == v.Long)
}

// Find returns the id of v, or 0.
func (s *Set) Find(v Value) ID {
	if len(s.buckets) == 0 {
		for id := 1; id < len(s.keys); id++ {
			if s.keys[id].Lo == v.Lo && s.holds(ID(id), v) {
				return ID(id)
			}
		}
		return 0
	}
	hash := v.hash()
	tag := accel.Tag(hash, s.idMask)
	for at := hash; ; at++ {
		bucket := &s.buckets[at&uint64(len(s.buckets)-1)]
		matches, used := bucket.Match(tag, s.idMask)
		for ; matches != 0; matches &= matches - 1 {
			if id := bucket[bits.TrailingZeros32(matches)] & s.idMask; s.holds(id, v) {
				return id
			}
		}
		if used != 1<<accel.BucketSlots-1 {
			return 0
		}
	}
}

// Insert returns the id of v, which it adds with its spelling if it is new.
func (s *Set) Insert(v Value, spelling core.Item) ID {
	s.reserve(1)
	if id := s.Find(v); id != 0 {
		return id
	}
	id := s.Push(v, spelling)
	if len(s.buckets) > 0 {
		s.place(id, v.hash())
	}
	return id
}

// Push adds an item known to be new and leaves it out of the index. A caller
// that fills an empty set this way saves the hashing, but calls [Set.Index]
// before it looks up more than a few items.
func (s *Set) Push(v Value, spelling core.Item) ID {
	if len(s.keys) == 0 {
		s.keys = append(slices.Grow(s.keys, 8), Key{})
	}
	if v.isLong() {
		v.Meta = v.Meta&shapeMask | uint64(len(s.bytes))<<refShift
		s.bytes = append(s.bytes, v.Long...)
	}
	s.keys = append(s.keys, v.Key)
	id := ID(len(s.keys) - 1)
	if spelling.Kind() != core.KindNull {
		s.spell(id, spelling)
	}
	return id
}

// Grow makes room to push n items.
func (s *Set) Grow(n int) { s.keys = slices.Grow(s.keys, n+1) }

// Index makes lookups fast after [Set.Push].
func (s *Set) Index() { s.reserve(0) }

func (s *Set) spell(id ID, spelling core.Item) {
	if spelling.Kind() == core.KindText {
		spelling = core.Text(strings.Clone(spelling.Text())) // it may borrow an engine's memory
	}
	if missing := int(id) + 1 - len(s.spellings); missing > 0 {
		s.spellings = append(s.spellings, make([]core.Item, missing)...)
	}
	s.spellings[id] = spelling
}

// reserve makes room in the index for more items.
func (s *Set) reserve(more int) {
	size := s.Len() + more
	if size <= scanLimit || size <= len(s.buckets)*keysPerBucket {
		return
	}
	count := 1 << bits.Len(uint(size/keysPerBucket))
	s.buckets = slices.Grow(s.buckets[:0], count)[:count]
	s.idMask = uint32(count*4 - 1)
	s.reindex()
}

func (s *Set) reindex() {
	clear(s.buckets)
	var buffer [256]uint64
	for first := 1; first < len(s.keys); first += len(buffer) {
		hashes := buffer[:min(len(buffer), len(s.keys)-first)]
		for i := range hashes {
			hashes[i] = s.keys[first+i].hash()
		}
		if s.IsLarge() {
			prefetch.Elements(s.buckets, hashes, uint32(len(s.buckets)-1))
		}
		for i, hash := range hashes {
			s.place(ID(first+i), hash)
		}
	}
}

// Fetch brings the whole set into the cache.
func (s *Set) Fetch() {
	prefetch.All(s.buckets)
	prefetch.All(s.keys)
}

// IsLarge reports whether lookups mostly miss the cache, so that prefetching saves time.
func (s *Set) IsLarge() bool { return len(s.buckets) >= largeBuckets }

func (s *Set) place(id ID, hash uint64) {
	for at := hash; ; at++ {
		bucket := &s.buckets[at&uint64(len(s.buckets)-1)]
		used := (bucket[0]>>31 + bucket[1]>>31) + (bucket[2]>>31 + bucket[3]>>31) +
			(bucket[4]>>31 + bucket[5]>>31) + (bucket[6]>>31 + bucket[7]>>31)
		if used < accel.BucketSlots {
			bucket[used] = accel.Tag(hash, s.idMask) | id
			return
		}
	}
}

// Retain keeps the items with the given ids, which rise, and renumbers them
// from 1 in that order.
func (s *Set) Retain(ids []ID) {
	if len(s.keys) == 0 {
		return
	}
	s.renumberCache(ids)
	bytes := s.bytes[:0]
	for i, id := range ids {
		k := s.keys[id]
		if k.isLong() {
			k.Meta = k.Meta&shapeMask | uint64(len(bytes))<<refShift
			bytes = append(bytes, s.Value(id).Long...)
		}
		s.keys[i+1] = k
		if i+1 < len(s.spellings) {
			s.spellings[i+1] = s.Spelling(id)
		}
	}
	s.keys, s.bytes = s.keys[:len(ids)+1], bytes
	s.spellings = slices.Delete(s.spellings, min(len(s.spellings), len(s.keys)), len(s.spellings))
	if len(s.buckets) > 0 {
		s.reindex()
	}
}

// Reset empties the set and keeps its memory.
func (s *Set) Reset() {
	s.cache = nil
	clear(s.spellings)
	s.keys = s.keys[:0]
	s.bytes = s.bytes[:0]
	s.spellings = s.spellings[:0]
	s.buckets = s.buckets[:0]
}

// Clone returns a copy that shares nothing with s.
func (s *Set) Clone() Set {
	return Set{
		slices.Clone(s.keys), slices.Clone(s.bytes), slices.Clone(s.spellings), slices.Clone(s.buckets), s.idMask, nil,
	}
}

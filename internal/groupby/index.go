package groupby

import (
	"encoding/binary"
	"hash/maphash"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/keyset"
)

const (
	cacheBits      = 12
	shortTextBytes = 16
)

// An Index numbers keys from 0, in the order that they first come. The zero Index is ready for use.
//
// Keys are equal as items are: 1.0 is 1, and text is compared by its bytes. NULL is a key like any other.
type Index struct {
	keys  []core.Item // by number
	byKey map[keyset.Value]int32

	// The cache answers nearly every row, several times as fast as the map. Keys that
	// share an entry only fall back on the map, whose hash is seeded.
	cache [1 << cacheBits]struct {
		fingerprint
		number int32
	}
}

// A fingerprint tells apart all keys but those over shortTextBytes, of which it has a hash.
type fingerprint struct {
	low, high uint64
	form      uint32 // the length and the kind; never 0
}

var longKeySeed = maphash.MakeSeed()

// firstBytes has, for each length, the masks of that many bytes in two words.
var firstBytes = func() (masks [shortTextBytes + 1][2]uint64) {
	for length := range masks {
		masks[length] = [2]uint64{1<<(8*length) - 1, 1<<(8*max(length-8, 0)) - 1}
	}
	return masks
}()

// Find sets the number of each row. It first calls start for each key that is new, with the first row that has it,
// and stops at an error. The keys must have passed [keyset.CheckColumn].
func (x *Index) Find(keys *core.Column, numbers []int32, start func(key core.Item, row int) error) error {
	var padded [shortTextBytes]byte
	for row, kind := range keys.Kinds {
		word := keys.Words[row]
		f := fingerprint{low: word, form: uint32(kind) + 1}
		isLong := false
		if kind >= core.KindDecimal {
			text, length := keys.Bytes[word>>32:], uint32(word)
			f.form |= length << 3
			isLong = length > shortTextBytes
			if isLong {
				f.low = maphash.Bytes(longKeySeed, text[:length])
			} else {
				if len(text) < shortTextBytes {
					copy(padded[:], text)
					text = padded[:]
				}
				f.low = binary.LittleEndian.Uint64(text) & firstBytes[length][0]
				f.high = binary.LittleEndian.Uint64(text[8:]) & firstBytes[length][1]
			}
		}
		const odd1, odd2 = 0x9e3779b97f4a7c15, 0xd6e8feb86659fd93
		entry := &x.cache[((f.low^f.low>>29)*odd1+(f.high^f.high>>29)*odd2)>>(64-cacheBits)]
		isHit := entry.low == f.low && entry.high == f.high && entry.form == f.form
		if !isHit || isLong && x.keys[entry.number].Text() != string(keys.BytesAt(row)) {
			number, err := x.findUncached(keys, row, start)
			if err != nil {
				return err
			}
			entry.fingerprint, entry.number = f, number
		}
		numbers[row] = entry.number
	}
	return nil
}

func (x *Index) findUncached(keys *core.Column, row int, start func(core.Item, int) error) (int32, error) {
	borrowed, _ := keyset.ValueAt(keys, row) // makes 1.0 into 1
	if number, ok := x.byKey[borrowed]; ok {
		return number, nil
	}
	key := borrowed.Item()
	if err := start(key, row); err != nil {
		return 0, err
	}
	if x.byKey == nil {
		x.byKey = map[keyset.Value]int32{}
	}
	number := int32(len(x.keys))
	owned, _ := keyset.ValueOf(key)
	x.byKey[owned] = number
	x.keys = append(x.keys, key)
	return number, nil
}

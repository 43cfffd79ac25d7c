// Package keyset numbers items densely, a batch at a time, for the summaries
// to keep their counts in plain arrays.
//
// A key is an item in three words. Numbers, and text of up to 16 bytes, sit in
// the words themselves, so equal words mean equal items. A longer item is its
// hash and a reference to its bytes, which every lookup also compares.
//
// Hashes are seeded afresh in each process, so no choice of items can crowd a
// bucket. Ids therefore differ between runs, and no answer may depend on them.
package keyset

import (
	"encoding/binary"
	"math"
	"math/bits"
	"math/rand/v2"
	"unsafe"

	"github.com/freqsql/freqsql/accel"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/itemhash"
)

// InlineBytes is the length up to which an item fits its key.
const InlineBytes = accel.PackBytes

// A Key stands for an item. Meta has the kind in bits 0–2, the length in bits
// 3–23 and, for a long item, where its bytes are in the rest.
type Key struct{ Lo, Hi, Meta uint64 }

const (
	lengthShift = 3
	refShift    = accel.RowShift
	shapeMask   = 1<<refShift - 1
	intMeta     = uint64(core.KindInt)
)

var (
	seeds = [4]uint64{rand.Uint64(), rand.Uint64(), rand.Uint64(), rand.Uint64() | 1}
	// longHashMask lets tests make long items collide.
	longHashMask = ^uint64(0)
)

// IntKey returns the key of an integer.
func IntKey(n uint64) Key { return Key{Lo: n, Meta: intMeta} }

// InlineKey returns the key of an item of up to InlineBytes, given as two
// little-endian words padded with zeros.
func InlineKey(kind core.Kind, lo, hi uint64, length int) Key {
	return Key{lo, hi, uint64(kind) | uint64(length)<<lengthShift}
}

// BytesKey returns the key of text, a BLOB or a decimal that [CheckLength] accepts.
func BytesKey(kind core.Kind, s string) Key {
	var lo, hi uint64
	switch n := len(s); {
	case n > InlineBytes:
		lo = hashLong(s)
	case n >= 8:
		lo, hi = load64(s), load64(s[n-8:])>>(8*(InlineBytes-n))
	case n >= 4:
		lo = load32(s) | load32(s[n-4:])<<(8*(n-4))
	case n > 0:
		lo = uint64(s[0]) | uint64(s[n/2])<<(8*(n/2)) | uint64(s[n-1])<<(8*(n-1))
	}
	return InlineKey(kind, lo, hi, len(s))
}

func bytesOf(s string) []byte  { return unsafe.Slice(unsafe.StringData(s), len(s)) }
func stringOf(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }
func load64(s string) uint64   { return binary.LittleEndian.Uint64(bytesOf(s)) }
func load32(s string) uint64   { return uint64(binary.LittleEndian.Uint32(bytesOf(s))) }

// CheckLength refuses an item over the limit.
func CheckLength(n int) error {
	if n > core.MaxItemBytes {
		return fault.New(core.ErrLimit, "an item of %d bytes is over the limit of %d; count a prefix or a hash of it",
			n, core.MaxItemBytes)
	}
	return nil
}

// CheckColumn refuses a column that holds an item over the limit.
func CheckColumn(c *core.Column) error {
	for _, spelling := range c.Spellings {
		if err := CheckLength(len(spelling.Text())); err != nil {
			return err
		}
	}
	if len(c.Bytes) <= core.MaxItemBytes {
		return nil
	}
	var lengths uint32 // at least the longest
	for _, word := range c.Words {
		lengths |= uint32(word)
	}
	if lengths <= core.MaxItemBytes {
		return nil
	}
	for row, kind := range c.Kinds {
		if length := int(uint32(c.Words[row])); kind >= core.KindDecimal && length > core.MaxItemBytes {
			return CheckLength(length)
		}
	}
	return nil
}

// Kind returns the kind of the key's item.
func (k Key) Kind() core.Kind { return core.Kind(k.Meta & (1<<lengthShift - 1)) }

// Len returns the length of the item's bytes, 0 for an integer or a real.
func (k Key) Len() int { return int(k.Meta & shapeMask >> lengthShift) }

func (k Key) isLong() bool { return k.Meta&shapeMask >= (InlineBytes+1)<<lengthShift }

// differs is zero when two keys are equal but for where their bytes are.
func (k Key) differs(other Key) uint64 {
	return (k.Lo ^ other.Lo) | (k.Hi ^ other.Hi) | (k.Meta^other.Meta)&shapeMask
}

func fold(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	return hi ^ lo
}

func (k Key) hash() uint64 {
	return fold(fold(k.Lo^seeds[0], k.Hi^seeds[1])^k.Meta&shapeMask^seeds[2], seeds[3])
}

// A Value is a key with the bytes of its item, where those do not fit the key.
// It borrows them. The zero Value is NULL.
type Value struct {
	Key
	Long string
}

// BytesValue returns the value of text, a BLOB or a decimal.
func BytesValue(kind core.Kind, b []byte) Value { return stringValue(kind, stringOf(b)) }

func stringValue(kind core.Kind, s string) Value {
	if len(s) <= InlineBytes {
		return Value{Key: BytesKey(kind, s)}
	}
	return Value{BytesKey(kind, s), s}
}

// ValueOf returns an item's value. A whole real counts as that integer, and
// keeps its type as a spelling.
func ValueOf(it core.Item) (v Value, spelling core.Item) {
	switch it.Kind() {
	case core.KindNull:
	case core.KindInt:
		v.Key = IntKey(uint64(it.Int()))
	case core.KindReal:
		f := it.Real()
		if f == math.Trunc(f) && f >= -(1<<63) && f < 1<<63 {
			return Value{Key: IntKey(uint64(int64(f)))}, it
		}
		v.Key = Key{Lo: math.Float64bits(f), Meta: uint64(core.KindReal)}
	default:
		v = stringValue(it.Kind(), it.Text())
	}
	return v, core.Item{}
}

// ValueAt is [ValueOf] for a row of a column.
func ValueAt(c *core.Column, row int) (v Value, spelling core.Item) {
	switch kind := c.Kinds[row]; {
	case kind == core.KindInt:
		v.Key = IntKey(c.Words[row])
	case kind >= core.KindDecimal:
		v = BytesValue(kind, c.BytesAt(row))
	default:
		v, spelling = ValueOf(c.At(row))
	}
	if len(c.Spellings) > 0 && c.Spellings[row].Kind() != core.KindNull {
		spelling = c.Spellings[row]
	}
	return v, spelling
}

// AppendBytes appends the bytes of the value's item: eight little-endian ones
// for an integer or a real.
func (v Value) AppendBytes(dst []byte) []byte {
	switch {
	case v.isLong():
		return append(dst, v.Long...)
	case v.Kind() < core.KindDecimal:
		return binary.LittleEndian.AppendUint64(dst, v.Lo)
	}
	end := len(dst) + v.Len()
	return binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(dst, v.Lo), v.Hi)[:end]
}

// Item returns a copy of the value's item.
func (v Value) Item() core.Item {
	var buffer [InlineBytes]byte
	switch v.Kind() {
	case core.KindInt:
		return core.Int(int64(v.Lo))
	case core.KindReal:
		return core.Real(math.Float64frombits(v.Lo))
	case core.KindText:
		return core.Text(string(v.AppendBytes(buffer[:0])))
	case core.KindBlob:
		return core.Blob(v.AppendBytes(buffer[:0]))
	case core.KindDecimal:
		it, _ := core.Decimal(string(v.AppendBytes(buffer[:0]))) // it came from a decimal item
		return it
	}
	return core.Item{}
}

// FixedHash is [itemhash.Of] of the value's item, and so the same in every process.
func (v Value) FixedHash() uint64 {
	var buffer [InlineBytes]byte
	return itemhash.OfBytes(v.Kind(), v.text(&buffer))
}

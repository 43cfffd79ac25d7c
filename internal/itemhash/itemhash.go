// Package itemhash is the fixed hash of an item, the same in every process and
// every release, and the routing of items to parts by it. States depend on
// both, so neither may change: docs/internals/state-format.md gives them to the bit.
//
// Anyone can compute the hash, so a lookup table must mix in a seed of its own.
package itemhash

import (
	"encoding/binary"
	"math"

	"github.com/zeebo/xxh3"

	"github.com/freqsql/freqsql/core"
)

// Of returns XXH3-64 of an item's bytes, seeded with its kind. A whole real
// hashes as that integer, and NULL as 0.
func Of(it core.Item) uint64 {
	switch kind := it.Kind(); kind {
	case core.KindNull:
		return 0
	case core.KindInt:
		return Int(it.Int())
	case core.KindReal:
		return ofReal(it.Real())
	default:
		return xxh3.HashStringSeed(it.Text(), uint64(kind))
	}
}

// At is [Of] for a row of a column. It does not allocate.
func At(c *core.Column, row int) uint64 {
	switch kind := c.Kinds[row]; kind {
	case core.KindNull:
		return 0
	case core.KindInt:
		return Int(int64(c.Words[row]))
	case core.KindReal:
		return ofReal(math.Float64frombits(c.Words[row]))
	default:
		return xxh3.HashSeed(c.BytesAt(row), uint64(kind))
	}
}

// Int returns the hash of an integer.
func Int(n int64) uint64 { return ofWord(uint64(n), core.KindInt) }

// Text returns the hash of a text.
func Text(s string) uint64 { return xxh3.HashStringSeed(s, uint64(core.KindText)) }

// OfBytes returns the hash of an item given as its kind and its bytes, which for a number are those of its word.
func OfBytes(kind core.Kind, bytes string) uint64 { return xxh3.HashStringSeed(bytes, uint64(kind)) }

func ofReal(f float64) uint64 {
	switch {
	case math.IsNaN(f):
		return 0
	case f == math.Trunc(f) && f >= -(1<<63) && f < 1<<63:
		return Int(int64(f))
	}
	return ofWord(math.Float64bits(f), core.KindReal)
}

func ofWord(word uint64, kind core.Kind) uint64 {
	var b [8]byte
	binary.LittleEndian.PutUint64(b[:], word)
	return xxh3.HashSeed(b[:], uint64(kind))
}

// Part returns which of so many parts a hash falls to, from 0. Parts nest: where
// g divides p, Part(h, g) is Part(h, p) / (p/g).
func Part(hash uint64, parts int) int { return int((hash >> 32) * uint64(parts) >> 32) }

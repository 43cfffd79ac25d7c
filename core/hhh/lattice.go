package hhh

import (
	"encoding/binary"
	"iter"
	"sync"
	"unsafe"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/weights"
)

// A lattice has the dimension of each column.
//
// A prefix is counted under a key. One or two IPv4 addresses pack into an
// integer. Any other prefix is a BLOB of fields: a length and bytes for each column.
type lattice []dimension

type (
	node  [MaxColumns]level
	shape [MaxColumns]reach
	parts [MaxColumns]part
)

func latticeOf(c Config) lattice {
	l := make(lattice, len(c.Columns))
	for i, h := range c.Columns {
		l[i] = dimensionOf(h, c)
	}
	return l
}

// smallestShape is that of IPv4 addresses and of text with no separator.
func (l lattice) smallestShape() (s shape) {
	for i, d := range l {
		if d.hierarchy == IP {
			s[i] = ipv4Bits
		}
	}
	return s
}

func (l lattice) shapeOf(p parts) (s shape) {
	for i, d := range l {
		s[i] = d.reachOf(p[i].bytes)
	}
	return s
}

func (l lattice) fanOut(s shape) int {
	count := 1
	for i, d := range l {
		count *= d.levelCount(s[i])
	}
	return count
}

func (l lattice) checkFanOut(s shape) error {
	if count := l.fanOut(s); count > MaxFanOut {
		return fault.New(core.ErrLimit, "a row has %d prefixes, over the limit of %d; "+
			"raise step, or count fewer columns or shorter paths", count, MaxFanOut)
	}
	return nil
}

func (l lattice) nodesOf(s shape) iter.Seq[node] {
	return func(yield func(node) bool) {
		for rest := range l.fanOut(s) {
			var n node
			for i, d := range l {
				count := d.levelCount(s[i])
				n[i], rest = d.levelAt(s[i], rest%count), rest/count
			}
			if !yield(n) {
				return
			}
		}
	}
}

// packs reports whether the prefixes of a node have integer keys.
func (l lattice) packs(n node) bool {
	for i, d := range l {
		if d.hierarchy != IP || n[i] >= ipv6Root {
			return false
		}
	}
	return len(l) <= 2
}

// mask returns the bits that a node keeps of an integer key.
func (l lattice) mask(n node) (mask uint64) {
	for i := range l {
		mask = mask<<32 | uint64(^(^uint32(0) >> n[i]))
	}
	return mask
}

func appendField(dst []byte, bytes string) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(bytes))), bytes...)
}

func cutField(key string) (field, rest string, ok bool) {
	length, size := binary.Uvarint(unsafe.Slice(unsafe.StringData(key), len(key)))
	if size <= 0 || length > uint64(len(key)-size) {
		return "", "", false
	}
	return key[size:][:length], key[size:][length:], true
}

func (p parts) node() (n node) {
	for i := range p {
		n[i] = p[i].level
	}
	return n
}

func (l lattice) keyOf(p parts) core.Item {
	var buffer [64]byte
	key := buffer[:0]
	if l.packs(p.node()) {
		word := uint64(0)
		for i := range l {
			word = word<<32 | uint64(binary.BigEndian.Uint32([]byte(p[i].bytes)))
		}
		return core.Int(int64(word))
	}
	for i := range l {
		key = appendField(key, p[i].bytes)
	}
	return core.Blob(key)
}

// partsOf is the inverse of keyOf. It reports whether the key has a field for each column.
func (l lattice) partsOf(n node, key core.Item) (p parts, ok bool) {
	if key.Kind() == core.KindInt {
		packed := string(binary.BigEndian.AppendUint64(nil, uint64(key.Int())))
		for i := range l {
			p[i] = part{n[i], packed[max(8-4*(len(l)-i), 0):][:4]}
		}
		return p, true
	}
	rest := key.Text()
	for i := range l {
		p[i].level = n[i]
		p[i].bytes, rest, ok = cutField(rest)
		if !ok {
			return p, false
		}
	}
	return p, true
}

var leafColumns = sync.Pool{New: func() any { return new(core.Column) }}

// encodeRows sets leaves to the key of each row, or NULL for one that is
// skipped. It returns the number of the others, and of those skipped as invalid.
func (l lattice) encodeRows(
	leaves *core.Column, columns []*core.Column, weightColumn *core.Column, skipInvalid bool,
) (counted, invalid int, err error) {
	leaves.Reset()
	mayPack := l.packs(node{})
	for row := range columns[0].Len() {
		if mayPack && !weights.IsNull(weightColumn, row) {
			if word, ok := quickKey(columns, row); ok {
				leaves.Kinds = append(leaves.Kinds, core.KindInt)
				leaves.Words = append(leaves.Words, word)
				counted++
				continue
			}
		}
		key, err := l.leafKey(columns, weightColumn, row)
		if err != nil && !skipInvalid {
			return 0, 0, err
		}
		if err != nil {
			invalid++
		}
		leaves.Append(key)
		if key.Kind() != core.KindNull {
			counted++
		}
	}
	return counted, invalid, keyset.CheckColumn(leaves)
}

func quickKey(columns []*core.Column, row int) (word uint64, ok bool) {
	for _, c := range columns {
		address, ok := quickIPv4(c, row)
		if !ok {
			return 0, false
		}
		word = word<<32 | uint64(address)
	}
	return word, true
}

func (l lattice) leafKey(columns []*core.Column, weightColumn *core.Column, row int) (_ core.Item, err error) {
	for _, c := range columns {
		if c.Kinds[row] == core.KindNull || weights.IsNull(weightColumn, row) {
			return core.Item{}, nil
		}
	}
	var p parts
	for i, d := range l {
		p[i], err = d.leafOf(columns[i].At(row))
		if err != nil {
			return core.Item{}, err
		}
	}
	if len(l) > 1 {
		if err := l.checkFanOut(l.shapeOf(p)); err != nil {
			return core.Item{}, err
		}
	}
	return l.keyOf(p), nil
}

package gms

import (
	"encoding/binary"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"unicode/utf8"
	"unsafe"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/freqsql/freqsql/core"
)

// A collation folds text to a key, so that two texts have one key just when
// GROUP BY puts them together, which it does if their runes have the same
// weights. It does not ignore trailing spaces, even under PAD SPACE.
//
// The engine's weight strings take four bytes and a call for each rune. Here a
// weight that an ASCII character has is written as the last such character, so
// that most text folds by table to its lower case. Any other weight takes 2, 3
// or 5 bytes, of which the first gives the length. States store these keys, so
// the encoding must never change.
type collation struct {
	name     string
	weight   sql.CollationSorter
	ascii    [utf8.RuneSelf]byte
	byWeight map[int32]byte
	codes    [1 << 16]atomic.Uint64 // by rune; 0 until first needed
}

// collations has a *collation for each name in use.
var collations sync.Map

// collationOf returns nil for a type whose values are equal only if their bytes are.
func collationOf(t sql.Type) *collation {
	text, ok := t.(sql.StringType)
	if !ok {
		return nil
	}
	return collationByID(text.Collation())
}

func collationByID(id sql.CollationID) *collation {
	isBinary := id == sql.Collation_Unspecified || id == sql.Collation_binary || strings.HasSuffix(id.Name(), "_bin")
	if isBinary || id.Sorter() == nil {
		return nil
	}
	if known, ok := collations.Load(id.Name()); ok {
		return known.(*collation)
	}
	c := &collation{name: id.Name(), weight: id.Sorter(), byWeight: map[int32]byte{}}
	for char := range byte(utf8.RuneSelf) {
		c.byWeight[c.weight(rune(char))] = char
	}
	for char := range c.ascii {
		c.ascii[char] = c.byWeight[c.weight(rune(char))]
	}
	collations.Store(c.name, c)
	return c
}

// foldByName is the Fold of a udf.Env.
func foldByName(name string, item core.Item) (core.Item, bool) {
	id, err := sql.ParseCollation("", name, false)
	if err != nil {
		return item, false
	}
	c := collationByID(id)
	if c == nil {
		return item, false
	}
	return core.Text(string(c.appendKey(nil, item.Text()))), true
}

func (c *collation) appendKey(key []byte, text string) []byte {
	start := len(key)
	key = slices.Grow(key, len(text))
	room, plain := key[start:start+len(text)], 0
	for ; plain < len(text) && text[plain] < utf8.RuneSelf; plain++ {
		room[plain] = c.ascii[text[plain]]
	}
	key = key[:start+plain]
	for _, r := range text[plain:] {
		code := c.code(r)
		key = binary.LittleEndian.AppendUint64(key, code)[:len(key)+int(code>>lengthShift)]
	}
	return key
}

// A code is the key of one rune: its bytes from the low end, and their number in the top byte.
const lengthShift = 56

func (c *collation) code(r rune) uint64 {
	if int(r) >= len(c.codes) {
		return c.encode(r)
	}
	code := c.codes[r].Load()
	if code == 0 {
		code = c.encode(r)
		c.codes[r].Store(code)
	}
	return code
}

func (c *collation) encode(r rune) uint64 {
	weight := c.weight(r)
	char, likeASCII := c.byWeight[weight]
	var code [8]byte
	switch w := uint32(weight); {
	case likeASCII:
		code = [8]byte{char, 7: 1}
	case w < 1<<14:
		code = [8]byte{0x80 | byte(w>>8), byte(w), 7: 2}
	case w < 1<<21:
		code = [8]byte{0xc0 | byte(w>>16), byte(w >> 8), byte(w), 7: 3}
	default:
		code = [8]byte{0xe0, byte(w >> 24), byte(w >> 16), byte(w >> 8), byte(w), 7: 5}
	}
	return binary.LittleEndian.Uint64(code[:])
}

// appendTo adds text to a column under its key.
func (c *collation) appendTo(column *core.Column, text string) {
	start := len(column.Bytes)
	folded := c.appendKey(column.Bytes, text) // in the place where the column will put it, to need no other memory
	column.Bytes = folded[:start]
	key := unsafe.String(unsafe.SliceData(folded[start:]), len(folded)-start)
	if key == text {
		column.Append(core.Text(text))
	} else {
		column.AppendSpelled(core.Text(key), core.Text(text))
	}
}

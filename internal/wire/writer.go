package wire

import (
	"encoding/binary"
	"math"

	"github.com/freqsql/freqsql/core"
)

// spelledFlag, in an item's kind byte, says that its spelling follows it.
const spelledFlag = 0x80

// A Writer appends the body of a state.
type Writer struct {
	data  []byte
	start int
}

// Uint appends an unsigned varint.
func (w *Writer) Uint(n uint64) { w.data = binary.AppendUvarint(w.data, n) }

// Size appends a length or a parameter that is not negative.
func (w *Writer) Size(n int) { w.Uint(uint64(n)) }

// Int appends a zigzag varint.
func (w *Writer) Int(n int64) { w.data = binary.AppendVarint(w.data, n) }

// Bool appends one byte.
func (w *Writer) Bool(b bool) {
	if b {
		w.Uint(1)
	} else {
		w.Uint(0)
	}
}

// Word appends eight bytes, little-endian.
func (w *Writer) Word(n uint64) { w.data = binary.LittleEndian.AppendUint64(w.data, n) }

// Float appends the bits of f.
func (w *Writer) Float(f float64) { w.Word(math.Float64bits(f)) }

// String appends a length and bytes.
func (w *Writer) String(s string) {
	w.Size(len(s))
	w.data = append(w.data, s...)
}

// Item appends a key, and its spelling unless that is NULL.
func (w *Writer) Item(key, spelling core.Item) {
	if spelling.Kind() == core.KindNull {
		w.plainItem(key, 0)
		return
	}
	w.plainItem(key, spelledFlag)
	w.plainItem(spelling, 0)
}

func (w *Writer) plainItem(it core.Item, flags byte) {
	w.data = append(w.data, byte(it.Kind())|flags)
	switch it.Kind() {
	case core.KindInt:
		w.Int(it.Int())
	case core.KindReal:
		w.Float(it.Real())
	default:
		w.String(it.Text())
	}
}

package pgexpr

import (
	"encoding/binary"
	"slices"

	"github.com/jackc/pgx/v5/pgtype"
)

// A Batch holds rows of a program's columns, as text. The zero Batch is empty.
type Batch struct {
	columns     [][]byte // the elements of an array for each, as the server's binary format has them
	rows, bytes int
}

const nullLength = ^uint32(0)

// Append copies a row, in which nil is NULL.
func (b *Batch) Append(row [][]byte) {
	if b.rows == 0 && len(b.columns) != len(row) {
		b.columns = make([][]byte, len(row))
	}
	for i, text := range row {
		length := uint32(len(text))
		if text == nil {
			length = nullLength
		}
		b.columns[i] = append(binary.BigEndian.AppendUint32(b.columns[i], length), text...)
		b.bytes += len(text)
	}
	b.rows++
}

// Reset empties the batch, and keeps its memory.
func (b *Batch) Reset() {
	for i := range b.columns {
		b.columns[i] = b.columns[i][:0]
	}
	b.rows, b.bytes = 0, 0
}

// Len is the number of rows.
func (b *Batch) Len() int { return b.rows }

// Bytes is the length of all their text.
func (b *Batch) Bytes() int { return b.bytes }

// arrays returns each column as a text[] in the server's binary format.
func (b *Batch) arrays() [][]byte {
	const dimensions, flags, firstIndex = 1, 0, 1
	var header []byte
	for _, field := range []uint32{dimensions, flags, pgtype.TextOID, uint32(b.rows), firstIndex} {
		header = binary.BigEndian.AppendUint32(header, field)
	}
	arrays := make([][]byte, len(b.columns))
	for i, elements := range b.columns {
		arrays[i] = slices.Concat(header, elements)
	}
	return arrays
}

// An Outcome is what a program gives for one row. The zero Outcome is that of a row which the filter leaves out.
type Outcome struct {
	// Values has the text of each, or nil for NULL. It is itself nil unless the row counts.
	Values [][]byte
	// Err is why an expression failed. It comes from the row's values, so the same row always fails.
	Err error
}

// An Arena copies many small rows with few allocations.
type Arena struct {
	text   []byte
	values [][]byte
}

// CopyRow returns a copy that is never nil.
func (a *Arena) CopyRow(row [][]byte) [][]byte {
	const textBlock, valuesBlock = 16 << 10, 512
	if a.values == nil || cap(a.values)-len(a.values) < len(row) {
		a.values = make([][]byte, 0, max(valuesBlock, len(row)))
	}
	first := len(a.values)
	for _, text := range row {
		if text == nil {
			a.values = append(a.values, nil)
			continue
		}
		if a.text == nil || cap(a.text)-len(a.text) < len(text) {
			a.text = make([]byte, 0, max(textBlock, len(text)))
		}
		start := len(a.text)
		a.text = append(a.text, text...)
		a.values = append(a.values, slices.Clip(a.text[start:]))
	}
	return slices.Clip(a.values[first:])
}

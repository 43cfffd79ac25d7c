package grouping

import (
	"encoding/binary"

	"github.com/freqsql/freqsql/core"
)

// appendKey writes a row's keys so that their bytes compare as the values do.
func appendKey(to []byte, columns []core.Column, keys []Key, row int) []byte {
	const sign = 1 << 63
	for _, key := range keys {
		column, start := &columns[key.Column], len(to)
		kind, word := column.Kinds[row], column.Words[row]
		to = append(to, byte(kind)) // NULL has the lowest number
		switch {
		case kind == core.KindText:
			to = append(append(to, column.BytesAt(row)...), 0)
		case kind == core.KindReal && word&sign != 0:
			to = binary.BigEndian.AppendUint64(to, ^word)
		case kind != core.KindNull:
			to = binary.BigEndian.AppendUint64(to, word^sign)
		}
		if key.Descending {
			for i := start; i < len(to); i++ {
				to[i] = ^to[i]
			}
		}
	}
	return to
}

// appendRow writes a row's number, and for each column a kind and then the value's word or its text.
func appendRow(to []byte, columns []core.Column, read []int, row int, rowid uint64) []byte {
	to = binary.LittleEndian.AppendUint64(to, rowid)
	for _, i := range read {
		column := &columns[i]
		kind := column.Kinds[row]
		to = append(to, byte(kind))
		if kind == core.KindText {
			text := column.BytesAt(row)
			to = binary.LittleEndian.AppendUint32(to, uint32(len(text)))
			to = append(to, text...)
		} else {
			to = binary.LittleEndian.AppendUint64(to, column.Words[row])
		}
	}
	return to
}

// decodeRows adds what appendRow wrote to the sorter's batch.
func (s *Sorter) decodeRows(rows []byte) {
	for len(rows) > 0 {
		s.rowids = append(s.rowids, binary.LittleEndian.Uint64(rows))
		rows = rows[8:]
		for _, i := range s.read {
			column, kind := &s.columns[i], core.Kind(rows[0])
			column.Kinds = append(column.Kinds, kind)
			if kind == core.KindText {
				length := binary.LittleEndian.Uint32(rows[1:])
				column.Words = append(column.Words, uint64(len(column.Bytes))<<32|uint64(length))
				column.Bytes = append(column.Bytes, rows[5:5+length]...)
				rows = rows[5+length:]
			} else {
				column.Words = append(column.Words, binary.LittleEndian.Uint64(rows[1:]))
				rows = rows[9:]
			}
		}
	}
}

package live

import (
	"encoding/binary"
	"hash/crc32"
	"math"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
)

// Every later release must read these bytes. Numbers are zigzag varints, and bytes follow their length.
//
//	entry    change..., and their CRC-32 in four bytes, little-endian
//	change   the group's id, its net rows, its oldest pane, and as bytes: batch...
//	batch    the pane, 1 to subtract or 0, and for each of the call's arguments: values, spellings
//	values   how many, and for each its core.Kind and then its bytes, or else its word; likewise spellings

func appendBytes(dst, data []byte) []byte {
	return append(binary.AppendVarint(dst, int64(len(data))), data...)
}

func appendBatch(dst []byte, pane int64, subtract bool, columns []core.Column) []byte {
	var sign int64
	if subtract {
		sign = 1
	}
	dst = binary.AppendVarint(dst, pane)
	dst = binary.AppendVarint(dst, sign)
	for i := range columns {
		dst = appendValues(dst, &columns[i])
		dst = appendValues(dst, core.ColumnOf(columns[i].Spellings...))
	}
	return dst
}

func appendValues(dst []byte, column *core.Column) []byte {
	dst = binary.AppendVarint(dst, int64(column.Len()))
	for row, kind := range column.Kinds {
		dst = binary.AppendVarint(dst, int64(kind))
		if kind >= core.KindDecimal {
			dst = appendBytes(dst, column.BytesAt(row))
		} else {
			dst = binary.AppendVarint(dst, int64(column.Words[row]))
		}
	}
	return dst
}

func appendChange(dst []byte, g *group) []byte {
	oldest := int64(math.MaxInt64)
	for at := range g.panes {
		oldest = min(oldest, at)
	}
	dst = appendBytes(dst, []byte(g.id))
	dst = binary.AppendVarint(dst, g.rows)
	dst = binary.AppendVarint(dst, oldest)
	return appendBytes(dst, g.saved.batches)
}

func sealEntry(changes []byte) []byte {
	return binary.LittleEndian.AppendUint32(changes, crc32.ChecksumIEEE(changes))
}

var errCorruptJournal = fault.New(core.ErrCorrupt, "an entry of the journal is corrupt")

// A groupChange is one group's part of an entry.
type groupChange struct {
	entry, rows, oldestPane int64
	batches                 []byte
}

// A Journal has the stored entries of one summary, to restore its groups with. The zero Journal is empty.
type Journal struct {
	changes map[string][]groupChange // by the group's id
}

// Add takes the entries in the order of their numbers. It keeps data, which must not change.
func (j *Journal) Add(entry int64, data []byte) error {
	if j.changes == nil {
		j.changes = map[string][]groupChange{}
	}
	end := len(data) - crc32.Size
	if end < 0 || crc32.ChecksumIEEE(data[:end]) != binary.LittleEndian.Uint32(data[end:]) {
		return errCorruptJournal
	}
	r := journalReader{rest: data[:end]}
	for len(r.rest) > 0 {
		id := string(r.bytes())
		change := groupChange{entry: entry}
		change.rows = r.number()
		change.oldestPane = r.number()
		change.batches = r.bytes()
		j.changes[id] = append(j.changes[id], change)
	}
	return r.err
}

func (c groupChange) replay(g *group, spec *Spec) error {
	r := journalReader{rest: c.batches}
	for len(r.rest) > 0 {
		at := r.number()
		subtract := r.number() == 1
		columns := make([]core.Column, len(spec.Call.Args))
		for i := range columns {
			columns[i] = r.values()
			spellings := r.values()
			for row := range spellings.Len() {
				columns[i].Spellings = append(columns[i].Spellings, spellings.At(row))
			}
		}
		if r.err != nil {
			return r.err
		}
		if err := g.paneAt(at, spec).count(columns, subtract); err != nil {
			return fault.New(core.ErrCorrupt, "an entry of the journal cannot be counted: %v", err)
		}
	}
	g.dropPanesBefore(c.oldestPane)
	g.rows = c.rows
	return nil
}

// A journalReader gives zeros after its first error.
type journalReader struct {
	rest []byte
	err  error
}

func (r *journalReader) fail() {
	r.rest = nil
	r.err = errCorruptJournal
}

func (r *journalReader) number() int64 {
	n, size := binary.Varint(r.rest)
	if size <= 0 {
		r.fail()
		return 0
	}
	r.rest = r.rest[size:]
	return n
}

// length reads how many things follow, each of at least a byte.
func (r *journalReader) length() int {
	n := r.number()
	if n < 0 || n > int64(len(r.rest)) {
		r.fail()
		return 0
	}
	return int(n)
}

func (r *journalReader) bytes() []byte {
	n := r.length()
	data := r.rest[:n]
	r.rest = r.rest[n:]
	return data
}

func (r *journalReader) values() (column core.Column) {
	for range r.length() {
		var word uint64
		kind := core.Kind(r.number())
		switch {
		case kind > core.KindBlob:
			r.fail()
		case kind >= core.KindDecimal:
			data := r.bytes()
			word = uint64(len(column.Bytes))<<32 | uint64(len(data))
			column.Bytes = append(column.Bytes, data...)
		default:
			word = uint64(r.number())
		}
		column.Kinds = append(column.Kinds, kind)
		column.Words = append(column.Words, word)
	}
	return column
}

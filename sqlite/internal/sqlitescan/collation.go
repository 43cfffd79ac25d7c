package sqlitescan

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"unicode/utf16"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
)

// A collation is one of SQLite's three ways to compare text. A scan's connections know no other.
type collation string

const (
	binaryCollation collation = "BINARY"
	noCaseCollation collation = "NOCASE"
	rtrimCollation  collation = "RTRIM"
)

// A textOrder is how a database compares the text of a column.
type textOrder struct {
	collation collation
	encoding  string // as PRAGMA encoding names it
}

// findTextOrder tries the collation out, since no pragma gives that of a view's column.
// A UNION drops duplicates by the collation of its first SELECT.
func findTextOrder(ctx context.Context, r reader, table, column string) (textOrder, error) {
	const probe = `SELECT
  (SELECT count(*) = 1 FROM (SELECT %[1]s FROM %[2]s WHERE 0 UNION SELECT 'a' UNION SELECT 'A')),
  (SELECT count(*) = 1 FROM (SELECT %[1]s FROM %[2]s WHERE 0 UNION SELECT 'a' UNION SELECT 'a ')),
  (SELECT encoding FROM pragma_encoding)`
	order := textOrder{collation: binaryCollation}
	var ignoresCase, ignoresSpaces bool
	row := r.QueryRowContext(ctx, fmt.Sprintf(probe, quote(column), quote(table)))
	err := row.Scan(&ignoresCase, &ignoresSpaces, &order.encoding)
	switch {
	case err != nil:
		return textOrder{}, fmt.Errorf("cannot group by %s: %w", column, err)
	case ignoresCase:
		order.collation = noCaseCollation
	case ignoresSpaces:
		order.collation = rtrimCollation
	}
	return order, nil
}

// keys returns a column whose rows have the same bytes wherever the collation finds the values equal.
// It may build that in scratch.
func (c collation) keys(values, scratch *core.Column) *core.Column {
	if c == binaryCollation {
		return values
	}
	scratch.Reset()
	columnar.Append(scratch, values)
	for row, kind := range scratch.Kinds {
		if kind != core.KindText {
			continue
		}
		text := scratch.BytesAt(row)
		if c == noCaseCollation {
			foldCase(text)
		} else {
			spaces := len(text) - len(bytes.TrimRight(text, " "))
			scratch.Words[row] -= uint64(spaces) // the length is in the low bits
		}
	}
	return scratch
}

// foldCase follows NOCASE, which knows only ASCII, and compares nothing after a zero byte but the length.
func foldCase(text []byte) {
	for i, b := range text {
		if b == 0 {
			clear(text[i:])
			return
		}
		if 'A' <= b && b <= 'Z' {
			text[i] += 'a' - 'A'
		}
	}
}

// sortKey returns an item that sorts where SQLite sorts the key. BINARY compares text in the
// database's encoding, and the other collations in UTF-8.
func (o textOrder) sortKey(key core.Item) core.Item {
	if key.Kind() != core.KindText || o.collation != binaryCollation || o.encoding == "UTF-8" {
		return key
	}
	var byteOrder binary.AppendByteOrder = binary.LittleEndian
	if o.encoding == "UTF-16be" {
		byteOrder = binary.BigEndian
	}
	var encoded []byte
	for _, unit := range utf16.Encode([]rune(key.Text())) {
		encoded = byteOrder.AppendUint16(encoded, unit)
	}
	return core.Text(string(encoded))
}

package livetable

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"math"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
)

// A change adds one row to a pane of a group, or takes it back.
type change struct {
	subtract bool
	group    *groupKey
	pane     int64
	// due is the row's time in Unix microseconds if the call decays, and otherwise 0.
	due int64
	// encoded has the sign and the arguments, as a batch stores them.
	encoded string
	// isSkipped says that it cannot be counted. It then has only a sign and a pane.
	isSkipped bool
}

// noPane is that of a row whose time is not known. It never leaves the window.
const noPane = math.MaxInt64

func (c *change) sign() int64 {
	if c.subtract {
		return -1
	}
	return 1
}

// A groupKey is a value of group_by. Its id is the same for all values that are equal.
type groupKey struct {
	id    string
	value core.Item
}

// appendGroupID is part of the stored format. The id of NULL is empty.
func (t *Table) appendGroupID(id []byte, v sqlitehost.Value) []byte {
	const longest, hashed = 64, 0xff
	if real := math.Float64frombits(v.Word); v.Kind == core.KindReal && real == math.Trunc(real) &&
		real >= math.MinInt64 && real < math.MaxInt64 {
		v = sqlitehost.Value{Kind: core.KindInt, Word: uint64(int64(real))}
	}
	switch {
	case v.Kind == core.KindNull:
		return id
	case v.Kind == core.KindText && t.groupCollation == "NOCASE":
		v.Bytes = []byte(lowerASCII(string(v.Bytes)))
	case v.Kind == core.KindText && t.groupCollation == "RTRIM":
		v.Bytes = bytes.TrimRight(v.Bytes, " ")
	}
	id = appendValue(id, v)
	if len(id) <= longest {
		return id
	}
	sum := sha256.Sum256(id)
	return append(append(id[:0], hashed), sum[:]...)
}

func appendValue(dst []byte, v sqlitehost.Value) []byte {
	dst = append(dst, byte(v.Kind))
	switch v.Kind {
	case core.KindInt, core.KindReal:
		return binary.AppendVarint(dst, int64(v.Word))
	case core.KindText, core.KindBlob:
		return append(binary.AppendVarint(dst, int64(len(v.Bytes))), v.Bytes...)
	}
	return dst
}

var errCorruptBatch = fault.New(core.ErrCorrupt, "a batch of its rows is corrupt")

// cutValue reads what appendValue wrote.
func cutValue(encoded string) (_ core.Item, rest string, err error) {
	if encoded == "" {
		return core.Item{}, "", errCorruptBatch
	}
	kind := core.Kind(encoded[0])
	if kind == core.KindNull {
		return core.Item{}, encoded[1:], nil
	}
	number, size := binary.Varint([]byte(encoded[1:min(len(encoded), 1+binary.MaxVarintLen64)]))
	rest = encoded[1+max(size, 0):]
	hasBytes := number >= 0 && number <= int64(len(rest))
	switch {
	case size <= 0:
	case kind == core.KindInt:
		return core.Int(number), rest, nil
	case kind == core.KindReal:
		return core.Real(math.Float64frombits(uint64(number))), rest, nil
	case kind == core.KindText && hasBytes:
		return core.Text(rest[:number]), rest[number:], nil
	case kind == core.KindBlob && hasBytes:
		return core.Blob([]byte(rest[:number])), rest[number:], nil
	}
	return core.Item{}, "", errCorruptBatch
}

// countEncoded counts a batch, or one change. With asAdded it takes no row back.
func (t *Table) countEncoded(tally *live.Tally, encoded string, asAdded bool) (err error) {
	var memory [sqlitehost.MaxArgs]core.Item
	arguments := memory[:len(t.arguments)]
	for encoded != "" {
		subtract := encoded[0] != 0 && !asAdded
		encoded = encoded[1:]
		for i := range arguments {
			if t.arguments[i] != nil {
				arguments[i], encoded, err = cutValue(encoded)
			}
			if err != nil {
				return err
			}
		}
		if err := tally.Count(arguments, subtract); err != nil {
			return err
		}
	}
	return nil
}

package decoder

import (
	"math"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
)

type statistics struct {
	// The first two are deprecated. They are in signed order, whatever the type.
	SignedMax string             `thrift:"1,optional"`
	SignedMin string             `thrift:"2,optional"`
	Nulls     thrift.Null[int64] `thrift:"3,optional"`
	Max       string             `thrift:"5,optional"`
	Min       string             `thrift:"6,optional"`
}

// Bounds are what the footer proves about the values of one field in one row group, as a [Column] gives them.
type Bounds struct {
	MayHaveNulls, MayHaveValues bool
	// No value is below Low or above High. Both are NULL if they are not known.
	Low, High core.Item
}

// Bounds returns those of the field at a position.
func (f *File) Bounds(group, position int) Bounds {
	found := Bounds{MayHaveNulls: true, MayHaveValues: true}
	n, rows := f.schema.columns[position], f.groups[group].Rows
	if !n.isFlat() {
		return found
	}
	stats := &f.groups[group].Chunks[n.firstLeaf].Pages.Statistics
	if stats.Nulls.Valid {
		found.MayHaveNulls = stats.Nulls.V != 0 || n.kind() == Real // NaN is read as NULL, and is not counted
		found.MayHaveValues = stats.Nulls.V != rows
	}
	least, greatest := stats.Min, stats.Max
	if !f.hasOrderOfType(n.firstLeaf) || least == "" && greatest == "" {
		if n.isBytes() || n.meaning == unsigned32 {
			return found
		}
		least, greatest = stats.SignedMin, stats.SignedMax
	}
	if low, high, ok := n.boundsOf(least, greatest); ok {
		found.Low, found.High = low, high
	}
	return found
}

// hasOrderOfType reports whether the writer says that it has ordered a leaf's values as their type does.
func (f *File) hasOrderOfType(leaf int) bool {
	if len(f.orders) != len(f.schema.leaves) {
		return false
	}
	_, isOfType := f.orders[leaf].Value.(*format.TypeDefinedOrder)
	return isOfType
}

func (s *scalar) boundsOf(least, greatest string) (low, high core.Item, ok bool) {
	if s.meaning == text {
		lowText, highText := textBounds(least, greatest)
		return core.Text(lowText), core.Text(highText), greatest != "" && least <= greatest
	}
	low, high = s.orderedValue(least), s.orderedValue(greatest)
	ok = low.Kind() != core.KindNull && high.Kind() != core.KindNull
	return low, high, ok && columnar.Compare(core.ColumnOf(low), 0, core.ColumnOf(high), 0) <= 0
}

// orderedValue returns NULL for NaN, and wherever values as they are read may be in another order than as stored.
func (s *scalar) orderedValue(stored string) core.Item {
	var word [1]uint64
	if s.isBytes() || s.width == 0 || len(stored) != s.width || decodePlain(s, word[:], []byte(stored)) != nil {
		return core.Item{}
	}
	var seconds int64
	switch s.meaning {
	case signed, unsigned32:
		return core.Int(int64(s.number(word[0], nil)))
	case float32Bits, float64Bits:
		return core.Real(math.Float64frombits(s.number(word[0], nil)))
	case date:
		seconds = int64(word[0]) * secondsPerDay
	case timestamp:
		seconds = int64(word[0]) / s.perSecond
	default:
		return core.Item{}
	}
	// Times sort as their text does only while the year has four digits.
	const startOfYear1, startOfYear9999 = -62_135_596_800, 253_370_764_800
	spelled, err := s.appendText(nil, word[0], nil)
	isInfinite := int64(word[0]) == math.MaxInt64 || int64(word[0]) == -math.MaxInt64
	if err != nil || isInfinite || seconds < startOfYear1 || seconds > startOfYear9999 {
		return core.Item{}
	}
	return core.Text(string(spelled))
}

// textBounds widens a string's bounds so that they also hold for a value that is not UTF-8, whose escapes
// move it in the order. Every value starts with what the two bounds share, and has its next byte between theirs.
// That is so for truncated bounds too.
func textBounds(least, greatest string) (low, high string) {
	const aboveAnyText = "\xff"
	isNeverEscaped := func(c byte) bool { return ' ' <= c && c <= '~' && c != '\\' }
	kept := 0
	for kept < min(len(least), len(greatest)) && isNeverEscaped(least[kept]) && isNeverEscaped(greatest[kept]) {
		kept++
		if least[kept-1] != greatest[kept-1] {
			break
		}
	}
	return least[:kept], greatest[:kept] + aboveAnyText
}

package core

import (
	"cmp"
	"math"
)

// A Number is a weight or a count: an exact 64-bit integer, or a float. A
// summary's counts are integers until it meets a float weight.
type Number struct {
	bits    uint64
	isFloat bool
}

// Integer returns n as a Number.
func Integer(n int64) Number { return Number{bits: uint64(n)} }

// Float returns f as a Number.
func Float(f float64) Number { return Number{bits: math.Float64bits(f), isFloat: true} }

// IsFloat reports whether n is a float.
func (n Number) IsFloat() bool { return n.isFloat }

// Int returns n, without its fraction if it is a float.
func (n Number) Int() int64 {
	if n.isFloat {
		return int64(math.Float64frombits(n.bits))
	}
	return int64(n.bits)
}

// Float returns the nearest float to n.
func (n Number) Float() float64 {
	if n.isFloat {
		return math.Float64frombits(n.bits)
	}
	return float64(int64(n.bits))
}

// Compare orders two numbers, as floats if either is one.
func (n Number) Compare(other Number) int {
	if n.isFloat || other.isFloat {
		return cmp.Compare(n.Float(), other.Float())
	}
	return cmp.Compare(int64(n.bits), int64(other.bits))
}

// Item returns n as an integer or real item.
func (n Number) Item() Item {
	if n.isFloat {
		return Real(n.Float())
	}
	return Int(int64(n.bits))
}

func (n Number) String() string { return n.Item().String() }

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) { return n.Item().MarshalJSON() }

// Bounds is an item's count with its error bar: Low ≤ true count ≤ High, and
// Count is the best estimate between them.
type Bounds struct {
	Count, Low, High Number
}

// An Entry is one item of an answer.
type Entry struct {
	Item Item
	Bounds
	// Certain reports that the item belongs in the answer whatever the error.
	Certain bool
}

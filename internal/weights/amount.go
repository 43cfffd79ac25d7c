package weights

import (
	"math"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/wire"
)

// An Amount is a sum of weights that is not negative: an integer, or the bits
// of a float. Such floats order as their bits do, so only adding and
// subtracting need to know which.
type Amount = uint64

// A Mode says which of the two a summary's amounts are.
type Mode struct{ Real bool }

// ToReal turns an integer amount into a float one.
func ToReal(a Amount) Amount { return math.Float64bits(float64(a)) }

// Add returns a + b.
func (m Mode) Add(a, b Amount) Amount {
	if m.Real {
		return math.Float64bits(math.Float64frombits(a) + math.Float64frombits(b))
	}
	return a + b
}

// Sub returns a − b, or 0 where b is larger.
func (m Mode) Sub(a, b Amount) Amount {
	if m.Real {
		return math.Float64bits(math.Float64frombits(a) - math.Float64frombits(min(a, b)))
	}
	return a - min(a, b)
}

// Net returns a − b with its sign.
func (m Mode) Net(a, b Amount) core.Number {
	if m.Real {
		return core.Float(math.Float64frombits(a) - math.Float64frombits(b))
	}
	return core.Integer(int64(a - b))
}

// Split returns the size and sign of a weight, which is an integer unless m is real.
func (m Mode) Split(w core.Number) (size Amount, negative bool) {
	if m.Real {
		return math.Float64bits(math.Abs(w.Float())), w.Float() < 0
	}
	if n := w.Int(); n < 0 {
		return -uint64(n), true
	}
	return uint64(w.Int()), false
}

// Fits reports whether an amount is within the range of a count. Floats stop
// well short of infinity, so that sums of a few counts stay finite.
func (m Mode) Fits(a Amount) bool {
	if m.Real {
		return a <= math.Float64bits(1e300)
	}
	return a <= math.MaxInt64
}

// Write appends an amount to a state.
func (m Mode) Write(w *wire.Writer, a Amount) {
	if m.Real {
		w.Word(a)
	} else {
		w.Uint(a)
	}
}

// Read reads an amount from a state.
func (m Mode) Read(r *wire.Reader) (a Amount) {
	if m.Real {
		a = r.Word()
	} else {
		a = r.Uint()
	}
	if !r.Check(m.Fits(a), "a count is out of range") {
		return 0
	}
	return a
}

// Totals sums the positive and the negative weights apart. No count of a
// summary is larger, so checking the totals first rules out every overflow.
type Totals struct {
	Mode
	Added, Subtracted Amount
}

// Net returns the sum of all weights.
func (t Totals) Net() core.Number { return t.Balance(t.Added, t.Subtracted) }

// AsReal returns the totals as floats.
func (t Totals) AsReal() Totals {
	if t.Real {
		return t
	}
	return Totals{Mode{Real: true}, ToReal(t.Added), ToReal(t.Subtracted)}
}

// Plus returns the totals with one more weight.
func (t Totals) Plus(w core.Number) (Totals, error) {
	if w.IsFloat() {
		if _, err := finite(w.Float()); err != nil {
			return t, err
		}
		t = t.AsReal()
	}
	size, negative := t.Split(w)
	if negative {
		t.Subtracted = t.Add(t.Subtracted, size)
	} else {
		t.Added = t.Add(t.Added, size)
	}
	return t, t.check()
}

// PlusOnes returns the totals with so many weights of 1. A float takes them one
// at a time, so that its rounding does not depend on the size of a batch.
func (t Totals) PlusOnes(rows int) (Totals, error) {
	if !t.Real {
		return t.Plus(core.Integer(int64(rows)))
	}
	for range rows {
		t.Added = t.Add(t.Added, ToReal(1))
	}
	return t, t.check()
}

// Merged returns the sum of two totals.
func (t Totals) Merged(other Totals) (Totals, error) {
	if t.Real || other.Real {
		t, other = t.AsReal(), other.AsReal()
	}
	t.Added, t.Subtracted = t.Add(t.Added, other.Added), t.Add(t.Subtracted, other.Subtracted)
	return t, t.check()
}

func (t Totals) check() error {
	switch {
	case t.Fits(max(t.Added, t.Subtracted)):
		return nil
	case t.Real:
		return fault.New(core.ErrOverflow, "overflow: the weights sum to more than 1e300; scale them down")
	}
	return fault.New(core.ErrOverflow, "integer overflow: the weights sum to more than %d; cast weight to a real",
		int64(math.MaxInt64))
}

// PlusColumn returns the totals with the weights of the rows in which neither
// the item nor the weight is NULL, and the number of those rows.
func (t Totals) PlusColumn(items, weights *core.Column) (_ Totals, counted int, err error) {
	for row, kind := range items.Kinds {
		if kind == core.KindNull || IsNull(weights, row) {
			continue
		}
		w, err := At(weights, row)
		if err != nil {
			return t, 0, err
		}
		t, err = t.Plus(w)
		if err != nil {
			return t, 0, err
		}
		counted++
	}
	return t, counted, nil
}

// AddRowCounts sums two numbers of rows, stopping at math.MaxInt64.
func AddRowCounts(a, b int64) int64 { return a + min(b, math.MaxInt64-a) }

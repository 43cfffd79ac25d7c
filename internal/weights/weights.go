// Package weights reads a column of weights, and does arithmetic on sums that
// are exact integers until a real weight turns them into floats.
package weights

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
)

// Parse returns the weight that an item which is not NULL stands for.
func Parse(it core.Item) (core.Number, error) {
	switch it.Kind() {
	case core.KindInt:
		return core.Integer(it.Int()), nil
	case core.KindReal:
		return finite(it.Real())
	case core.KindDecimal, core.KindText:
		text := strings.TrimSpace(it.Text())
		if strings.Trim(text, "0123456789+-.eE") != "" {
			break
		}
		n, err := strconv.ParseInt(text, 10, 64)
		if err == nil {
			return core.Integer(n), nil
		}
		if errors.Is(err, strconv.ErrRange) && !strings.ContainsAny(text, ".eE") {
			return core.Number{}, fault.New(core.ErrOverflow, "weight %s overflows a 64-bit integer; cast it to a real",
				it.Quoted())
		}
		if f, err := strconv.ParseFloat(text, 64); err == nil {
			return core.Float(f), nil
		}
	}
	if strings.Contains(it.Text(), "=") {
		return core.Number{}, fault.New(core.ErrInvalid,
			"weight is %s; want a number. Options come last, and must be the same in every row",
			it.Quoted())
	}
	return core.Number{}, fault.New(core.ErrInvalid, "weight is %s; want a finite number", it.Quoted())
}

func finite(f float64) (core.Number, error) {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return core.Number{}, fault.New(core.ErrInvalid, "weight is %v; want a finite number", f)
	}
	return core.Float(f), nil
}

// At returns the weight of a row that is not NULL. A nil column gives 1.
func At(c *core.Column, row int) (core.Number, error) {
	switch {
	case c == nil:
		return core.Integer(1), nil
	case c.Kinds[row] == core.KindInt:
		return core.Integer(int64(c.Words[row])), nil
	case c.Kinds[row] == core.KindReal:
		return finite(math.Float64frombits(c.Words[row]))
	}
	return Parse(c.At(row))
}

// IsNull reports whether a row has no weight, and so is skipped.
func IsNull(c *core.Column, row int) bool { return c != nil && c.Kinds[row] == core.KindNull }

// SameLength refuses a column that is given and does not have so many rows.
func SameLength(name string, c *core.Column, rows int) error {
	if c != nil && c.Len() != rows {
		return fault.New(core.ErrInvalid, "%d %s for %d items; want one for each", c.Len(), name, rows)
	}
	return nil
}

// AllOnes spots no weights, or the weight of 1 that stands before the options of a SQL call.
func AllOnes(c *core.Column) bool {
	if c == nil {
		return true
	}
	for row, word := range c.Words {
		if word != 1 || c.Kinds[row] != core.KindInt {
			return false
		}
	}
	return true
}

// Negated returns the opposite of each weight, or NULL where it or its item is NULL.
func Negated(c, items *core.Column) (*core.Column, error) {
	if err := SameLength("weights", c, items.Len()); err != nil {
		return nil, err
	}
	negated := new(core.Column)
	for row, kind := range items.Kinds {
		if kind == core.KindNull || IsNull(c, row) {
			negated.Append(core.Item{})
			continue
		}
		switch w, err := At(c, row); {
		case err != nil:
			return nil, err
		case w.IsFloat():
			negated.Append(core.Real(-w.Float()))
		case w.Int() == math.MinInt64:
			return nil, fault.New(core.ErrOverflow, "integer overflow: the weight %v has no opposite", w)
		default:
			negated.Append(core.Int(-w.Int()))
		}
	}
	return negated, nil
}

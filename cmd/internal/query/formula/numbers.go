package formula

import (
	"math"

	"github.com/sqlc-dev/meyer/ast"

	"github.com/freqsql/freqsql/core"
)

// arithmetic declines text, and whatever might overflow, or divides by zero.
func arithmetic(op ast.Operator) func(*step) {
	return func(s *step) {
		a, b := s.operands[0], s.operands[1]
		for row, aKind := range a.Kinds {
			bKind := b.Kinds[row]
			switch {
			case aKind == core.KindInt && bKind == core.KindInt:
				n, ok := withIntegers(op, int64(a.Words[row]), int64(b.Words[row]))
				if ok {
					s.setInt(row, n)
				} else {
					s.decline(row)
				}
			case isNumber(aKind) && isNumber(bKind):
				x := withReals(op, realAt(a, row), realAt(b, row))
				if math.IsNaN(x) || math.IsInf(x, 0) {
					s.decline(row)
				} else {
					s.result.Kinds[row], s.result.Words[row] = core.KindReal, math.Float64bits(x)
				}
			default:
				s.passOver(row, min(aKind, bKind))
			}
		}
	}
}

func withIntegers(op ast.Operator, a, b int64) (n int64, ok bool) {
	isWithin := func(limit int64) bool { return -limit < a && a < limit && -limit < b && b < limit }
	switch {
	case op == ast.OpAdd:
		return a + b, isWithin(1 << 62)
	case op == ast.OpSub:
		return a - b, isWithin(1 << 62)
	case op == ast.OpMul:
		return a * b, math.Abs(float64(a)*float64(b)) < 1<<62
	case b <= 0:
		return 0, false
	case op == ast.OpDiv:
		return a / b, true
	}
	return a % b, true
}

// withReals gives NaN for the remainder, which SQLite takes of the operands' whole parts.
func withReals(op ast.Operator, a, b float64) float64 {
	switch op {
	case ast.OpAdd:
		return a + b
	case ast.OpSub:
		return a - b
	case ast.OpMul:
		return a * b
	case ast.OpDiv:
		return a / b
	}
	return math.NaN()
}

func realAt(c *core.Column, row int) float64 {
	if c.Kinds[row] == core.KindInt {
		return float64(int64(c.Words[row]))
	}
	return math.Float64frombits(c.Words[row])
}

// keepNumbers leaves it to SQLite to say which number a text or a BLOB stands for.
func keepNumbers(s *step) {
	in := s.operands[0]
	copy(s.result.Kinds, in.Kinds)
	copy(s.result.Words, in.Words)
	for row, kind := range in.Kinds {
		if kind > core.KindReal {
			s.decline(row)
		}
	}
}

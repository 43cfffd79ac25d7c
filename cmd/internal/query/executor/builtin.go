package executor

import (
	"cmp"
	"errors"
	"math"
	"unsafe"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
)

// These are SQLite's own aggregates, with its answers to the last bit.

type counts struct{ rows []int64 }

func (c *counts) add(groups int, numbers []int32, in *input) error {
	c.rows = resized(c.rows, groups)
	switch {
	case len(in.args) > 0:
		for row, kind := range in.args[0].Kinds {
			if kind != core.KindNull {
				c.rows[numbers[row]]++
			}
		}
	case groups == 1:
		c.rows[0] += int64(len(numbers))
	default:
		for _, number := range numbers {
			c.rows[number]++
		}
	}
	return nil
}

func (c *counts) finish(groups int) error {
	c.rows = resized(c.rows, groups)
	return nil
}

func (c *counts) result(group int) (core.Item, error) { return core.Int(c.rows[group]), nil }

func (c *counts) memoryBytes() int { return 8 * cap(c.rows) }

func isSum(function string) bool {
	return function == "sum" || function == "total" || function == "avg"
}

// sums is sum, total or avg, of numbers and NULLs.
type sums struct {
	function string
	byGroup  []sum
}

// A sum is exact for as long as it is of integers and does not overflow. From then on it is a float with
// the rounding error so far beside it, by Neumaier's method.
type sum struct {
	values           int64
	exact            int64
	float, lostParts float64
	isFloat          bool
	// hasOverflowed is taken back by a later real, since the sum would have been a real anyway.
	hasOverflowed bool
}

func (s *sums) add(groups int, numbers []int32, in *input) error {
	s.byGroup = resized(s.byGroup, groups)
	words := in.args[0].Words
	for row, kind := range in.args[0].Kinds {
		if kind == core.KindNull {
			continue
		}
		to := &s.byGroup[numbers[row]]
		to.values++
		if kind == core.KindReal {
			to.becomeFloat()
			to.hasOverflowed = false
			to.addFloat(math.Float64frombits(words[row]))
			continue
		}
		n := int64(words[row])
		total := to.exact + n
		if overflows := (total^n)&(total^to.exact) < 0; !to.isFloat && !overflows {
			to.exact = total
			continue
		}
		to.hasOverflowed = to.hasOverflowed || !to.isFloat
		to.becomeFloat()
		to.addInteger(n)
	}
	return nil
}

// splitForFloats returns parts of an integer that floats hold exactly. The second is 0 unless it is large.
func splitForFloats(n int64) (high, low float64, isLarge bool) {
	if -1<<52 < n && n < 1<<52 {
		return float64(n), 0, false
	}
	rest := n % (1 << 14)
	return float64(n - rest), float64(rest), true
}

func (s *sum) becomeFloat() {
	if !s.isFloat {
		s.isFloat = true
		s.float, s.lostParts, _ = splitForFloats(s.exact)
	}
}

func (s *sum) addInteger(n int64) {
	high, low, isLarge := splitForFloats(n)
	s.addFloat(high)
	if isLarge {
		s.addFloat(low)
	}
}

func (s *sum) addFloat(x float64) {
	larger, smaller := x, s.float
	if math.Abs(s.float) > math.Abs(x) {
		larger, smaller = s.float, x
	}
	s.float += x
	s.lostParts += (larger - s.float) + smaller
}

func (s *sum) asFloat() float64 {
	switch {
	case !s.isFloat:
		return float64(s.exact)
	case math.IsNaN(s.lostParts) || math.IsInf(s.lostParts, 0):
		return s.float
	}
	return s.float + s.lostParts
}

func (s *sums) finish(groups int) error {
	s.byGroup = resized(s.byGroup, groups)
	return nil
}

func (s *sums) result(group int) (core.Item, error) {
	switch of := &s.byGroup[group]; {
	case s.function == "total":
		return core.Real(of.asFloat()), nil
	case of.values == 0:
		return core.Item{}, nil
	case s.function == "avg":
		return core.Real(of.asFloat() / float64(of.values)), nil
	case of.hasOverflowed:
		return core.Item{}, errors.New("integer overflow")
	case of.isFloat:
		return core.Real(of.asFloat()), nil
	default:
		return core.Int(of.exact), nil
	}
}

func (s *sums) memoryBytes() int { return int(unsafe.Sizeof(sum{})) * cap(s.byGroup) }

// extremes is min or max. Of equal values it keeps the first.
type extremes struct {
	isMax bool
	best  valueList // NULL until a group has a value
	// chosen has the last row of the latest batch that SQLite would take a group's bare columns from: one that
	// is the best so far, or that is NULL while the group has no value.
	chosen []choice
	// choiceOf has, during a batch, each group's place in chosen plus 1.
	choiceOf []int32
}

type choice struct{ group, place int32 }

func (e *extremes) add(groups int, numbers []int32, in *input) error {
	e.best.grow(groups)
	e.choiceOf = resized(e.choiceOf, groups)
	e.chosen = e.chosen[:0]
	values := &in.args[0]
	for place, group := range numbers {
		rival, rivalRow := &e.best.values, int(group)
		choiceAt := e.choiceOf[group] - 1
		if choiceAt >= 0 {
			rival, rivalRow = values, int(e.chosen[choiceAt].place)
		}
		switch {
		case rival.Kinds[rivalRow] != core.KindNull && !e.beats(values, place, rival, rivalRow):
		case choiceAt >= 0:
			e.chosen[choiceAt].place = int32(place)
		default:
			e.chosen = append(e.chosen, choice{group, int32(place)})
			e.choiceOf[group] = int32(len(e.chosen))
		}
	}
	for _, c := range e.chosen {
		e.best.set(int(c.group), values, int(c.place))
		e.choiceOf[c.group] = 0
	}
	return nil
}

func (e *extremes) beats(values *core.Column, row int, rival *core.Column, rivalRow int) bool {
	var order int
	switch kind := values.Kinds[row]; {
	case kind == core.KindNull:
		return false
	case kind == core.KindInt && rival.Kinds[rivalRow] == core.KindInt:
		order = cmp.Compare(int64(values.Words[row]), int64(rival.Words[rivalRow]))
	default:
		order = columnar.Compare(values, row, rival, rivalRow)
	}
	return order > 0 && e.isMax || order < 0 && !e.isMax
}

func (e *extremes) finish(groups int) error {
	e.best.grow(groups)
	return nil
}

func (e *extremes) result(group int) (core.Item, error) { return e.best.values.At(group), nil }

func (e *extremes) memoryBytes() int { return e.best.memoryBytes() + 4*cap(e.choiceOf) }

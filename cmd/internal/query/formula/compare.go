package formula

import (
	"encoding/binary"
	"slices"

	"github.com/sqlc-dev/meyer/ast"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
	"github.com/freqsql/freqsql/internal/groupby"
)

// Affinity converts a value only when a number meets text. So these forms compare numbers with numbers
// and text with text, and decline the rest.

// An outcome says whether a comparison holds for less, equal and greater.
type outcome [3]bool

var comparisons = map[ast.Operator]outcome{
	ast.OpEq: {false, true, false},
	ast.OpNe: {true, false, true},
	ast.OpLt: {true, false, false},
	ast.OpLe: {true, true, false},
	ast.OpGt: {false, false, true},
	ast.OpGe: {false, true, true},
}

func isNumber(kind core.Kind) bool { return kind == core.KindInt || kind == core.KindReal }

func areComparable(a, b core.Kind) bool {
	return a == core.KindText && b == core.KindText || isNumber(a) && isNumber(b)
}

// isPlainOperand is false for a row value, and for what brings a collation.
func isPlainOperand(e ast.Expr) bool {
	_, isRow := WithoutParentheses(e).(*ast.VectorExpr)
	return !isRow && !hasCollation(e)
}

func (c *compiler) comparisonForm(e *ast.BinaryExpr) node {
	holds, isComparison := comparisons[e.Op]
	if !isComparison || !isPlainOperand(e.X) || !isPlainOperand(e.Y) {
		return nil
	}
	value, isConstant := c.constantOf(e.Y)
	switch {
	case !isConstant:
		return c.form(e, compareColumns(holds), e.X, e.Y)
	case e.Op == ast.OpEq || e.Op == ast.OpNe:
		return c.form(e, among([]core.Item{value}, e.Op == ast.OpEq), e.X)
	}
	return c.form(e, compareWith(value, holds), e.X)
}

func compareColumns(holds outcome) func(*step) {
	return func(s *step) {
		a, b := s.operands[0], s.operands[1]
		for row, kind := range a.Kinds {
			if areComparable(kind, b.Kinds[row]) {
				s.setBool(row, holds[columnar.Compare(a, row, b, row)+1])
			} else {
				s.passOver(row, min(kind, b.Kinds[row]))
			}
		}
	}
}

func compareWith(value core.Item, holds outcome) func(*step) {
	fixed := core.ColumnOf(value)
	return func(s *step) {
		in := s.operands[0]
		for row, kind := range in.Kinds {
			switch {
			case kind == core.KindInt && value.Kind() == core.KindInt:
				n := int64(in.Words[row])
				s.setBool(row, holds[count(n >= value.Int())+count(n > value.Int())])
			case areComparable(kind, value.Kind()):
				s.setBool(row, holds[columnar.Compare(in, row, fixed, 0)+1])
			default:
				s.passOver(row, kind)
			}
		}
	}
}

func (c *compiler) betweenForm(e *ast.BetweenExpr) node {
	low, hasLow := c.constantOf(e.Lo)
	high, hasHigh := c.constantOf(e.Hi)
	if !hasLow || !hasHigh || !areComparable(low.Kind(), high.Kind()) || !isPlainOperand(e.X) || hasCollation(e) {
		return nil
	}
	ends := core.ColumnOf(low, high)
	return c.form(e, func(s *step) {
		in := s.operands[0]
		for row, kind := range in.Kinds {
			if !areComparable(kind, low.Kind()) {
				s.passOver(row, kind)
				continue
			}
			isWithin := columnar.Compare(in, row, ends, 0) >= 0 && columnar.Compare(in, row, ends, 1) <= 0
			s.setBool(row, isWithin != e.Not)
		}
	}, e.X)
}

func (c *compiler) inForm(e *ast.InExpr) node {
	if len(e.List) == 0 || !isPlainOperand(e.X) || hasCollation(e) {
		return nil
	}
	var values []core.Item
	for _, listed := range e.List {
		value, isConstant := c.constantOf(listed)
		values = append(values, value)
		if !isConstant || !areComparable(value.Kind(), values[0].Kind()) {
			return nil
		}
	}
	return c.form(e, among(values, !e.Not), e.X)
}

// among tests whether a value is one of some, which are all numbers or all text.
func among(values []core.Item, wanted bool) func(*step) {
	const fewValues = 4
	isOfFirstKind := func(value core.Item) bool { return value.Kind() == values[0].Kind() }
	isOfOtherKind := func(v core.Item) bool { return !isOfFirstKind(v) }
	isSimple := len(values) <= fewValues && !slices.ContainsFunc(values, isOfOtherKind)
	listed := core.ColumnOf(values...)
	var texts []listedText
	for _, value := range values {
		texts = append(texts, newListedText(value.Text()))
	}
	var set groupby.Index
	hashes := groupby.Hash(nil, listed)
	set.Find(nil, listed, hashes)

	return func(s *step) {
		in, listedKind := s.operands[0], listed.Kinds[0]
		isHashed := false
		for row, kind := range in.Kinds {
			found := 0
			switch {
			case !areComparable(kind, listedKind):
				s.passOver(row, kind)
				continue
			case isSimple && kind == core.KindInt && listedKind == core.KindInt:
				for _, word := range listed.Words {
					found |= count(word == in.Words[row])
				}
			case isSimple && kind == core.KindText:
				found = countEqual(in, row, texts)
			default:
				if !isHashed {
					hashes = groupby.Hash(hashes, in)
					isHashed = true
				}
				found = count(set.Has(in, row, hashes[row]))
			}
			s.setInt(row, int64(found^count(!wanted)))
		}
	}
}

// A listedText has its first eight bytes as a word too, since comparing those needs no branch.
type listedText struct {
	text       string
	word, mask uint64
}

func newListedText(text string) listedText {
	var start [8]byte
	length := copy(start[:], text)
	return listedText{text, binary.LittleEndian.Uint64(start[:]), 1<<(8*length) - 1}
}

// countEqual is 1 if a row's text is one of some, and otherwise 0.
func countEqual(in *core.Column, row int, texts []listedText) (found int) {
	rest, length := in.Bytes[in.Words[row]>>32:], int(uint32(in.Words[row]))
	for i := range texts {
		t := &texts[i]
		if len(t.text) > 8 || len(rest) < 8 {
			found |= count(t.text == string(rest[:length]))
		} else {
			found |= count(length == len(t.text)) & count(binary.LittleEndian.Uint64(rest)&t.mask == t.word)
		}
	}
	return found
}

func (c *compiler) isForm(e *ast.IsExpr) node {
	literal, isLiteral := WithoutParentheses(e.Y).(*ast.Literal)
	if !isLiteral || literal.Kind != ast.LitNull || e.Distinct {
		return nil
	}
	return c.form(e, nullTest(!e.Not), e.X)
}

func nullTest(wantsNull bool) func(*step) {
	return func(s *step) {
		for row, kind := range s.operands[0].Kinds {
			s.setBool(row, (kind == core.KindNull) == wantsNull)
		}
	}
}

// negate takes 0, 1 and NULL.
func negate(s *step) {
	in := s.operands[0]
	for row, kind := range in.Kinds {
		if kind == core.KindNull {
			s.setNull(row)
		} else {
			s.setInt(row, int64(in.Words[row]^1))
		}
	}
}

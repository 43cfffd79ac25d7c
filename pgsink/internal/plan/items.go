package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink/internal/pgvalue"
	"github.com/freqsql/freqsql/udf"
)

// MakeStorable turns an answer's items into text that Postgres can hold, which an item from a merged state may not be.
func (p *Plan) MakeStorable(rows []udf.Row, toASCII bool) {
	counted := p.counted()
	round := p.Rounding()
	for i := range rows {
		row := &rows[i]
		item := row.Item.String()
		if counted != nil {
			item = counted.codec.Show(row.Item)
		}
		if p.encoding == "SQL_ASCII" && !toASCII { // it holds any byte but NUL
			item = strings.ReplaceAll(item, "\x00", `\x00`)
		} else {
			item = escapeText(item, toASCII)
		}
		row.Item = core.Text(item)
		row.IsTuple = false
		row.Count = round(zeroIfTiny(row.Count))
		row.Low = round(zeroIfTiny(row.Low))
		row.High = round(zeroIfTiny(row.High))
		if row.Residual.Kind() == core.KindReal {
			row.Residual = round(core.Float(row.Residual.Real())).Item()
		}
		if row.Rate.Kind() == core.KindReal {
			row.Rate = zeroIfTiny(core.Float(row.Rate.Real())).Item()
		}
	}
}

// Rounding returns what takes the error of floats off a sum of numeric weights: it rounds to the column's scale,
// or else to the 15 digits that a float holds.
func (p *Plan) Rounding() func(core.Number) core.Number {
	term := p.weightTerm()
	t, isKnown := p.typeOfTerm(term)
	if !isKnown || t.Name != "numeric" || p.Aggregate.Takes(udf.Time) {
		return func(n core.Number) core.Number { return n }
	}
	format, digits := byte('g'), 15
	if scale, hasScale := p.Relation.Columns[term].numericScale(); hasScale {
		format, digits = 'f', scale
	}
	return func(n core.Number) core.Number {
		if !n.IsFloat() {
			return n
		}
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(n.Float(), format, digits, 64), 64)
		return core.Float(rounded + 0) // which turns -0 into 0
	}
}

func (p *Plan) weightTerm() string {
	for i, arg := range p.Aggregate.Args {
		if p.Aggregate.Function.Params[i].Role == udf.Weight {
			return arg.Column
		}
	}
	return ""
}

// zeroIfTiny keeps the view, which decays a count further, from failing on float underflow.
func zeroIfTiny(n core.Number) core.Number {
	if n.IsFloat() && math.Abs(n.Float()) < 1e-200 {
		return core.Float(0)
	}
	return n
}

// ListRows gives the rows that the sink would store for the counts, as they would be read back.
func (p *Plan) ListRows(counts *udf.Accumulator, now time.Time) ([]udf.Row, error) {
	answer, err := p.Live.Answer(counts, now)
	if len(answer.Rows) == 0 {
		return nil, cmp.Or(err, answer.Unanswered)
	}
	p.MakeStorable(answer.Rows, false)
	for i := range answer.Rows {
		row := &answer.Rows[i]
		row.Count = ParseNumber(row.Count.String())
		row.Low = ParseNumber(row.Low.String())
		row.High = ParseNumber(row.High.String())
	}
	return answer.Rows, err
}

// ListChanges is summary_changes of two states, with the items as they are stored.
func (p *Plan) ListChanges(earlier, later []byte) ([]core.Change, error) {
	const withoutK = 10 // for heavy hitters and prefixes
	options := core.ChangeOptions{K: withoutK}
	for i, param := range p.Aggregate.Function.Params {
		if param.Name == "k" && p.Aggregate.Args[i].Value.Kind() == core.KindInt {
			options.K = int(p.Aggregate.Args[i].Value.Int())
		}
	}
	changes, err := udf.Changes(earlier, later, options)
	round := p.Rounding()
	for i := range changes {
		c := &changes[i]
		shown := []udf.Row{{Item: c.Item}}
		p.MakeStorable(shown, false)
		c.Item = shown[0].Item
		for _, b := range []*core.Bounds{&c.Old, &c.New, &c.Delta} {
			*b = core.Bounds{Count: round(b.Count), Low: round(b.Low), High: round(b.High)}
		}
	}
	return changes, err
}

// ParseNumber reads a numeric that was stored from a number.
func ParseNumber(text string) core.Number {
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return core.Integer(n)
	}
	f, _ := strconv.ParseFloat(text, 64)
	return core.Float(f)
}

// counted returns the column whose values the items are, or nil if they are prefixes, literals or from states.
func (p *Plan) counted() *input {
	first := &p.inputs[0]
	f := p.Aggregate.Function
	if first.codec != nil && !f.Verbatim && f.Params[0].Role == udf.Counted {
		return first
	}
	return nil
}

// ListsItems reports whether the aggregate has a constant that says how many to list, or merges states that may.
func (r Spec) ListsItems() bool {
	f := r.Aggregate.Function
	isConstant := func(p udf.Param) bool { return p.Role == udf.Constant }
	return r.Aggregate.Takes(udf.Stored) || slices.ContainsFunc(f.Params[:f.Required], isConstant)
}

// decodeOne returns a value as it is spelled.
func decodeOne(codec *pgvalue.Codec, text []byte) (core.Item, error) {
	var column core.Column
	if err := codec.Append(&column, text); err != nil {
		return core.Item{}, err
	}
	if len(column.Spellings) > 0 && column.Spellings[0].Kind() != core.KindNull {
		return column.Spellings[0], nil
	}
	return column.At(0), nil
}

// StorableMessage escapes what the database's encoding may lack.
func (p *Plan) StorableMessage(text string) string { return escapeText(text, p.encoding != "UTF8") }

// escapeText writes NUL and bytes that are not UTF-8 as \x00, and with toASCII every other byte outside ASCII too.
func escapeText(text string, toASCII bool) string {
	if !toASCII && utf8.ValidString(text) && !strings.Contains(text, "\x00") {
		return text
	}
	var escaped []byte
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		isInvalid := r == utf8.RuneError && size == 1
		if r == 0 || isInvalid || toASCII && r >= utf8.RuneSelf {
			escaped = fmt.Appendf(escaped, `\x%02x`, text[0])
			size = 1
		} else {
			escaped = append(escaped, text[:size]...)
		}
		text = text[size:]
	}
	return string(escaped)
}

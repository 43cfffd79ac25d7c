package infer

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"golang.org/x/text/unicode/norm"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/core"
)

// A Field is a column of a table, with what its values say about its type.
type Field struct {
	Name       string
	KeptAsText bool
	Survey     Survey

	// These are decided from the survey.
	Reading
	Notes     cell.Notes
	Ambiguity error // why the values can be read in two ways
}

// IsAlwaysText reports whether the field stays text, as it is written, whatever rows follow.
func (f *Field) IsAlwaysText() bool {
	return f.KeptAsText || f.Survey.notNumber.seen() && f.Survey.notDate.seen()
}

// KeepsValuesSoFar reports whether no later row can change how the surveyed ones are read.
func (f *Field) KeepsValuesSoFar() bool {
	s := &f.Survey
	// Later rows may make these a column of dates, but those in ISO 8601 stay as they are.
	onlyISODates := s.values > 0 && s.dates == s.values && !s.spelledDate.seen() && !s.spaced.seen()
	return f.IsAlwaysText() || onlyISODates
}

// FirstText returns the start of the first value surveyed, as it is read, or "" if the field is not text.
func (f *Field) FirstText() string {
	if f.Type != cell.Text {
		return ""
	}
	text := f.Survey.first.value
	if f.IsDate && !IsISODate(text) {
		if d, isDate := parseDate(text); isDate {
			return d.iso(f.order)
		}
	}
	return text
}

// A Reading is how the cells of a field become values.
type Reading struct {
	Type   cell.Type
	mark   mark
	IsDate bool
	order  order
}

// Convert fills in a column's values. If a cell does not fit the reading, it returns that cell's row.
func (r Reading) Convert(column *cell.Column, o *input.Options) (misfit int, err error) {
	rows := len(column.Spans)
	kinds := slices.Grow(column.Values.Kinds[:0], rows)[:rows]
	words := slices.Grow(column.Values.Words[:0], rows)[:rows]
	isAsWritten := r.Type == cell.Text && !r.IsDate && !o.Trim && !o.NFC
	for row, span := range column.Spans {
		if isAsWritten && uint32(span) > 0 && len(o.Nulls) == 0 {
			kinds[row], words[row] = core.KindText, span
			continue
		}
		c := column.At(row)
		switch {
		case c.IsNull(o):
			kinds[row], words[row] = core.KindNull, 0
		case isAsWritten:
			kinds[row], words[row] = core.KindText, span
		default:
			kinds[row], words[row], err = r.convertCell(c, column, o)
			if err != nil {
				return row, err
			}
		}
	}
	column.Values = core.Column{Kinds: kinds, Words: words, Bytes: column.Text}
	return 0, nil
}

// convertCell returns a value as a core.Column holds it. It appends text to that of the column.
func (r Reading) convertCell(c cell.Cell, column *cell.Column, o *input.Options) (core.Kind, uint64, error) {
	text := c.Text
	if r.Type != cell.Text || r.IsDate || o.Trim {
		text = input.TrimSpace(text)
		if text == "" && (c.Origin == cell.Untyped || r.IsDate) {
			return core.KindNull, 0, nil
		}
	}
	if r.Type != cell.Text && c.Origin == cell.Untyped {
		text = plainNumber(text, r.mark)
	}
	switch {
	case r.Type == cell.Integer:
		n, err := strconv.ParseInt(text, 10, 64)
		return core.KindInt, uint64(n), err
	case r.Type == cell.Real:
		x, err := strconv.ParseFloat(text, 64)
		return core.KindReal, math.Float64bits(core.Real(x).Real()), err
	case r.IsDate && !IsISODate(text):
		d, ok := parseDate(text)
		if !ok || !d.exists(r.order) {
			return 0, 0, fmt.Errorf("%.40q is not a date", text)
		}
		text = d.iso(r.order)
	case o.NFC:
		text = norm.NFC.String(text)
	}
	span := uint64(len(column.Text))<<32 | uint64(len(text))
	column.Text = append(column.Text, text...)
	return core.KindText, span, nil
}

// ConvertLoosely is for rows that no survey has seen, and that cannot be read again. A cell that does not fit
// the reading, or any if that is not known, is a number if it is written as one, and otherwise text.
func (r Reading) ConvertLoosely(column *cell.Column, isUnknown bool, o *input.Options) {
	if !isUnknown {
		if _, err := r.Convert(column, o); err == nil {
			return
		}
	}
	readings := []Reading{r, {Type: cell.Real, mark: r.mark}}
	if isUnknown {
		readings[0] = Reading{Type: cell.Integer}
	}
	values := core.Column{Kinds: make([]core.Kind, len(column.Spans)), Words: make([]uint64, len(column.Spans))}
	for row, span := range column.Spans {
		c := column.At(row)
		if c.IsNull(o) {
			continue
		}
		values.Kinds[row], values.Words[row] = core.KindText, span
		isNumber := c.Origin == cell.JSONNumber || c.Origin == cell.Untyped && IsNumber(input.TrimSpace(c.Text))
		for _, reading := range readings {
			if !isNumber && !reading.IsDate {
				continue
			}
			if kind, word, err := reading.convertCell(c, column, o); err == nil {
				values.Kinds[row], values.Words[row] = kind, word
				break
			}
		}
	}
	values.Bytes = column.Text
	column.Values = values
}

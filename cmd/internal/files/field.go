package files

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"golang.org/x/text/unicode/norm"

	"github.com/freqsql/freqsql/core"
)

// A typedField is a column of a table, with what its values say about its type.
type typedField struct {
	Name       string
	keptAsText bool
	survey     survey

	// These are decided from the survey.
	reading
	notes     notes
	ambiguity error // why the values can be read in two ways
}

// isAlwaysText reports whether the field stays text, as it is written, whatever rows follow.
func (f *typedField) isAlwaysText() bool {
	return f.keptAsText || f.survey.notNumber.seen() && f.survey.notDate.seen()
}

// keepsValuesSoFar reports whether no later row can change how the surveyed ones are read.
func (f *typedField) keepsValuesSoFar() bool {
	s := &f.survey
	// Later rows may make these a column of dates, but those in ISO 8601 stay as they are.
	onlyISODates := s.values > 0 && s.dates == s.values && !s.spelledDate.seen() && !s.spaced.seen()
	return f.isAlwaysText() || onlyISODates
}

// A reading is how the cells of a field become values.
type reading struct {
	Type   Type
	mark   mark
	isDate bool
	order  order
}

// convert fills in a column's values. If a cell does not fit the reading, it returns that cell's row.
func (r reading) convert(column *cellColumn, o *readOptions) (misfit int, err error) {
	rows := len(column.spans)
	kinds := slices.Grow(column.values.Kinds[:0], rows)[:rows]
	words := slices.Grow(column.values.Words[:0], rows)[:rows]
	isAsWritten := r.Type == Text && !r.isDate && !o.trim && !o.nfc
	for row, span := range column.spans {
		if isAsWritten && uint32(span) > 0 && len(o.nulls) == 0 {
			kinds[row], words[row] = core.KindText, span
			continue
		}
		c := column.at(row)
		switch {
		case c.isNull(o):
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
	column.values = core.Column{Kinds: kinds, Words: words, Bytes: column.text}
	return 0, nil
}

// convertCell returns a value as a core.Column holds it. It appends text to that of the column.
func (r reading) convertCell(c cell, column *cellColumn, o *readOptions) (core.Kind, uint64, error) {
	text := c.text
	if r.Type != Text || r.isDate || o.trim {
		text = trimSpace(text)
		if text == "" && (c.origin == untyped || r.isDate) {
			return core.KindNull, 0, nil
		}
	}
	if r.Type != Text && c.origin == untyped {
		text = plainNumber(text, r.mark)
	}
	switch {
	case r.Type == Integer:
		n, err := strconv.ParseInt(text, 10, 64)
		return core.KindInt, uint64(n), err
	case r.Type == Real:
		x, err := strconv.ParseFloat(text, 64)
		return core.KindReal, math.Float64bits(core.Real(x).Real()), err
	case r.isDate && !isISODate(text):
		d, ok := parseDate(text)
		if !ok || !d.exists(r.order) {
			return 0, 0, fmt.Errorf("%.40q is not a date", text)
		}
		text = d.iso(r.order)
	case o.nfc:
		text = norm.NFC.String(text)
	}
	span := uint64(len(column.text))<<32 | uint64(len(text))
	column.text = append(column.text, text...)
	return core.KindText, span, nil
}

package tabular

import (
	"fmt"
	"slices"
	"strconv"

	"golang.org/x/text/unicode/norm"

	"github.com/freqsql/freqsql/core"
)

// A field is a column as the files have it, with how its cells are read.
type field struct {
	Column
	position   int  // in a record
	unnamed    bool // its header is blank, so it is left out if it has no values
	keyed      bool // a key of JSON has it
	keptAsText bool
	survey     survey

	mark   mark
	isDate bool
	order  order
}

func (o *Options) isNull(c cell) bool {
	return c.text == "" && c.origin <= untyped || len(o.nulls) > 0 && slices.Contains(o.nulls, trimSpace(c.text))
}

func (f *field) convert(c cell, o *Options) (core.Item, error) {
	if o.isNull(c) {
		return core.Item{}, nil
	}
	text := c.text
	if f.Type != Text || f.isDate || o.trim {
		if text = trimSpace(text); text == "" && (c.origin == untyped || f.isDate) {
			return core.Item{}, nil
		}
	}
	if f.Type != Text && c.origin == untyped && (f.survey.respelled || f.mark == comma) {
		text = plainNumber(text, f.mark)
	}
	switch {
	case f.Type == Integer:
		n, err := strconv.ParseInt(text, 10, 64)
		return core.Int(n), err
	case f.Type == Real:
		x, err := strconv.ParseFloat(text, 64)
		return core.Real(x), err
	case f.isDate && !isISODate(text):
		d, ok := parseDate(text)
		if !ok || !d.exists(f.order) {
			return core.Item{}, fmt.Errorf("%.40q is not a date", text)
		}
		text = d.iso(f.order)
	case o.nfc:
		text = norm.NFC.String(text)
	}
	return core.Text(text), nil
}

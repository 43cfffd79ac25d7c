package pgvalue

import (
	"fmt"
	"strings"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
)

// ForTuple returns the codec of a key of several columns, which reads a row as Postgres
// writes it. Its item is the text that SQLite's json_array gives for the parts' items.
func ForTuple(types []Type) (*Codec, error) {
	parts := make([]tuplePart, len(types))
	for i, t := range types {
		e, err := lookup(t)
		switch {
		case err != nil:
			return nil, err
		case e.codec.collation != "":
			return nil, fault.New(core.ErrInvalid, "a value of type %s cannot be part of a key, "+
				"because equal ones can differ in text; "+
				"turn it into text or a number, as with lower(x::text), ->> or extract(epoch FROM x)", t)
		case e.class == bytesClass:
			return nil, fault.New(core.ErrInvalid, "a value of type %s cannot be part of a key, "+
				"because JSON has no bytes; use encode(x, 'hex')", t)
		}
		parts[i] = tuplePart{read: e.codec.read, isFloat: t.Name == "float4" || t.Name == "float8"}
	}
	return &Codec{read: func(text string) (core.Item, error) { return readTuple(parts, text) }}, nil
}

type tuplePart struct {
	read    func(text string) (core.Item, error)
	isFloat bool
}

func readTuple(parts []tuplePart, text string) (core.Item, error) {
	array := append(make([]byte, 0, len(text)+2*len(parts)), '[')
	rest, isWellFormed := strings.CutPrefix(text, "(")
	for i, part := range parts {
		field, isNull, after := cutField(rest)
		end, written := ",", byte(',')
		if i == len(parts)-1 {
			end, written = ")", ']'
		}
		if !isWellFormed || !strings.HasPrefix(after, end) {
			return core.Item{}, badText(text, fmt.Sprintf("a row of %d values", len(parts)))
		}
		rest = after[1:]
		if isNull {
			array = append(append(array, "null"...), written)
			continue
		}
		item, err := part.read(field)
		if err != nil {
			return core.Item{}, err
		}
		array = append(part.appendJSON(array, item), written)
	}
	return core.Text(borrow(array)), nil
}

// cutField reads one field of a row. Within quotes, Postgres doubles each quote and backslash.
func cutField(text string) (field string, isNull bool, rest string) {
	if !strings.HasPrefix(text, `"`) {
		end := max(strings.IndexAny(text, ",)"), 0)
		return text[:end], end == 0, text[end:]
	}
	var unquoted strings.Builder
	for i := 1; i+1 < len(text); i++ {
		if text[i] == '"' && text[i+1] != '"' {
			return unquoted.String(), false, text[i+1:]
		}
		if text[i] == '"' || text[i] == '\\' {
			i++
		}
		unquoted.WriteByte(text[i])
	}
	return "", false, ""
}

func (p tuplePart) appendJSON(dst []byte, item core.Item) []byte {
	switch kind := item.Kind(); {
	case kind == core.KindText:
		return appendJSONString(dst, item.Text())
	case kind == core.KindReal || p.isFloat:
		return appendJSONReal(dst, item.Real())
	default:
		return append(dst, item.String()...)
	}
}

func appendJSONString(dst []byte, text string) []byte {
	const escaped, letters = "\"\\\b\f\n\r\t", `"\bfnrt`
	dst = append(dst, '"')
	for i := range len(text) {
		c := text[i]
		if c >= ' ' && c != '"' && c != '\\' {
			dst = append(dst, c)
		} else if place := strings.IndexByte(escaped, c); place >= 0 {
			dst = append(dst, '\\', letters[place])
		} else {
			dst = fmt.Appendf(dst, `\u%04x`, c)
		}
	}
	return append(dst, '"')
}

package core

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"math"
	"strconv"
	"strings"

	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/resultjson"
)

// UnmarshalJSON reads what [Item.AppendJSON] writes. Text that was not UTF-8
// comes back as a BLOB. An array, the item of several columns, becomes its JSON
// text, as in summary_rows.
func (it *Item) UnmarshalJSON(data []byte) error {
	item, _, err := parseItemOrParts(data)
	if err == nil {
		*it = item
	}
	return err
}

// UnmarshalJSON reads an integer exactly, and any other number as a float. It ignores null.
func (n *Number) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	if isDigits := len(bytes.TrimLeft(data, "0123456789")) == 0; isDigits { // most counts, and quick to read
		if count, err := strconv.ParseInt(string(data), 10, 64); err == nil {
			*n = Integer(count)
			return nil
		}
	}
	return n.parse(data)
}

func (n *Number) parse(text []byte) error {
	switch it := parseNumber(string(text)); it.kind {
	case KindNull:
		return fault.New(ErrInvalid, "%s is not a number such as 12 or 0.5", Text(string(text)).Quoted())
	case KindInt:
		*n = Integer(it.Int())
	default:
		*n = Float(it.Real())
	}
	return nil
}

// parseItemOrParts gives parts only for an array.
// It writes the array's text afresh, since an engine may have respaced it.
func parseItemOrParts(data []byte) (item Item, parts []Item, err error) {
	data = bytes.TrimSpace(data)
	if string(data) == "null" {
		return Item{}, nil, nil
	}
	if !resultjson.IsTuple(data) {
		item, err = parseItem(data)
		return item, nil, err
	}
	elements := resultjson.SplitTuple(data)
	if len(elements) == 0 {
		return Item{}, nil, notAnItem(data)
	}
	for _, element := range elements {
		part, err := parseItem(element)
		if err != nil {
			return Item{}, nil, err
		}
		parts = append(parts, part)
	}
	return Text(string(resultjson.AppendTuple(nil, parts))), parts, nil
}

// parseItem reads a number, text or a BLOB.
func parseItem(data []byte) (Item, error) {
	switch {
	case bytes.HasPrefix(data, []byte(`"`)):
		var text string
		if json.Unmarshal(data, &text) == nil {
			return Text(text), nil
		}
	case bytes.HasPrefix(data, []byte("{")):
		var wrapped struct{ Hex *string }
		if json.Unmarshal(data, &wrapped) != nil || wrapped.Hex == nil {
			break
		}
		if blob, err := hex.DecodeString(*wrapped.Hex); err == nil {
			return Blob(blob), nil
		}
	default:
		if number := parseNumber(string(data)); number.kind != KindNull {
			return number, nil
		}
	}
	return Item{}, notAnItem(data)
}

func notAnItem(data []byte) error {
	return fault.New(ErrInvalid, `%s is not an item; want a number, a string or {"hex":"00ff"}`,
		Text(string(data)).Quoted())
}

// parseNumber gives NULL for text that is no number. An exponent or ".0" marks a real.
func parseNumber(text string) Item {
	if !strings.ContainsAny(text, "eE") && !strings.HasSuffix(text, ".0") {
		it, _ := Decimal(text) // NULL with the error
		return it
	}
	if f, err := strconv.ParseFloat(text, 64); err == nil || math.IsInf(f, 0) {
		return Real(f)
	}
	return Item{}
}

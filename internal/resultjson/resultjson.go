// Package resultjson writes and reads the JSON of a result's rows, such as
//
//	{"item":"/home","count":7,"low":5,"high":7,"certain":true}
//
// It is generic over core's Item and Number, because core imports it.
package resultjson

import "encoding/json"

// A Value writes itself as JSON. Its zero value is NULL.
type Value interface {
	comparable
	AppendJSON(dst []byte) []byte
}

// A Row is one row to write. Residual, Rate and Share are left out if they are NULL.
type Row[V Value] struct {
	Item V
	// Tuple, unless it is empty, is written in place of Item. It comes from [AppendTuple].
	Tuple                 string
	Count, Low, High      V
	HasCertain, Certain   bool
	Residual, Rate, Share V
}

// Append appends the row's object.
func (r *Row[V]) Append(dst []byte) []byte {
	dst = append(dst, `{"item":`...)
	if r.Tuple != "" {
		dst = append(dst, r.Tuple...)
	} else {
		dst = r.Item.AppendJSON(dst)
	}
	dst = r.Count.AppendJSON(append(dst, `,"count":`...))
	dst = r.Low.AppendJSON(append(dst, `,"low":`...))
	dst = r.High.AppendJSON(append(dst, `,"high":`...))
	switch {
	case r.Certain:
		dst = append(dst, `,"certain":true`...)
	case r.HasCertain:
		dst = append(dst, `,"certain":false`...)
	}
	var null V
	if r.Residual != null {
		dst = r.Residual.AppendJSON(append(dst, `,"residual":`...))
	}
	if r.Rate != null {
		dst = r.Rate.AppendJSON(append(dst, `,"rate":`...))
	}
	if r.Share != null {
		dst = r.Share.AppendJSON(append(dst, `,"share":`...))
	}
	return append(dst, '}')
}

// Members is what encoding/json reads a row into, with numbers of the type N. A missing member is nil.
type Members[N any] struct {
	Item     json.RawMessage `json:"item"`
	Count    *N              `json:"count"`
	Low      *N              `json:"low"`
	High     *N              `json:"high"`
	Certain  *bool           `json:"certain"`
	Residual *N              `json:"residual"`
	Rate     *N              `json:"rate"`
	Share    *N              `json:"share"`
}

// IsComplete reports whether the row has the members that every function gives.
func (m *Members[N]) IsComplete() bool {
	hasItem := m.Item != nil && string(m.Item) != "null"
	return hasItem && m.Count != nil && m.Low != nil && m.High != nil
}

// AppendTuple appends the item of several columns, which is an array of their items.
func AppendTuple[V Value](dst []byte, parts []V) []byte {
	dst = append(dst, '[')
	for i, part := range parts {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = part.AppendJSON(dst)
	}
	return append(dst, ']')
}

// IsTuple reports whether the JSON of an item, with no space before it, is that of several columns.
func IsTuple(item []byte) bool { return len(item) > 0 && item[0] == '[' }

// SplitTuple returns the JSON of each part of a tuple, and nothing for JSON that is no array.
func SplitTuple(item []byte) (parts []json.RawMessage) {
	if json.Unmarshal(item, &parts) != nil {
		return nil
	}
	return parts
}

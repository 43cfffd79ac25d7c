package core

import (
	"encoding/hex"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

// String returns text as it is, a number in its shortest form, a BLOB as
// x'00ff', and NULL as NULL.
func (it Item) String() string {
	switch it.kind {
	case KindNull:
		return "NULL"
	case KindText:
		return it.data
	case KindBlob:
		return "x'" + hex.EncodeToString([]byte(it.data)) + "'"
	}
	return string(it.AppendJSON(nil))
}

// Quoted returns the item for a message: text in quotes with control
// characters escaped, and anything long cut short.
func (it Item) Quoted() string {
	const most = 80
	tail := ""
	if len(it.data) > most {
		tail = "... (" + strconv.Itoa(len(it.data)) + " bytes)"
		it.data = it.data[:most]
	}
	if it.kind != KindText {
		return it.String() + tail
	}
	quoted := strconv.Quote(it.data)
	return "'" + strings.ReplaceAll(quoted[1:len(quoted)-1], `\"`, `"`) + "'" + tail
}

// AppendJSON appends the item without loss. A real keeps a fraction or an
// exponent, infinity is 9e999 as in SQLite, and a BLOB or text that is not
// UTF-8 is {"hex":"00ff"}.
func (it Item) AppendJSON(dst []byte) []byte {
	switch it.kind {
	case KindNull:
		return append(dst, "null"...)
	case KindInt:
		return strconv.AppendInt(dst, int64(it.bits), 10)
	case KindReal:
		return appendReal(dst, it.Real())
	case KindDecimal:
		return append(dst, it.data...)
	case KindText:
		if utf8.ValidString(it.data) {
			return appendString(dst, it.data)
		}
	}
	dst = hex.AppendEncode(append(dst, `{"hex":"`...), []byte(it.data))
	return append(dst, `"}`...)
}

// MarshalJSON implements json.Marshaler with [Item.AppendJSON].
func (it Item) MarshalJSON() ([]byte, error) { return it.AppendJSON(nil), nil }

func appendReal(dst []byte, f float64) []byte {
	switch size := math.Abs(f); {
	case math.IsInf(f, 1):
		return append(dst, "9e999"...)
	case math.IsInf(f, -1):
		return append(dst, "-9e999"...)
	case size >= 1e16 || size != 0 && size < 1e-6:
		return strconv.AppendFloat(dst, f, 'e', -1, 64)
	case f == math.Trunc(f):
		return append(strconv.AppendInt(dst, int64(f), 10), ".0"...)
	}
	return strconv.AppendFloat(dst, f, 'f', -1, 64)
}

// appendString is on the path of every small group, where encoding/json's
// allocations would cost more than the counting.
func appendString(dst []byte, s string) []byte {
	const digits = "0123456789abcdef"
	dst = append(dst, '"')
	plainFrom := 0
	for i := range len(s) {
		c := s[i]
		if c >= ' ' && c != '"' && c != '\\' {
			continue
		}
		dst = append(dst, s[plainFrom:i]...)
		plainFrom = i + 1
		if c < ' ' {
			dst = append(dst, '\\', 'u', '0', '0', digits[c>>4], digits[c&15])
		} else {
			dst = append(dst, '\\', c)
		}
	}
	return append(append(dst, s[plainFrom:]...), '"')
}

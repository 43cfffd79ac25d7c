package decoder

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"time"
	"unicode/utf8"
)

const secondsPerDay = 24 * 60 * 60

// number returns a value of the kind Integer or Real as a [Column] holds it.
func (s *scalar) number(word uint64, data []byte) uint64 {
	switch s.meaning {
	case unsigned32:
		return uint64(uint32(word))
	case float32Bits:
		return math.Float64bits(widen(math.Float32frombits(uint32(word))))
	case float16Bits:
		return math.Float64bits(halfFloat(binary.LittleEndian.Uint16(bytesAt(data, word))))
	default:
		return word
	}
}

// widen goes by the shortest digits, so that a FLOAT written as 0.1 equals 0.1 in SQL.
func widen(x float32) float64 {
	var digits [32]byte
	// ParseFloat cannot fail on what AppendFloat writes.
	wide, _ := strconv.ParseFloat(string(strconv.AppendFloat(digits[:0], float64(x), 'e', -1, 32)), 64)
	return wide
}

func halfFloat(bits uint16) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}

// appendText spells a value of any other kind than Integer and Real.
func (s *scalar) appendText(dst []byte, word uint64, data []byte) ([]byte, error) {
	var raw []byte
	if s.isBytes() {
		raw = bytesAt(data, word)
	}
	if len(raw) > maxValueBytes {
		return dst, errValueTooLong
	}
	switch n := int64(word); s.meaning {
	case text, jsonText:
		if utf8.Valid(raw) {
			return append(dst, raw...), nil
		}
	case unsigned64:
		return strconv.AppendUint(dst, word, 10), nil
	case decimal:
		if len(raw) > maxDecimalBytes {
			return dst, damaged("a decimal has %d bytes", len(raw))
		}
		if s.isBytes() {
			return placePoint(appendBigEndian(dst, raw), len(dst), s.scale), nil
		}
		return placePoint(strconv.AppendInt(dst, n, 10), len(dst), s.scale), nil
	case date:
		if n == math.MaxInt32 || n == -math.MaxInt32 {
			return appendInfinity(dst, n), nil
		}
		return time.Unix(n*secondsPerDay, 0).UTC().AppendFormat(dst, time.DateOnly), nil
	case timeOfDay:
		if n == secondsPerDay*s.perSecond {
			return append(dst, "24:00:00"...), nil
		}
		return s.instant(n).AppendFormat(dst, "15:04:05.999999999"), nil
	case timestamp:
		if n == math.MaxInt64 || n == -math.MaxInt64 {
			return appendInfinity(dst, n), nil
		}
		return appendTimestamp(dst, s.instant(n), s.isUTC), nil
	case timestamp96:
		const julianDayOf1970 = 2_440_588
		days := int64(int32(binary.LittleEndian.Uint32(raw[8:]))) - julianDayOf1970
		instant := time.Unix(days*secondsPerDay, int64(binary.LittleEndian.Uint64(raw)))
		return appendTimestamp(dst, instant.UTC(), false), nil
	case interval:
		months := binary.LittleEndian.Uint32(raw)
		days := binary.LittleEndian.Uint32(raw[4:])
		millis := binary.LittleEndian.Uint32(raw[8:])
		return fmt.Appendf(dst, "P%dM%dDT%sS",
			months, days, strconv.FormatFloat(float64(millis)/1000, 'f', -1, 64)), nil
	case uuid:
		return fmt.Appendf(dst, "%x-%x-%x-%x-%x", raw[:4], raw[4:6], raw[6:8], raw[8:10], raw[10:]), nil
	default:
	}
	return appendEscaped(dst, raw), nil
}

func (s *scalar) instant(ticks int64) time.Time {
	return time.Unix(ticks/s.perSecond, ticks%s.perSecond*(1e9/s.perSecond)).UTC()
}

// appendInfinity spells what DuckDB and PostgreSQL mean by the largest date or time, and by its negative.
func appendInfinity(dst []byte, sign int64) []byte {
	if sign < 0 {
		dst = append(dst, '-')
	}
	return append(dst, "infinity"...)
}

// appendTimestamp writes UTC as +00:00, since with Z a whole second would sort after its fractions.
func appendTimestamp(dst []byte, t time.Time, isUTC bool) []byte {
	start := len(dst)
	dst = t.AppendFormat(dst, time.RFC3339Nano) // the one layout that has a fast path
	dst[start+bytes.IndexByte(dst[start:], 'T')] = ' '
	dst = dst[:len(dst)-len("Z")]
	if isUTC {
		dst = append(dst, "+00:00"...)
	}
	return dst
}

// appendBigEndian writes the digits of an integer in two's complement.
func appendBigEndian(dst, raw []byte) []byte {
	n := new(big.Int).SetBytes(raw)
	if len(raw) > 0 && raw[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(raw))))
	}
	return n.Append(dst, 10)
}

// placePoint divides the integer that dst has from start on by 10 to the power of scale.
func placePoint(dst []byte, start, scale int) []byte {
	if scale == 0 {
		return dst
	}
	if dst[start] == '-' {
		start++
	}
	if missing := scale + 1 - (len(dst) - start); missing > 0 {
		dst = slices.Insert(dst, start, bytes.Repeat([]byte{'0'}, missing)...)
	}
	return slices.Insert(dst, len(dst)-scale, '.')
}

// appendEscaped keeps what is text, and writes other bytes as \xNN.
// The backslash is among those, so that no two values become one.
func appendEscaped(dst, raw []byte) []byte {
	const hex = "0123456789ABCDEF"
	for len(raw) > 0 {
		r, size := utf8.DecodeRune(raw)
		if r < ' ' || r == '\\' || r == 0x7f || r == utf8.RuneError && size == 1 {
			dst = append(dst, '\\', 'x', hex[raw[0]>>4], hex[raw[0]&15])
		} else {
			dst = append(dst, raw[:size]...)
		}
		raw = raw[size:]
	}
	return dst
}

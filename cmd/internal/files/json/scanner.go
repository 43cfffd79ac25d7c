package json

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/freqsql/freqsql/accel"
	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/infer"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// maxDepth is as deep as SQLite's JSON functions go.
const maxDepth = 1000

var (
	errSyntax  = errors.New("not valid JSON")
	errTooDeep = fmt.Errorf("a value is nested more than %d deep", maxDepth)
)

// A scanner checks and reads the values in one line of a block. Its methods take the offset at
// which something starts, and return the offset after it.
type scanner struct {
	bytes []byte // the block
	text  string // the block up to the end of the line
	// stops has a bit for each byte at which the plain part of a string ends: a quote, a backslash or a control.
	stops   []uint64
	decoded []byte // holds the line's values that are not written as they are read
}

func (s *scanner) mark(text []byte, lines *input.LineReader) {
	s.bytes = text
	words := (len(text) + 63) / 64
	s.stops = slices.Grow(s.stops[:0], words+1)[:words+1] // nextStop reads a word ahead
	lines.CheckBlock(accel.JSONStops(text, s.stops[:words]))
}

// startLine takes a line that starts with a brace, the first at or after lineStart, and returns its offset.
func (s *scanner) startLine(line string, lineStart int) int {
	start := lineStart
	for s.bytes[start] != '{' {
		start++
	}
	s.text = input.AsString(s.bytes[:start+len(line)])
	s.decoded = s.decoded[:0]
	return start
}

// byteAt returns 0 past the end of the line.
func (s *scanner) byteAt(at int) byte {
	if uint(at) < uint(len(s.text)) {
		return s.text[at]
	}
	return 0
}

func isJSONSpace(c byte) bool { return c <= ' ' && (c == ' ' || c == '\t' || c == '\r' || c == '\n') }

func (s *scanner) skipSpace(at int) int {
	for isJSONSpace(s.byteAt(at)) {
		at++
	}
	return at
}

func (s *scanner) expectEnd(at int) error {
	if at != len(s.text) {
		return errSyntax
	}
	return nil
}

// nextStop always finds one, since the block ends with a line end.
func (s *scanner) nextStop(at int) int {
	for ; ; at += 64 {
		// Taking the next 64 bytes wherever they start spares a branch that could not be predicted.
		pair, shift := s.stops[uint(at)/64:][:2], uint(at)%64
		if mask := pair[0]>>shift | pair[1]<<1<<(63-shift); mask != 0 {
			return at + bits.TrailingZeros64(mask)
		}
	}
}

// plainMember reads the commonest values of the line's own object: a string with no escapes, and a
// short whole number. For any other it returns an end of 0.
func (s *scanner) plainMember(start int) (value cell.Cell, end int) {
	first := s.byteAt(start)
	if first == '"' {
		stop := s.nextStop(start + 1)
		if s.byteAt(stop) != '"' {
			return cell.Cell{}, 0
		}
		return cell.Cell{Text: s.text[start+1 : stop], Origin: cell.JSONString}, stop + 1
	}
	if first-'1' > 8 || start+8 > len(s.bytes) {
		return cell.Cell{}, 0
	}
	nonDigits := infer.NonDigits(binary.LittleEndian.Uint64(s.bytes[start:]) ^ 0x3030303030303030)
	end = start + bits.TrailingZeros64(nonDigits)/8
	if after := s.byteAt(end); after != ',' && after != '}' {
		return cell.Cell{}, 0
	}
	return cell.Cell{Text: s.text[start:end], Origin: cell.JSONNumber}, end
}

// readMember reads any value of the line's own object. It refuses the same values whether or not
// their text is wanted, so that a row is broken or not whatever the SQL reads.
func (s *scanner) readMember(start int, isWanted bool) (cell.Cell, int, error) {
	first := s.byteAt(start)
	if first == '"' {
		text, end, err := s.readString(start)
		return cell.Cell{Text: text, Origin: cell.JSONString}, end, err
	}
	end, err := s.skipValue(start, 0)
	if err != nil || !isWanted {
		return cell.Cell{}, end, err
	}
	switch raw := s.text[start:end]; first {
	case '{', '[':
		return cell.Cell{Text: s.compact(raw), Origin: cell.Verbatim}, end, nil
	case 't', 'f':
		return cell.Cell{Text: raw, Origin: cell.Verbatim}, end, nil
	case 'n':
		return cell.Cell{Text: "", Origin: cell.Untyped}, end, nil
	default:
		return cell.Cell{Text: raw, Origin: cell.JSONNumber}, end, nil
	}
}

func (s *scanner) skipValue(at, depth int) (int, error) {
	switch s.byteAt(at) {
	case '"':
		return s.skipString(at)
	case '{':
		return s.skipNested(at, '}', depth+1)
	case '[':
		return s.skipNested(at, ']', depth+1)
	case 't':
		return s.skipWord(at, "true")
	case 'f':
		return s.skipWord(at, "false")
	case 'n':
		return s.skipWord(at, "null")
	}
	return s.skipNumber(at)
}

func (s *scanner) skipWord(at int, word string) (int, error) {
	if !strings.HasPrefix(s.text[at:], word) {
		return 0, errSyntax
	}
	return at + len(word), nil
}

func (s *scanner) skipNumber(at int) (int, error) {
	if s.byteAt(at) == '-' {
		at++
	}
	end := s.skipDigits(at)
	if end == at || end > at+1 && s.text[at] == '0' {
		return 0, errSyntax
	}
	if s.byteAt(end) == '.' {
		at = end + 1
		end = s.skipDigits(at)
	}
	if end > at && s.byteAt(end)|0x20 == 'e' {
		at = end + 1
		if sign := s.byteAt(at); sign == '+' || sign == '-' {
			at++
		}
		end = s.skipDigits(at)
	}
	if end == at {
		return 0, errSyntax
	}
	return end, nil
}

func (s *scanner) skipDigits(at int) int {
	for s.byteAt(at)-'0' <= 9 {
		at++
	}
	return at
}

// skipNested passes an object or an array.
func (s *scanner) skipNested(at int, closer byte, depth int) (int, error) {
	if depth > maxDepth {
		return 0, errTooDeep
	}
	at = s.skipSpace(at + 1)
	if s.byteAt(at) == closer {
		return at + 1, nil
	}
	for {
		var err error
		if closer == '}' {
			at, err = s.skipKey(at)
			if err != nil {
				return 0, err
			}
		}
		at, err = s.skipValue(at, depth)
		if err != nil {
			return 0, err
		}
		at = s.skipSpace(at)
		switch s.byteAt(at) {
		case closer:
			return at + 1, nil
		case ',':
			at = s.skipSpace(at + 1)
		default:
			return 0, errSyntax
		}
	}
}

// skipKey passes a key, its colon and the space after that.
func (s *scanner) skipKey(at int) (int, error) {
	if s.byteAt(at) != '"' {
		return 0, errSyntax
	}
	at, err := s.skipString(at)
	if err != nil {
		return 0, err
	}
	at = s.skipSpace(at)
	if s.byteAt(at) != ':' {
		return 0, errSyntax
	}
	return s.skipSpace(at + 1), nil
}

func (s *scanner) skipString(at int) (int, error) {
	at++
	for {
		at = s.nextStop(at)
		switch s.byteAt(at) {
		case '"':
			return at + 1, nil
		case '\\':
			_, length := escapeAt(s.text[at:])
			if length == 0 {
				return 0, errSyntax
			}
			at += length
		default:
			return 0, errSyntax
		}
	}
}

// escapeAt reads the escape that text starts with. The length is 0 if there is none.
func escapeAt(text string) (char rune, length int) {
	const letters, meanings = `"\/bfnrt`, "\"\\/\b\f\n\r\t"
	if len(text) < 2 || text[0] != '\\' {
		return 0, 0
	}
	if i := strings.IndexByte(letters, text[1]); i >= 0 {
		return rune(meanings[i]), 2
	}
	if text[1] != 'u' || len(text) < len(`\u0000`) {
		return 0, 0
	}
	code, err := strconv.ParseUint(text[2:6], 16, 16)
	if err != nil {
		return 0, 0
	}
	return rune(code), len(`\u0000`)
}

// readString returns a string's text, which is good until the next line.
func (s *scanner) readString(start int) (text string, end int, err error) {
	if stop := s.nextStop(start + 1); s.byteAt(stop) == '"' {
		return s.text[start+1 : stop], stop + 1, nil
	}
	end, err = s.skipString(start)
	if err != nil {
		return "", 0, err
	}
	text, err = s.unescape(s.text[start:end])
	return text, end, err
}

// unescape takes a valid string with its quotes.
func (s *scanner) unescape(raw string) (string, error) {
	start := len(s.decoded)
	rest := raw[1 : len(raw)-1]
	for {
		at := strings.IndexByte(rest, '\\')
		if at < 0 {
			s.decoded = append(s.decoded, rest...)
			return input.AsString(s.decoded[start:]), nil
		}
		s.decoded = append(s.decoded, rest[:at]...)
		rest = rest[at:]
		char, length := escapeAt(rest)
		if utf16.IsSurrogate(char) {
			second, secondLength := escapeAt(rest[length:])
			char = utf16.DecodeRune(char, second)
			// Replacing every half pair with one character, as is usual, would merge distinct values.
			if char == utf8.RuneError {
				return "", fmt.Errorf("%.40s holds %s, which is half a character; "+
					"mend it, or leave the row out with --skip-line", raw, rest[:length])
			}
			length += secondLength
		}
		if char == 0 {
			return "", fmt.Errorf("%.40s holds a NUL, at which SQL would cut the text short; "+
				"remove it, or leave the row out with --skip-line", raw)
		}
		s.decoded = utf8.AppendRune(s.decoded, char)
		rest = rest[length:]
	}
}

// compact drops the space between the parts of a valid value.
func (s *scanner) compact(raw string) string {
	start := len(s.decoded)
	isQuoted, isEscaped := false, false
	for i := range len(raw) {
		c := raw[i]
		if isQuoted || !isJSONSpace(c) {
			s.decoded = append(s.decoded, c)
		}
		if c == '"' && !isEscaped {
			isQuoted = !isQuoted
		}
		isEscaped = c == '\\' && !isEscaped
	}
	return input.AsString(s.decoded[start:])
}

package json

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/accel"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// An element is the text between two commas of a JSON array, without the space around it.
type element struct {
	start, end int  // in its block
	line       int  // on which it starts
	number     int  // in its source, from 1
	sharesLine bool // the element before it starts on the same line
	isCutShort bool // the source ends in it
}

// An arrayBlock is cut between elements instead of lines.
type arrayBlock struct {
	input.Block
	elements []element
}

// An arrayState is what an arrayReader expects next.
type arrayState uint8

const (
	beforeArray  arrayState = iota // a bracket or the end; arrays may follow each other, as pages of an API do
	afterBracket                   // an element or a closing bracket
	afterComma                     // an element
)

// An arrayReader cuts a JSON array into blocks of whole elements, however long its lines are. It only
// matches quotes and brackets, since one core must do this for all; the workers check the syntax.
type arrayReader struct {
	blocks   *input.BlockReader
	rest     []byte // what was read after the last whole element
	stops    []uint64
	state    arrayState
	line     int // at the start of rest
	previous element
}

func newArrayReader(blocks *input.BlockReader) *arrayReader {
	return &arrayReader{blocks: blocks, line: 1}
}

// next reads a block of about size bytes, or of one longer element, into the given buffers if they have room.
func (r *arrayReader) next(buffer []byte, elements []element, size int) arrayBlock {
	if r.blocks.MostBytes > 0 {
		size = min(size, r.blocks.MostBytes)
	}
	// An unfinished element is scanned again with each block, so reading as much again keeps that linear.
	size = max(size, min(len(r.rest), input.MaxRecordBytes+1-len(r.rest)))
	text, end := r.blocks.ReadMore(append(buffer[:0], r.rest...), size)
	// The line end makes sure that the search for a string's end finds a stop.
	text = append(text, '\n')
	words := (len(text) + 63) / 64
	r.stops = slices.Grow(r.stops[:0], words)[:words]
	accel.JSONStops(text, r.stops)

	b := arrayBlock{input.Block{Text: text, FirstLine: r.line}, elements[:0]}
	used, err := r.cut(&b)
	r.rest = append(r.rest[:0], text[used:len(text)-1]...)
	b.LineCount = r.line - b.FirstLine
	switch {
	case err != nil:
		b.End = err
	case len(r.rest) > input.MaxRecordBytes:
		b.End = r.tooLong(r.rest)
	case errors.Is(end, io.EOF) && r.state != beforeArray:
		r.add(&b, used, len(text)-1)
		b.elements[len(b.elements)-1].isCutShort = true
		b.End = end
	default:
		b.End = end
	}
	return b
}

// cut adds the whole elements to a block, and returns how many of its bytes are done with.
func (r *arrayReader) cut(b *arrayBlock) (used int, err error) {
	text := b.Text[:len(b.Text)-1]
	for at := 0; ; {
		for ; at < len(text) && isJSONSpace(text[at]); at++ {
			if text[at] == r.blocks.LineEnd {
				r.line++
			}
		}
		switch {
		case at == len(text):
			return at, nil
		case r.state == beforeArray && text[at] != '[':
			return at, errors.New("there is text outside the JSON array; want only [ and ] with objects between them")
		case r.state == beforeArray:
			r.state = afterBracket
		case r.state == afterBracket && text[at] == ']':
			r.state = beforeArray
		default:
			end := r.elementEnd(text, at)
			if end == len(text) {
				return at, nil
			}
			if end-at > input.MaxRecordBytes {
				return at, r.tooLong(text[at:end])
			}
			r.add(b, at, end)
			r.line += bytes.Count(text[at:end], []byte{r.blocks.LineEnd})
			r.state = afterComma
			if text[end] == ']' {
				r.state = beforeArray
			}
			at = end
		}
		at++
	}
}

func (r *arrayReader) add(b *arrayBlock, start, end int) {
	for end > start && isJSONSpace(b.Text[end-1]) {
		end--
	}
	r.previous = element{
		start: start, end: end, line: r.line, number: r.previous.number + 1, sharesLine: r.line == r.previous.line,
	}
	b.elements = append(b.elements, r.previous)
}

// elementEnd returns the offset of the comma or bracket that ends an element, or the length of text.
func (r *arrayReader) elementEnd(text []byte, at int) int {
	for depth := 0; at < len(text); at++ {
		switch text[at] {
		case '"':
			at = r.stringEnd(text, at+1)
		case '{', '[':
			depth++
		case '}':
			depth = max(depth-1, 0)
		case ']':
			if depth == 0 {
				return at
			}
			depth--
		case ',':
			if depth == 0 {
				return at
			}
		}
	}
	return len(text)
}

// stringEnd returns the offset of a closing quote. A line end closes a string too, so that a lost quote
// in an array of many lines spoils only its own element.
func (r *arrayReader) stringEnd(text []byte, at int) int {
	for at < len(text) {
		mask := r.stops[uint(at)/64] >> (uint(at) % 64)
		if mask == 0 {
			at += 64 - at%64
			continue
		}
		at += bits.TrailingZeros64(mask)
		if at == len(text) || text[at] == '"' || text[at] == r.blocks.LineEnd {
			return at
		}
		if text[at] == '\\' {
			at++
		}
		at++
	}
	return len(text)
}

// tooLong names a fault near the element's start if there is one, since a lost bracket is the likelier cause.
func (r *arrayReader) tooLong(text []byte) error {
	number := r.previous.number + 1
	if start := input.AsString(text[:input.SampleBytes]); !isJSONPrefix(start) {
		_, err := syntaxFault(number, start)
		if err != nil {
			return err
		}
	}
	return fmt.Errorf("element %d of the array is longer than %d MiB", number, input.MaxRecordBytes>>20)
}

// syntaxFault returns the place and the cause of an element's first syntax error, in the standard library's words.
func syntaxFault(number int, text string) (offset int, err error) {
	var syntax *json.SyntaxError
	if !errors.As(json.Unmarshal([]byte(text), new(json.RawMessage)), &syntax) {
		return 0, nil
	}
	offset = max(int(syntax.Offset)-1, 0)
	return offset, fmt.Errorf("element %d of the array is not valid JSON near %q: %w",
		number, input.Around(text, offset), syntax)
}

// isJSONPrefix reports whether more text could make one valid value of this.
func isJSONPrefix(text string) bool {
	err := json.NewDecoder(strings.NewReader(text)).Decode(new(json.RawMessage))
	return errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF)
}

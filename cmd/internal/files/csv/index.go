package csv

import (
	"slices"
	"strings"
	"unsafe"

	"github.com/freqsql/freqsql/accel"
	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/internal/columnar"
)

// maxIndexedBytes keeps a block with a huge row from needing many times its size in positions.
const maxIndexedBytes = 4 * input.BlockBytes

// A index lists where the fields of a block end, as far as its quoting is regular: each field is
// either free of quotes, or wholly inside them.
type index struct {
	dialect
	block []byte
	// hasDoubledQuotes says that some listed field may hold a quote.
	hasDoubledQuotes bool
	// hasRowPerLine says that every line of the block is one row of the header's width.
	hasRowPerLine bool

	room   []uint32
	origin int      // the offset in the block from which the ends are counted
	ends   []uint32 // of the fields not yet passed
}

// start indexes the first rows of a block, validates its text for the line reader, and reports whether
// the index can serve it.
func (x *index) start(b input.Block, d dialect, width int, lines *input.LineReader) bool {
	x.dialect, x.block = d, b.Text
	if lines.LineEnd != '\n' || len(b.Text) > maxIndexedBytes {
		lines.CheckBlock(false)
		return false
	}
	lines.CheckBlock(x.build(0))
	// If these ends are all of the block's line feeds, no other field holds or ends at one.
	x.hasRowPerLine = len(x.ends) == b.LineCount*width
	for last := width - 1; x.hasRowPerLine && last < len(x.ends); last += width {
		x.hasRowPerLine = b.Text[x.ends[last]] == '\n'
	}
	return lines.IsClean
}

func (x *index) build(offset int) (isPlain bool) {
	quote := byte('"')
	if x.noQuotes {
		quote = 0 // which no clean text holds
	}
	text := x.block[offset:]
	x.room = slices.Grow(x.room[:0], len(text)+accel.BoundariesSlack)
	found := accel.CSVBoundaries(text, x.separator, quote, x.room[:cap(x.room)])
	x.origin, x.ends = offset, x.room[:found.Count]
	x.hasDoubledQuotes = found.HasDoubledQuotes
	return found.IsPlain
}

// rowsFrom returns the rows from the start of one on. The result is empty if that row is not regular.
func (x *index) rowsFrom(offset, width int) indexedRows {
	// The splitter and the index agree on where a regular row ends, so a list stays good until it runs out.
	passed, _ := slices.BinarySearch(x.ends, uint32(offset-x.origin))
	x.ends = x.ends[passed:]
	if len(x.ends) == 0 {
		x.build(offset)
	}
	return indexedRows{
		dialect: x.dialect, text: input.AsString(x.block[x.origin:]), start: offset - x.origin, ends: x.ends,
		width: width,
	}
}

// indexedRows are rows of one width, one after another.
type indexedRows struct {
	dialect
	text  string
	start int // of the first row
	ends  []uint32
	width int
}

// hasWidth reports whether a row has the right number of fields, given that those before it have.
func (r *indexedRows) hasWidth(row int) bool {
	first := row * r.width
	last := first + r.width - 1
	if last >= len(r.ends) {
		return false
	}
	for _, end := range r.ends[first:last] {
		if r.text[end] == '\n' {
			return false
		}
	}
	return r.text[r.ends[last]] == '\n'
}

// startOf counts fields through all the rows.
func (r *indexedRows) startOf(field int) int {
	if field == 0 {
		return r.start
	}
	return int(r.ends[field-1]) + 1
}

// firstByte looks past an opening quote.
func (r *indexedRows) firstByte(row int) byte {
	start := r.startOf(row * r.width)
	if r.text[start] == '"' && !r.noQuotes {
		start++
	}
	return r.text[start]
}

// line returns a row without its line feed.
func (r *indexedRows) line(row int) string {
	return r.text[r.startOf(row*r.width):r.ends[(row+1)*r.width-1]]
}

// span finds a field without its quotes. What is inside them is left as it is written.
func (r *indexedRows) span(row, position int) (start, end int) {
	field := row*r.width + position
	start, end = r.startOf(field), int(r.ends[field])
	for position == r.width-1 && end > start && r.text[end-1] == '\r' {
		end--
	}
	if r.text[start] == '"' && !r.noQuotes {
		return start + 1, end - 1
	}
	for r.padded && r.text[start] == ' ' {
		start++
	}
	return start, end
}

func (r *indexedRows) field(row, position int) string {
	start, end := r.span(row, position)
	return r.text[start:end]
}

// hasText reports whether a line surely has a field that is not blank, and starts with no byte-order mark.
func (r *indexedRows) hasText(line string) bool {
	for i := range len(line) {
		switch c := line[i]; {
		case c > ' ' && c < 0x80 && c != '"' && c != r.separator:
			return true
		case c == input.ByteOrderMark[0] || c == '\n':
			return false
		case c > 0xc2 && (c < 0xe1 || c > 0xe3): // no Unicode space starts with such a byte
			return true
		}
	}
	return false
}

// mayStartWith is a quick test: false means that the line's first field is not name.
func mayStartWith(line, name string) bool {
	return name == "" || line[0] == name[0] || line[0] == '"' || line[0] == ' '
}

func needsUnescaping(field string) bool {
	return strings.IndexByte(field, '"') >= 0 || strings.IndexByte(field, '\n') >= 0
}

// plainStartsOf marks the first bytes which show that a row is neither blank nor a second header.
func plainStartsOf(firstName string, separator byte) (plain [256]bool) {
	for c := byte('!'); c < 0x80; c++ {
		plain[c] = c != '"' && c != separator && !strings.HasPrefix(firstName, string(c))
	}
	return plain
}

// addFields appends the same field of each of several r.
func (r *indexedRows) addFields(c *cell.Column, count, position int) {
	first := len(c.Spans)
	c.Spans = slices.Grow(c.Spans, count)[:first+count]
	c.Origins = slices.Grow(c.Origins, count)[:first+count]
	spans, origins, text := c.Spans[first:], c.Origins[first:], c.Text
	block := unsafe.Slice(unsafe.StringData(r.text), len(r.text))
	ends, width := r.ends, r.width
	isBare := position < width-1 && !r.padded // unless it is quoted
	for row := range spans {
		field := row*width + position
		start, end := r.startOf(field), int(ends[field])
		if !isBare || block[start] == '"' {
			start, end = r.span(row, position)
		}
		spans[row] = uint64(len(text))<<32 | uint64(end-start)
		origins[row] = cell.Untyped
		text = columnar.AppendPart(text, block, start, end-start)
	}
	c.Text = text
}

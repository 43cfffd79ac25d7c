package weblog

import (
	"slices"
	"strings"

	"github.com/freqsql/freqsql/accel"
	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// maxIndexedBytes keeps a block with a huge line from needing many times its size in positions.
const maxIndexedBytes = 4 * input.BlockBytes

// A quoteIndex lists a block's quotes and line feeds, so that runs of regular lines are cut with few searches,
// and added a column at a time. A regular line is ASCII with no escape, and has what else its format asks.
type quoteIndex struct {
	block input.Block
	text  string

	room  []uint32
	marks []uint32 // those not yet passed; none if the block is not indexed
	// nextEscape is the offset of the first backslash that is not yet passed, or the length of the text.
	nextEscape int

	origins []cell.Origin
}

// start returns the reader for the lines that are not regular.
func (x *quoteIndex) start(r *cell.Request, b input.Block, to *cell.Batch) input.LineReader {
	lines := input.NewLineReader(b, r.Text.TextForm)
	lines.IsLog = true
	x.block, x.text, x.marks, x.nextEscape = b, lines.Text, nil, -1
	if lines.LineEnd == '\n' && len(r.Options.SkipLines) == 0 && len(b.Text) <= maxIndexedBytes {
		x.room = slices.Grow(x.room[:0], len(b.Text)+accel.BoundariesSlack)
		const noQuote = 0
		if found := accel.CSVBoundaries(b.Text, '"', noQuote, x.room[:cap(x.room)]); found.IsPlain {
			x.marks = x.room[:found.Count]
		}
	}
	isPlain := len(x.marks) > 0
	lines.CheckBlock(isPlain)
	x.findEscapeFrom(0)
	to.IsASCII = isPlain && !x.hasEscapes() // an escape may stand for any character
	return lines
}

// hasEscapes is about the lines from the last run on.
func (x *quoteIndex) hasEscapes() bool { return x.nextEscape < len(x.text) }

func (x *quoteIndex) findEscapeFrom(offset int) {
	if x.nextEscape >= offset {
		return
	}
	x.nextEscape = len(x.text)
	if at := strings.IndexByte(x.text[offset:], '\\'); at >= 0 {
		x.nextEscape = offset + at
	}
}

// A lineCutter notes where the parts of a row are, and reports whether its line is regular. At least
// wordSlack bytes of the block follow the line's end.
type lineCutter func(row, start int, quotes []uint32, end int) bool

const wordSlack = 16

// takeRun adds the numbers of the regular lines that come next to the batch, and returns them.
// It leaves the last line of a block, which may be half written.
func (x *quoteIndex) takeRun(lines *input.LineReader, to *cell.Batch, cut lineCutter) (numbers []int) {
	marks, text, offset, first := x.marks, x.text, lines.Offset, len(to.Lines)
	for len(marks) > 0 && int(marks[0]) < offset {
		marks = marks[1:]
	}
	x.findEscapeFrom(offset)
	limit := min(x.nextEscape, len(text)-wordSlack)
	for len(marks) > 0 {
		quotes := 0
		for text[marks[quotes]] != '\n' {
			quotes++
		}
		lineFeed := int(marks[quotes])
		end := lineFeed
		for end > offset && text[end-1] == '\r' {
			end--
		}
		if lineFeed > limit || !cut(len(to.Lines)-first, offset, marks[:quotes], end) {
			break
		}
		marks, offset = marks[quotes+1:], lineFeed+1
		lines.Number++
		to.Lines = append(to.Lines, lines.Number)
	}
	x.marks, lines.Offset = marks, offset
	return to.Lines[first:]
}

// spanOf gives offset<<32|length.
func spanOf(start, end int) uint64 { return uint64(start)<<32 | uint64(end-start) }

func (x *quoteIndex) textAt(span uint64) string { return x.text[span>>32:][:uint32(span)] }

// addSpans takes a dash for NULL.
func (x *quoteIndex) addSpans(to *cell.Column, spans []uint64, origin cell.Origin) {
	x.origins = slices.Grow(x.origins[:0], len(spans))[:len(spans)]
	for row, span := range spans {
		x.origins[row] = origin
		if x.textAt(span) == "-" {
			x.origins[row], spans[row] = cell.Absent, span-1
		}
	}
	to.AddSpans(x.block.Text, spans, x.origins)
}

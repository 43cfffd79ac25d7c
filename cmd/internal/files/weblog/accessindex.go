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

// An accessIndex lists a block's quotes and line feeds, and so finds the parts of regular lines with no search.
// A regular line has no user and no escape, and nothing odd as far as the last wanted part.
// Any other is left to [accessEntry.split], which defines the format.
type accessIndex struct {
	text   string
	wanted cell.ColumnSet

	room  []uint32
	marks []uint32 // those not yet passed
	// nextEscape is the offset of the first backslash that is not yet passed, or the length of the text.
	nextEscape int

	// spans has, for each wanted column and each line of the last run, offset<<32|length in the text.
	spans [accessExtra + 1][]uint64
}

// start reports whether the block is ASCII without a NUL. If not, no line of it is regular.
func (x *accessIndex) start(b input.Block, wanted cell.ColumnSet) (isPlain bool) {
	x.text, x.wanted, x.marks, x.nextEscape = input.AsString(b.Text), wanted, nil, -1
	if len(b.Text) > maxIndexedBytes {
		return false
	}
	x.room = slices.Grow(x.room[:0], len(b.Text)+accel.BoundariesSlack)
	const noQuote = 0
	found := accel.CSVBoundaries(b.Text, '"', noQuote, x.room[:cap(x.room)])
	if found.IsPlain {
		x.marks = x.room[:found.Count]
	}
	for column := range x.spans {
		if wanted&(1<<column) != 0 {
			x.spans[column] = slices.Grow(x.spans[column][:0], b.LineCount)[:b.LineCount]
		}
	}
	x.findEscapeFrom(0)
	return found.IsPlain
}

func (x *accessIndex) findEscapeFrom(offset int) {
	if x.nextEscape >= offset {
		return
	}
	x.nextEscape = len(x.text)
	if at := strings.IndexByte(x.text[offset:], '\\'); at >= 0 {
		x.nextEscape = offset + at
	}
}

// cutRun fills spans with up to so many regular lines from an offset on. It returns how many, and where they end.
func (x *accessIndex) cutRun(offset, mostLines int) (lines, end int) {
	marks, text := x.marks, x.text
	for len(marks) > 0 && int(marks[0]) < offset {
		marks = marks[1:]
	}
	x.findEscapeFrom(offset)
	for lines < mostLines && len(marks) > 0 {
		quotes := 0
		for text[marks[quotes]] != '\n' {
			quotes++
		}
		lineFeed := int(marks[quotes])
		if lineFeed > x.nextEscape || !x.cutLine(lines, offset, marks[:quotes], lineFeed) {
			break
		}
		marks, offset = marks[quotes+1:], lineFeed+1
		lines++
	}
	x.marks = marks
	return lines, offset
}

func (x *accessIndex) set(column, row, start, end int) {
	if x.wanted&(1<<column) != 0 {
		x.spans[column][row] = uint64(start)<<32 | uint64(end-start)
	}
}

// cutLine reports whether a line is regular.
func (x *accessIndex) cutLine(row, start int, quotes []uint32, end int) bool {
	const beforeTime, afterTime = " - - [", "] "
	if len(quotes) < 2 {
		return false
	}
	text, opening, closing := x.text, int(quotes[0]), int(quotes[1])
	timeEnd := opening - len(afterTime)
	timeStart := timeEnd - len(logTimeLayout)
	clientEnd := timeStart - len(beforeTime)
	if clientEnd <= start || text[clientEnd:][:len(beforeTime)] != beforeTime ||
		text[timeEnd:][:len(afterTime)] != afterTime || !isBareClient(text[start:], clientEnd-start) {
		return false
	}
	for text[end-1] == '\r' {
		end--
	}
	x.set(accessIP, row, start, clientEnd)
	x.set(accessTime, row, timeStart, timeEnd)
	x.set(accessLine, row, start, end)
	if x.wanted&requestColumns != 0 && !x.cutRequest(row, opening+1, closing) {
		return false
	}
	return x.wanted&columnsFrom(accessStatus) == 0 || x.cutResponse(row, quotes, end)
}

func (x *accessIndex) cutRequest(row, start, end int) bool {
	text := x.text
	space := end - len(" HTTP/1.1")
	if space <= start || text[space:][:len(" HTTP/")] != " HTTP/" {
		return false
	}
	methodEnd := start + lettersAtStart(text[start:])
	if methodEnd == start || text[methodEnd] != ' ' || methodEnd+1 >= space {
		return false
	}
	x.set(accessMethod, row, start, methodEnd)
	x.set(accessURL, row, methodEnd+1, space)
	x.set(accessProtocol, row, space+1, end)
	return true
}

// cutResponse takes the common format and the combined one, with nothing after either.
func (x *accessIndex) cutResponse(row int, quotes []uint32, end int) bool {
	text := x.text
	statusStart := int(quotes[1]) + len(`" `)
	bytesStart, bytesEnd := statusStart+len("200 "), end
	hasHeaders := len(quotes) > 2
	if hasHeaders {
		bytesEnd = int(quotes[2]) - len(" ")
	}
	isRegular := bytesStart < bytesEnd && text[statusStart-1] == ' ' && text[bytesStart-1] == ' ' &&
		(!hasHeaders || text[bytesEnd] == ' ') &&
		isBareCount(text[statusStart:], len("200")) && isBareCount(text[bytesStart:], bytesEnd-bytesStart)
	if !isRegular {
		return false
	}
	x.set(accessStatus, row, statusStart, bytesStart-1)
	x.set(accessBytes, row, bytesStart, bytesEnd)
	if x.wanted&columnsFrom(accessReferrer) == 0 {
		return true
	}
	if len(quotes) != 6 || quotes[4] != quotes[3]+2 || text[quotes[3]+1] != ' ' || int(quotes[5])+1 != end {
		return false
	}
	x.set(accessReferrer, row, int(quotes[2])+1, int(quotes[3]))
	x.set(accessAgent, row, int(quotes[4])+1, int(quotes[5]))
	return true
}

package weblog

import (
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// An accessRun has the regular lines of an access log that follow each other. Those have no user, and nothing odd
// as far as the last wanted part. Any other line is left to [accessEntry.split], which defines the format.
type accessRun struct {
	quoteIndex
	wanted cell.ColumnSet
	spans  [accessExtra + 1][]uint64 // by column and line
	clock  logClock
}

func (x *accessRun) want(wanted cell.ColumnSet) {
	x.wanted = wanted
	for column := range x.spans {
		if wanted&(1<<column) != 0 {
			x.spans[column] = slices.Grow(x.spans[column][:0], x.block.LineCount)[:x.block.LineCount]
		}
	}
}

func (x *accessRun) add(positions []int, lines *input.LineReader, to *cell.Batch) {
	numbers := x.takeRun(lines, to, x.cutLine)
	if len(numbers) == 0 {
		return
	}
	for slot, position := range positions {
		column := &to.Columns[slot]
		switch position {
		case cell.NoPosition, accessExtra, accessUser:
			for range numbers {
				column.Add("", cell.Absent)
			}
		case accessTime:
			for row, number := range numbers {
				iso, ok := x.clock.read(x.textAt(x.spans[position][row]))
				if ok {
					column.Add(iso, cell.Verbatim)
					continue
				}
				column.Add("", cell.Absent)
				addUnfit(to, 1<<accessTime, number)
			}
		case accessStatus, accessBytes:
			x.addSpans(column, x.spans[position][:len(numbers)], cell.JSONNumber)
		default:
			x.addSpans(column, x.spans[position][:len(numbers)], cell.Verbatim)
		}
	}
}

func (x *accessRun) set(column, row, start, end int) {
	if x.wanted&(1<<column) != 0 {
		x.spans[column][row] = spanOf(start, end)
	}
}

func (x *accessRun) cutLine(row, start int, quotes []uint32, end int) bool {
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
	x.set(accessIP, row, start, clientEnd)
	x.set(accessTime, row, timeStart, timeEnd)
	x.set(accessLine, row, start, end)
	if x.wanted&requestColumns != 0 && !x.cutRequest(row, opening+1, closing) {
		return false
	}
	return x.wanted&columnsFrom(accessStatus) == 0 || x.cutResponse(row, quotes, end)
}

func (x *accessRun) cutRequest(row, start, end int) bool {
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
func (x *accessRun) cutResponse(row int, quotes []uint32, end int) bool {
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

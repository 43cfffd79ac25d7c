package files

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// parse adds a block's rows to a batch. It returns the start of a last row that it has left for the
// next block to complete, or the block's end.
func (p *delimitedParser) parse(f *csvFile, b block, to *batch) rowStart {
	p.start(f, b, to)
	isIndexed := p.index.start(b, f.dialect, len(f.header.names), &p.lines) && f.allowsIndex
	to.isASCII = p.lines.isPlain
	for {
		if isIndexed {
			p.addRegularRows()
		}
		fields, at, err := p.nextFields(len(f.header.names))
		if err == nil {
			p.addRow(fields, at)
			continue
		}
		if isEnd(err) {
			return p.holdBackTotal(b, at)
		}
		if !errors.Is(err, errStopped) {
			to.stopAt(at.line, err)
		}
		return rowStart{offset: len(b.text)}
	}
}

func (p *delimitedParser) addRow(fields []string, at rowStart) {
	header := p.file.header
	if p.repeatsHeader(fields) {
		p.to.likeHeader = append(p.to.likeHeader, len(p.to.lines))
	}
	if len(fields) < len(header.names) {
		p.to.addRemark(paddedRow, at.line)
	}
	for slot, position := range header.positions {
		if position == noPosition || position >= len(fields) {
			p.to.columns[slot].add("", absent)
		} else {
			p.to.columns[slot].add(fields[position], untyped)
		}
	}
	p.to.lines = append(p.to.lines, at.line)
	p.lastRow = at
}

// addRegularRows adds rows from the line reader's position, up to the first that needs the splitter.
func (p *delimitedParser) addRegularRows() {
	header := p.file.header
	rows := p.index.rowsFrom(p.lines.offset, len(header.names))
	count := p.numberRegularRows(&rows)
	if count == 0 {
		return
	}
	for slot, position := range header.positions {
		column := &p.to.columns[slot]
		if position != noPosition {
			rows.addFields(column, count, position)
			continue
		}
		for range count {
			column.add("", absent)
		}
	}
	p.lastRow = rowStart{p.index.origin + rows.startOf((count-1)*rows.width), p.to.lines[len(p.to.lines)-1]}
	p.lines.offset = p.index.origin + rows.startOf(count*rows.width)
}

// numberRegularRows gives the batch the line numbers of the rows that the index can serve, and counts them.
func (p *delimitedParser) numberRegularRows(rows *indexedRows) (count int) {
	options, firstName := p.file.options, p.file.header.names[0]
	numbers, number := p.to.lines, p.lines.number
	isEven, plainStarts := p.index.isEven && len(options.skipLines) == 0, &p.file.plainStarts
	mayNeedUnescaping := p.index.hasDoubledQuotes || !p.index.isEven
	for ; ; count++ {
		// Nearly always, one byte shows that a row needs none of the tests below.
		if isEven && !mayNeedUnescaping {
			for ; (count+1)*rows.width <= len(rows.ends) && plainStarts[rows.firstByte(count)]; count++ {
				number++
				numbers = append(numbers, number)
			}
		}
		if !rows.hasWidth(count) {
			break
		}
		line := rows.line(count)
		if !rows.hasText(line) || options.skips(number+1) {
			break
		}
		mayRepeatHeader := mayStartWith(line, firstName) && rows.field(count, 0) == firstName
		if mayRepeatHeader || mayNeedUnescaping && !p.takesOnlyPlainFields(rows, count) {
			break
		}
		lineFeeds := 0
		if !p.index.isEven {
			lineFeeds = strings.Count(line, "\n")
		}
		if lineFeeds > 0 && p.looksLikeRows(line, rows.width) {
			break
		}
		numbers = append(numbers, number+1)
		number += 1 + lineFeeds
	}
	p.to.lines, p.lines.number = numbers, number
	return count
}

func (p *delimitedParser) takesOnlyPlainFields(rows *indexedRows, row int) bool {
	for _, position := range p.file.header.positions {
		if position != noPosition && needsUnescaping(rows.field(row, position)) {
			return false
		}
	}
	return true
}

// holdBackTotal looks whether the block's last row is labelled as a total. Such a row is special only
// if it is the last of its source, so it is left for the next block while there is one.
func (p *delimitedParser) holdBackTotal(b block, unfinished rowStart) rowStart {
	if len(p.to.lines) == 0 {
		return unfinished
	}
	p.lines.offset, p.lines.number = p.lastRow.offset, p.lastRow.line-1
	line, _ := p.nextLine() // it has been read before
	fields, err := p.splitter.split(line)
	if err != nil || !isTotal(fields) {
		return unfinished
	}
	switch {
	case b.end == nil && len(b.text)-p.lastRow.offset <= maxRecordBytes:
		p.to.dropLastRow()
		p.to.dropRemarksFrom(p.lastRow.line)
		return p.lastRow
	case b.end == nil:
	case p.file.options.skipTotal:
		p.to.dropLastRow()
	default:
		p.to.notes.add(place{p.file.source, p.lastRow.line}, "the last row looks like a total, and is counted as data; --skip-total leaves it out")
	}
	return unfinished
}

// readHeader finds the names of a source's columns, and returns the block of rows that follows them.
func (p *delimitedParser) readHeader(f *csvFile, b block, to *batch) (block, error) {
	for {
		p.start(f, b, to)
		fields, at, err := p.nextFields(0)
		switch {
		case errors.Is(err, errBlockEnded):
			rest := b.from(at)
			b = joinBlocks(rest, f.text.next(nil, max(f.blockBytes, len(rest.text))))
			continue
		case errors.Is(err, errStopped):
			return block{}, to.err
		case isEnd(err):
			return block{}, fmt.Errorf("%s is empty; want a header row that names the columns", f.source)
		case err != nil:
			return block{}, place{f.source, at.line}.fault(err)
		}
		names := cloneFields(fields)
		if f.options.noHeader {
			for i := range names {
				names[i] = fmt.Sprintf("column%d", i+1)
			}
			f.setHeader(names, at.line)
			return b.from(at), nil
		}
		if i := slices.IndexFunc(names, looksLikeData); i >= 0 && f.options.headerLine == 0 {
			to.notes.add(place{f.source, at.line}, "the header holds %.40q, which looks like data; if the file has no header, give --no-header", names[i])
		}
		f.setHeader(names, at.line)
		return b.from(rowStart{p.lines.offset, p.lines.number + 1}), nil
	}
}

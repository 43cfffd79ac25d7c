package csv

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// parse adds a block's rows to a batch. It returns the start of a last row that it has left for the
// next block to complete, or the block's end.
func (p *parser) parse(f *file, b input.Block, to *cell.Batch) input.RowStart {
	p.start(f, b, to)
	isIndexed := p.index.start(b, f.dialect, len(f.header.Names), &p.lines) && f.allowsIndex
	to.IsASCII = p.lines.IsPlain
	for {
		if isIndexed {
			p.addRegularRows()
		}
		fields, at, err := p.nextFields(len(f.header.Names))
		if err == nil {
			p.addRow(fields, at)
			continue
		}
		if input.IsEnd(err) {
			return p.holdBackTotal(b, at)
		}
		if !errors.Is(err, errStopped) {
			to.StopAt(at.Line, err)
		}
		return input.RowStart{Offset: len(b.Text)}
	}
}

func (p *parser) addRow(fields []string, at input.RowStart) {
	header := p.file.header
	if p.repeatsHeader(fields) {
		p.to.LikeHeader = append(p.to.LikeHeader, len(p.to.Lines))
	}
	if len(fields) < len(header.Names) {
		p.to.AddRemark(cell.PaddedRow, at.Line)
	}
	for slot, position := range header.Positions {
		if position == cell.NoPosition || position >= len(fields) {
			p.to.Columns[slot].Add("", cell.Absent)
		} else {
			p.to.Columns[slot].Add(fields[position], cell.Untyped)
		}
	}
	p.to.Lines = append(p.to.Lines, at.Line)
	p.lastRow = at
}

// addRegularRows adds rows from the line reader's position, up to the first that needs the splitter.
func (p *parser) addRegularRows() {
	header := p.file.header
	rows := p.index.rowsFrom(p.lines.Offset, len(header.Names))
	count := p.numberRegularRows(&rows)
	if count == 0 {
		return
	}
	for slot, position := range header.Positions {
		column := &p.to.Columns[slot]
		if position != cell.NoPosition {
			rows.addFields(column, count, position)
			continue
		}
		for range count {
			column.Add("", cell.Absent)
		}
	}
	p.lastRow = input.RowStart{
		Offset: p.index.origin + rows.startOf((count-1)*rows.width), Line: p.to.Lines[len(p.to.Lines)-1],
	}
	p.lines.Offset = p.index.origin + rows.startOf(count*rows.width)
}

// numberRegularRows gives the batch the line numbers of the rows that the index can serve, and counts them.
func (p *parser) numberRegularRows(rows *indexedRows) (count int) {
	options, firstName := p.file.Options, p.file.header.Names[0]
	numbers, number := p.to.Lines, p.lines.Number
	hasRowPerLine, plainStarts := p.index.hasRowPerLine && len(options.SkipLines) == 0, &p.file.plainStarts
	mayNeedUnescaping := p.index.hasDoubledQuotes || !p.index.hasRowPerLine
	for ; ; count++ {
		// Nearly always, one byte shows that a row needs none of the tests below.
		if hasRowPerLine && !mayNeedUnescaping {
			for ; (count+1)*rows.width <= len(rows.ends) && plainStarts[rows.firstByte(count)]; count++ {
				number++
				numbers = append(numbers, number)
			}
		}
		if !rows.hasWidth(count) {
			break
		}
		line := rows.line(count)
		if !rows.hasText(line) || options.Skips(number+1) {
			break
		}
		mayRepeatHeader := mayStartWith(line, firstName) && rows.field(count, 0) == firstName
		if mayRepeatHeader || mayNeedUnescaping && !p.takesOnlyPlainFields(rows, count) {
			break
		}
		lineFeeds := 0
		if !p.index.hasRowPerLine {
			lineFeeds = strings.Count(line, "\n")
		}
		if lineFeeds > 0 && p.looksLikeRows(line, rows.width) {
			break
		}
		numbers = append(numbers, number+1)
		number += 1 + lineFeeds
	}
	p.to.Lines, p.lines.Number = numbers, number
	return count
}

func (p *parser) takesOnlyPlainFields(rows *indexedRows, row int) bool {
	for _, position := range p.file.header.Positions {
		if position != cell.NoPosition && needsUnescaping(rows.field(row, position)) {
			return false
		}
	}
	return true
}

// holdBackTotal looks whether the block's last row is labelled as a total. Such a row is special only
// if it is the last of its source, so it is left for the next block while there is one.
func (p *parser) holdBackTotal(b input.Block, unfinished input.RowStart) input.RowStart {
	if len(p.to.Lines) == 0 {
		return unfinished
	}
	p.lines.Offset, p.lines.Number = p.lastRow.Offset, p.lastRow.Line-1
	line, _ := p.nextLine() // it has been read before
	fields, err := p.splitter.split(line)
	if err != nil || !isTotal(fields) {
		return unfinished
	}
	switch {
	case b.End == nil && len(b.Text)-p.lastRow.Offset <= input.MaxRecordBytes:
		p.to.DropLastRow()
		p.to.DropRemarksFrom(p.lastRow.Line)
		return p.lastRow
	case b.End == nil:
	case p.file.Options.SkipTotal:
		p.to.DropLastRow()
	default:
		p.to.Notes.Add(p.file.Source.At(p.lastRow.Line),
			"the last row looks like a total, and is counted as data; --skip-total leaves it out")
	}
	return unfinished
}

// readHeader finds the names of a source's columns, and returns the block of rows that follows them.
func (p *parser) readHeader(f *file, b input.Block, to *cell.Batch) (input.Block, error) {
	for {
		p.start(f, b, to)
		fields, at, err := p.nextFields(0)
		switch {
		case errors.Is(err, input.ErrBlockEnded):
			rest := b.From(at)
			b = input.JoinBlocks(rest, f.Text.Next(nil, max(f.BlockBytes, len(rest.Text))))
			continue
		case errors.Is(err, errStopped):
			return input.Block{}, to.Err
		case input.IsEnd(err):
			return input.Block{}, fmt.Errorf("%s is empty; want a header row that names the columns", f.Source)
		case err != nil:
			return input.Block{}, f.Source.At(at.Line).Fault(err)
		}
		names := cloneFields(fields)
		if f.Options.NoHeader {
			for i := range names {
				names[i] = fmt.Sprintf("column%d", i+1)
			}
			f.setHeader(names, at.Line)
			return b.From(at), nil
		}
		if i := slices.IndexFunc(names, isMostlyData); i >= 0 && f.Options.HeaderLine == 0 {
			to.Notes.Add(f.Source.At(at.Line),
				"the header holds %.40q, which looks like data; if the file has no header, give --no-header", names[i])
		}
		f.setHeader(names, at.Line)
		return b.From(input.RowStart{Offset: p.lines.Offset, Line: p.lines.Number + 1}), nil
	}
}

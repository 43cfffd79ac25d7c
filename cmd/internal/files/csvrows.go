package files

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A csvFile is what is known of a source once its header has been read.
type csvFile struct {
	*request
	dialect   dialect
	firstLine int // what is above it is skipped

	header *header
	// allowsIndex says that a row which repeats the header can be told by its first field, without unescaping it.
	allowsIndex bool
	plainStarts [256]bool
}

func (f *csvFile) setHeader(names []string, line int) {
	f.header = newHeader(names, line, f.slotNames)
	f.allowsIndex = !needsUnescaping(names[0])
	f.plainStarts = plainStartsOf(names[0], f.dialect.separator)
}

// A delimitedParser reads the rows of blocks of CSV or TSV. Runs of regular rows are cut at the
// places that a csvIndex lists. Any other row goes to the splitter, which defines the format.
type delimitedParser struct {
	index    csvIndex
	splitter splitter
	lines    lineReader

	file    *csvFile
	to      *batch
	lastRow rowStart // of the last row added

	textFault error // of the first line that is not text, in the row being split
}

func (p *delimitedParser) start(f *csvFile, b block, to *batch) {
	p.file, p.to = f, to
	p.lines = newLineReader(b, f.text.textForm)
	p.splitter.dialect = f.dialect
	if p.splitter.nextLine == nil {
		p.splitter.nextLine = p.nextLine
	}
}

// errStopped says that a batch has been given its error.
var errStopped = errors.New("stopped at a bad row")

// nextFields splits the next row that is not blank, skipped or left out as bad. The width is 0 until the
// header is known. With --bad-rows pad, the row may be short.
func (p *delimitedParser) nextFields(width int) ([]string, rowStart, error) {
	options := p.file.options
	for {
		at := rowStart{p.lines.offset, p.lines.number + 1}
		p.textFault = nil
		line, err := p.nextLine()
		if err != nil {
			return nil, at, err
		}
		isTitle := at.line < p.file.firstLine
		if p.textFault == nil && (isTitle || isBlank(line)) {
			continue
		}
		second := rowStart{p.lines.offset, p.lines.number + 1}
		var fields []string
		if !isTitle {
			fields, err = p.splitter.split(line)
		}
		if err != nil && p.lines.endedWith(err) && (p.textFault == nil || options.mayLeaveOut(at.line)) {
			return nil, at, err
		}

		// A lone "" is how a file of one column writes NULL.
		isEmpty := countFilled(fields) == 0 && (len(fields) != 1 || width != 1)
		fits := width == 0 || isEmpty || fitsHeader(fields, width)
		// If a stray quote has run on into other rows, only its own line is bad.
		isStray := err != nil || p.lines.number > at.line && p.hasStrayQuote(at, width, fits)
		fault := p.textFault
		switch {
		case fault != nil:
		case err != nil:
			fault = err
		case !fits && (options.badRows != badRowsPad || len(fields) > width || isStray):
			fault = p.widthError(len(fields), at)
		case options.skipsBadRows() && width > 1 && p.repeatsHeader(fields):
			fault = errRepeatsHeader
		case isEmpty || options.skips(at.line):
			continue
		default:
			if isStray && width > 1 {
				p.to.remarks = append(p.to.remarks, remark{suspectQuote, at.line, p.lines.number})
			}
			return fields, at, nil
		}

		// Leaving out a header would turn the first row into one.
		if width == 0 && !isTitle && !options.noHeader && !options.skips(at.line) {
			return nil, at, fault
		}
		if isStray {
			p.lines.offset, p.lines.number = second.offset, at.line
		}
		if !p.file.rejectRow(p.to, at.line, p.lines.number, fault) {
			return nil, at, errStopped
		}
	}
}

// nextLine also returns a line that is not text, so that the end of its row can be found.
func (p *delimitedParser) nextLine() (string, error) {
	line, err := p.lines.next()
	if err == nil || p.lines.endedWith(err) {
		return line, err
	}
	if p.textFault == nil {
		p.textFault = err
	}
	return line, nil
}

func (p *delimitedParser) repeatsHeader(fields []string) bool {
	names := p.file.header.names
	return !p.file.options.noHeader && len(fields) >= len(names) && slices.Equal(fields[:len(names)], names)
}

func (p *delimitedParser) widthError(fields int, at rowStart) error {
	width := len(p.file.header.names)
	advice := "mend the row, or leave it out with " + place{p.file.source, at.line}.skipFlag()
	if width == 1 {
		advice = "give --header-line if the file starts with a title, or --input lines to read whole lines"
	}
	if fields < width {
		advice += "; --bad-rows pad fills short rows with NULL"
	}
	return fmt.Errorf("wrong number of fields: this row has %d and the header has %d; %s", fields, width, advice)
}

// hasStrayQuote judges the row of several lines that has just been split. One that fits the header needs more evidence.
func (p *delimitedParser) hasStrayQuote(at rowStart, width int, fits bool) bool {
	text := p.lines.text[at.offset:p.lines.offset]
	if fits {
		return p.looksLikeRows(text, width)
	}
	_, rest, _ := strings.Cut(text, string(p.lines.lineEnd))
	return p.mostLinesHaveWidth(rest, width)
}

// looksLikeRows reports whether the lines of one row would be rows themselves if quotes meant nothing.
func (p *delimitedParser) looksLikeRows(text string, width int) bool {
	first, rest, _ := strings.Cut(text, string(p.lines.lineEnd))
	return p.hasWidth(first, width) && p.mostLinesHaveWidth(rest, width)
}

func (p *delimitedParser) mostLinesHaveWidth(text string, width int) bool {
	lead := 0
	for line := range strings.SplitSeq(text, string(p.lines.lineEnd)) {
		switch {
		case isBlank(line):
		case p.hasWidth(line, width):
			lead++
		default:
			lead--
		}
	}
	return lead > 0
}

func (p *delimitedParser) hasWidth(line string, width int) bool {
	return strings.Count(line, string(p.splitter.separator)) == width-1
}

var errRepeatsHeader = errors.New("the row repeats the header")

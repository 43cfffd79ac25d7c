package csv

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// A file is what is known of a source once its header has been read.
type file struct {
	*cell.Request
	dialect   dialect
	firstLine int // what is above it is skipped

	header *cell.Header
	// allowsIndex says that a row which repeats the header can be told by its first field, without unescaping it.
	allowsIndex bool
	plainStarts [256]bool
}

func (f *file) setHeader(names []string, line int) {
	f.header = cell.NewHeader(names, line, f.SlotNames)
	f.allowsIndex = !needsUnescaping(names[0])
	f.plainStarts = plainStartsOf(names[0], f.dialect.separator)
}

// A parser reads the rows of blocks of CSV or TSV. Runs of regular rows are cut at the
// places that a index lists. Any other row goes to the splitter, which defines the format.
type parser struct {
	index    index
	splitter splitter
	lines    input.LineReader

	file    *file
	to      *cell.Batch
	lastRow input.RowStart // of the last row added

	textFault error // of the first line that is not text, in the row being split
}

func (p *parser) start(f *file, b input.Block, to *cell.Batch) {
	p.file, p.to = f, to
	p.lines = input.NewLineReader(b, f.Text.TextForm)
	p.splitter.dialect = f.dialect
	if p.splitter.nextLine == nil {
		p.splitter.nextLine = p.nextLine
	}
}

// errStopped says that a batch has been given its error.
var errStopped = errors.New("stopped at a bad row")

// nextFields splits the next row that is not blank, skipped or left out as bad. The width is 0 until the
// header is known. With --bad-rows pad, the row may be short.
func (p *parser) nextFields(width int) ([]string, input.RowStart, error) {
	options := p.file.Options
	for {
		at := input.RowStart{Offset: p.lines.Offset, Line: p.lines.Number + 1}
		p.textFault = nil
		line, err := p.nextLine()
		if err != nil {
			return nil, at, err
		}
		isTitle := at.Line < p.file.firstLine
		if p.textFault == nil && (isTitle || input.IsBlank(line)) {
			continue
		}
		second := input.RowStart{Offset: p.lines.Offset, Line: p.lines.Number + 1}
		var fields []string
		if !isTitle {
			fields, err = p.splitter.split(line)
		}
		ranOutOfLines := err != nil && p.lines.EndedWith(err)
		if ranOutOfLines && options.IsLive && p.seemsNeverClosed(second, width) {
			ranOutOfLines, err = false, errNeverClosed
		}
		if ranOutOfLines && (p.textFault == nil || options.MayLeaveOut(at.Line)) {
			return nil, at, err
		}

		// A lone "" is how a file of one column writes NULL.
		isEmpty := countFilled(fields) == 0 && (len(fields) != 1 || width != 1)
		fits := width == 0 || isEmpty || fitsHeader(fields, width)
		// If a stray quote has run on into other rows, only its own line is bad.
		isStray := err != nil || p.lines.Number > at.Line && p.hasStrayQuote(at, width, fits)
		mayPad := options.BadRows == input.BadRowsPad && len(fields) <= width && !isStray
		fault := p.textFault
		switch {
		case fault != nil:
		case err != nil:
			fault = err
		case !fits && !mayPad:
			fault = p.widthError(len(fields), at)
		case options.SkipsBadRows() && width > 1 && p.repeatsHeader(fields):
			fault = errRepeatsHeader
		case isEmpty || options.Skips(at.Line):
			continue
		default:
			if isStray && width > 1 {
				p.to.Remarks = append(p.to.Remarks, cell.Remark{
					Kind: cell.SuspectQuote, Line: at.Line, LastLine: p.lines.Number,
				})
			}
			return fields, at, nil
		}

		// Leaving out a header would turn the first row into one.
		isHeader := width == 0 && !isTitle && !options.NoHeader
		if isHeader && !options.Skips(at.Line) {
			return nil, at, fault
		}
		if isStray {
			p.lines.Offset, p.lines.Number = second.Offset, at.Line
		}
		if !p.file.RejectRow(p.to, at.Line, p.lines.Number, fault) {
			return nil, at, errStopped
		}
	}
}

// NextLine also returns a line that is not text, so that the end of its row can be found.
func (p *parser) nextLine() (string, error) {
	line, err := p.lines.Next()
	if err == nil || p.lines.EndedWith(err) {
		return line, err
	}
	if p.textFault == nil {
		p.textFault = err
	}
	return line, nil
}

func (p *parser) repeatsHeader(fields []string) bool {
	names := p.file.header.Names
	return !p.file.Options.NoHeader && len(fields) >= len(names) && slices.Equal(fields[:len(names)], names)
}

func (p *parser) widthError(fields int, at input.RowStart) error {
	width := len(p.file.header.Names)
	advice := "mend the row, or leave it out with " + p.file.Source.At(at.Line).SkipFlag()
	if width == 1 {
		advice = "give --header-line if the file starts with a title, or --input lines to read whole lines"
	}
	if fields < width {
		advice += "; --bad-rows pad fills short rows with NULL"
	}
	return fmt.Errorf("wrong number of fields: this row has %d and the header has %d; %s", fields, width, advice)
}

// hasStrayQuote judges the row of several lines that has just been split. One that fits the header needs more evidence.
func (p *parser) hasStrayQuote(at input.RowStart, width int, fits bool) bool {
	text := p.lines.Text[at.Offset:p.lines.Offset]
	if fits {
		return p.looksLikeRows(text, width)
	}
	_, rest, _ := strings.Cut(text, string(p.lines.LineEnd))
	return p.mostLinesHaveWidth(rest, width)
}

// seemsNeverClosed judges an open quote by the lines that have come after it, since live input has no end to wait for.
func (p *parser) seemsNeverClosed(after input.RowStart, width int) bool {
	const mostLines = 100
	return width > 0 &&
		(p.lines.Number-after.Line > mostLines || p.mostLinesHaveWidth(p.lines.Text[after.Offset:], width))
}

// looksLikeRows reports whether the lines of one row would be rows themselves if quotes meant nothing.
func (p *parser) looksLikeRows(text string, width int) bool {
	first, rest, _ := strings.Cut(text, string(p.lines.LineEnd))
	return p.hasWidth(first, width) && p.mostLinesHaveWidth(rest, width)
}

func (p *parser) mostLinesHaveWidth(text string, width int) bool {
	lead := 0
	for line := range strings.SplitSeq(text, string(p.lines.LineEnd)) {
		switch {
		case input.IsBlank(line):
		case p.hasWidth(line, width):
			lead++
		default:
			lead--
		}
	}
	return lead > 0
}

func (p *parser) hasWidth(line string, width int) bool {
	return strings.Count(line, string(p.splitter.separator)) == width-1
}

var errRepeatsHeader = errors.New("the row repeats the header")

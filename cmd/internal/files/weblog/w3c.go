package weblog

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// NewW3C returns the format of logs that name their fields: W3C's extended one, and Zeek's.
func NewW3C() cell.Format { return &w3cFormat{header: newW3CHeader()} }

type w3cFormat struct {
	request *cell.Request
	header  w3cHeader // after the last block that was cut
}

func (f *w3cFormat) Open(r *cell.Request, w *cell.Workspace, to *cell.Batch) (input.Block, error) {
	f.request = r
	return f.Cut(w, to), nil
}

func (f *w3cFormat) Cut(w *cell.Workspace, _ *cell.Batch) input.Block {
	b := f.request.CutLines(w)
	cell.ParserOf[w3cParser](w).header = f.header
	f.header.applyBlock(f.request, b)
	return b
}

func (*w3cFormat) CutsLines() {}

func (f *w3cFormat) Parse(w *cell.Workspace, b input.Block, to *cell.Batch) {
	cell.ParserOf[w3cParser](w).parse(f.request, b, to)
}

// A w3cParser reads the rows of a log that names its fields in a #Fields line. The fields are treated
// as keys of JSON are, since a later line or another file may name others.
type w3cParser struct {
	header w3cHeader // as it is at the start of the block
	takes  []w3cTake // by slot
	fields []string
	unescaper
}

// A w3cTake says where a row has a slot's value.
type w3cTake struct {
	position int
	isText   bool
	isStatus bool
}

// wholeLine is a position that stands for the line itself.
const wholeLine = cell.NoPosition - 1

func (p *w3cParser) parse(r *cell.Request, b input.Block, to *cell.Batch) {
	p.findSlots(r)
	lines := input.NewLogReader(b, r.Text.TextForm)
	for {
		line, ok := r.NextLine(&lines, to)
		if !ok {
			return
		}
		if line[0] == '#' {
			if err := p.readDirective(r, line, lines.Number, to); err != nil {
				to.StopAt(lines.Number, err)
				return
			}
			continue
		}
		err := p.readRow(r, line, lines.Number, to)
		if err != nil && !r.RejectRow(to, lines.Number, lines.Number, err) {
			return
		}
	}
}

func (p *w3cParser) readDirective(r *cell.Request, line string, number int, to *cell.Batch) error {
	namesFields, err := p.header.apply(line)
	p.findSlots(r)
	if err != nil || !namesFields {
		return err
	}
	for _, name := range p.header.names {
		_, isKnown := r.SlotOfKey[name]
		if isKnown || slices.ContainsFunc(to.NewKeys, func(k cell.NewKey) bool { return k.Key == name }) {
			continue
		}
		if len(to.NewKeys) > cell.MaxColumns {
			return cell.ErrTooManyColumns
		}
		to.NewKeys = append(to.NewKeys, cell.NewKey{Key: name, Line: number})
	}
	return nil
}

func (p *w3cParser) findSlots(r *cell.Request) {
	p.takes = p.takes[:0]
	for _, name := range r.SlotNames {
		take := w3cTake{position: cell.NoPosition}
		if name == LineColumn {
			take.position = wholeLine
		}
		p.takes = append(p.takes, take)
	}
	for position, name := range p.header.names {
		if slot, isKnown := r.SlotOfKey[name]; isKnown && slot != cell.NoPosition {
			p.takes[slot] = w3cTake{position, p.header.holdsText(position), strings.HasSuffix(name, "status")}
		}
	}
}

func (p *w3cParser) readRow(r *cell.Request, line string, number int, to *cell.Batch) error {
	width := len(p.header.names)
	if width == 0 {
		return errors.New("no #Fields line comes before this row; --input lines reads whole lines")
	}
	p.split(line, width+1)
	switch {
	case len(p.fields) > width:
		return fmt.Errorf("%.40q has more than the %d fields that the #Fields line names", line, width)
	case len(p.fields) < width && r.Options.BadRows == input.BadRowsPad:
		to.AddRemark(cell.PaddedRow, number)
	case len(p.fields) < width:
		return fmt.Errorf("%.40q has %d of the %d fields that the #Fields line names; "+
			"--bad-rows pad fills short rows with NULL", line, len(p.fields), width)
	}
	to.Lines = append(to.Lines, number)
	for slot, take := range p.takes {
		to.Columns[slot].Add(p.cell(line, take))
	}
	return nil
}

// split finds a line's fields, up to a limit.
func (p *w3cParser) split(line string, limit int) {
	p.fields = p.fields[:0]
	separator := p.header.separator
	if separator == "" {
		if !strings.Contains(line, "\t") {
			p.splitAtSpaces(line, limit)
			return
		}
		separator = "\t"
	}
	for hasMore := true; hasMore && len(p.fields) < limit; {
		var field string
		field, line, hasMore = strings.Cut(line, separator)
		p.fields = append(p.fields, field)
	}
}

func (p *w3cParser) splitAtSpaces(line string, limit int) {
	for line != "" && len(p.fields) < limit {
		if line[0] == ' ' {
			line = line[1:]
			continue
		}
		end := quotedLength(line)
		if end == 0 {
			end = strings.IndexByte(line, ' ')
		}
		if end < 0 {
			end = len(line)
		}
		p.fields = append(p.fields, line[:end])
		line = line[end:]
	}
}

// quotedLength measures a field in quotes, within which a quote is doubled. It returns 0 if text starts with none.
func quotedLength(text string) int {
	if text[0] != '"' {
		return 0
	}
	for end := 1; ; end++ {
		next := strings.IndexByte(text[end:], '"')
		if next < 0 {
			return 0
		}
		end += next + 1
		if end == len(text) || text[end] == ' ' {
			return end
		}
		if text[end] != '"' {
			return 0
		}
	}
}

// cell returns a value of the row, good until the next call.
func (p *w3cParser) cell(line string, take w3cTake) (string, cell.Origin) {
	if take.position == wholeLine {
		return line, cell.Verbatim
	}
	if take.position == cell.NoPosition || take.position >= len(p.fields) {
		return "", cell.Absent
	}
	text, isZeek := p.fields[take.position], p.header.separator != ""
	switch {
	case text == p.header.unset:
		return "", cell.Absent
	case text == p.header.empty && isZeek:
		return "", cell.Verbatim
	case text == "":
		return "", cell.Absent
	case !take.isText && take.isStatus && input.IsDigits(text): // CloudFront writes 000
		return withoutLeadingZeros(text), cell.JSONNumber
	case !take.isText && isLogNumber(text):
		return text, cell.JSONNumber
	case isZeek:
		return p.unescape(text), cell.Verbatim
	case quotedLength(text) == len(text):
		return strings.ReplaceAll(text[1:len(text)-1], `""`, `"`), cell.Verbatim
	}
	return text, cell.Verbatim
}

// isLogNumber recognizes a number as a program writes it, with no grouping, exponent or leading zero.
func isLogNumber(text string) bool {
	whole, decimals, hasPoint := strings.Cut(strings.TrimPrefix(text, "-"), ".")
	return input.IsDigits(whole) && (whole[0] != '0' || len(whole) == 1) && (!hasPoint || input.IsDigits(decimals))
}

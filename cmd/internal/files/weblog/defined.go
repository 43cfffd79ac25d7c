package weblog

import (
	"fmt"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// Inspect refuses a source of whose first lines none fits.
func (d *Definition) Inspect(s *input.Source, sample string) (cell.Layout, error) {
	layout := cell.Layout{NewFormat: func() cell.Format { return &definedFormat{Definition: d} }}
	p := definedParser{Definition: d}
	var firstFault error
	number := 0
	for line := range strings.Lines(sample) {
		number++
		line = strings.Trim(line, "\x00\r\n")
		if input.IsBlank(line) {
			continue
		}
		fitting := p.fitting(line)
		if fitting == len(d.variables) {
			return layout, nil
		}
		if firstFault == nil {
			firstFault = s.At(number).Fault(fmt.Errorf("no line fits --log-format; this one differs at %s",
				d.variables[fitting].name))
		}
	}
	return layout, firstFault
}

type definedFormat struct {
	*Definition
	request *cell.Request
	header  *cell.Header
}

func (f *definedFormat) Open(r *cell.Request, w *cell.Workspace, to *cell.Batch) (input.Block, error) {
	f.request, f.header = r, cell.NewHeader(f.names, 0, r.SlotNames)
	to.Header = f.header
	return f.Cut(w, to), nil
}

func (f *definedFormat) Cut(w *cell.Workspace, _ *cell.Batch) input.Block {
	return f.request.CutLines(w)
}

func (*definedFormat) CutsLines() {}

// Parse looks no further into a line than the last variable that is wanted.
func (f *definedFormat) Parse(w *cell.Workspace, b input.Block, to *cell.Batch) {
	p := cell.ParserOf[definedParser](w)
	p.Definition = f.Definition
	wanted := 0
	for _, position := range f.header.Positions {
		if position != cell.NoPosition && position < len(f.columns) {
			wanted = max(wanted, f.columns[position].variable+1)
		}
	}
	p.run.wanted = f.variables[:wanted]
	lines := p.index.start(f.request, b, to)
	p.hasEscapes = f.escaping != unescaped && p.index.hasEscapes()
	for {
		p.addRun(f.header.Positions, &lines, to)
		line, ok := f.request.NextLine(&lines, to)
		if !ok {
			return
		}
		p.split(line, wanted)
		to.Lines = append(to.Lines, lines.Number)
		for slot, position := range f.header.Positions {
			text, origin := p.cell(line, position)
			to.Columns[slot].AddFrom(b.Text, text, origin)
		}
		if p.isUnfit {
			addUnfit(to, 1<<unfitDefinition, lines.Number)
		}
	}
}

type definedParser struct {
	*Definition
	values     []string // of the variables that fit, as they are written
	isUnfit    bool
	hasEscapes bool
	index      quoteIndex
	run        definedRun
	request    accessEntry
	clock      logClock
	unescaper
}

// fitting returns the number of variables before the first that a line does not have as it should.
func (p *definedParser) fitting(line string) int {
	p.split(line, len(p.variables))
	for position, column := range p.columns {
		p.isUnfit = false
		p.cell(line, position)
		if p.isUnfit && column.requestPart == 0 { // a client may send anything
			return min(column.variable, len(p.values))
		}
	}
	return len(p.values)
}

func (p *definedParser) split(line string, wanted int) {
	if wanted == len(p.variables) && !strings.HasSuffix(p.variables[wanted-1].after, " ") {
		line = strings.TrimRight(line, " ")
	}
	p.values = slices.Grow(p.values[:0], wanted)[:wanted]
	p.isUnfit = false
	rest, hasPrefix := strings.CutPrefix(line, p.prefix)
	for i := range p.values {
		v := &p.variables[i]
		end := -1
		if hasPrefix {
			end = p.endOf(v, rest)
		}
		if end < 0 {
			p.values = p.values[:i]
			p.isUnfit = true
			return
		}
		p.values[i] = rest[:end]
		rest = rest[end+len(v.after):]
	}
}

// prepare fills in what lets most values be found with one search and one comparison.
func (v *variable) prepare(isLast bool, e escaping) {
	v.isLast = isLast
	hasOwnMarks := v.kind == list || v.kind == requestLine && v.after == " " || v.shape != "" && v.kind != clockTime
	switch {
	case v.after == "" || len(v.after) > 8:
	case v.after[0] == '"' && e != unescaped:
		v.search = toQuote
	case isLast:
	case v.kind == clockTime:
		v.search = byShape
	case !hasOwnMarks:
		v.search = toFirstMatch
	}
	for i := range min(len(v.after), 8) {
		v.afterWord |= uint64(v.after[i]) << (8 * i)
		v.afterMask |= 0xff << (8 * i)
	}
}

// endOf finds the text that follows a variable, or gives -1.
func (p *definedParser) endOf(v *variable, text string) int {
	var end int
	switch {
	case v.after != "" && v.after[0] == '"' && p.escaping != unescaped:
		end = closingQuote(text)
	case v.isLast:
		end = len(text) - len(v.after)
	case v.after == "":
		return strings.IndexByte(text, '/') // a path follows
	case v.kind == clockTime && len(text) > len(v.shape) && text[len(v.shape)] == v.after[0]:
		end = len(v.shape)
	default:
		end = v.endOfBare(text)
	}
	if end < 0 || !strings.HasPrefix(text[end:], v.after) || v.isLast && end+len(v.after) < len(text) {
		return -1
	}
	return end
}

// endOfBare passes the spaces and the punctuation that belong to the value itself.
func (v *variable) endOfBare(text string) int {
	own := 0
	if v.shape != "" {
		own = strings.Count(v.shape, v.after)
	}
	if v.kind == requestLine && v.after == " " && !strings.HasPrefix(text, "- ") {
		own = 2
	}
	for end := 0; end < len(text); end++ {
		if text[end] != v.after[0] || len(v.after) > 1 && !strings.HasPrefix(text[end:], v.after) {
			continue
		}
		if v.kind == list && continuesList(text, end) {
			continue
		}
		if own == 0 {
			return end
		}
		own--
	}
	return -1
}

// continuesList reports whether a byte is part of ", " or " : ".
func continuesList(text string, at int) bool {
	before, rest := text[:at], text[at:]
	return strings.HasPrefix(rest, ", ") || strings.HasPrefix(rest, " : ") ||
		rest[0] == ' ' && (strings.HasSuffix(before, ",") || strings.HasSuffix(before, " :"))
}

// cell returns a column of the line, good until the next call.
func (p *definedParser) cell(line string, position int) (string, cell.Origin) {
	if position == len(p.columns) {
		return line, cell.Verbatim
	}
	if position == cell.NoPosition || p.columns[position].variable >= len(p.values) {
		return "", cell.Absent
	}
	column := p.columns[position]
	return p.cellOf(column, p.values[column.variable])
}

func (p *definedParser) cellOf(column definedColumn, text string) (string, cell.Origin) {
	fits := true
	if column.requestPart != 0 {
		p.request.unread = 0
		p.request.splitRequest(text)
		text, fits = p.request.parts[column.requestPart], p.request.unread == 0
	}
	kind := p.variables[column.variable].kind
	isMissing := text == "-" || text == "" && (p.escaping != backslashes || kind != plainText)
	if fits && isMissing {
		return "", cell.Absent
	}
	origin := cell.Verbatim
	switch kind {
	case client:
		fits = looksLikeClient(text)
	case clockTime:
		text, fits = p.clock.read(text)
	case statusCode:
		fits = len(text) == len("200") && input.IsDigits(text)
		text, origin = withoutLeadingZeros(text), cell.JSONNumber
	case number:
		fits, origin = isLogNumber(text), cell.JSONNumber
	default:
		if kind == list && isLogNumber(text) {
			origin = cell.JSONNumber
		}
		text = p.textOf(text)
	}
	if !fits {
		p.isUnfit = true
		return "", cell.Absent
	}
	return text, origin
}

func (p *definedParser) textOf(written string) string {
	switch {
	case !p.hasEscapes:
		return written
	case p.escaping == asJSON && strings.IndexByte(written, '\\') >= 0:
		return unquote(`"` + written + `"`)
	}
	return p.unescape(written)
}

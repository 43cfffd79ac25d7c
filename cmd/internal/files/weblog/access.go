package weblog

import (
	"slices"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// sampledLines is how many lines decide whether a file is an access log.
const sampledLines = 100

// looksLikeAccessLog reports whether at least half of the first lines are entries of an access log.
func looksLikeAccessLog(sample string) bool {
	var (
		entry         accessEntry
		clock         logClock
		seen, found   int
		mayHaveHeader bool
	)
	for line := range strings.Lines(sample) {
		line = strings.Trim(line, "\x00\r\n")
		if input.IsBlank(line) {
			continue
		}
		entry.split(line, 1<<accessBytes)
		_, hasTime := clock.read(entry.parts[accessTime])
		isEntry := entry.unread&columnsFrom(accessUser) == 0 && hasTime
		if seen == 0 {
			mayHaveHeader = !isEntry
		}
		// A row of a table may hold an entry too, among other fields.
		start, _, _ := strings.Cut(line, " [")
		hasSeparator := strings.ContainsAny(start, ",;|") || strings.Contains(line, "\t")
		if isEntry && (!hasSeparator || !mayHaveHeader) {
			found++
		}
		seen++
		if seen == sampledLines {
			break
		}
	}
	return found > 0 && 2*found >= seen
}

// NewAccess returns the format of Apache's and nginx's common and combined logs.
func NewAccess() cell.Format { return new(accessFormat) }

type accessFormat struct {
	request *cell.Request
	header  *cell.Header
}

func (f *accessFormat) Open(r *cell.Request, w *cell.Workspace, to *cell.Batch) (input.Block, error) {
	f.request, f.header = r, cell.NewHeader(accessNames, 0, r.SlotNames)
	to.Header = f.header
	if slot := slices.Index(r.SlotNames, ExtraColumn); slot >= 0 {
		f.header.Positions[slot] = accessExtra
	}
	return f.Cut(w, to), nil
}

func (f *accessFormat) Cut(w *cell.Workspace, _ *cell.Batch) input.Block {
	return f.request.CutLines(w)
}

func (*accessFormat) CutsLines() {}

func (f *accessFormat) Parse(w *cell.Workspace, b input.Block, to *cell.Batch) {
	cell.ParserOf[accessParser](w).parse(f.request, f.header.Positions, b, to)
}

// An accessParser reads each line of an Apache or nginx log as a row: runs of regular lines by an index,
// and the others one by one.
type accessParser struct {
	index   accessIndex
	origins []cell.Origin
	entry   accessEntry
	clock   logClock
	unescaper
}

func (p *accessParser) parse(r *cell.Request, positions []int, b input.Block, to *cell.Batch) {
	var wanted cell.ColumnSet
	for _, position := range positions {
		if position != cell.NoPosition {
			wanted |= 1 << position
		}
	}
	reported := withOddities(wanted)
	lines := input.NewLineReader(b, r.Text.TextForm)
	lines.IsLog = true
	isIndexed := lines.LineEnd == '\n' && len(r.Options.SkipLines) == 0 && p.index.start(b, wanted)
	lines.CheckBlock(isIndexed)
	to.IsASCII = isIndexed && p.index.nextEscape == len(b.Text) // an escape may stand for any character
	for {
		if isIndexed {
			p.addRegularLines(positions, b, &lines, to)
		}
		line, ok := r.NextLine(&lines, to)
		if !ok {
			return
		}
		p.entry.split(line, wanted)
		hasEscapes := strings.IndexByte(line, '\\') >= 0
		to.Lines = append(to.Lines, lines.Number)
		for slot, position := range positions {
			text, origin := p.cell(position, hasEscapes)
			to.Columns[slot].AddFrom(b.Text, text, origin)
		}
		if unread := p.entry.unread & reported; unread != 0 {
			addUnfit(to, unread, lines.Number)
		}
	}
}

// addRegularLines leaves the last line of a block, which may be half written.
func (p *accessParser) addRegularLines(positions []int, b input.Block, lines *input.LineReader, to *cell.Batch) {
	first := lines.Number + 1
	count, end := p.index.cutRun(lines.Offset, b.FirstLine+b.LineCount-1-first)
	if count == 0 {
		return
	}
	lines.Offset = end
	lines.Number += count
	for number := range count {
		to.Lines = append(to.Lines, first+number)
	}
	for slot, position := range positions {
		column := &to.Columns[slot]
		switch position {
		case cell.NoPosition, accessExtra, accessUser:
			for range count {
				column.Add("", cell.Absent)
			}
		case accessTime:
			for row, span := range p.index.spans[position][:count] {
				iso, ok := p.clock.read(input.AsString(b.Text[span>>32:][:len(logTimeLayout)]))
				if !ok {
					column.Add("", cell.Absent)
					addUnfit(to, 1<<accessTime, first+row)
					continue
				}
				column.Add(iso, cell.Verbatim)
			}
		default:
			p.addSpans(column, position, b.Text, p.index.spans[position][:count])
		}
	}
}

func (p *accessParser) addSpans(to *cell.Column, position int, block []byte, spans []uint64) {
	origin := cell.Verbatim
	if position == accessStatus || position == accessBytes {
		origin = cell.JSONNumber
	}
	p.origins = slices.Grow(p.origins[:0], len(spans))[:len(spans)]
	for row, span := range spans {
		p.origins[row] = origin
		if uint32(span) == 1 && block[span>>32] == '-' {
			p.origins[row], spans[row] = cell.Absent, span-1
		}
	}
	to.AddSpans(block, spans, p.origins)
}

// cell returns a column of the entry, good until the next call.
func (p *accessParser) cell(column int, hasEscapes bool) (string, cell.Origin) {
	if column == cell.NoPosition || p.entry.unread&(1<<column) != 0 {
		return "", cell.Absent
	}
	text := p.entry.parts[column]
	switch {
	case column == accessLine:
		return text, cell.Verbatim
	case text == "-":
		return "", cell.Absent
	case column == accessExtra:
		return text, cell.Verbatim
	case column == accessStatus || column == accessBytes:
		return text, cell.JSONNumber
	case column == accessTime:
		iso, ok := p.clock.read(text)
		if !ok {
			p.entry.unread |= 1 << accessTime
			return "", cell.Absent
		}
		return iso, cell.Verbatim
	case hasEscapes:
		return p.unescape(text), cell.Verbatim
	}
	return text, cell.Verbatim
}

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
	run   accessRun
	entry accessEntry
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
	lines := p.run.start(r, b, to)
	p.run.want(wanted)
	for {
		p.run.add(positions, &lines, to)
		line, ok := r.NextLine(&lines, to)
		if !ok {
			return
		}
		p.entry.split(line, wanted)
		to.Lines = append(to.Lines, lines.Number)
		for slot, position := range positions {
			text, origin := p.cell(position, p.run.hasEscapes())
			to.Columns[slot].AddFrom(b.Text, text, origin)
		}
		if unread := p.entry.unread & reported; unread != 0 {
			addUnfit(to, unread, lines.Number)
		}
	}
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
		iso, ok := p.run.clock.read(text)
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

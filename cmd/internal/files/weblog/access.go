package weblog

import (
	"bytes"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// sampledLines is how many lines decide whether a file is an access log.
const sampledLines = 100

// looksLikeAccessLog reports whether at least half of the first lines are entries of an access log.
func looksLikeAccessLog(sample string) bool {
	var (
		entry       accessEntry
		clock       logClock
		seen, found int
	)
	for line := range strings.Lines(sample) {
		line = strings.Trim(line, "\x00\r\n")
		if input.IsBlank(line) {
			continue
		}
		entry.split(line, 1<<accessBytes)
		_, hasTime := clock.read(entry.parts[accessTime])
		// A row of a table may hold an entry too, among other fields.
		start, _, _ := strings.Cut(line, " [")
		hasSeparator := strings.ContainsAny(start, ",;|") || strings.Contains(line, "\t")
		if entry.unread == 0 && hasTime && !hasSeparator {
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
	return f.Cut(w, to), nil
}

func (f *accessFormat) Cut(w *cell.Workspace, _ *cell.Batch) input.Block {
	return f.request.CutLines(w)
}

func (*accessFormat) CutsLines() {}

func (f *accessFormat) Parse(w *cell.Workspace, b input.Block, to *cell.Batch) {
	cell.ParserOf[accessParser](w).parse(f.request, f.header.Positions, b, to)
}

// An accessParser reads each line of an Apache or nginx log as a row.
type accessParser struct {
	entry accessEntry
	clock logClock
	unescaper
}

func (p *accessParser) parse(r *cell.Request, positions []int, b input.Block, to *cell.Batch) {
	var wanted cell.ColumnSet
	for _, position := range positions {
		if position != cell.NoPosition {
			wanted |= 1 << position
		}
	}
	hasEscapes := bytes.IndexByte(b.Text, '\\') >= 0
	lines := input.NewLogReader(b, r.Text.TextForm)
	for {
		line, ok := r.NextLine(&lines, to)
		if !ok {
			return
		}
		p.entry.split(line, wanted)
		to.Lines = append(to.Lines, lines.Number)
		for slot, position := range positions {
			text, origin := p.cell(position, hasEscapes)
			to.Columns[slot].AddFrom(b.Text, text, origin)
		}
		if unread := p.entry.unread & wanted; unread != 0 {
			to.Unfit.Add(cell.UnfitLines{Unread: unread, Count: 1, First: r.Source.At(lines.Number)})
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

// UnfitNotes counts the lines that left NULL in a column in use, given the tally of each pass.
func UnfitNotes(byPass []cell.UnfitTally, isUsed func(column string) bool) (all cell.Notes) {
	var used cell.ColumnSet
	for column, name := range accessNames {
		if isUsed(name) {
			used |= 1 << column
		}
	}
	// Each pass looked only at its own columns, and some at only the first rows.
	var most cell.UnfitLines
	for _, tally := range byPass {
		if sum := tally.Affecting(used); sum.Count > most.Count {
			most = sum
		}
	}
	const outcome = `NULL stands for what could not be read, and the column "line" has the text`
	switch {
	case most.Count == 1:
		all.Add(most.First, "1 line does not fit an access log; "+outcome)
	case most.Count > 1:
		all.Add(most.First, "%d lines do not fit an access log, and this is the first; "+outcome, most.Count)
	}
	return all
}

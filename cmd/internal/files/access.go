package files

import (
	"bytes"
	"strings"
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
		if isBlank(line) {
			continue
		}
		entry.split(line, 1<<accessStatus)
		_, hasTime := clock.read(entry.parts[accessTime])
		// A row of a table may hold an entry too, among other fields.
		start, _, _ := strings.Cut(line, " [")
		if entry.unread == 0 && hasTime && !strings.ContainsAny(start, ",;|") && !strings.Contains(line, "\t") {
			found++
		}
		seen++
		if seen == sampledLines {
			break
		}
	}
	return found > 0 && 2*found >= seen
}

// newAccess returns the format of Apache's and nginx's common and combined logs.
func newAccess() Format { return new(accessFormat) }

type accessFormat struct {
	request *request
	header  *header
}

func (f *accessFormat) Open(r *request, w *workspace, to *batch) (block, error) {
	f.request, f.header = r, newHeader(accessNames, 0, r.slotNames)
	to.header = f.header
	return f.Cut(w, to), nil
}

func (f *accessFormat) Cut(w *workspace, _ *batch) block { return f.request.cutLines(w) }

func (f *accessFormat) Parse(w *workspace, b block, to *batch) {
	parserOf[accessParser](w).parse(f.request, f.header.positions, b, to)
}

// An accessParser reads each line of an Apache or nginx log as a row.
type accessParser struct {
	entry accessEntry
	clock logClock
	unescaper
}

func (p *accessParser) parse(r *request, positions []int, b block, to *batch) {
	var wanted columnSet
	for _, position := range positions {
		if position != noPosition {
			wanted |= 1 << position
		}
	}
	hasEscapes := bytes.IndexByte(b.text, '\\') >= 0
	lines := newLogReader(b, r.text.textForm)
	for {
		line, ok := r.nextLine(&lines, to)
		if !ok {
			return
		}
		p.entry.split(line, wanted)
		to.lines = append(to.lines, lines.number)
		for slot, position := range positions {
			to.columns[slot].add(p.cell(position, hasEscapes))
		}
		if unread := p.entry.unread & wanted; unread != 0 {
			to.unfit.add(unfitLines{unread, 1, place{r.source, lines.number}})
		}
	}
}

// cell returns a column of the entry, good until the next call.
func (p *accessParser) cell(column int, hasEscapes bool) (string, origin) {
	if column == noPosition || p.entry.unread&(1<<column) != 0 {
		return "", absent
	}
	text := p.entry.parts[column]
	switch {
	case column == accessLine:
		return text, verbatim
	case text == "-":
		return "", absent
	case column == accessStatus || column == accessBytes:
		return text, jsonNumber
	case column == accessTime:
		iso, ok := p.clock.read(text)
		if !ok {
			p.entry.unread |= 1 << accessTime
			return "", absent
		}
		return iso, verbatim
	case hasEscapes:
		return p.unescape(text), verbatim
	}
	return text, verbatim
}

// unfitNotes counts the lines that left NULL in a column in use, given the tally of each pass.
func unfitNotes(byPass []unfitTally, isUsed func(column string) bool) (all notes) {
	var used columnSet
	for column, name := range accessNames {
		if isUsed(name) {
			used |= 1 << column
		}
	}
	// Each pass looked only at its own columns, and some at only the first rows.
	var most unfitLines
	for _, tally := range byPass {
		if sum := tally.affecting(used); sum.count > most.count {
			most = sum
		}
	}
	const outcome = `NULL stands for what could not be read, and the column "line" has the text`
	switch {
	case most.count == 1:
		all.add(most.first, "1 line does not fit an access log; "+outcome)
	case most.count > 1:
		all.add(most.first, "%d lines do not fit an access log, and this is the first; "+outcome, most.count)
	}
	return all
}

package files

import (
	"bytes"
	"slices"
	"strings"
)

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
		if seen == trialRows {
			break
		}
	}
	return found > 0 && 2*found >= seen
}

// An accessParser reads each line of an Apache or nginx log as a row.
type accessParser struct {
	entry accessEntry
	clock logClock
	unescaper
}

func (p *accessParser) parse(s *stream, b block, to *batch) {
	var wanted columnSet
	for _, position := range s.header.positions {
		if position != noPosition {
			wanted |= 1 << position
		}
	}
	hasEscapes := bytes.IndexByte(b.text, '\\') >= 0
	lines := newLogReader(b, s.form)
	for {
		line, ok := s.nextLine(&lines, to)
		if !ok {
			return
		}
		p.entry.split(line, wanted)
		to.lines = append(to.lines, lines.number)
		for slot, position := range s.header.positions {
			to.columns[slot].add(p.cell(position, hasEscapes))
		}
		if unread := p.entry.unread & wanted; unread != 0 {
			to.unfit.add(unfitLines{unread, 1, place{s.source, lines.number}})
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

// unfitLines counts the lines of an access log in which the same columns could not be read.
type unfitLines struct {
	unread columnSet
	count  int
	first  place
}

// An unfitTally is in the order of the first lines.
type unfitTally []unfitLines

func (t *unfitTally) add(all ...unfitLines) {
	for _, lines := range all {
		at := slices.IndexFunc(*t, func(other unfitLines) bool { return other.unread == lines.unread })
		if at < 0 {
			*t = append(*t, lines)
		} else {
			(*t)[at].count += lines.count
		}
	}
}

// affecting sums the lines in which any of some columns could not be read.
func (t unfitTally) affecting(columns columnSet) (sum unfitLines) {
	for _, lines := range slices.Backward(t) {
		if lines.unread&columns != 0 {
			sum = unfitLines{sum.unread | lines.unread&columns, sum.count + lines.count, lines.first}
		}
	}
	return sum
}

// unfitNotes counts the lines that left NULL in a column in use.
func (t *Table) unfitNotes() (all notes) {
	var used columnSet
	for column, name := range accessNames {
		if f := t.byName[name]; f != nil && f.isUsed {
			used |= 1 << column
		}
	}
	// Each pass looked only at its own columns, and some at only the first rows.
	var most unfitLines
	for _, tally := range t.unfit {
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

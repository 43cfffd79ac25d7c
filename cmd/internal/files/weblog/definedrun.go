package weblog

import (
	"slices"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// A definedRun has the regular lines of a definition that follow each other. In those, each wanted variable
// has a value, which ends at the first place where it could. Any other line is left to [definedParser.split].
type definedRun struct {
	wanted []variable
	// spans has, for each line, that of each wanted variable and then that of the whole line.
	spans   []uint64
	column  []uint64
	isUnfit []bool // by line
}

func (p *definedParser) cutLine(row, start int, quotes []uint32, end int) bool {
	text, wanted := p.index.text, p.run.wanted
	if start == end || text[start] <= ' ' || text[end-1] == ' ' || !strings.HasPrefix(text[start:end], p.prefix) {
		return false
	}
	width := len(wanted) + 1
	p.run.spans = slices.Grow(p.run.spans[:row*width], width)[:(row+1)*width]
	spans := p.run.spans[row*width:]
	spans[len(wanted)] = spanOf(start, end)
	at := start + len(p.prefix)
	for i := range wanted {
		v := &wanted[i]
		var valueEnd int
		switch v.search {
		case toQuote:
			for len(quotes) > 0 && int(quotes[0]) < at {
				quotes = quotes[1:]
			}
			if len(quotes) == 0 {
				return false
			}
			valueEnd = int(quotes[0])
		case toFirstMatch:
			valueEnd = at + indexNearby(text[at:end+wordSlack], v.after[0])
		case byShape:
			valueEnd = at + len(v.shape)
		default:
			valueEnd = at + p.endOf(v, text[at:end])
		}
		next := valueEnd + len(v.after)
		isWithinLine := at < valueEnd && next <= end && (!v.isLast || next == end)
		if !isWithinLine || wordAt(text[valueEnd:])&v.afterMask != v.afterWord {
			return false
		}
		spans[i], at = spanOf(at, valueEnd), next
	}
	return true
}

func (p *definedParser) addRun(positions []int, lines *input.LineReader, to *cell.Batch) {
	numbers := p.index.takeRun(lines, to, p.cutLine)
	if len(numbers) == 0 {
		return
	}
	p.run.isUnfit = slices.Grow(p.run.isUnfit[:0], len(numbers))[:len(numbers)]
	clear(p.run.isUnfit)
	for slot, position := range positions {
		p.addRunColumn(&to.Columns[slot], position, len(numbers))
	}
	for row, isUnfit := range p.run.isUnfit {
		if isUnfit {
			addUnfit(to, 1<<unfitDefinition, numbers[row])
		}
	}
}

func (p *definedParser) addRunColumn(to *cell.Column, position, rows int) {
	x, block := &p.index, p.index.block.Text
	switch position {
	case cell.NoPosition:
		for range rows {
			to.Add("", cell.Absent)
		}
		return
	case len(p.columns):
		for _, span := range p.run.spansOf(len(p.run.wanted), rows) {
			to.AddFrom(block, x.textAt(span), cell.Verbatim)
		}
		return
	}
	column := p.columns[position]
	spans := p.run.spansOf(column.variable, rows)
	areAll := func(is func(text string, length int) bool) bool {
		return !slices.ContainsFunc(spans, func(span uint64) bool { return !is(x.text[span>>32:], int(uint32(span))) })
	}
	isStatus := func(text string, length int) bool { return length == len("200") && isBareCount(text, length) }
	switch kind := p.variables[column.variable].kind; {
	case kind == plainText || kind == client && areAll(isBareClient):
		x.addSpans(to, spans, cell.Verbatim)
	case kind == number && areAll(isBareCount) || kind == statusCode && areAll(isStatus):
		x.addSpans(to, spans, cell.JSONNumber)
	default:
		for row, span := range spans {
			p.isUnfit = false
			text, origin := p.cellOf(column, x.textAt(span))
			to.AddFrom(block, text, origin)
			p.run.isUnfit[row] = p.run.isUnfit[row] || p.isUnfit
		}
	}
}

// spansOf returns those of one variable, good until the next call.
func (r *definedRun) spansOf(variable, rows int) []uint64 {
	width := len(r.wanted) + 1
	r.column = slices.Grow(r.column[:0], rows)[:rows]
	for row := range r.column {
		r.column[row] = r.spans[row*width+variable]
	}
	return r.column
}

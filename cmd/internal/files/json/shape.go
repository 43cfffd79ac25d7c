package json

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/infer"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// A shape is the keys of an object in their order, with the text between its values. Most lines of a file have
// the shape of the line before, and a run of those is read in one loop that looks nothing up.
//
// The loop takes a line only if the general parser would give the same cells and learn nothing from it.
type shape struct {
	members []member
	// spans and origins have, by slot, the cells of the run so far. A span is of the block.
	spans   [][]uint64
	origins [][]cell.Origin
	// Where shapes keep changing, the next attempt waits for some lines, and for twice as many if it fails too.
	linesToWait, lastWait int
}

type member struct {
	before pattern // its text is the key's, and good until the general parser reads on
	slot   int
}

// readRun follows a line that the general parser has read, and adds the lines after it that have its shape.
func (p *parser) readRun(lines *input.LineReader) {
	const longestWait = 256
	s := &p.shape
	if s.linesToWait > 0 {
		s.linesToWait--
		return
	}
	isOrdinary := lines.IsClean && lines.LineEnd == '\n' && len(p.request.Options.SkipLines) == 0
	if !isOrdinary || !p.learnShape() {
		return
	}
	rows := 0
	for {
		next := p.readShaped(lines.Offset, rows)
		if next == 0 {
			break
		}
		lines.Offset = next
		lines.Number++
		p.to.Lines = append(p.to.Lines, lines.Number)
		rows++
	}
	for slot := range p.to.Columns {
		if p.row[slot].Origin == cell.Absent { // no member has the slot
			clear(s.spans[slot][:rows])
			clear(s.origins[slot][:rows])
		}
		p.to.Columns[slot].AddSpans(p.scanner.bytes, s.spans[slot][:rows], s.origins[slot][:rows])
	}
	if rows < 2 {
		s.lastWait = min(2*s.lastWait+1, longestWait)
		s.linesToWait = s.lastWait
	} else {
		s.lastWait = 0
	}
}

// learnShape takes the keys of the last object. It fails if one is new to the table, which must be told of it.
func (p *parser) learnShape() bool {
	s := &p.shape
	s.members = s.members[:0]
	shortestLine := len("{}\n")
	for previous := &p.start; previous != p.lastKey; previous = previous.next {
		if !previous.next.isKnown {
			return false
		}
		s.members = append(s.members, member{previous.nextText, previous.next.slot})
		shortestLine += len(previous.nextText.text) + 1
	}
	slots, mostRows := len(p.row), len(p.scanner.bytes)/shortestLine+1
	s.spans = slices.Grow(s.spans[:0], slots)[:slots]
	s.origins = slices.Grow(s.origins[:0], slots)[:slots]
	for slot := range slots {
		s.spans[slot] = slices.Grow(s.spans[slot][:0], mostRows)[:mostRows]
		s.origins[slot] = slices.Grow(s.origins[slot][:0], mostRows)[:mostRows]
	}
	return len(s.members) > 0
}

// readShaped reads the line at an offset as a row of the run. It returns where the next starts, or 0 if it cannot.
func (p *parser) readShaped(at, row int) (next int) {
	const lookAhead = 32 // more than a pattern's words and a number's
	block := p.scanner.bytes
	if at+lookAhead > len(block) || block[at] != '{' {
		return 0
	}
	at++
	for i := range p.shape.members {
		m := &p.shape.members[i]
		length := len(m.before.text)
		if at+length+lookAhead > len(block) {
			return 0
		}
		ahead := (*[lookAhead]byte)(block[at:])
		differing := (binary.LittleEndian.Uint64(ahead[:])&m.before.masks[0] ^ m.before.words[0]) |
			(binary.LittleEndian.Uint64(ahead[8:])&m.before.masks[1] ^ m.before.words[1])
		if differing != 0 || length > 16 && !bytes.HasPrefix(block[at:], m.before.text) {
			return 0
		}
		at += length

		start, end, origin, isPlain := at, at, cell.JSONNumber, false
		if first := block[at]; first == '"' {
			start, origin = at+1, cell.JSONString
			end = p.scanner.nextStop(start)
			isPlain = block[end] == '"'
			at = end + 1
		} else if first-'1' <= 8 {
			nonDigits := infer.NonDigits(binary.LittleEndian.Uint64(block[at:]) ^ 0x3030303030303030)
			end += bits.TrailingZeros64(nonDigits) / 8
			isPlain = block[end] == ',' || block[end] == '}'
			at = end
		}
		if !isPlain {
			if origin == cell.JSONString {
				start--
			}
			at, origin = p.readOtherValue(start, m.slot != cell.NoPosition)
			if at == 0 {
				return 0
			}
			end = at
			if origin == cell.Untyped { // null
				end = start
			}
		}
		if m.slot != cell.NoPosition {
			p.shape.spans[m.slot][row] = uint64(start)<<32 | uint64(end-start)
			p.shape.origins[m.slot][row] = origin
		}
	}
	if block[at] != '}' {
		return 0
	}
	at++
	if block[at] == '\r' {
		at++
	}
	if block[at] != '\n' {
		return 0
	}
	return at + 1
}

// readOtherValue returns where a value ends, or 0 if it is bad, or is wanted and is not read as it is written.
func (p *parser) readOtherValue(start int, isWanted bool) (end int, origin cell.Origin) {
	s := &p.scanner
	lineEnd := len(s.bytes) - 1
	if first := s.bytes[start]; first == '{' || first == '[' { // only in these could a line end pass for a space
		lineEnd = start + bytes.IndexByte(s.bytes[start:], '\n')
	}
	s.text = input.AsString(s.bytes[:lineEnd])
	s.decoded = s.decoded[:0]
	value, end, err := s.readMember(start, isWanted)
	isAsWritten := value.Origin == cell.Untyped || value.Origin != cell.JSONString && len(value.Text) == end-start
	if err != nil || isWanted && !isAsWritten {
		return 0, cell.Absent
	}
	return end, value.Origin
}

package json

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// A jsonKey is a key that a parser has met.
type jsonKey struct {
	name    string
	slot    int
	isKnown bool // to the table, when the scan began

	// Objects mostly have the same keys in the same order. So each key remembers the one that followed
	// it, and the text that led from its own value to that one's, such as `,"url":`.
	next     *jsonKey
	nextText pattern

	lastRow   int // in the parser's count of rows, to find a key that an object has twice
	lastBlock int
}

// A pattern is some text that is looked for again and again.
type pattern struct {
	text []byte
	// These hold its first 16 bytes, and all ones for each of them.
	words, masks [2]uint64
}

func (p *pattern) set(text string) {
	p.text = append(p.text[:0], text...)
	var start, ones [16]byte
	for i := range copy(start[:], text) {
		ones[i] = 0xff
	}
	for i := range p.words {
		p.words[i] = binary.LittleEndian.Uint64(start[8*i:])
		p.masks[i] = binary.LittleEndian.Uint64(ones[8*i:])
	}
}

// isAt reports whether block[at:end] starts with the pattern.
func (p *pattern) isAt(block []byte, at, end int) bool {
	if len(p.text) > 16 || at+16 > len(block) {
		return bytes.HasPrefix(block[at:end], p.text)
	}
	next := block[at : at+16]
	differing := (binary.LittleEndian.Uint64(next)&p.masks[0] ^ p.words[0]) |
		(binary.LittleEndian.Uint64(next[8:])&p.masks[1] ^ p.words[1])
	return differing == 0 && at+len(p.text) <= end
}

// A parser reads an object from each line, or from each element of an array. Every key that it meets becomes a column.
type parser struct {
	scanner scanner
	keys    map[string]*jsonKey
	start   jsonKey  // stands before an object's first key
	lastKey *jsonKey // of the last object, or start if it had none
	shape   shape
	row     []cell.Cell // by slot
	rows    int
	blocks  int
	// keyBytes is about the text that keys and start hold, with their predictions.
	keyBytes int

	request *cell.Request
	to      *cell.Batch
}

func (p *parser) startBlock(r *cell.Request, b input.Block, to *cell.Batch) input.LineReader {
	p.request, p.to = r, to
	p.blocks++
	if p.keys == nil || len(p.keys) > cell.MaxColumns || p.keyBytes > cell.MaxNameBytes {
		p.keys, p.start = map[string]*jsonKey{}, jsonKey{}
		p.keyBytes = 0
		p.row = make([]cell.Cell, len(r.SlotNames))
	}
	lines := input.NewLineReader(b, r.Text.TextForm)
	p.scanner.mark(b.Text, &lines)
	return lines
}

func (p *parser) parse(r *cell.Request, b input.Block, to *cell.Batch) {
	lines := p.startBlock(r, b, to)
	for {
		line, ok := r.NextLine(&lines, to)
		if !ok {
			return
		}
		keysBefore := len(to.NewKeys)
		if err := p.readLine(input.TrimSpace(line), lines.Start, lines.Number); err != nil {
			if errors.Is(err, cell.ErrTooManyColumns) {
				to.StopAt(lines.Number, err)
				return
			}
			p.forgetNewKeys(keysBefore)
			if !r.RejectRow(to, lines.Number, lines.Number, err) {
				return
			}
			continue
		}
		p.addRow(lines.Number)
		p.readRun(&lines)
	}
}

func (p *parser) addRow(line int) {
	for slot, c := range p.row {
		p.to.Columns[slot].Add(c.Text, c.Origin)
	}
	p.to.Lines = append(p.to.Lines, line)
}

// forgetNewKeys keeps the keys of a bad row from becoming columns.
func (p *parser) forgetNewKeys(from int) {
	for _, k := range p.to.NewKeys[from:] {
		p.keys[k.Key].lastBlock = 0
	}
	p.to.NewKeys = slices.Delete(p.to.NewKeys, from, len(p.to.NewKeys)) // which lets go of their text
}

// readLine fills in the row from a line that has been trimmed, and that stood at lineStart before.
func (p *parser) readLine(line string, lineStart, number int) error {
	switch line[0] {
	case '[':
		return errors.New("this is a JSON array; want one object on each line, as jq -c '.[]' writes")
	case '{':
	default:
		return fmt.Errorf("%.40q is not a JSON object; want one on each line, or give --input lines", line)
	}
	start := p.scanner.startLine(line, lineStart)
	err := p.readObject(start, number)
	if err == nil || errors.Is(err, errTooDeep) {
		return err
	}
	// A syntax error anywhere in the line is reported before any other fault, in the standard library's words.
	if syntaxErr := json.Unmarshal([]byte(line), new(json.RawMessage)); syntaxErr != nil {
		return fmt.Errorf("%.40q is not valid JSON: %w; want one whole object on each line, as jq -c writes",
			line, syntaxErr)
	}
	return err
}

func (p *parser) readObject(start, line int) error {
	s := &p.scanner
	clear(p.row)
	p.rows++
	at, previous := start+1, &p.start
	for {
		key := previous.next
		if key != nil && previous.nextText.isAt(s.bytes, at, len(s.text)) {
			at += len(previous.nextText.text)
		} else {
			if end := s.skipSpace(at); s.byteAt(end) == '}' {
				p.lastKey = previous
				return s.expectEnd(end + 1)
			}
			var err error
			key, at, err = p.readKey(at, previous)
			if err != nil {
				return err
			}
		}

		value, end := s.plainMember(at)
		if end == 0 {
			var err error
			value, end, err = s.readMember(s.skipSpace(at), key.slot != cell.NoPosition)
			if err != nil {
				return err
			}
		}
		at = end
		if key.slot != cell.NoPosition {
			p.row[key.slot] = value
		}
		if key.lastRow == p.rows {
			return fmt.Errorf("the key %.40q is in the object twice; remove one, or leave the row out with %s",
				key.name, p.request.Source.At(line).SkipFlag())
		}
		key.lastRow = p.rows
		if !key.isKnown && key.lastBlock != p.blocks {
			if len(p.to.NewKeys) > cell.MaxColumns {
				return cell.ErrTooManyColumns
			}
			key.lastBlock = p.blocks
			p.to.NewKeys = append(p.to.NewKeys, cell.NewKey{Key: key.name, Line: line})
		}
		previous = key
	}
}

// readKey reads from the end of one value to the start of the next, and remembers that text as the
// prediction for the next line.
func (p *parser) readKey(start int, previous *jsonKey) (*jsonKey, int, error) {
	s := &p.scanner
	at := s.skipSpace(start)
	if previous != &p.start {
		if s.byteAt(at) != ',' {
			return nil, 0, errSyntax
		}
		at = s.skipSpace(at + 1)
	}
	if s.byteAt(at) != '"' {
		return nil, 0, errSyntax
	}
	name, at, err := s.readString(at)
	if err != nil {
		return nil, 0, err
	}
	at = s.skipSpace(at)
	if s.byteAt(at) != ':' {
		return nil, 0, errSyntax
	}
	at = s.skipSpace(at + 1)

	key := p.keys[name]
	if key == nil {
		key = &jsonKey{name: strings.Clone(name)}
		key.slot, key.isKnown = p.request.SlotOfKey[name]
		if !key.isKnown {
			key.slot = cell.NoPosition
		}
		p.keys[key.name] = key
		p.keyBytes += len(name)
	}
	previous.next = key
	p.keyBytes += max(at-start-cap(previous.nextText.text), 0)
	previous.nextText.set(s.text[start:at])
	return key, at, nil
}

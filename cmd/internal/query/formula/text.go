package formula

import (
	"encoding/binary"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/sqlc-dev/meyer/ast"

	"github.com/freqsql/freqsql/cmd/internal/query/textfunc"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
	"github.com/freqsql/freqsql/udf"
)

const everyByte, highBits = 0x0101010101010101, 0x8080808080808080

// changeCase is lower or upper, which in SQLite know only ASCII.
func changeCase(toUpper bool) func(*step) {
	first := byte('A')
	if toUpper {
		first = 'a'
	}
	return func(s *step) {
		in := s.operands[0]
		changed := withCaseFlipped(in, first, s.scratch)
		copy(s.result.Kinds, changed.Kinds)
		copy(s.result.Words, changed.Words)
		s.result.Bytes = changed.Bytes
		for row, kind := range in.Kinds {
			if kind != core.KindText {
				s.passOver(row, kind)
			}
		}
	}
}

// withCaseFlipped copies a column, and gives the other case to the 26 letters from first on.
func withCaseFlipped(in *core.Column, first byte, scratch *Scratch) *core.Column {
	out, text := scratch.Column(0), scratch.Text()
	out.Bytes = *text
	columnar.Append(out, in)
	var padding [8]byte
	*text = append(out.Bytes, padding[:]...)
	out.Bytes = (*text)[:len(out.Bytes)]
	for rest := *text; len(rest) >= 8; rest = rest[8:] {
		word := binary.LittleEndian.Uint64(rest)
		low := word &^ highBits
		fromFirst := low + (0x80-uint64(first))*everyByte
		pastLast := low + (0x80-26-uint64(first))*everyByte
		isLetter := fromFirst &^ pastLast &^ word & highBits
		binary.LittleEndian.PutUint64(rest, word^isLetter>>2)
	}
	return out
}

// isPlainASCII reports whether each byte is a character, and none is the NUL at which SQLite stops.
func isPlainASCII(text []byte) bool {
	var flags uint64
	for ; len(text) >= 8; text = text[8:] {
		word := binary.LittleEndian.Uint64(text)
		flags |= word | (word - everyByte)
	}
	for _, c := range text {
		flags |= uint64(c | (c - 1))
	}
	return flags&highBits == 0
}

func length(s *step) {
	in := s.operands[0]
	for row, kind := range in.Kinds {
		if kind == core.KindText && isPlainASCII(in.BytesAt(row)) {
			s.setInt(row, int64(len(in.BytesAt(row))))
		} else {
			s.passOver(row, kind)
		}
	}
}

// partOf gives a part of each text, which shares its bytes. find may decline a text with a start of -1.
func partOf(find func(text []byte) (start, end int)) func(*step) {
	return func(s *step) {
		in := s.operands[0]
		s.result.Bytes = in.Bytes
		for row, kind := range in.Kinds {
			if kind != core.KindText {
				s.passOver(row, kind)
				continue
			}
			start, end := find(in.BytesAt(row))
			if start < 0 {
				s.decline(row)
				continue
			}
			offset := int(in.Words[row] >> 32)
			s.setText(row, offset+start, offset+end)
		}
	}
}

func (c *compiler) substringForm(e *ast.FuncCall) node {
	const longest = 1 << 29
	first, ok := c.constantOfKind(e.Args[1], core.KindInt)
	most := core.Int(longest)
	if ok && len(e.Args) == 3 {
		most, ok = c.constantOfKind(e.Args[2], core.KindInt)
	}
	if !ok || first.Int() < 1 || first.Int() > longest || most.Int() < 0 || most.Int() > longest {
		return nil
	}
	return c.form(e, partOf(func(text []byte) (start, end int) {
		start = min(int(first.Int())-1, len(text))
		end = min(start+int(most.Int()), len(text))
		if !isPlainASCII(text[:min(end+1, len(text))]) { // a stray byte after the end would join the last character
			return -1, 0
		}
		return start, end
	}), e.Args[0])
}

// partForm is for split_part and regexp_extract, whose code SQLite calls too.
func (c *compiler) partForm(e *ast.FuncCall, name string) node {
	settings := []string{"", "0"} // the default group
	for i, arg := range e.Args[1:] {
		value, isConstant := c.constantOf(arg)
		if !isConstant || value.Kind() != core.KindText && value.Kind() != core.KindInt {
			return nil
		}
		settings[i] = value.String()
	}
	prepare := textfunc.Splitter
	if name == "regexp_extract" {
		prepare = textfunc.Extractor
	}
	find, err := prepare(settings[0], settings[1])
	if err != nil {
		return nil // SQLite reports it, if a row gets that far
	}
	compiled := c.form(e, partOf(func(text []byte) (int, int) { return find(borrow(text)) }), e.Args[0])
	if name == "regexp_extract" {
		return c.remembered(compiled, e, memoFor(settings[0]))
	}
	return compiled
}

// replaceForm takes constants, of which the second is no longer than the first, so that no text can grow too long.
func (c *compiler) replaceForm(e *ast.FuncCall) node {
	from, isFromText := c.constantOfKind(e.Args[1], core.KindText)
	to, isToText := c.constantOfKind(e.Args[2], core.KindText)
	old, replacement := from.Text(), to.Text()
	if !isFromText || !isToText || old == "" || old[0] == 0 || len(replacement) > len(old) {
		return nil
	}
	return c.form(e, func(s *step) {
		in, buffer := s.operands[0], s.scratch.Text()
		text := *buffer
		for row, kind := range in.Kinds {
			if kind != core.KindText {
				s.passOver(row, kind)
				continue
			}
			start := len(text)
			text = appendReplaced(text, borrow(in.BytesAt(row)), old, replacement)
			s.setText(row, start, len(text))
		}
		*buffer = text
		s.result.Bytes = text
	}, e.Args[0])
}

func appendReplaced(to []byte, text, old, replacement string) []byte {
	for {
		before, after, isFound := strings.Cut(text, old)
		to = append(to, before...)
		if !isFound {
			return to
		}
		to = append(to, replacement...)
		text = after
	}
}

func borrow(text []byte) string { return unsafe.String(unsafe.SliceData(text), len(text)) }

// concatenate declines reals, whose spelling is SQLite's, and BLOBs.
func concatenate(s *step) {
	buffer := s.scratch.Text()
	text := *buffer
rows:
	for row := range s.result.Len() {
		start := len(text)
		for _, in := range s.operands {
			switch kind := in.Kinds[row]; kind {
			case core.KindText:
				text = append(text, in.BytesAt(row)...)
			case core.KindInt:
				text = strconv.AppendInt(text, int64(in.Words[row]), 10)
			default:
				s.passOver(row, kind)
				text = text[:start]
				continue rows
			}
		}
		s.setText(row, start, len(text))
	}
	*buffer = text
	s.result.Bytes = text
}

// MayBeJSON reports whether a value might carry the mark that has json_array nest it and not quote it.
func MayBeJSON(e ast.Expr) (found bool) {
	ast.Walk(e, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncCall:
			name := strings.ToLower(n.Name.Name)
			found = found || strings.HasPrefix(name, "json") || udf.Lookup(name) != nil
		case *ast.BinaryExpr:
			found = found || n.Op == ast.OpPtr
		}
		return !found
	})
	return found
}

// jsonArray declines reals, BLOBs, and text that needs an escape.
func jsonArray(s *step) {
	buffer := s.scratch.Text()
	text := *buffer
rows:
	for row := range s.result.Len() {
		start := len(text)
		separator := byte('[')
		for _, in := range s.operands {
			text = append(text, separator)
			separator = ','
			switch kind := in.Kinds[row]; {
			case kind == core.KindText && !needsEscape(in.BytesAt(row)):
				text = append(text, '"')
				text = append(text, in.BytesAt(row)...)
				text = append(text, '"')
			case kind == core.KindInt:
				text = strconv.AppendInt(text, int64(in.Words[row]), 10)
			case kind == core.KindNull:
				text = append(text, "null"...)
			default:
				s.decline(row)
				text = text[:start]
				continue rows
			}
		}
		text = append(text, ']')
		s.setText(row, start, len(text))
	}
	*buffer = text
	s.result.Bytes = text
}

// needsEscape looks for a control character, a quote or a backslash.
func needsEscape(text []byte) bool {
	if len(text) < 8 {
		return slices.ContainsFunc(text, func(c byte) bool { return c < ' ' || c == '"' || c == '\\' })
	}
	flagsOf := func(word uint64) uint64 {
		quotes, backslashes := word^'"'*everyByte, word^'\\'*everyByte
		return (word-' '*everyByte)&^word | (quotes-everyByte)&^quotes | (backslashes-everyByte)&^backslashes
	}
	flags := flagsOf(binary.LittleEndian.Uint64(text[len(text)-8:]))
	for ; len(text) > 8; text = text[8:] {
		flags |= flagsOf(binary.LittleEndian.Uint64(text))
	}
	return flags&highBits != 0
}

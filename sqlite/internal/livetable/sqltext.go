package livetable

import (
	"strings"

	"github.com/sqlc-dev/meyer/lexer"
	"github.com/sqlc-dev/meyer/token"
)

// A word is one token of SQL.
type word struct {
	kind token.Kind
	text string
}

// A phrase is some SQL, without its comments.
type phrase []word

func lex(sql string) (p phrase) {
	for _, t := range lexer.Lex(sql) {
		if t.Kind != token.EOF {
			p = append(p, word{t.Kind, t.Text(sql)})
		}
	}
	return p
}

func (p phrase) String() string {
	texts := make([]string, len(p))
	for i, w := range p {
		texts[i] = w.text
	}
	return strings.Join(texts, " ")
}

// unquoted returns a name or a string as it is meant.
func (w word) unquoted() string {
	if len(w.text) < 2 || !strings.Contains("'\"`[", w.text[:1]) {
		return w.text
	}
	closing := w.text[len(w.text)-1:]
	return strings.ReplaceAll(w.text[1:len(w.text)-1], closing+closing, closing)
}

func (p phrase) kindAt(i int) token.Kind {
	if i < 0 || i >= len(p) {
		return token.EOF
	}
	return p[i].kind
}

// mayNameColumn reports whether a word stands where a column's name could.
func (p phrase) mayNameColumn(i int) bool {
	before, after := p.kindAt(i-1), p.kindAt(i+1)
	return token.IsIDJ(p[i].kind) && after != token.LP && after != token.DOT &&
		before != token.COLLATE && before != token.AS
}

// split cuts a phrase at the commas outside brackets.
func (p phrase) split() (parts []phrase) {
	start, depth := 0, 0
	for i, w := range p {
		depth += nesting(w)
		if w.kind == token.COMMA && depth == 0 {
			parts = append(parts, p[start:i])
			start = i + 1
		}
	}
	return append(parts, p[start:])
}

func nesting(w word) int {
	switch w.kind {
	case token.LP:
		return 1
	case token.RP:
		return -1
	}
	return 0
}

// firstBrackets returns what is in the first pair of brackets, and what follows them.
func (p phrase) firstBrackets() (inside, rest phrase, found bool) {
	open, depth := -1, 0
	for i, w := range p {
		depth += nesting(w)
		if open < 0 && depth == 1 {
			open = i
		}
		if open >= 0 && depth == 0 {
			return p[open+1 : i], p[i+1:], true
		}
	}
	return nil, nil, false
}

// isOneExpression reports whether the phrase is safe to write between brackets.
func (p phrase) isOneExpression() bool {
	depth := 0
	for _, w := range p {
		depth += nesting(w)
		if depth < 0 || w.kind == token.SEMI || w.kind == token.ILLEGAL || w.kind == token.VARIABLE {
			return false
		}
	}
	return len(p) > 0 && depth == 0 && len(p.split()) == 1
}

// withoutTable takes the table's name off its columns.
func (p phrase) withoutTable(table string) (bare phrase) {
	for i := 0; i < len(p); i++ {
		if p.kindAt(i+1) == token.DOT && sameName(p[i].unquoted(), table) {
			i++
			continue
		}
		bare = append(bare, p[i])
	}
	return bare
}

// canonical is the same for two phrases that differ only in how they write names.
func (p phrase) canonical() string {
	var text strings.Builder
	for _, w := range p {
		if w.kind == token.STRING {
			text.WriteString(w.text)
		} else {
			text.WriteString(lowerASCII(w.unquoted()))
		}
		text.WriteByte(' ')
	}
	return text.String()
}

func lowerASCII(text string) string {
	lower := []byte(text)
	for i, c := range lower {
		if 'A' <= c && c <= 'Z' {
			lower[i] += 'a' - 'A'
		}
	}
	return string(lower)
}

func sameName(a, b string) bool { return lowerASCII(a) == lowerASCII(b) }

func quoteName(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

func quoteText(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// listOf joins what format gives for each of some things.
func listOf[T any](things []T, separator string, format func(i int, thing T) string) string {
	texts := make([]string, len(things))
	for i, thing := range things {
		texts[i] = format(i, thing)
	}
	return strings.Join(texts, separator)
}

package statement

import (
	"slices"
	"strings"

	"github.com/sqlc-dev/meyer/lexer"
	"github.com/sqlc-dev/meyer/token"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// A name that lacks its quotes is not in the tree: user-agent is a subtraction, and 2024q1 a syntax error.
// So the advice to quote one has to look at the text.

// HasUnquoted reports whether a run of whole tokens spells a name.
func (s *Statement) HasUnquoted(name string) bool {
	text, tokens := input.FoldCase(s.Text), lexer.Lex(s.Text)
	return name != "" && slices.ContainsFunc(tokens, func(first token.Token) bool {
		endsName := func(last token.Token) bool { return last.End == first.Pos+len(name) }
		return strings.HasPrefix(text[first.Pos:], name) && slices.ContainsFunc(tokens, endsName)
	})
}

// FailsAt reports whether the parser stopped at a word.
func (s *Statement) FailsAt(word string) bool {
	if s.errorOffset < 0 {
		return false
	}
	rest := s.Text[s.errorOffset:]
	return input.FoldCase(lexer.Lex(rest)[0].Text(rest)) == word
}

package pgexpr

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"
)

type tokenKind uint8

const (
	symbolToken tokenKind = iota // one byte of punctuation, of an operator or of a number
	wordToken
	quotedNameToken
	stringToken
)

type token struct {
	kind   tokenKind
	text   string
	spaced bool // space or a comment came before it
	depth  int  // the brackets around it, not counting itself
}

// The patterns follow Postgres's lexer with standard_conforming_strings on.
var (
	spacePattern      = regexp.MustCompile(`^(?:[ \t\n\r\f\v]+|--[^\n\r]*)`)
	wordPattern       = regexp.MustCompile(`^[A-Za-z_[:^ascii:]][\w$[:^ascii:]]*`)
	dollarPattern     = regexp.MustCompile(`^\$(?:[A-Za-z_[:^ascii:]][\w[:^ascii:]]*)?\$`)
	stringPattern     = regexp.MustCompile(`^'[^']*'(?:'[^']*')*`)
	quotedNamePattern = regexp.MustCompile(`^"[^"]*"(?:"[^"]*")*`)
	escapedPattern    = regexp.MustCompile(`(?s)^[eE]'(?:[^'\\]|\\.)*'(?:'(?:[^'\\]|\\.)*')*`)
)

// lex drops comments, and refuses text whose quotes or brackets do not match, or that has a second statement.
func lex(text string) (tokens []token, err error) {
	if !utf8.ValidString(text) || strings.Contains(text, "\x00") {
		return nil, errors.New("it is not UTF-8 text, or has a NUL")
	}
	var closers []string
	for rest := text; ; {
		after, err := skipSpace(rest)
		if err != nil {
			return nil, err
		}
		if after == "" {
			break
		}
		t, err := firstToken(after)
		if err != nil {
			return nil, err
		}
		t.spaced = len(after) < len(rest)
		t.depth = len(closers)
		switch t.text {
		case "(":
			closers = append(closers, ")")
		case "[":
			closers = append(closers, "]")
		case ")", "]":
			t.depth--
			if t.depth < 0 || closers[t.depth] != t.text {
				return nil, fmt.Errorf("a %s closes no bracket", t.text)
			}
			closers = closers[:t.depth]
		}
		tokens = append(tokens, t)
		rest = after[len(t.text):]
	}
	if len(closers) > 0 {
		return nil, fmt.Errorf("a bracket is left open; want a closing %s", closers[len(closers)-1])
	}
	return tokens, nil
}

func skipSpace(text string) (string, error) {
	for depth := 0; ; {
		switch {
		case strings.HasPrefix(text, "/*"):
			depth++
			text = text[2:]
		case depth == 0:
			space := spacePattern.FindString(text)
			if space == "" {
				return text, nil
			}
			text = text[len(space):]
		case text == "":
			return "", errors.New("a comment is left open; want a closing */")
		case strings.HasPrefix(text, "*/"):
			depth--
			text = text[2:]
		default:
			text = text[1:]
		}
	}
}

func firstToken(text string) (token, error) {
	quoted := func(kind tokenKind, pattern *regexp.Regexp, quote string) (token, error) {
		found := pattern.FindString(text)
		if found == "" {
			return token{}, fmt.Errorf("a quote is left open; want a closing %s", quote)
		}
		return token{kind: kind, text: found}, nil
	}
	switch {
	case text[0] == ';':
		return token{}, errors.New("it has a semicolon; want one expression")
	case text[0] == '\'':
		return quoted(stringToken, stringPattern, "'")
	case text[0] == '"':
		return quoted(quotedNameToken, quotedNamePattern, `"`)
	case strings.HasPrefix(text, "e'") || strings.HasPrefix(text, "E'"):
		return quoted(stringToken, escapedPattern, "'")
	case text[0] == '$':
		return dollarQuoted(text)
	}
	if word := wordPattern.FindString(text); word != "" {
		return token{kind: wordToken, text: word}, nil
	}
	return token{text: text[:1]}, nil
}

func dollarQuoted(text string) (token, error) {
	tag := dollarPattern.FindString(text)
	if tag == "" {
		return token{}, errors.New("it has a parameter or a stray $; write the value itself")
	}
	body, _, closed := strings.Cut(text[len(tag):], tag)
	if !closed {
		return token{}, fmt.Errorf("a quote is left open; want a closing %s", tag)
	}
	return token{kind: stringToken, text: tag + body + tag}, nil
}

// name returns an identifier as the catalog has it, or "" for any other token.
func (t token) name() string {
	switch t.kind {
	case quotedNameToken:
		return strings.ReplaceAll(t.text[1:len(t.text)-1], `""`, `"`)
	case wordToken:
		return strings.Map(lowerASCII, t.text)
	default:
		return ""
	}
}

func lowerASCII(r rune) rune {
	if 'A' <= r && r <= 'Z' {
		return r + 'a' - 'A'
	}
	return r
}

func (t token) isKeyword(word string) bool { return t.kind == wordToken && t.name() == word }

// join writes tokens with no line break between them, since the server would read two strings on two lines as one.
// A string after a digit is set apart too: old servers read the e of 1e'…' in another way than new ones.
func join(tokens []token) string {
	var text strings.Builder
	for i, t := range tokens {
		if i > 0 && (t.spaced || t.kind == stringToken && isDigit(tokens[i-1])) {
			text.WriteByte(' ')
		}
		text.WriteString(t.text)
	}
	return text.String()
}

func isDigit(t token) bool { return '0' <= t.text[0] && t.text[0] <= '9' }

// splitAtCommas splits at the commas of one depth.
func splitAtCommas(tokens []token, depth int) (parts [][]token) {
	start := 0
	for i, t := range tokens {
		if t.text == "," && t.depth == depth {
			parts = append(parts, tokens[start:i])
			start = i + 1
		}
	}
	return append(parts, tokens[start:])
}

// inside returns what is between a pair of round brackets, if the tokens are nothing else.
func inside(tokens []token) (_ []token, ok bool) {
	if len(tokens) < 2 || tokens[0].text != "(" {
		return nil, false
	}
	inner := tokens[1 : len(tokens)-1]
	for _, t := range inner {
		if t.depth == tokens[0].depth {
			return nil, false
		}
	}
	return inner, true
}

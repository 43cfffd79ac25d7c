package formula

import (
	"bytes"
	"slices"
	"strings"

	"github.com/sqlc-dev/meyer/ast"

	"github.com/freqsql/freqsql/cmd/internal/query/textfunc"
	"github.com/freqsql/freqsql/core"
)

// patternForm is for LIKE, GLOB and REGEXP with a constant pattern.
func (c *compiler) patternForm(e *ast.LikeExpr) node {
	pattern, ok := c.constantOfKind(e.Y, core.KindText)
	if !ok || e.Escape != nil {
		return nil
	}
	switch operator := strings.ToLower(e.Op.Name); operator {
	case "regexp":
		matches, err := textfunc.Matcher(pattern.Text())
		if err != nil {
			return nil // SQLite reports it, if a row gets that far
		}
		test := c.form(e, func(s *step) { testTexts(s, s.operands[0], matches, e.Not) }, e.X)
		return c.remembered(test, e, memoFor(pattern.Text()))
	case "like":
		return c.wildcardForm(e, strings.ToLower(pattern.Text()), "%", "_")
	case "glob":
		return c.wildcardForm(e, pattern.Text(), "*", "?[")
	}
	return nil
}

func memoFor(regexp string) memoSize {
	if textfunc.IsQuick(regexp) {
		return smallMemo
	}
	return largeMemo
}

// wildcardForm takes a short pattern of ASCII, whose only wildcard is the one for any run of characters.
func (c *compiler) wildcardForm(e *ast.LikeExpr, pattern, anyRun, otherWildcards string) node {
	const longest = 1000
	written, _ := c.constantOf(e.Y)
	if len(pattern) > longest || !isPlainASCII([]byte(written.Text())) || strings.ContainsAny(pattern, otherWildcards) {
		return nil
	}
	parts := strings.Split(pattern, anyRun)
	matches := func(text string) bool { return hasParts(text, parts) }
	ignoresCase := anyRun == "%" && strings.ToUpper(pattern) != pattern
	test := c.form(e, func(s *step) {
		in := s.operands[0]
		if ignoresCase {
			in = withCaseFlipped(in, 'A', s.scratch)
		}
		testTexts(s, in, matches, e.Not)
		declineNULs(s, in)
	}, e.X)
	return c.remembered(test, e, smallMemo)
}

// hasParts reports whether a text starts with the first part, ends with the last, and has the others in between.
func hasParts(text string, parts []string) bool {
	if len(parts) == 1 {
		return text == parts[0]
	}
	text, hasStart := strings.CutPrefix(text, parts[0])
	text, hasEnd := strings.CutSuffix(text, parts[len(parts)-1])
	if !hasStart || !hasEnd {
		return false
	}
	for _, part := range parts[1 : len(parts)-1] {
		at := strings.Index(text, part)
		if at < 0 {
			return false
		}
		text = text[at+len(part):]
	}
	return true
}

func testTexts(s *step, in *core.Column, test func(string) bool, isNegated bool) {
	for row, kind := range in.Kinds {
		if kind == core.KindText {
			s.setBool(row, test(borrow(in.BytesAt(row))) != isNegated)
		} else {
			s.passOver(row, kind)
		}
	}
}

// declineNULs is for a form that does not stop at a NUL as SQLite does.
func declineNULs(s *step, in *core.Column) {
	const bytesPerSearch = 256 // about what a search of one row's text costs
	if len(in.Bytes) <= bytesPerSearch*in.Len() && bytes.IndexByte(in.Bytes, 0) < 0 {
		return
	}
	for row, kind := range in.Kinds {
		if kind == core.KindText && bytes.IndexByte(in.BytesAt(row), 0) >= 0 {
			s.decline(row)
		}
	}
	slices.Sort(s.declined)
}

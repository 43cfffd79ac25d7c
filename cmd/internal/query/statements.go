package query

import (
	"iter"
	"slices"
	"strings"

	"github.com/sqlc-dev/meyer/ast"

	"github.com/sqlc-dev/meyer/parser"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// A statement is one SQL statement, without the comments around it or its closing semicolon.
type statement struct {
	text  string
	tree  ast.Stmt
	words []string        // its tokens, with ASCII letters in lower case
	names map[string]bool // every word, without its quotes
	calls []string        // the lower-case tokens that come before a "(": every function called is one
}

// splitStatements cuts SQL where SQLite would: at each semicolon outside quotes and comments,
// except that a trigger runs on to "; END". The driver would run only the last statement of a query.
func splitStatements(sql string) []statement {
	var (
		statements []statement
		seen       []string // the lower-case tokens of the statement being read
		calls      []string
		start, end int
	)
	finish := func() {
		if len(seen) > 0 {
			names := make(map[string]bool, len(seen))
			for _, word := range seen {
				names[unquote(word)] = true
			}
			tree, _ := parser.ParseStatement(sql[start:end])
			statements = append(statements, statement{tree: tree, text: sql[start:end], words: seen, names: names, calls: calls})
		}
		seen, calls = nil, nil
	}
	for offset, token := range tokens(sql) {
		if token == ";" && !insideTrigger(seen) {
			finish()
			continue
		}
		if len(seen) == 0 {
			start = offset
		} else if token == "(" {
			calls = append(calls, unquote(seen[len(seen)-1]))
		}
		seen = append(seen, input.FoldCase(token))
		end = offset + len(token)
	}
	finish()
	return statements
}

func insideTrigger(seen []string) bool {
	skip := func(words ...string) bool {
		found := len(seen) > 0 && slices.Contains(words, seen[0])
		if found {
			seen = seen[1:]
		}
		return found
	}
	skip("explain")
	skip("query")
	skip("plan")
	if !skip("create") {
		return false
	}
	skip("temp", "temporary")
	return skip("trigger") && !slices.Equal(seen[max(len(seen)-2, 0):], []string{";", "end"})
}

// tokens yields the words, quoted runs and punctuation of SQL with their offsets.
func tokens(sql string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for offset := 0; offset < len(sql); {
			length, significant := nextToken(sql[offset:])
			if significant && !yield(offset, sql[offset:offset+length]) {
				return
			}
			offset += length
		}
	}
}

func nextToken(sql string) (length int, significant bool) {
	// What is never closed runs to the end, for SQLite to report.
	through := func(opener int, closer string) int {
		if i := strings.Index(sql[opener:], closer); i >= 0 {
			return opener + i + len(closer)
		}
		return len(sql)
	}
	switch c := sql[0]; {
	case strings.HasPrefix(sql, "--"):
		return through(2, "\n"), false
	case strings.HasPrefix(sql, "/*"):
		return through(2, "*/"), false
	case strings.IndexByte(" \t\n\f\r", c) >= 0:
		return 1, false
	case c == '\'' || c == '"' || c == '`':
		length = through(1, sql[:1])
		for length < len(sql) && sql[length] == c { // a doubled quote
			length = through(length+1, sql[:1])
		}
		return length, true
	case c == '[':
		return through(1, "]"), true
	}
	for length < len(sql) && isWordByte(sql[length]) {
		length++
	}
	return max(length, 1), true
}

func isWordByte(c byte) bool {
	return c >= 0x80 || c == '_' || c == '$' || '0' <= c && c <= '9' || 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z'
}

// unquote returns the name that a token can stand for. In some places SQLite accepts a string literal as a name.
func unquote(token string) string {
	if len(token) < 2 {
		return token
	}
	inner := token[1 : len(token)-1]
	switch quote := token[:1]; quote {
	case "[":
		return inner
	case "'", `"`, "`":
		return strings.ReplaceAll(inner, quote+quote, quote)
	}
	return token
}

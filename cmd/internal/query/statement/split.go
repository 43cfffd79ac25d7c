package statement

import (
	"github.com/sqlc-dev/meyer/lexer"
	"github.com/sqlc-dev/meyer/token"
)

// Split cuts SQL where SQLite would: at each semicolon, except that a trigger runs on to "; END".
// It works on tokens, so that the statements before a syntax error can still run.
func Split(sql string) []*Statement {
	var statements []*Statement
	tokens := lexer.Lex(sql)
	start := 0
	for i, t := range tokens {
		isEnd := t.Kind == token.EOF || t.Kind == token.SEMI && !isOpenTrigger(tokens[start:i])
		if !isEnd {
			continue
		}
		if i > start {
			statements = append(statements, Parse(sql[tokens[start].Pos:tokens[i-1].End]))
		}
		start = i + 1
	}
	return statements
}

func isOpenTrigger(tokens []token.Token) bool {
	last := len(tokens) - 1
	if last > 0 && tokens[last-1].Kind == token.SEMI && tokens[last].Kind == token.END {
		return false
	}
	hasCreate := false
	for _, t := range tokens {
		switch t.Kind {
		case token.EXPLAIN, token.QUERY, token.PLAN, token.TEMP:
		case token.CREATE:
			hasCreate = true
		default:
			return hasCreate && t.Kind == token.TRIGGER
		}
	}
	return false
}

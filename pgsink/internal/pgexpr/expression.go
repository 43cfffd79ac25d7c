package pgexpr

import (
	"errors"
	"slices"

	"github.com/jackc/pgx/v5"
)

// An Expression is text that is safe to write between brackets. Only the server can tell whether it is valid.
type Expression struct {
	// Text has no comments.
	Text string
	// Parts is nil unless it is a key of several columns, such as (a, b).
	Parts  []Expression
	tokens []token
}

// A Parser reads expressions. The zero Parser refuses subqueries.
type Parser struct{ AllowsSubqueries bool }

// Parse is that of the zero [Parser].
func Parse(text string) (Expression, error) { return Parser{}.Parse(text) }

// Parse refuses text that is not one expression.
func (p Parser) Parse(text string) (Expression, error) {
	tokens, err := lex(text)
	if err != nil {
		return Expression{}, err
	}
	if len(splitAtCommas(tokens, 0)) > 1 {
		return Expression{}, errors.New("it is a list; want one expression, " +
			"or for a key of several columns brackets around them, as in (a, b)")
	}
	return p.newExpression(tokens)
}

// OfColumn returns the expression that is just a column.
func OfColumn(name string) Expression {
	text := pgx.Identifier{name}.Sanitize()
	return Expression{Text: text, tokens: []token{{kind: quotedNameToken, text: text}}}
}

// SplitCall reads text such as f(a, b + 1).
func (p Parser) SplitCall(text string) (function string, args []Expression, err error) {
	tokens, err := lex(text)
	if err != nil {
		return "", nil, err
	}
	list, isCall := inside(tokens[min(1, len(tokens)):])
	if !isCall || tokens[0].kind != wordToken {
		return "", nil, errors.New("want one aggregate and nothing after its closing bracket, such as topk(url, 100)")
	}
	args, err = p.newExpressions(splitAtCommas(list, 1))
	return tokens[0].text, args, err
}

func (p Parser) newExpressions(lists [][]token) (all []Expression, err error) {
	for _, tokens := range lists {
		e, err := p.newExpression(tokens)
		if err != nil {
			return nil, err
		}
		all = append(all, e)
	}
	return all, nil
}

var errSubquery = errors.New("it has a subquery; want an expression over the row's own columns")

func (p Parser) newExpression(tokens []token) (e Expression, err error) {
	if len(tokens) == 0 {
		return e, errors.New("an expression is missing")
	}
	for i, t := range tokens {
		isField := i > 0 && tokens[i-1].text == "."
		switch {
		case !p.AllowsSubqueries && !isField && (t.isKeyword("select") || t.isKeyword("table")):
			return e, errSubquery
		case isField && t.text == "*" && (i < 2 || !isDigit(tokens[i-2])):
			return e, errWholeRow
		}
	}
	e = Expression{Text: join(tokens), tokens: tokens}
	if tokens[0].isKeyword("row") {
		tokens = tokens[1:]
	}
	for {
		inner, isBracketed := inside(tokens)
		if !isBracketed || startsQuery(inner) {
			return e, nil
		}
		if parts := splitAtCommas(inner, tokens[0].depth+1); len(parts) > 1 {
			e.Parts, err = p.newExpressions(parts)
			return e, err
		}
		tokens = inner
	}
}

// startsQuery tells a subquery, whose commas are its own, from a key of several columns.
func startsQuery(tokens []token) bool {
	return len(tokens) > 0 && slices.ContainsFunc([]string{"select", "with", "table"}, tokens[0].isKeyword)
}

// Mentions reports whether the expression has a name in it, be that a column's or not.
func (e Expression) Mentions(name string) bool {
	return slices.ContainsFunc(e.tokens, func(t token) bool { return t.name() == name })
}

func (e Expression) names() (names []string) {
	for _, t := range e.tokens {
		if name := t.name(); name != "" {
			names = append(names, name)
		}
	}
	return names
}

// scalars returns the parts of a key, or else the expression itself.
func (e Expression) scalars() []Expression {
	if e.Parts != nil {
		return e.Parts
	}
	return []Expression{e}
}

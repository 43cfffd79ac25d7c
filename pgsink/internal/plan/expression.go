package plan

import (
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/internal/call"
	"github.com/freqsql/freqsql/pgsink/internal/pgexpr"
)

// A term is what an argument, the group or the time is taken from: a column, by its name, or an expression, by its
// text.

// parseTerms reads the call, the group and the filter. Whatever is a plain column or a literal stays one.
func (r *Spec) parseTerms() (err error) {
	r.expressions = map[string]pgexpr.Expression{}
	r.checker = new(pgexpr.Checker)
	r.Aggregate, err = call.Parse(r.Call)
	if err != nil {
		r.Aggregate, err = r.parseCallOfExpressions(err)
	}
	if err != nil {
		return err
	}
	for i, arg := range r.Aggregate.Args {
		r.Aggregate.Args[i].Column = arg.Folded()
	}
	r.groupBy, err = r.parseTerm("the group", r.GroupBy)
	if err != nil {
		return err
	}
	r.timeTerm, err = r.parseTerm("the time", r.Time)
	if err != nil {
		return err
	}
	if r.timeTerm == commitTime {
		return Invalid("the time is %s, which a window or bucket follows by default; "+
			"leave it out, or name a column of the table", commitTime)
	}
	if r.Where != "" {
		filter, err := r.parser.Parse(r.Where)
		if err != nil {
			return Invalid("the filter is %s: %v", Quoted(r.Where), err)
		}
		r.Filter = &filter
	}
	for _, e := range r.allExpressions() {
		if e.Mentions(commitTime) {
			return Invalid("%s is not in the row, so it can only stand alone as an argument or the group, not in %s",
				commitTime, Quoted(e.Text))
		}
	}
	return nil
}

// parseTerm reads the group or the time, which follow the call's arguments.
func (r *Spec) parseTerm(what, text string) (term string, err error) {
	if text == "" {
		return "", nil
	}
	if column, ok := call.ParseColumn(text); ok {
		return column.Folded(), r.checkUnambiguous(column.Folded())
	}
	e, err := r.parser.Parse(text)
	if err != nil {
		return "", Invalid("%s is %s: %v", what, Quoted(text), err)
	}
	if column, ok := call.ParseColumn(e.Text); ok { // it had a comment
		return column.Folded(), r.checkUnambiguous(column.Folded())
	}
	_, isKnown := r.expressions[e.Text]
	r.expressions[e.Text] = e
	isArgument := slices.ContainsFunc(r.Aggregate.Args, func(a call.Arg) bool { return a.Column == e.Text })
	if !isKnown && (isArgument || r.groupBy == e.Text) {
		return "", r.checkUnambiguous(e.Text)
	}
	return e.Text, nil
}

// checkUnambiguous refuses a column whose name is the text of one of the expressions.
func (r *Spec) checkUnambiguous(column string) error {
	if _, clashes := r.expressions[column]; clashes {
		return Invalid("%s is both a column and an expression; put the expression in brackets", Quoted(column))
	}
	return nil
}

// parseCallOfExpressions has package call read the call with each expression as a quoted name.
func (r *Spec) parseCallOfExpressions(plainErr error) (call.Call, error) {
	function, args, err := r.parser.SplitCall(r.Call)
	if err != nil && !strings.Contains(r.Call, "(") {
		return call.Call{}, plainErr
	}
	if err != nil {
		return call.Call{}, Invalid("the call is %s: %v", Quoted(r.Call), err)
	}
	texts := make([]string, len(args))
	var columns []string
	for i, arg := range args {
		texts[i] = arg.Text
		if plain, ok := call.ParseArgument(arg.Text); ok {
			columns = append(columns, plain.Folded())
			continue
		}
		r.expressions[arg.Text] = arg
		texts[i] = pgx.Identifier{arg.Text}.Sanitize()
	}
	for _, column := range columns {
		if err := r.checkUnambiguous(column); err != nil {
			return call.Call{}, err
		}
	}
	return call.Parse(function + "(" + strings.Join(texts, ", ") + ")")
}

func (r Spec) allExpressions() (all []pgexpr.Expression) {
	for _, e := range r.expressions {
		all = append(all, e)
	}
	if r.Filter != nil {
		all = append(all, *r.Filter)
	}
	return all
}

func (r Spec) hasExpressions() bool { return len(r.expressions) > 0 || r.Filter != nil }

// describeTerm names a term in a message.
func (r Spec) describeTerm(term string) string {
	if _, isExpression := r.expressions[term]; isExpression {
		return "the expression " + Quoted(term)
	}
	return "the column " + Quoted(term)
}

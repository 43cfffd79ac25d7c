package plan

import (
	"context"
	"errors"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/pgexpr"
	"github.com/freqsql/freqsql/pgsink/internal/pgvalue"
	"github.com/freqsql/freqsql/udf"
)

func (p *Plan) needsProgram() bool {
	isGenerated := func(term string) bool { return p.Relation.Columns[term].Generated }
	return p.hasExpressions() || slices.ContainsFunc(p.Terms, isGenerated)
}

// compile gives the plan a program that is fit for the stream, if it needs one.
func (p *Plan) compile(ctx context.Context, conn *pgx.Conn) error {
	if !p.needsProgram() {
		return nil
	}
	request, err := p.request()
	if err != nil {
		return err
	}
	p.checked, err = p.checker.Check(ctx, conn, request, p.Binding)
	if err != nil {
		return explainExpression(err)
	}
	p.adopt(p.checked.Description)
	return nil
}

// describe gives the plan a program that is fit for a query of the table, if it needs one.
func (p *Plan) describe(ctx context.Context, conn *pgx.Conn) error {
	if !p.hasExpressions() {
		return nil
	}
	request, err := p.request()
	if err != nil {
		return err
	}
	request.OnlyParses = !p.isOneOff // a reader must not run the code of others
	description, err := pgexpr.Describe(ctx, conn, request.Bound(p.Binding))
	if err != nil {
		return explainExpression(err)
	}
	p.adopt(description)
	return nil
}

func (p *Plan) request() (pgexpr.Request, error) {
	r := pgexpr.Request{Alias: p.TableName.Name, Table: p.Relation.OID, Filter: p.Filter, SearchPath: p.SearchPath}
	for _, term := range p.Terms {
		e, isExpression := p.expressions[term]
		if !isExpression {
			e = pgexpr.OfColumn(term)
			if _, found := p.Relation.Columns[term]; !found {
				return r, Refuse("%v has no column %s", p.TableName, e.Text)
			}
		}
		r.Values = append(r.Values, e)
	}
	return r, nil
}

func (p *Plan) adopt(d pgexpr.Description) {
	p.Program = d.Program
	p.types = d.Types
	p.Columns = nil
	for _, c := range d.Program.Columns {
		p.Columns = append(p.Columns, c.Name)
	}
}

func explainExpression(err error) error {
	if refused, ok := errors.AsType[*pgexpr.RefusedError](err); ok {
		return Refuse("the expression %s cannot be used: %v", Quoted(refused.Expression), refused.Reason)
	}
	return err
}

// expressionInput is input for a term that is an expression.
func (p *Plan) expressionInput(term string, f *udf.Function, role udf.Role) (in input, err error) {
	in.place = slices.Index(p.Terms, term)
	var types []pgvalue.Type
	for _, t := range p.types[in.place] {
		if t.Loose {
			return in, Refuse("%s has a nondeterministic collation, which only the server can compare by; "+
				`add COLLATE "C", and lower() to ignore case`, p.describeTerm(term))
		}
		types = append(types, t.Type)
	}
	switch {
	case len(types) == 1:
		in.codec, err = pgvalue.For(types[0], f, role)
	case role != udf.Counted || f != nil && f.Verbatim:
		err = errors.New("a key of several columns can only be counted whole, or be the group")
	default:
		in.codec, err = pgvalue.ForTuple(types)
	}
	if err != nil {
		return in, Refuse("%s cannot be used: %v", p.describeTerm(term), err)
	}
	return in, nil
}

// ResolveSearchPath has names resolve as in the user's own session, whichever role reads the definition later.
func (r *Spec) ResolveSearchPath(ctx context.Context, conn *pgx.Conn) (err error) {
	if r.hasExpressions() {
		r.SearchPath, err = pgexpr.UserSearchPath(ctx, conn, r.SearchPath)
	}
	return err
}

package plan

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/pgsink/internal/pgexpr"
	"github.com/freqsql/freqsql/pgsink/internal/pgvalue"
	"github.com/freqsql/freqsql/udf"
)

// A Plan is a spec fitted to its table. It never changes, so a backfill can share it.
type Plan struct {
	Spec
	TableName TableName
	Relation  table
	// Terms are the values of a row that is counted, in their order. Columns are those of the table that they are
	// made from. Without a program the two are the same.
	Terms, Columns []string
	Program        *pgexpr.Program
	types          [][]pgexpr.Type // of the program's values
	checked        *pgexpr.Checked // nil unless the program is fit for the stream

	Live   *live.Spec
	inputs []input // one for each argument; that of a constant is not used
	group  *input
	time   *input // nil unless panes follow the rows' own time
	// encoding is the database's, as Postgres names it.
	encoding string
}

// An input is where a value comes from: a place in the row, fromLiteral or fromCommitTime.
type input struct {
	place int
	codec *pgvalue.Codec
}

const (
	fromLiteral = -1 - iota
	fromCommitTime
)

// NewChecked gives a [RefusalError] if the table cannot serve.
func NewChecked(ctx context.Context, conn *pgx.Conn, r Spec, name TableName) (*Plan, error) {
	t, err := readTable(ctx, conn, name)
	if err != nil {
		return nil, err
	}
	return t.CheckedPlan(ctx, conn, r, name)
}

// CheckedPlan fits a spec to the table, or says why the table cannot serve it.
func (t table) CheckedPlan(ctx context.Context, conn *pgx.Conn, r Spec, name TableName) (*Plan, error) {
	p := t.newPlan(r, name)
	if err := p.compile(ctx, conn); err != nil {
		return nil, err
	}
	if err := p.fit(); err != nil {
		return nil, err
	}
	return p, t.check(r, p.Columns)
}

// NewUnchecked is NewChecked without the checks that the table can be published and scanned, or that its
// expressions depend on the row alone. It needs no rights on the table, and works on a replica.
func NewUnchecked(ctx context.Context, conn *pgx.Conn, r Spec, name TableName) (*Plan, error) {
	t, err := readTable(ctx, conn, name)
	if err != nil {
		return nil, err
	}
	p := t.newPlan(r, name)
	if err := p.describe(ctx, conn); err != nil {
		return nil, err
	}
	return p, p.fit()
}

// newPlan returns a plan that has only its terms.
func (t table) newPlan(r Spec, name TableName) *Plan {
	p := &Plan{Spec: r, TableName: name, Relation: t, encoding: t.Encoding}
	p.use(r.groupBy)
	for _, arg := range r.Aggregate.Args {
		p.use(arg.Column)
	}
	p.use(r.timeTerm)
	p.Columns = p.Terms
	return p
}

// fit finds how to read each term.
func (p *Plan) fit() (err error) {
	r := p.Spec
	f := r.Aggregate.Function
	env := udf.Env{Fold: pgvalue.Fold}
	p.inputs = make([]input, len(r.Aggregate.Args))
	for i, arg := range r.Aggregate.Args {
		role := f.Params[i].Role
		if role.IsConstant() {
			continue
		}
		in, err := p.input(arg.Column, f, role)
		if err != nil {
			return err
		}
		if role == udf.Counted && in.codec != nil {
			env.SetCollation(i, in.codec.Collation())
		}
		p.inputs[i] = in
	}
	if r.groupBy != "" {
		in, err := p.input(r.groupBy, nil, udf.Counted)
		if err != nil {
			return err
		}
		p.group = &in
	}
	if r.timeTerm != "" {
		p.time, err = p.timeInput()
		if err != nil {
			return err
		}
	}
	p.Live = p.liveSpec()
	return p.Live.Bind(env)
}

func (p *Plan) use(term string) {
	if term != "" && term != commitTime && !slices.Contains(p.Terms, term) {
		p.Terms = append(p.Terms, term)
	}
}

func (p *Plan) input(name string, f *udf.Function, role udf.Role) (in input, err error) {
	if _, isExpression := p.expressions[name]; isExpression {
		return p.expressionInput(name, f, role)
	}
	c, found := p.Relation.Columns[name]
	in.place = slices.Index(p.Terms, name)
	shown := pgx.Identifier{name}.Sanitize()
	switch {
	case name == "":
		return input{place: fromLiteral}, nil
	case name == commitTime:
		in.place = fromCommitTime
		c.Type = pgvalue.Type{Name: "timestamptz", Builtin: true}
	case !found:
		return in, Refuse("%v has no column %s", p.TableName, shown)
	case c.Loose:
		return in, Refuse("the column %s has a nondeterministic collation, which only the server can compare by; "+
			"use citext, or a column in one case", shown)
	}
	in.codec, err = pgvalue.For(c.Type, f, role)
	if err != nil {
		return in, Refuse("the column %s cannot be used: %v", shown, err)
	}
	return in, nil
}

// isMeasure reports whether a column gives only weights, times or the filter, and so no item or group.
func (p *Plan) isMeasure(column string) bool {
	for i, term := range p.Terms {
		isMadeFrom := term == column || p.checked != nil && slices.Contains(p.checked.Values[i].Columns, column)
		if isMadeFrom && p.givesItems(term) {
			return false
		}
	}
	return true
}

// givesItems reports whether a term is counted, or is the group.
func (p *Plan) givesItems(term string) bool {
	for i, arg := range p.Aggregate.Args {
		role := p.Aggregate.Function.Params[i].Role
		if arg.Column == term && role != udf.Weight && role != udf.Time {
			return true
		}
	}
	return term == p.groupBy
}

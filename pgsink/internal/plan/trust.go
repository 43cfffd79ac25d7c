package plan

import (
	"context"
	"errors"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/pgexpr"
)

// Trust returns the spec's binding with the owners of all the code that it now uses among the trusted, and those
// owners. It first fixes the names, if that has not been done. With a refusal comes a binding that trusts nobody new.
func Trust(ctx context.Context, conn *pgx.Conn, r Spec, name TableName) (pgexpr.Binding, []pgexpr.Owner, error) {
	b, owners, err := trust(ctx, conn, r, name)
	if !b.IsBound() {
		b = pgexpr.Unresolved(r.SearchPath)
	}
	return b, owners, explainExpression(err)
}

func trust(ctx context.Context, conn *pgx.Conn, r Spec, name TableName) (pgexpr.Binding, []pgexpr.Owner, error) {
	b := r.Binding
	t, err := readTable(ctx, conn, name)
	if err != nil {
		return b, nil, err
	}
	p := t.newPlan(r, name)
	if !p.needsProgram() {
		return b, nil, nil
	}
	request, err := p.request()
	if err == nil && !b.IsBound() {
		b, err = pgexpr.Bind(ctx, conn, request)
	}
	if err != nil {
		return b, nil, err
	}
	var checker pgexpr.Checker
	checked, err := checker.Check(ctx, conn, request, b)
	if untrusted, ok := errors.AsType[*pgexpr.UntrustedError](err); ok {
		b.Trusted = withRoles(b.Trusted, untrusted.Owners)
		checked, err = checker.Check(ctx, conn, request, b)
	}
	if err != nil {
		return b, nil, err
	}
	b.Trusted = withRoles(b.Trusted, checked.Owners) // the sink may have another role than this session
	b.Generated = checked.Generated
	return b, checked.Owners, nil
}

func withRoles(roles []string, owners []pgexpr.Owner) []string {
	roles = slices.Clone(roles)
	for _, o := range owners {
		roles = append(roles, o.Role)
	}
	slices.Sort(roles)
	return slices.Compact(roles)
}

// GeneratedColumns returns what the summary's binding should have as Generated.
func (p *Plan) GeneratedColumns() map[string]string {
	if p.checked == nil {
		return nil
	}
	return p.checked.Generated
}

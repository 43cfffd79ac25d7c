package pgsink

import (
	"cmp"
	"context"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/pgexpr"
	"github.com/freqsql/freqsql/pgsink/internal/pgvalue"
	"github.com/freqsql/freqsql/udf"
)

// parseLook is parse for a call that is run once: it need not subtract, or depend on the row alone.
func parseLook(table, call string, o ScanOptions) (spec, error) {
	r := spec{parser: pgexpr.Parser{AllowsSubqueries: true}}
	r.Definition = Definition{Table: table, Call: call, Count: Inserts, Where: o.Where, GroupBy: o.GroupBy, MaxGroups: cmp.Or(o.MaxGroups, DefaultMaxGroups)}
	if err := r.parseTerms(); err != nil {
		return r, err
	}
	if r.usesCommitTime() {
		return r, invalid("a stored row has no commit time, so a scan cannot use %s; name a column", CommitTime)
	}
	if err := r.checkMaxGroups(); err != nil {
		return r, err
	}
	_, err := r.call.Bind(udf.Env{})
	return r, err
}

// prepare makes the look's plan and its query.
func (l *look) prepare(ctx context.Context) error {
	r := l.spec
	r.filter = nil // the query itself checks it, where it may also use system columns
	var zone string
	err := l.leader.QueryRow(ctx, "SELECT pg_catalog.now(), pg_catalog.current_setting('TimeZone'), pg_catalog.current_setting('search_path')").
		Scan(&l.taken, &zone, &r.SearchPath)
	if err != nil {
		return err
	}
	err = pgdb.OnCatalog(ctx, l.leader, func() error {
		name, err := resolveTable(ctx, l.leader, r.Table)
		if err != nil {
			return err
		}
		if l.plan, err = fitPlan(ctx, l.leader, r, name); err != nil {
			return err
		}
		return l.readProbe(ctx)
	})
	if err != nil {
		return err
	}
	values := make([]string, len(l.plan.terms))
	for i := range values {
		values[i] = l.plan.selectTerm(i, zone == "UTC" || zone == "Etc/UTC")
	}
	filter := "true"
	if l.spec.filter != nil {
		filter = l.spec.filter.Text
	}
	l.query = fmt.Sprintf("SELECT %s FROM %v WHERE (%s)", strings.Join(values, ", "), l.plan.name, filter)
	return nil
}

// readProbe has the item that the call asks about read as a value of the counted type.
func (l *look) readProbe(ctx context.Context) error {
	p := l.plan
	i := slices.IndexFunc(p.call.Function.Params, func(param udf.Param) bool { return param.Role == udf.Probe })
	if i < 0 || p.counted() == nil || p.call.Args[i].Value.Kind() == core.KindNull {
		return nil
	}
	text := p.call.Args[i].Value.String()
	if literal := p.call.Args[i].Value; literal.Kind() == core.KindBlob {
		text = `\x` + hex.EncodeToString([]byte(literal.Text()))
	}
	if _, err := l.leader.Exec(ctx, "SET LOCAL TimeZone = 'UTC'"); err != nil {
		return err
	}
	probe, err := (&Client{conn: l.leader}).readItem(ctx, p, text)
	if err != nil {
		return err
	}
	probed := *p
	probed.call.Args = slices.Clone(p.call.Args)
	probed.call.Args[i].Value = probe
	l.plan = &probed
	return probed.fit()
}

// selectTerm returns the SQL of one value in a row.
func (p *plan) selectTerm(place int, isUTC bool) string {
	term := p.terms[place]
	e, isExpression := p.expressions[term]
	if !isExpression {
		c := p.table.Columns[term]
		return inUTC(pgx.Identifier{term}.Sanitize(), !isUTC && isTimestamptz(c.Type))
	}
	isZoned := func(part int) bool { return !isUTC && isTimestamptz(p.types[place][part].Type) }
	if e.Parts == nil {
		return inUTC(e.Text, isZoned(0))
	}
	parts := make([]string, len(e.Parts))
	for i, part := range e.Parts {
		parts[i] = inUTC(part.Text, isZoned(i))
	}
	return "ROW(" + strings.Join(parts, ", ") + ")"
}

func isTimestamptz(t pgvalue.Type) bool { return t.Builtin && t.Name == "timestamptz" && !t.Array }

// inUTC has a timestamptz written as in a session in UTC, which is what the codecs read.
func inUTC(value string, isZoned bool) string {
	if !isZoned {
		return "(" + value + ")"
	}
	return `pg_catalog.regexp_replace(((` + value + `) AT TIME ZONE 'UTC')::pg_catalog.text, ':[0-9.]+(?= BC|$)', '\&+00')`
}

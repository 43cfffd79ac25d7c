package plan

import (
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/pgvalue"
)

// LockLeaves never waits, or it could queue behind DDL that is waiting for the scan's other connections.
func (p *Plan) LockLeaves() string {
	var statements strings.Builder
	for _, leaf := range p.Leaves() {
		statements.WriteString("LOCK ONLY " + leaf.Name + " IN ACCESS SHARE MODE NOWAIT; ")
	}
	return statements.String()
}

// ConvertsText reports whether the server converts text to UTF-8 for the sink, which fails for some bytes.
func (p *Plan) ConvertsText() bool { return p.encoding != "UTF8" && p.encoding != "SQL_ASCII" }

// SelectTerm returns the SQL of one value in a row.
func (p *Plan) SelectTerm(place int, isUTC bool) string {
	term := p.Terms[place]
	e, isExpression := p.expressions[term]
	if !isExpression {
		c := p.Relation.Columns[term]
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
	inUTC := `((` + value + `) AT TIME ZONE 'UTC')::pg_catalog.text`
	return `pg_catalog.regexp_replace(` + inUTC + `, ':[0-9.]+(?= BC|$)', '\&+00')`
}

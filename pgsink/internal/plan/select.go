package plan

import (
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/pgexpr"
	"github.com/freqsql/freqsql/pgsink/internal/pgvalue"
)

// ScanProgram returns what a scan of the table selects.
func (p *Plan) ScanProgram() *pgexpr.Program {
	if p.Program != nil {
		return p.Program
	}
	return pgexpr.OfColumns(p.TableName.Name, p.Columns)
}

// PossibleRows is a condition that holds for every row that counts from a time on. The planner can match it with
// partitions and indexes. It may fail on a row.
func (p *Plan) PossibleRows(start time.Time) string {
	condition := "true"
	if len(p.OutdatedColumns()) > 0 { // every row must be compared
		return condition
	}
	if p.Filter != nil {
		condition = "(" + p.checked.BareFilter + ")"
	}
	if p.time == nil {
		return condition
	}
	when := pgx.Identifier{p.timeTerm}.Sanitize()
	if _, isExpression := p.expressions[p.timeTerm]; isExpression {
		when = p.Program.Values[p.time.place]
	}
	return condition + " AND (" + when + ") OPERATOR(pg_catalog.>=) " + p.timeLiteral(start)
}

// OutdatedColumns has a condition for each stored generated column whose values a scan must check, by its name.
// The stream lacks them, so the sink computes them, and the delete of a row must give what the row has.
func (p *Plan) OutdatedColumns() map[string]string {
	if p.checked == nil || p.Count != Rows {
		return nil
	}
	return p.checked.Outdated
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

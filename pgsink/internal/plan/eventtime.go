package plan

import (
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/pgvalue"
	"github.com/freqsql/freqsql/udf"
)

// timeInput has no codec, since a time gives no item.
func (p *Plan) timeInput() (*input, error) {
	if t, isKnown := p.typeOfTerm(p.timeTerm); isKnown && !t.IsInstant() {
		return nil, Refuse("the time is %s, of type %s; want timestamptz, timestamp or date, "+
			"such as to_timestamp(t) gives for Unix seconds", p.describeTerm(p.timeTerm), t)
	}
	in, err := p.input(p.timeTerm, nil, udf.Time)
	return &input{place: in.place}, err
}

// typeOfTerm knows no type for a missing column, or for a key of several.
func (p *Plan) typeOfTerm(term string) (_ pgvalue.Type, isKnown bool) {
	if _, isExpression := p.expressions[term]; isExpression {
		types := p.types[slices.Index(p.Terms, term)]
		return types[0].Type, len(types) == 1
	}
	c, found := p.Relation.Columns[term]
	return c.Type, found
}

// HasStoredTime reports whether a row's time is known without evaluating anything, and so even if an expression fails.
func (p *Plan) HasStoredTime() bool {
	_, isExpression := p.expressions[p.timeTerm]
	return p.time != nil && !isExpression && !p.Relation.Columns[p.timeTerm].Generated
}

// StoredTime returns the time in a row of the plan's columns. It is nil unless the plan has a stored time.
func (p *Plan) StoredTime(row [][]byte) []byte {
	if !p.HasStoredTime() {
		return nil
	}
	return row[slices.Index(p.Columns, p.timeTerm)]
}

// SelectStoredTime returns the SQL of the stored time, which is NULL if the plan has none.
func (p *Plan) SelectStoredTime() string {
	if !p.HasStoredTime() {
		return "NULL"
	}
	return pgx.Identifier{p.timeTerm}.Sanitize()
}

// ScanStart returns the time before which a scan ignores rows, given the first bucket that is not final, or 0.
func (p *Plan) ScanStart(now time.Time, finalBefore int64) time.Time {
	first := p.Live.OldestPane(now)
	if finalBefore != 0 {
		first = max(first, finalBefore)
	}
	return p.Live.PaneStart(first)
}

// RecentRows is a condition that leaves out the rows from before a time, and evaluates nothing that could fail.
// The CASE keeps the server from reading an index on the column once for each range of pages.
func (p *Plan) RecentRows(start time.Time) string {
	if p.time == nil || p.Program != nil && !p.HasStoredTime() {
		return "true"
	}
	return fmt.Sprintf("CASE WHEN pg_catalog.isfinite(%[1]s) THEN %[1]s OPERATOR(pg_catalog.>=) %[2]s "+
		"ELSE %[1]s IS NOT NULL END", pgx.Identifier{p.TableName.Name, p.timeTerm}.Sanitize(), p.timeLiteral(start))
}

// timeLiteral is of the time's own kind, or else the planner could not compare it with a partition's bounds.
func (p *Plan) timeLiteral(when time.Time) string {
	if t, _ := p.typeOfTerm(p.timeTerm); isTimestamptz(t) {
		return "pg_catalog.timestamptz '" + when.Format(time.RFC3339Nano) + "'"
	}
	return "pg_catalog.timestamp '" + when.Format("2006-01-02 15:04:05.999999") + "'"
}

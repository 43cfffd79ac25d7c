package pgsink

import (
	"bytes"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/internal/call"
	"github.com/freqsql/freqsql/udf"
)

func parseTimeColumn(text string) (string, error) {
	if text == "" {
		return "", nil
	}
	column, ok := call.ParseColumn(text)
	if !ok {
		return "", invalid("the time column is %s; want one name, in double quotes if it has spaces", quoted(text))
	}
	if column.Folded() == commitTime {
		return "", invalid("the time column is %s, which a window or bucket follows by default; leave it out, or name a column of the table", commitTime)
	}
	return column.Folded(), nil
}

// timeInput has no codec, since a time gives no item.
func (p *plan) timeInput() (*input, error) {
	c, found := p.relation.Columns[p.timeColumn]
	if found && !c.Type.IsInstant() {
		return nil, refuse("the time column %s is of type %s; want timestamptz, timestamp or date", pgx.Identifier{p.timeColumn}.Sanitize(), c.Type)
	}
	in, err := p.input(p.timeColumn, nil, udf.Time)
	return &input{place: in.place}, err
}

// hasStoredTime reports whether a row's time is known without evaluating anything, and so even if an expression fails.
func (p *plan) hasStoredTime() bool {
	return p.time != nil && !p.relation.Columns[p.timeColumn].Generated
}

// storedTime copies the time from a row of the plan's columns. It is nil unless the plan has a stored time.
func (p *plan) storedTime(row [][]byte) []byte {
	if !p.hasStoredTime() {
		return nil
	}
	return bytes.Clone(row[slices.Index(p.columns, p.timeColumn)])
}

// recentRows is a condition, to follow others, that leaves out the rows which a scan at a time would ignore.
// The CASE keeps the server from reading an index on the column once for each range of pages.
func (p *plan) recentRows(now time.Time) string {
	if p.time == nil || p.program != nil && !p.hasStoredTime() {
		return ""
	}
	start := p.live.PaneStart(p.live.OldestPane(now))
	column := pgx.Identifier{p.timeColumn}
	if p.program != nil {
		column = pgx.Identifier{p.program.Alias, p.timeColumn}
	}
	return fmt.Sprintf(" AND CASE WHEN pg_catalog.isfinite(%[1]s) THEN %[1]s >= timestamptz '%[2]s' ELSE %[1]s IS NOT NULL END",
		column.Sanitize(), start.Format(time.RFC3339Nano))
}

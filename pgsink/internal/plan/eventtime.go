package plan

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
		return "", Invalid("the time column is %s; want one name, in double quotes if it has spaces", Quoted(text))
	}
	if column.Folded() == commitTime {
		return "", Invalid("the time column is %s, which a window or bucket follows by default; "+
			"leave it out, or name a column of the table", commitTime)
	}
	return column.Folded(), nil
}

// timeInput has no codec, since a time gives no item.
func (p *Plan) timeInput() (*input, error) {
	c, found := p.Relation.Columns[p.TimeColumn]
	if found && !c.Type.IsInstant() {
		return nil, Refuse("the time column %s is of type %s; want timestamptz, timestamp or date",
			pgx.Identifier{p.TimeColumn}.Sanitize(), c.Type)
	}
	in, err := p.input(p.TimeColumn, nil, udf.Time)
	return &input{place: in.place}, err
}

// HasStoredTime reports whether a row's time is known without evaluating anything, and so even if an expression fails.
func (p *Plan) HasStoredTime() bool {
	return p.time != nil && !p.Relation.Columns[p.TimeColumn].Generated
}

// StoredTime copies the time from a row of the plan's columns. It is nil unless the plan has a stored time.
func (p *Plan) StoredTime(row [][]byte) []byte {
	if !p.HasStoredTime() {
		return nil
	}
	return bytes.Clone(row[slices.Index(p.Columns, p.TimeColumn)])
}

// RecentRows is a condition, to follow others, that leaves out the rows which a scan at a time would ignore.
// The CASE keeps the server from reading an index on the column once for each range of pages.
func (p *Plan) RecentRows(now time.Time) string {
	if p.time == nil || p.Program != nil && !p.HasStoredTime() {
		return ""
	}
	start := p.Live.PaneStart(p.Live.OldestPane(now))
	column := pgx.Identifier{p.TimeColumn}
	if p.Program != nil {
		column = pgx.Identifier{p.Program.Alias, p.TimeColumn}
	}
	return fmt.Sprintf(" AND CASE WHEN pg_catalog.isfinite(%[1]s) THEN %[1]s >= timestamptz '%[2]s' "+
		"ELSE %[1]s IS NOT NULL END",
		column.Sanitize(), start.Format(time.RFC3339Nano))
}

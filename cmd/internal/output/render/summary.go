package render

import (
	"encoding/json"
	"strings"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/coverage"
	"github.com/freqsql/freqsql/udf"
)

// summaryResult returns the rows of a cell that holds a summary result. SQL hands results over as
// plain text, so they are known by their form.
func summaryResult(column Column, cell core.Item) ([]udf.Row, bool) {
	if cell.Kind() != core.KindText || !strings.HasPrefix(cell.Text(), "[") {
		return nil, false
	}
	rows, err := udf.ParseResult([]byte(cell.Text()))
	return rows, err == nil && (len(rows) > 0 || column.MaybeJSON || hasCoverage(cell))
}

// isSummaryObject reports whether a cell holds the description of a state, or the bounds of an item.
func isSummaryObject(column Column, cell core.Item) bool {
	if !column.MaybeJSON || cell.Kind() != core.KindText || !strings.HasPrefix(cell.Text(), "{") {
		return false
	}
	var members map[string]json.RawMessage
	err := json.Unmarshal([]byte(cell.Text()), &members)
	isInfo := members["kind"] != nil && members["version"] != nil
	isBounds := len(members) == 3 && members["count"] != nil && members["low"] != nil && members["high"] != nil
	return err == nil && (isInfo || isBounds && column.MaybeBounds)
}

func hasCoverage(cell core.Item) bool { return coverage.Of(cell.Text()) != nil }

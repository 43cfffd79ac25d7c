//go:build cgo

package sqlite

import (
	"cmp"
	"context"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/sqlite/internal/sqlitescan"
)

// DefaultMaxGroups is the limit on groups where [GroupOptions] sets none.
const DefaultMaxGroups = 1000

// GroupOptions adjust [ScanGroups].
type GroupOptions struct {
	ScanOptions
	// MaxGroups is the most groups that there may be. One more ends the scan
	// with [core.ErrLimit]. Zero means [DefaultMaxGroups].
	MaxGroups int
}

// A Group is the answer of [ScanGroups] for the rows that have one value.
type Group struct {
	// Value is that value, which may be NULL. Where equal values are written
	// differently, as 1 and 1.0 are, it is one of them.
	Value core.Item
	// Result is what [Scan] gives for those rows.
	Result core.Item
}

// ScanGroups is [Scan] with a summary for each value of the column groupBy. The
// groups and their order are those of SQLite's GROUP BY, under the column's
// collation, but the rows are not sorted. Each job keeps a summary for each group.
func ScanGroups(
	ctx context.Context, table, call, groupBy string, paths []string, options GroupOptions,
) ([]Group, error) {
	if groupBy == "" {
		return nil, fault.New(core.ErrInvalid, "groupBy is empty; want the name of a column")
	}
	if options.MaxGroups < 0 {
		return nil, fault.New(core.ErrInvalid, "MaxGroups is %d; want 1 or more, or 0 for %d",
			options.MaxGroups, DefaultMaxGroups)
	}
	request := sqlitescan.Request{
		Table: table, Paths: paths, GroupBy: groupBy, MaxGroups: cmp.Or(options.MaxGroups, DefaultMaxGroups),
	}
	answers, err := runScan(ctx, request, call, options.ScanOptions)
	if err != nil {
		return nil, err
	}
	groups := make([]Group, len(answers))
	for i, answer := range answers {
		groups[i] = Group{Value: answer.Value, Result: answer.Result}
	}
	return groups, nil
}

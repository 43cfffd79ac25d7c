package pgsink

import (
	"cmp"
	"context"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/scan"
	"github.com/freqsql/freqsql/udf"
)

// ScanOptions are the optional parts of a [Scan].
type ScanOptions struct {
	// Where and GroupBy are each one expression in Postgres's SQL. They may use the time and subqueries.
	Where, GroupBy string
	// MaxGroups is the number of groups kept: [DefaultMaxGroups] by default, and at most 100,000.
	MaxGroups int
	// Jobs is the most connections to read on: 2 by default, and at most 64.
	Jobs int
	// Progress is told the rows that have met the filter, and the share of the table that has been read, or 0
	// if that is unknown. It is called on other goroutines, one call at a time.
	Progress func(rows int64, share float64)
}

// A ScanResult is the answer of a [Scan].
type ScanResult struct {
	// Type is that of the call: udf.JSON if the groups have Rows, and otherwise that of their Value.
	Type udf.Type
	// Groups are in the order of their keys' bytes, after NULL. Without GroupBy there is always one.
	Groups []ScannedGroup
	// Skipped is the number of those groups' rows that could not be counted, and SkipReason says why for one of them.
	Skipped    int64
	SkipReason string
	// PastGroupLimit is the number of rows in the groups that were left out. A group that is kept has all its rows.
	PastGroupLimit int64
	// Connections is how many the table was read on.
	Connections int
}

// A ScannedGroup has Rows if the call lists items, and otherwise the state or the number that it gives.
type ScannedGroup struct {
	Group
	Value core.Item
}

// Scan runs a call, such as "topk(lower(url), 10)", over one snapshot of a table or view. It connects as [Connect]
// does, needs only SELECT, and changes nothing, so it also works on a read replica and through a pooler. Names,
// rights, row-level security and the time zone apply as in the user's own query, and an expression that fails
// on a row fails the scan. Cancelling ctx stops the queries on the server.
func Scan(ctx context.Context, dsn, table, call string, options ScanOptions) (scanned ScanResult, err error) {
	defer fault.Recover(&err)
	if options.Jobs < 0 || options.Jobs > mostJobs {
		return scanned, plan.Invalid("jobs is %d; want 1 to %d", options.Jobs, mostJobs)
	}
	options.Jobs = cmp.Or(options.Jobs, defaultJobs)
	result, err := scan.RunOneOff(ctx, dsn, table, call, scan.OneOffOptions(options))
	scanned = ScanResult{
		Type: result.Type, Skipped: result.Skipped, SkipReason: result.SkipReason,
		PastGroupLimit: result.PastGroupLimit, Connections: result.Connections,
	}
	for _, g := range result.Groups {
		scanned.Groups = append(scanned.Groups, ScannedGroup{Group{g.Key, g.Rows}, g.Value})
	}
	return scanned, publicError(err)
}

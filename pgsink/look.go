package pgsink

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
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
func Scan(ctx context.Context, dsn, table, call string, options ScanOptions) (result ScanResult, err error) {
	defer recoverInto(&err)
	if options.Jobs < 0 || options.Jobs > mostJobs {
		return result, invalid("jobs is %d; want 1 to %d", options.Jobs, mostJobs)
	}
	l := &look{ScanOptions: options}
	l.Jobs = cmp.Or(l.Jobs, 2)
	if l.spec, err = parseLook(table, call, options); err != nil {
		return result, err
	}
	if l.config, err = pgdb.ParseDSN(dsn); err != nil {
		return result, err
	}
	if l.leader, err = pgdb.ConnectPreferringPrimary(ctx, l.config.Shared()); err != nil {
		return result, err
	}
	defer pgdb.Disconnect(l.leader)
	const tries = 3
	for range tries {
		err = pgdb.Look(ctx, l.leader, "", func() (err error) {
			result, err = l.run(ctx)
			return err
		})
		if !errors.Is(err, errRewritten) {
			break
		}
	}
	return result, err
}

// A look is one run of [Scan].
type look struct {
	ScanOptions
	spec   spec
	config pgdb.Config
	// leader holds the snapshot and the locks, and reads rows too.
	leader *pgx.Conn

	plan  *plan
	query string    // of all rows; it ends in a condition, to which a range can be added
	taken time.Time // by the server's clock
}

func (l *look) run(ctx context.Context) (ScanResult, error) {
	isDirect, err := l.config.IsDirect(ctx, l.leader.PgConn())
	if err != nil {
		return ScanResult{}, err
	}
	if !isDirect { // the pool may have no second session, and would keep a connection waiting for one
		l.Jobs = 1
	}
	if err := l.prepare(ctx); err != nil {
		return ScanResult{}, err
	}
	queries, err := l.split(ctx)
	if err != nil {
		return ScanResult{}, err
	}
	whole, connections, err := l.count(ctx, queries, l.Jobs)
	if errors.Is(err, errPartsDiffer) { // a single worker meets the rows that do not fit, and skips them
		whole, connections, err = l.count(ctx, queries, 1)
	}
	if err != nil {
		return ScanResult{}, err
	}
	result, err := l.result(whole)
	result.Connections = connections
	return result, err
}

func (l *look) result(whole *counter) (ScanResult, error) {
	whole.LimitGroups(func(string) bool { return false })
	skips := whole.Skips()
	result := ScanResult{Type: l.plan.call.Function.Result}
	for _, rows := range skips.Refused {
		result.PastGroupLimit += rows
	}
	result.Skipped = skips.Rows - result.PastGroupLimit
	if result.Skipped != 0 {
		result.SkipReason = skips.Reason
	}
	err := whole.Totals(func(key core.Item, counts *udf.Accumulator) error {
		scanned, err := l.answer(key, counts)
		result.Groups = append(result.Groups, scanned)
		return err
	})
	if err != nil {
		return ScanResult{}, err
	}
	slices.SortFunc(result.Groups, func(g, h ScannedGroup) int {
		if g.Key.Kind() != h.Key.Kind() {
			return cmp.Compare(g.Key.Kind(), h.Key.Kind())
		}
		return strings.Compare(g.Key.Text(), h.Key.Text())
	})
	return result, nil
}

func (l *look) answer(key core.Item, counts *udf.Accumulator) (scanned ScannedGroup, err error) {
	scanned.Key = key
	if l.plan.call.Function.Result != udf.JSON {
		scanned.Value, err = counts.Result()
		return scanned, err
	}
	scanned.Rows, err = l.plan.listRows(counts, l.taken)
	return scanned, err
}

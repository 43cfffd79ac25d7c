package scan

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
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/udf"
)

// OneOffOptions are pgsink.ScanOptions, which describes them. Jobs is at least 1.
type OneOffOptions struct {
	Where, GroupBy string
	MaxGroups      int
	Jobs           int
	Progress       func(rows int64, share float64)
}

// A oneOffResult is a pgsink.ScanResult, which describes it.
type oneOffResult struct {
	Type                    udf.Type
	Groups                  []oneOffGroup
	Skipped, PastGroupLimit int64
	SkipReason              string
	Connections             int
}

// A oneOffGroup has Rows if the call lists items, and otherwise a Value.
type oneOffGroup struct {
	Key   core.Item
	Rows  []udf.Row
	Value core.Item
}

// RunOneOff runs a call over one snapshot of a table or view, as the user's own query would, and stores nothing.
func RunOneOff(ctx context.Context, dsn, table, call string, options OneOffOptions) (result oneOffResult, err error) {
	o := &oneOff{OneOffOptions: options}
	o.spec, err = plan.ParseOneOff(table, call, options.Where, options.GroupBy, options.MaxGroups)
	if err != nil {
		return result, err
	}
	o.config, err = pgdb.ParseDSN(dsn)
	if err != nil {
		return result, err
	}
	o.leader, err = pgdb.ConnectPreferringPrimary(ctx, o.config.Shared())
	if err != nil {
		return result, err
	}
	defer pgdb.Disconnect(o.leader)
	const tries = 3
	for range tries {
		err = pgdb.AsUser(ctx, o.leader, "", func() (err error) {
			result, err = o.run(ctx)
			return err
		})
		if !errors.Is(err, errRewritten) {
			break
		}
	}
	return result, err
}

// A oneOff is a scan for one answer.
type oneOff struct {
	OneOffOptions
	spec   plan.Spec
	config pgdb.Config
	// leader holds the snapshot and the locks, and reads rows too.
	leader *pgx.Conn

	plan  *plan.Plan
	query string    // of all rows; it ends in a condition, to which a range can be added
	taken time.Time // by the server's clock
}

func (o *oneOff) run(ctx context.Context) (oneOffResult, error) {
	isDirect, err := o.config.IsDirect(ctx, o.leader.PgConn())
	if err != nil {
		return oneOffResult{}, err
	}
	if !isDirect { // the pool may have no second session, and would keep a connection waiting for one
		o.Jobs = 1
	}
	if err := o.prepare(ctx); err != nil {
		return oneOffResult{}, err
	}
	queries, err := o.split(ctx)
	if err != nil {
		return oneOffResult{}, err
	}
	whole, connections, err := o.count(ctx, queries, o.Jobs)
	if errors.Is(err, errPartsDiffer) { // a single worker meets the rows that do not fit, and skips them
		whole, connections, err = o.count(ctx, queries, 1)
	}
	if err != nil {
		return oneOffResult{}, err
	}
	result, err := o.result(whole)
	result.Connections = connections
	return result, err
}

func (o *oneOff) result(whole *plan.Counter) (oneOffResult, error) {
	whole.LimitGroups(func(string) bool { return false })
	skips := whole.Skips()
	result := oneOffResult{Type: o.plan.Aggregate.Function.Result}
	for _, rows := range skips.Refused {
		result.PastGroupLimit += rows
	}
	result.Skipped = skips.Rows - result.PastGroupLimit
	if result.Skipped != 0 {
		result.SkipReason = skips.Reason
	}
	err := whole.Totals(func(key core.Item, counts *udf.Accumulator) error {
		scanned, err := o.answer(key, counts)
		result.Groups = append(result.Groups, scanned)
		return err
	})
	if err != nil {
		return oneOffResult{}, err
	}
	slices.SortFunc(result.Groups, func(g, h oneOffGroup) int {
		if g.Key.Kind() != h.Key.Kind() {
			return cmp.Compare(g.Key.Kind(), h.Key.Kind())
		}
		return strings.Compare(g.Key.Text(), h.Key.Text())
	})
	return result, nil
}

func (o *oneOff) answer(key core.Item, counts *udf.Accumulator) (scanned oneOffGroup, err error) {
	scanned.Key = key
	if o.plan.Aggregate.Function.Result != udf.JSON {
		scanned.Value, err = counts.Result()
		return scanned, err
	}
	scanned.Rows, err = o.plan.ListRows(counts, o.taken)
	return scanned, err
}

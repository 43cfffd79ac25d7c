package scan

import (
	"context"
	"fmt"
	"strings"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
)

// prepare makes the scan's plan and its query.
func (o *oneOff) prepare(ctx context.Context) error {
	r := o.spec
	r.Filter = nil // the query itself checks it, where it may also use system columns
	var zone string
	err := o.leader.QueryRow(ctx,
		"SELECT pg_catalog.now(), pg_catalog.current_setting('TimeZone'), pg_catalog.current_setting('search_path')").
		Scan(&o.taken, &zone, &r.SearchPath)
	if err != nil {
		return err
	}
	err = pgdb.OnCatalog(ctx, o.leader, func() error {
		name, err := plan.ResolveTable(ctx, o.leader, r.Table)
		if err != nil {
			return err
		}
		p, err := plan.NewUnchecked(ctx, o.leader, r, name)
		if err != nil {
			return err
		}
		o.plan, err = p.WithProbe(ctx, o.leader)
		return err
	})
	if err != nil {
		return err
	}
	values := make([]string, len(o.plan.Terms))
	for i := range values {
		values[i] = o.plan.SelectTerm(i, zone == "UTC" || zone == "Etc/UTC")
	}
	filter := "true"
	if o.spec.Filter != nil {
		filter = o.spec.Filter.Text
	}
	o.query = fmt.Sprintf("SELECT %s FROM %v WHERE (%s)", strings.Join(values, ", "), o.plan.TableName, filter)
	return nil
}

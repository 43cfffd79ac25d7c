package pgsink

import (
	"context"
	"fmt"
	"strings"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
)

// prepare makes the scan's plan and its query.
func (o *oneOff) prepare(ctx context.Context) error {
	r := o.spec
	r.filter = nil // the query itself checks it, where it may also use system columns
	var zone string
	err := o.leader.QueryRow(ctx, "SELECT pg_catalog.now(), pg_catalog.current_setting('TimeZone'), pg_catalog.current_setting('search_path')").
		Scan(&o.taken, &zone, &r.SearchPath)
	if err != nil {
		return err
	}
	err = pgdb.OnCatalog(ctx, o.leader, func() error {
		name, err := resolveTable(ctx, o.leader, r.Table)
		if err != nil {
			return err
		}
		p, err := newUnchecked(ctx, o.leader, r, name)
		if err != nil {
			return err
		}
		o.plan, err = p.withProbe(ctx, o.leader)
		return err
	})
	if err != nil {
		return err
	}
	values := make([]string, len(o.plan.terms))
	for i := range values {
		values[i] = o.plan.selectTerm(i, zone == "UTC" || zone == "Etc/UTC")
	}
	filter := "true"
	if o.spec.filter != nil {
		filter = o.spec.filter.Text
	}
	o.query = fmt.Sprintf("SELECT %s FROM %v WHERE (%s)", strings.Join(values, ", "), o.plan.tableName, filter)
	return nil
}

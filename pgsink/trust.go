package pgsink

import (
	"context"
	"slices"

	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/store"
)

// trust has a summary trust the owners of the code that it now uses, and returns its spec with that binding.
func (c *Client) trust(ctx context.Context, id int64, r plan.Spec, name plan.TableName) (_ plan.Spec, err error) {
	r.Binding, _, err = plan.Trust(ctx, c.conn, r, name)
	if err != nil {
		return r, err
	}
	record := store.Record{ID: id, Binding: r.Binding}
	return r, record.WriteBinding(ctx, c.conn)
}

// Trust lets a summary run the code that it has stopped at, and from then on any other of the same owners.
// Those roles can then do whatever the sink's role can. It returns the roles that were not yet trusted.
func (c *Client) Trust(ctx context.Context, name string) (roles []string, err error) {
	err = c.manage(ctx, func() error {
		if _, err := findRecord(ctx, c.conn, name); err != nil { // a migration cannot run under the setup lock
			return err
		}
		return c.change(ctx, func() error {
			stored, err := findRecord(ctx, c.conn, name)
			if err != nil {
				return err
			}
			r, err := stored.Parse()
			if err == nil {
				r, err = c.trust(ctx, stored.ID, r, stored.TableName)
			}
			if err != nil {
				return err
			}
			wasTrusted := func(role string) bool { return slices.Contains(stored.Binding.Trusted, role) }
			roles = slices.DeleteFunc(r.Binding.Trusted, wasTrusted)
			_, err = store.EmitNote(ctx, c.conn)
			return err
		})
	})
	return roles, err
}

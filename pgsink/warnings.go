package pgsink

import (
	"context"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/scan"
	"github.com/freqsql/freqsql/pgsink/internal/store"
)

// A Warning is of something that harms the summaries or the database, or may come to.
type Warning struct {
	// Problem also says what to do, unless Mend does.
	Problem string
	// Mend lists the statements that would put it right, if any would.
	Mend []string
}

func (w Warning) String() string {
	if len(w.Mend) == 0 {
		return w.Problem
	}
	return w.Problem + plan.MendPreamble + strings.Join(w.Mend, " ")
}

// Warnings checks the server and the database. It reads much of the catalog, so it is not for frequent polling.
func (c *Client) Warnings(ctx context.Context) (warnings []Warning, err error) {
	err = c.read(ctx, func(version int) error {
		oldRelease, err := store.CheckMinorRelease(ctx, c.conn)
		if oldRelease != "" {
			warnings = append(warnings, Warning{Problem: oldRelease})
		}
		if err != nil || version == 0 {
			return err
		}
		waiters := func(ctx context.Context, conn *pgx.Conn) ([]store.Fault, error) {
			return store.WaitersFor(ctx, conn, scan.ApplicationName)
		}
		for _, find := range []func(context.Context, *pgx.Conn) ([]store.Fault, error){
			store.OtherConsumers, store.VirtualColumns, store.PartitionsWithoutIdentity, waiters,
		} {
			faults, err := find(ctx, c.conn)
			if err != nil {
				return err
			}
			for _, f := range faults {
				warnings = append(warnings, Warning(f))
			}
		}
		return nil
	})
	return warnings, err
}

// SummaryWarnings returns what whoever has added a summary should know of it: whose code it runs, and what
// ordinary changes to its table would do.
func (c *Client) SummaryWarnings(ctx context.Context, name string) (warnings []Warning, err error) {
	err = c.readSummary(ctx, name, func(stored store.Record, _ int) error {
		for _, check := range []func(context.Context, store.Record) ([]Warning, error){
			c.trustWarnings, c.pathWarnings, c.tableWarnings,
		} {
			found, err := check(ctx, stored)
			if err != nil {
				return err
			}
			warnings = append(warnings, found...)
		}
		return nil
	})
	return warnings, err
}

func (c *Client) readWarnings(ctx context.Context, query string, args ...any) ([]Warning, error) {
	rows, _ := c.conn.Query(ctx, query, args...) // the rows carry the error
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Warning])
}

func (c *Client) trustWarnings(ctx context.Context, stored store.Record) ([]Warning, error) {
	return c.readWarnings(ctx, `
		SELECT format('the summary runs code that belongs to the role %I, so it trusts that role: '
			'by changing the code, it can do whatever the sink''s role can', role), NULL::text[]
		FROM unnest($1::text[]) role WHERE role <> current_user`, stored.Binding.Trusted)
}

// pathWarnings finds where a stranger could put a better match between a check of the code and its use.
func (c *Client) pathWarnings(ctx context.Context, stored store.Record) ([]Warning, error) {
	return c.readWarnings(ctx, `
		SELECT format('an operator or the body of a function needs the schema %I in the search path, and other roles '
				'may create there. The sink stops the summary if it finds their code, '
				'but cannot rule out a race', nspname),
			array_agg(format('REVOKE CREATE ON SCHEMA %I FROM %s;', nspname, coalesce(quote_ident(rolname), 'PUBLIC')))
		FROM pg_namespace, aclexplode(nspacl) granted LEFT JOIN pg_roles r ON r.oid = grantee
		WHERE nspname = ANY ($1::name[]) AND privilege_type = 'CREATE' AND grantee <> nspowner
			AND (grantee = 0 OR NOT rolsuper AND rolname <> ALL (coalesce($2::name[], '{}') || current_user))
		GROUP BY nspname`, stored.Binding.Schemas(), stored.Binding.Trusted)
}

func (c *Client) tableWarnings(ctx context.Context, stored store.Record) (warnings []Warning, err error) {
	if stored.Count == plan.Rows && stored.Bucket != 0 && stored.FinalAfter == 0 {
		warnings = append(warnings, Warning{Problem: "its buckets follow the table, so deleting old rows or dropping " +
			"their partitions erases that history; to keep it, add the summary with --final-after, such as 2d"})
	}
	const widestOffset = 12 * time.Hour
	if stored.FinalAfter != 0 && stored.FinalAfter <= widestOffset &&
		strings.Contains(strings.ToLower(stored.Time), "zone") {
		warnings = append(
			warnings,
			Warning{Problem: "buckets become final by the clock in UTC, so a local time west of " +
				"it looks hours old, and its rows may be skipped as late; add the zone's offset to --final-after"},
		)
	}
	if stored.Count == plan.Inserts {
		return warnings, nil
	}
	virtual, err := c.readWarnings(ctx, `
		SELECT format('if %s gets a virtual generated column while it has REPLICA IDENTITY FULL, Postgres rejects its '
			'updates and deletes until a running sink unpublishes it; declare such a column STORED', c.oid::regclass),
			NULL::text[]
		FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
		WHERE (nspname, relname) = ($1, $2) AND current_setting('server_version_num')::int >= 180000
			AND (relreplident = 'f' OR EXISTS (
				SELECT FROM pg_inherits JOIN pg_class p ON p.oid = inhrelid
				WHERE inhparent = c.oid AND p.relreplident = 'f'))`,
		stored.TableName.Schema, stored.TableName.Name)
	return append(warnings, virtual...), err
}

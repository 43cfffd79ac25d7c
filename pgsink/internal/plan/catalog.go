package plan

import (
	"context"
	_ "embed"
	"errors"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/pgvalue"
)

//go:embed fingerprint.sql
var fingerprintQuery string

// A Catalog remembers what a running sink has read of tables and types. Reading a table with many
// partitions is costly, so its summaries share one read, which is repeated only if its fingerprint changes.
type Catalog struct {
	tables map[TableName]*knownTable
	types  map[uint32]pgvalue.Type
}

type knownTable struct {
	table
	// fingerprint was taken before the table was read. It is "" if it did not cover every member.
	fingerprint string
	isCurrent   bool
}

// Expire has each table looked at again when it is next asked for, and forgets those that nobody asked for.
func (c *Catalog) Expire() {
	for name, known := range c.tables {
		if !known.isCurrent {
			delete(c.tables, name)
		}
		known.isCurrent = false
	}
}

// Forget drops what is cached about a table, so that it is read again.
func (c *Catalog) Forget(name TableName) { delete(c.tables, name) }

// Table returns the table as it was at some time since the last call of expire.
func (c *Catalog) Table(ctx context.Context, conn *pgx.Conn, name TableName) (table, error) {
	known := c.tables[name]
	if known == nil {
		known = new(knownTable)
	}
	if known.isCurrent {
		return known.table, nil
	}
	members := known.memberOIDs()
	fingerprint, err := pgdb.QueryOne[string](ctx, conn, fingerprintQuery, members, known.OID, known.enumOIDs())
	if err != nil {
		return table{}, err
	}
	if fingerprint != known.fingerprint {
		fresh, err := readTable(ctx, conn, name)
		if err != nil {
			return table{}, err
		}
		if !slices.Equal(members, fresh.memberOIDs()) || !slices.Equal(known.enumOIDs(), fresh.enumOIDs()) {
			fingerprint = ""
		}
		known = &knownTable{table: fresh, fingerprint: fingerprint}
	}
	known.isCurrent = true
	if c.tables == nil {
		c.tables = map[TableName]*knownTable{}
	}
	c.tables[name] = known
	return known.table, nil
}

func (t table) memberOIDs() (oids []uint32) {
	for _, m := range t.Members {
		oids = append(oids, m.OID)
	}
	return oids
}

func (t table) enumOIDs() (oids []uint32) {
	for _, c := range t.Columns {
		if c.Type.Enum {
			oids = append(oids, c.BaseOID)
		}
	}
	slices.Sort(oids)
	return oids
}

// TypeOf looks through domains and arrays. A type that has been dropped has no name.
func (c *Catalog) TypeOf(ctx context.Context, conn *pgx.Conn, oid uint32) (pgvalue.Type, error) {
	if t, known := c.types[oid]; known {
		return t, nil
	}
	var t pgvalue.Type
	err := conn.QueryRow(ctx, `
		WITH RECURSIVE types AS (
			SELECT $1::oid AS type, false AS in_array, 0 AS depth
			UNION ALL
			SELECT CASE typtype WHEN 'd' THEN typbasetype ELSE typelem END, in_array OR typtype <> 'd', depth + 1
			FROM types JOIN pg_type t ON t.oid = type WHERE typtype = 'd' OR typcategory = 'A' AND typelem <> 0)
		SELECT typname, typnamespace = 'pg_catalog'::regnamespace, typtype = 'e', in_array
		FROM types JOIN pg_type t ON t.oid = type ORDER BY depth DESC LIMIT 1`, oid).
		Scan(&t.Name, &t.Builtin, &t.Enum, &t.Array)
	if errors.Is(err, pgx.ErrNoRows) {
		return t, nil // not remembered, since its transaction may only be yet to become visible
	}
	if err != nil {
		return t, err
	}
	if c.types == nil {
		c.types = map[uint32]pgvalue.Type{}
	}
	c.types[oid] = t
	return t, nil
}

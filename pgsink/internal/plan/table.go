package plan

import (
	"context"
	_ "embed"
	"errors"
	"slices"
	"strings"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/pgvalue"
)

//go:embed table.sql
var tableQuery string

// A table is what the catalog says of one. Its members are itself and all that descend from it.
type table struct {
	OID      uint32
	Role     string
	Encoding string // of the database
	Members  []member
	Columns  map[string]column
}

// A member's names are quoted for SQL, except those in Identity and Key.
type member struct {
	OID, File           uint32
	Name, Schema, Owner string
	Kind                string
	Version             string // the transaction that last altered or rewrote it
	Logged, Partition   bool
	Parent              uint32 // of a partition
	Attachment          string // of a partition below the table; changes when it is attached again

	Owned, Reachable, Readable bool
	Filtered                   bool // by row-level security

	Full, Virtual bool // the replica identity is FULL; and takes in a virtual column
	Identity      []string
	Key           []string          // of its identity index, or else its primary key
	Published     map[string]string // the oid of its row in each publication
}

type column struct {
	Number       int
	TypeOID      uint32
	Type         pgvalue.Type
	BaseOID      uint32 // under its domains and arrays
	Version      string // the transaction that last altered it
	TypeModifier int
	Definition   string // a hash of what statements can set on it
	// From Postgres 15.20, ALTER TYPE gives one new stamp to a column and to all after it. SharesStamp says that
	// an earlier column has this one's, so that it may have been touched for that reason alone.
	SharesStamp bool
	NotNull     bool
	Generated   bool
	Loose       bool // its collation finds different bytes equal
	Labels      map[string]string
}

// Reads reports whether values that were written as a type can be counted as the column's.
func (c column) Reads(oid uint32, written pgvalue.Type) bool {
	return oid == c.TypeOID || c.Type.Reads(written)
}

// numericScale returns the digits after the point that a numeric column is declared with.
func (c column) numericScale() (scale int, isDeclared bool) {
	const header, scaleBits, negative = 4, 0x7ff, 0x400
	scale = (c.TypeModifier - header) & scaleBits
	if scale >= negative {
		scale = 0
	}
	return scale, c.TypeModifier >= header
}

func (m member) isLeaf() bool { return m.Kind == "r" }

// A TableName has a table's schema and its own name, unquoted.
type TableName struct{ Schema, Name string }

func (n TableName) String() string { return pgx.Identifier{n.Schema, n.Name}.Sanitize() }

func readTable(ctx context.Context, conn *pgx.Conn, name TableName) (table, error) {
	t, err := pgdb.QueryOne[table](ctx, conn, tableQuery, name.Schema, name.Name)
	if errors.Is(err, pgx.ErrNoRows) {
		return t, Refuse("there is no table %v", name)
	}
	return t, err
}

// ResolveTable finds a table as the user's own session would. It runs in a transaction.
func ResolveTable(ctx context.Context, conn *pgx.Conn, text string) (name TableName, err error) {
	parts, err := pgdb.QueryOne[[]string](ctx, conn, "SELECT parse_ident($1)::name[]", text)
	if pgdb.InClass(err, pgerrcode.DataException) || len(parts) > 2 {
		return name, Invalid("the table is %s; want a name such as public.requests, "+
			"with double quotes around any part that needs them", Quoted(text))
	}
	if err != nil {
		return name, err
	}
	if len(parts) == 2 {
		return TableName{parts[0], parts[1]}, nil
	}
	if _, err := conn.Exec(ctx, "SET LOCAL search_path TO DEFAULT"); err != nil {
		return name, err
	}
	schemas, err := pgdb.QueryOne[[]string](ctx, conn, "SELECT pg_catalog.current_schemas(false)")
	if err != nil {
		return name, err
	}
	if _, err := conn.Exec(ctx, "SET LOCAL search_path = pg_catalog, pg_temp"); err != nil {
		return name, err
	}
	schema, err := pgdb.QueryOne[string](ctx, conn, `
		SELECT nspname FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace
		WHERE relname = $1 AND nspname = ANY ($2::name[]) ORDER BY array_position($2::name[], nspname) LIMIT 1`,
		parts[0], schemas)
	if errors.Is(err, pgx.ErrNoRows) {
		return name, Refuse("there is no table %s in the search path; name its schema",
			pgx.Identifier(parts).Sanitize())
	}
	return TableName{schema, parts[0]}, err
}

// check refuses a table that cannot be counted in full, or whose writes publishing it would break.
func (t table) check(r Spec, columns []string) error {
	for _, m := range t.Members {
		switch {
		case m.Schema == "freqsql" || m.Schema == "pg_catalog" || m.Schema == "information_schema":
			return Refuse("%s belongs to Postgres or to the sink itself, and cannot be counted", m.Name)
		case m.Kind != "r" && m.Kind != "p":
			return Refuse("%s is not an ordinary table, so its changes are not in the log", m.Name)
		case m.Virtual && r.Count != Inserts:
			return Refuse("%s has a virtual generated column in its replica identity, so publishing it would make "+
				"its updates fail; count inserts, drop that column, or use an identity index in place of FULL", m.Name)
		}
	}
	var reasons []string
	all := new(RefusalError)
	need := func(reason string, lacks func(member) bool, mend func(member) string) {
		for _, m := range t.Members {
			if !lacks(m) {
				continue
			}
			if reason != "" {
				reasons = append(reasons, m.Name+reason)
				reason = ""
			}
			if statement := mend(m) + ";"; !slices.Contains(all.Mend, statement) {
				all.Mend = append(all.Mend, statement)
			}
		}
	}
	scanned := func(m member) bool { return m.isLeaf() && !r.StartsEmpty() && !r.IsFilled }
	need(" is not logged", func(m member) bool { return !m.Logged },
		func(m member) string { return "ALTER TABLE " + m.Name + " SET LOGGED" })
	need(" is in a schema that the role may not use", func(m member) bool { return !m.Reachable },
		func(m member) string { return "GRANT USAGE ON SCHEMA " + m.Schema + " TO " + t.Role })
	need(" can be published only by its owner", func(m member) bool { return !m.Owned && len(t.unpublished(r, m)) > 0 },
		func(m member) string { return "GRANT " + m.Owner + " TO " + t.Role })
	need(" may not be read by the role", func(m member) bool { return scanned(m) && !m.Readable },
		func(m member) string { return "GRANT SELECT ON " + m.Name + " TO " + t.Role })
	need(" has row-level security, which would hide rows from the backfill",
		func(m member) bool { return scanned(m) && m.Filtered },
		func(member) string { return "ALTER ROLE " + t.Role + " BYPASSRLS" })
	need(" does not log the old values of "+t.describeUnlogged(columns)+", which only counting inserts can do without",
		func(m member) bool { return m.isLeaf() && r.Count != Inserts && !m.logsOld(columns) },
		func(m member) string { return "ALTER TABLE " + m.Name + " REPLICA IDENTITY FULL" })
	if len(reasons) == 0 {
		return nil
	}
	all.Reason = strings.Join(reasons, "; ")
	if r.Count != Inserts {
		all.Advice, all.Alternative = t.identityAdvice(columns)
	}
	return all
}

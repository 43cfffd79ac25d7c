package pgexpr

import (
	"cmp"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/pgvalue"
)

// A Request is the expressions of one summary, and the table or view that they are over.
type Request struct {
	Alias      string
	Table      uint32
	Values     []Expression
	Filter     *Expression // nil if every row counts
	SearchPath string
	// OnlyParses has Describe plan nothing, and so run no code. It then finds no collations, and ignores the filter.
	OnlyParses bool
}

// A Type is that of a value, or of one part of a key.
type Type struct {
	pgvalue.Type
	OID   uint32
	Loose bool // its collation finds different bytes equal
}

// A Description is a program with the types of its values. A value has several if it is a key of several columns.
type Description struct {
	Program *Program
	Types   [][]Type
}

// A RefusedError says why an expression cannot be used.
type RefusedError struct {
	Expression string
	Reason     error
}

func (e *RefusedError) Error() string { return e.Expression + ": " + e.Reason.Error() }

// blame turns an error that the server found in an expression into a refusal.
func blame(e Expression, err error) error {
	cause, fromServer := errors.AsType[*pgconn.PgError](err)
	inPassingClass := pgdb.InClass(err, pgerrcode.ConnectionException, pgerrcode.TransactionRollback,
		pgerrcode.InsufficientResources, pgerrcode.OperatorIntervention, pgerrcode.SystemError)
	isPassing := inPassingClass && !pgdb.HasCode(err, pgerrcode.QueryCanceled)
	if !fromServer || isPassing {
		return err
	}
	reason := strings.TrimSuffix(cause.Message, " in WHERE") // where the checks put every expression
	if cause.Code == pgerrcode.UndefinedColumn && slices.ContainsFunc(systemColumns, e.Mentions) {
		reason += "; system columns are not in the stream"
	}
	return &RefusedError{e.Text, errors.New(reason)}
}

var systemColumns = []string{"ctid", "xmin", "xmax", "cmin", "cmax", "tableoid"}

// Describe finds the types of the values. It does not ask whether they depend on the row alone, and its
// program reads every column that is mentioned, generated or not. Like [Checker.Check] it creates
// nothing and leaves nothing set, so it works on a replica, and in a transaction or outside one.
func Describe(ctx context.Context, conn *pgx.Conn, r Request) (d Description, err error) {
	err = sandboxed(ctx, conn, func() error {
		s, err := openSource(ctx, conn, r)
		if err != nil {
			return err
		}
		d, err = s.describe(ctx)
		return err
	})
	return d, err
}

// sandboxed runs work read-only and under a time limit, and undoes what it sets.
func sandboxed(ctx context.Context, conn *pgx.Conn, work func() error) error {
	begin, end := "BEGIN", "ROLLBACK"
	if conn.PgConn().TxStatus() != 'I' {
		begin, end = "SAVEPOINT expressions", "ROLLBACK TO expressions; RELEASE expressions"
	}
	_, err := conn.Exec(ctx, begin+"; SET LOCAL transaction_read_only = on; SET LOCAL statement_timeout = '10s'")
	if err != nil {
		return err
	}
	err = work()
	if _, ending := conn.Exec(ctx, end); ending != nil {
		return ending
	}
	return err
}

// A source stands in for the table, with the same columns and no rows, so that the table need not be locked.
type source struct {
	Request
	conn    *pgx.Conn
	columns []tableColumn
}

type tableColumn struct {
	Column
	TypeOID               uint32
	IsGenerated, IsStored bool
	// Generation is a hash of what the expression of a generated column is written from.
	Generation string
}

func openSource(ctx context.Context, conn *pgx.Conn, r Request) (*source, error) {
	rows, _ := conn.Query(ctx, `
		SELECT attname, format_type(atttypid, atttypmod),
			coalesce((SELECT format('%s.%I', collnamespace::regnamespace, collname)
				FROM pg_collation WHERE oid = attcollation), ''),
			atttypid, attgenerated <> '', attgenerated = 's',
			CASE attgenerated WHEN '' THEN '' ELSE md5((
				(SELECT adbin::text FROM pg_attrdef WHERE (adrelid, adnum) = (attrelid, a.attnum)),
				ARRAY(SELECT attname FROM pg_attribute WHERE attrelid = $1 AND attnum > 0 ORDER BY attnum))::text) END
		FROM pg_attribute a WHERE attrelid = $1 AND attnum > 0 AND NOT attisdropped
		ORDER BY attnum`, r.Table) // the rows carry the error
	columns, err := pgx.CollectRows(rows, pgx.RowToStructByPos[tableColumn])
	return &source{r, conn, columns}, err
}

func (r Request) expressions() []Expression {
	if r.Filter == nil {
		return r.Values
	}
	return append(slices.Clone(r.Values), *r.Filter)
}

func (s *source) mentioned(expressions ...Expression) (columns []tableColumn) {
	for _, c := range s.columns {
		if slices.ContainsFunc(expressions, func(e Expression) bool { return e.Mentions(c.Name) }) {
			columns = append(columns, c)
		}
	}
	return columns
}

func (s *source) isColumn(e Expression) bool {
	return len(e.tokens) == 1 && e.tokens[0].kind == quotedNameToken && len(s.mentioned(e)) == 1
}

// from returns a FROM clause with the columns that an expression mentions, in their order.
func (s *source) from(e Expression) string {
	var columns []string
	for _, c := range s.mentioned(e) {
		columns = append(columns, quoteName(c.Name)+" "+c.Type+c.collateClause())
	}
	if columns == nil {
		return " FROM (SELECT) AS " + quoteName(s.Alias)
	}
	return fmt.Sprintf(" FROM pg_catalog.jsonb_to_record(NULL) AS %s (%s)",
		quoteName(s.Alias), strings.Join(columns, ", "))
}

func (c tableColumn) collateClause() string {
	if c.Collation == "" {
		return ""
	}
	return " COLLATE " + c.Collation
}

func quoteName(name string) string { return pgx.Identifier{name}.Sanitize() }

// ownPath is the search path of our own queries.
const ownPath = "pg_catalog, pg_temp"

// asUser runs work under the user's search path. After an error the transaction is of no use.
func (s *source) asUser(ctx context.Context, work func() error) error {
	const set = "SELECT pg_catalog.set_config('search_path', $1, true)"
	if _, err := s.conn.Exec(ctx, set, cmp.Or(s.SearchPath, ownPath)); err != nil {
		return err
	}
	if err := work(); err != nil {
		return err
	}
	_, err := s.conn.Exec(ctx, set, ownPath)
	return err
}

func (s *source) describe(ctx context.Context) (Description, error) {
	d := Description{Program: &Program{Alias: s.Alias, SearchPath: cmp.Or(s.SearchPath, ownPath)}}
	for _, c := range s.mentioned(s.expressions()...) {
		d.Program.Columns = append(d.Program.Columns, c.Column)
	}
	for _, value := range s.Values {
		var types []Type
		for _, e := range value.scalars() {
			t, err := s.typeOf(ctx, e)
			if err != nil {
				return d, err
			}
			types = append(types, t)
		}
		d.Program.Values = append(d.Program.Values, value.Text)
		d.Types = append(d.Types, types)
	}
	if s.Filter == nil || s.OnlyParses {
		return d, nil
	}
	d.Program.Filter = s.Filter.Text
	return d, s.asUser(ctx, func() error {
		query := "SELECT" + s.from(*s.Filter) + " WHERE (" + s.Filter.Text + ") LIMIT 0"
		return blame(*s.Filter, s.conn.PgConn().ExecParams(ctx, query, nil, nil, nil, nil).Read().Err)
	})
}

//go:embed type.sql
var typeQuery string

func (s *source) typeOf(ctx context.Context, e Expression) (Type, error) {
	// The WHERE clause has the server refuse aggregates, window functions and functions that return sets.
	query := fmt.Sprintf(`
		SELECT pg_catalog.pg_typeof((SELECT (%[1]s) %[2]s WHERE (%[1]s) IS NULL LIMIT 0))::pg_catalog.oid,
			pg_catalog.pg_collation_for((SELECT (%[1]s)::pg_catalog.text %[2]s LIMIT 0))
				::pg_catalog.regcollation::pg_catalog.oid`, e.Text, s.from(e))
	var typeOID uint32
	var collationOID *uint32
	err := s.asUser(ctx, func() error {
		if s.OnlyParses {
			parsed, err := s.conn.PgConn().Prepare(ctx, "", "SELECT ("+e.Text+")"+s.from(e), nil)
			if err == nil {
				typeOID = parsed.Fields[0].DataTypeOID
			}
			return blame(e, err)
		}
		return blame(e, s.conn.QueryRow(ctx, query, pgx.QueryExecModeDescribeExec).Scan(&typeOID, &collationOID))
	})
	if err != nil {
		return Type{}, err
	}
	t := Type{OID: typeOID}
	err = s.conn.QueryRow(ctx, typeQuery, typeOID, collationOID).
		Scan(&t.Name, &t.Builtin, &t.Enum, &t.Array, &t.ASCIICase, &t.Loose)
	return t, err
}

// UserSearchPath resolves a search path, or if that is empty the one that the session began with, to the
// schemas that it means for this role. The result means the same for any role.
func UserSearchPath(ctx context.Context, conn *pgx.Conn, path string) (resolved string, err error) {
	err = sandboxed(ctx, conn, func() error {
		if _, err := conn.Exec(ctx, "SELECT set_config('search_path', nullif($1, ''), true)", path); err != nil {
			return err
		}
		schemas, err := pgdb.QueryOne[[]string](ctx, conn, "SELECT pg_catalog.current_schemas(false)")
		for _, schema := range schemas {
			resolved += quoteName(schema) + ", "
		}
		return err
	})
	return resolved + "pg_temp", err
}

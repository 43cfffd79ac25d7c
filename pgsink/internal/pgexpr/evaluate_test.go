package pgexpr_test

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/freqsql/freqsql/internal/testkit/pgtest"
	"github.com/freqsql/freqsql/pgsink/internal/pgexpr"
)

const evaluatedTable = `
	CREATE TYPE mood AS ENUM ('sad', 'fine', 'glad');
	CREATE DOMAIN positive AS int CHECK (VALUE > 0);
	CREATE TYPE pair AS (a int, b text);
	CREATE TABLE "t 1" (low int, word text COLLATE "C", code char(4), price numeric(6,2), tags text[], m mood,
		p positive, ip inet, two pair, freqsql_row_0 jsonb);
	INSERT INTO "t 1" SELECT i, (ARRAY['É', 'a', '', 'NULL', '"\{,', NULL])[1 + i % 6], i % 11, i / 7.0,
		ARRAY[i::text, NULL, 'a "b"'],
		(enum_range(NULL::mood))[i % 4], nullif(i % 5, 0), '10.0.0.1'::inet + i, (nullif(i % 2, 0), NULL)::pair,
		jsonb_build_object('k', i % 3)
	FROM generate_series(1, 500) i;
	CREATE FUNCTION raises(i int, code text) RETURNS int IMMUTABLE LANGUAGE plpgsql AS $$ BEGIN
		IF i % 50 = 0 THEN RAISE 'it''s %', i USING ERRCODE = code; END IF; RETURN i; END $$;
	CREATE SEQUENCE counter;
	CREATE FUNCTION stubborn() RETURNS int LANGUAGE plpgsql AS $$ BEGIN
		PERFORM pg_sleep(600); EXCEPTION WHEN query_canceled THEN PERFORM pg_sleep(600); END $$`

func TestEvaluate(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t).Database(t)
	db.Exec(evaluatedTable)
	columns := []pgexpr.Column{
		{Name: "low", Type: "integer"}, {Name: "word", Type: "text", Collation: `pg_catalog."C"`},
		{Name: "code", Type: "character(4)"},
		{Name: "price", Type: "numeric(6,2)"}, {Name: "tags", Type: "text[]"},
		{Name: "m", Type: "public.mood"}, {Name: "p", Type: "public.positive"},
		{Name: "ip", Type: "inet"}, {Name: "two", Type: "public.pair"}, {Name: "freqsql_row_0", Type: "jsonb"},
	}
	conn := db.Connect().PgConn()
	table := conn.ExecParams(t.Context(), `SELECT * FROM "t 1" ORDER BY low`, nil, nil, nil, nil).Read()
	if table.Err != nil {
		t.Fatal(table.Err)
	}
	var rows pgexpr.Batch
	for _, row := range table.Rows {
		rows.Append(row)
	}
	evaluate := func(filter string, limit time.Duration, values ...string) ([]pgexpr.Outcome, error) {
		if conn.IsClosed() {
			conn = db.Connect().PgConn()
		}
		p := pgexpr.Program{Alias: "t 1", Columns: columns, Values: values, Filter: filter, SearchPath: "public"}
		return p.Evaluate(t.Context(), conn, &rows, limit)
	}

	for _, c := range []struct {
		filter string
		values []string
	}{
		{"true", []string{"word", "code", "price", "tags", "m", "p", "ip", "two", "low > 9"}},
		{`m > 'sad' AND "t 1".p < 4`, []string{
			"lower(word)", "pg_collation_for(word)", "code || 'x'", "tags[3]", "freqsql_row_0->>'k'", "pg_typeof(p)",
		}},
		{"low % 2 = 0", nil},
		{"word <> '\"\\{,' -- 100%\n", []string{"100 / (low % 7)", "word"}},
		{"1 / (low % 100) >= 0", []string{"raises(low, 'ZZ001')", "raises(low + 1, 'P0004')"}},
		{"true", []string{"tags[3]::int"}},
	} {
		outcomes, err := evaluate(c.filter, time.Minute, c.values...)
		if err != nil || len(outcomes) != len(table.Rows) {
			t.Fatalf("%v gives %d outcomes and %v", c, len(outcomes), err)
		}
		for i, got := range outcomes {
			query := fmt.Sprintf(`SELECT %s FROM (SELECT * FROM "t 1" WHERE low = %d OFFSET 0) "t 1"
				WHERE %s`, strings.Join(c.values, ", "), i+1, c.filter)
			want := conn.ExecParams(t.Context(), query, nil, nil, nil, nil).Read()
			if !agrees(got, want.Rows, want.Err) {
				t.Fatalf("%s gives %q and %v, but its outcome is %q and %v",
					query, want.Rows, want.Err, got.Values, got.Err)
			}
		}
	}

	for _, c := range []struct {
		value string
		limit time.Duration
		want  error
	}{
		{"nextval('counter')", time.Minute, pgexpr.ErrCannotRun},
		{"missing(low)", time.Minute, pgexpr.ErrCannotRun},
		{"1 / (low - 1) + raises(low, '53200')", time.Minute, pgexpr.ErrCannotRun},
		{"raises(low, '57014')", time.Minute, pgexpr.ErrCannotRun},
		{"pg_sleep(600)", 50 * time.Millisecond, pgexpr.ErrTooSlow},
		{"stubborn()", 50 * time.Millisecond, pgexpr.ErrTooSlow},
	} {
		if outcomes, err := evaluate("", c.limit, c.value); !errors.Is(err, c.want) || outcomes != nil {
			t.Errorf("%s gives %d outcomes and %v; want %v", c.value, len(outcomes), err, c.want)
		}
	}
	_, err := evaluate("", time.Minute, "pg_terminate_backend(pg_backend_pid())")
	if err == nil || errors.Is(err, pgexpr.ErrCannotRun) || errors.Is(err, pgexpr.ErrTooSlow) {
		t.Errorf("a lost connection gives %v", err)
	}
	db.Exec("ALTER DOMAIN positive ADD CHECK (VALUE > 1) NOT VALID")
	if _, err := evaluate("", time.Minute, "p"); !errors.Is(err, pgexpr.ErrCannotRun) {
		t.Errorf("a value that cannot be restored gives %v", err)
	}
}

// agrees reports whether an outcome is what a query of its one row gave.
func agrees(got pgexpr.Outcome, rows [][][]byte, err error) bool {
	switch {
	case err != nil:
		return got.Values == nil && got.Err != nil &&
			strings.Contains(err.Error(), strings.TrimPrefix(got.Err.Error(), "an expression failed"))
	case len(rows) == 0:
		return got.Values == nil && got.Err == nil
	case got.Values == nil || got.Err != nil || len(got.Values) != len(rows[0]):
		return false
	}
	for i, want := range rows[0] {
		if !bytes.Equal(got.Values[i], want) || (got.Values[i] == nil) != (want == nil) {
			return false
		}
	}
	return true
}

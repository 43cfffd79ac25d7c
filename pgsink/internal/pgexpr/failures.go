package pgexpr

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5/pgconn"
)

// Some errors come from the state of the server or the catalog, so the same row may pass another time.
// To skip it would leave a wrong count once it is deleted. These are their classes and codes. Any other
// error is taken to come from the row's values, since a function may raise whatever code it likes.
var notAboutRow = []string{
	pgerrcode.ConnectionException[:2], pgerrcode.InvalidTransactionState[:2], pgerrcode.TransactionRollback[:2],
	pgerrcode.InsufficientResources[:2], pgerrcode.ObjectNotInPrerequisiteState[:2], pgerrcode.OperatorIntervention[:2],
	pgerrcode.SystemError[:2], pgerrcode.ConfigFileError[:2], pgerrcode.InvalidSchemaName[:2],
	pgerrcode.InsufficientPrivilege, pgerrcode.UndefinedFunction, pgerrcode.UndefinedTable, pgerrcode.UndefinedColumn,
	pgerrcode.DataCorrupted, pgerrcode.IndexCorrupted,
}

// MayBeAboutRow reports whether an error of an evaluation may come from the values of one row.
func MayBeAboutRow(err error) bool {
	e, ok := errors.AsType[*pgconn.PgError](err)
	return ok && e.SeverityUnlocalized == "ERROR" &&
		!slices.ContainsFunc(notAboutRow, func(prefix string) bool { return strings.HasPrefix(e.Code, prefix) })
}

// RowError words the server's error for a row as [Program.Evaluate] does.
func RowError(err error) error {
	if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		return failedWith(e.Message)
	}
	return err
}

func failedWith(message string) error { return errors.New("an expression failed: " + message) }

// searchBlock tries ranges of rows, longer after one that passes and shorter after one that fails. Doing so in the
// server saves a round trip and a line in its log for each try. A block has no parameters or results, so settings
// carry them.
//
// It first restores every column and runs the program on no rows. What fails then is no failure of an expression on
// a row: a value that its domain no longer allows, say, was counted by the scan.
const searchBlock = `
#variable_conflict use_column
<<freqsql_search>>
DECLARE
	%[1]s
	low int := 1;
	high int := %[2]d;
	step int := 1;
	numbers int[] := '{}';
	reasons text[] := '{}';
BEGIN
	PERFORM %[3]s;
	high := 0;
	PERFORM %[4]s;
	WHILE low <= %[2]d LOOP
		high := least(low + step - 1, %[2]d);
		BEGIN
			PERFORM %[4]s;
			low := high + 1;
			step := step * 2;
		EXCEPTION WHEN OTHERS OR assert_failure THEN
			IF SQLSTATE ~ '^(%[5]s)' THEN
				RAISE;
			ELSIF high > low THEN
				step := greatest(step / 4, 1);
			ELSE
				numbers := pg_catalog.array_append(numbers, low);
				reasons := pg_catalog.array_append(reasons, pg_catalog.left(SQLERRM, 400));
				low := low + 1;
			END IF;
		END;
	END LOOP;
	PERFORM pg_catalog.set_config('freqsql.numbers', numbers::text, true),
		pg_catalog.set_config('freqsql.reasons', reasons::text, true);
END`

// findFailures returns the error of each row that fails, by its number from 1.
func (e *evaluation) findFailures(ctx context.Context) (map[int]error, error) {
	settings := "pg_catalog.set_config('plan_cache_mode', 'force_generic_plan', true)"
	source := "SELECT pg_catalog.generate_series(freqsql_search.low, freqsql_search.high) AS n"
	columns := "n"
	variables := ""
	for i := range e.Columns {
		settings += fmt.Sprintf(", pg_catalog.set_config('freqsql.texts%d', $%d::pg_catalog.text, true)", i, i+1)
		variables += fmt.Sprintf("texts%[1]d text[] := pg_catalog.current_setting('freqsql.texts%[1]d'); ", i)
		columns += fmt.Sprintf(", freqsql_search.texts%[1]d[n] AS c%[1]d", i)
	}
	source = "SELECT " + columns + " FROM (" + source + ") numbered"
	block := fmt.Sprintf(searchBlock, variables, e.rows, strings.TrimPrefix(e.restore(source), "SELECT "),
		strings.TrimPrefix(e.selectFrom(source), "SELECT "), strings.Join(notAboutRow, "|"))

	statements := e.begin()
	e.queueWithArrays(statements, "SELECT WHERE pg_catalog.concat("+settings+") IS NULL")
	statements.ExecParams("DO E'"+strings.NewReplacer(`\`, `\\`, `'`, `''`).Replace(block)+"'", nil, nil, nil, nil)
	statements.ExecParams(`SELECT pg_catalog.unnest(pg_catalog.current_setting('freqsql.numbers')::int[]),
		pg_catalog.unnest(pg_catalog.current_setting('freqsql.reasons')::pg_catalog.text[])`, nil, nil, nil, nil)
	failures := map[int]error{}
	err := e.run(ctx, statements, func(row [][]byte) error {
		number, err := strconv.Atoi(string(row[0]))
		if err != nil || number < 1 || number > e.rows {
			return fmt.Errorf("the server reported a failure in row %q of %d", row[0], e.rows)
		}
		failures[number] = failedWith(string(row[1]))
		return nil
	})
	return failures, err
}

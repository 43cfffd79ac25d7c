package pgdb

import (
	"context"

	"github.com/jackc/pgx/v5"
)

// userQuerySettings only fix how values are written, and lift the time limits. The search path, row-level
// security, the time zone and the order of a date's fields stay as in the user's own queries.
const userQuerySettings = `
	('DateStyle', 'ISO'), ('IntervalStyle', 'postgres'), ('extra_float_digits', '3'), ('bytea_output', 'hex'),
	('client_encoding', CASE pg_catalog.getdatabaseencoding() WHEN 'SQL_ASCII' THEN 'SQL_ASCII' ELSE 'UTF8' END),
	('application_name', coalesce(nullif(pg_catalog.current_setting('application_name'), ''), 'freqsql')),
	('standard_conforming_strings', 'on'), ('jit', 'off'), ('max_parallel_workers_per_gather', '0'),
	('statement_timeout', '0'), ('lock_timeout', '30s'), ('transaction_timeout', '0'),
	('idle_in_transaction_session_timeout', '0')`

// AsUser runs work in a read-only transaction, on an exported snapshot or, if that is "", on one of its own.
// It always rolls back, so not even a user's expression leaves a setting behind.
func AsUser(ctx context.Context, conn *pgx.Conn, snapshot string, work func() error) error {
	begin := "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; "
	if snapshot != "" {
		begin += "SET TRANSACTION SNAPSHOT '" + snapshot + "'; "
	}
	tx, err := conn.BeginTx(ctx, pgx.TxOptions{BeginQuery: begin + applying(userQuerySettings, true)})
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback(ctx) }() // if it fails, pgx closes the connection
	return work()
}

// OnCatalog runs work, within a transaction, under a search path that has none of the user's objects.
func OnCatalog(ctx context.Context, conn *pgx.Conn, work func() error) error {
	if _, err := conn.Exec(ctx, "SAVEPOINT catalog; SET LOCAL search_path = pg_catalog, pg_temp"); err != nil {
		return err
	}
	if err := work(); err != nil {
		return err
	}
	_, err := conn.Exec(ctx, "ROLLBACK TO catalog; RELEASE catalog")
	return err
}

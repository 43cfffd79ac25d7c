package pgdb

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// ErrPooled says that the server's session may be shared with other clients.
var ErrPooled = errors.New("the connection goes through a pooler")

// DirectSetting, set to on in a DSN, vouches for a proxy that looks like a pooler but shares no session.
const DirectSetting = "freqsql_direct"

// transactionSettings make the scan and the stream write values alike, and undo
// the limits that a role or a database may set for applications. SQL_ASCII
// passes through, since one byte that is not UTF-8 would block the slot for good.
// Our name is not sent when connecting, since PgBouncer would leave it on the session.
const transactionSettings = `
	('TimeZone', 'UTC'), ('DateStyle', 'ISO,MDY'), ('IntervalStyle', 'postgres'),
	('extra_float_digits', '3'), ('bytea_output', 'hex'), ('lc_monetary', 'C'),
	('lc_numeric', 'C'), ('lc_time', 'C'), ('standard_conforming_strings', 'on'),
	('client_encoding', CASE pg_catalog.getdatabaseencoding() WHEN 'SQL_ASCII' THEN 'SQL_ASCII' ELSE 'UTF8' END),
	('application_name', coalesce(nullif(pg_catalog.current_setting('application_name'), ''), 'freqsql')),
	('search_path', 'pg_catalog, pg_temp'), ('row_security', 'off'), ('jit', 'off'),
	('statement_timeout', '0'), ('lock_timeout', '30s'), ('transaction_timeout', '0'),
	('idle_in_transaction_session_timeout', '0')`

const sessionSettings = transactionSettings + `,
	('plan_cache_mode', 'force_generic_plan'), ('default_transaction_isolation', 'read committed'),
	('synchronous_commit', 'local'), ('idle_session_timeout', '0'),
	('tcp_keepalives_idle', '15'), ('tcp_keepalives_interval', '5'), ('tcp_keepalives_count', '3')`

// applying returns a statement that applies those of the settings that the server has.
func applying(settings string, local bool) string {
	return fmt.Sprintf(`SELECT pg_catalog.set_config(name, value, %t) FROM (VALUES %s) wanted (name, value)
		WHERE pg_catalog.current_setting(name, true) IS NOT NULL`, local, settings)
}

// Dedicated returns settings for a connection that has its session to itself. Connecting
// through a pooler gives [ErrPooled], and sets nothing.
func (c Config) Dedicated() *pgx.ConnConfig {
	config := c.shared.Copy()
	config.DefaultQueryExecMode = pgx.QueryExecModeCacheStatement
	config.AfterConnect = c.Claim
	return config
}

// Shared returns settings for a connection that may be pooled. Use it only in [Read], until it is claimed.
func (c Config) Shared() *pgx.ConnConfig { return c.shared.Copy() }

// IsDirect reports whether a connection has its session to itself, as one through a pooler has not.
func (c Config) IsDirect(ctx context.Context, conn *pgconn.PgConn) (bool, error) {
	// A pooler greets its client before it has picked a session, so the process id that it gives is made up.
	results, err := conn.Exec(ctx, "SELECT pg_catalog.pg_backend_pid()").ReadAll()
	if err != nil {
		return false, err
	}
	return c.vouchedDirect || string(results[0].Rows[0][0]) == strconv.FormatUint(uint64(conn.PID()), 10), nil
}

// Claim applies our settings for the whole session, or gives [ErrPooled] and sets nothing.
func (c Config) Claim(ctx context.Context, conn *pgconn.PgConn) error {
	isDirect, err := c.IsDirect(ctx, conn)
	if err != nil {
		return err
	}
	if !isDirect {
		return ErrPooled
	}
	if err := conn.Exec(ctx, applying(sessionSettings, false)).Close(); err != nil {
		return err
	}
	// With this, the server stops waiting on behalf of a process that was killed. Some systems lack it.
	err = conn.Exec(ctx, "SET client_connection_check_interval = '1s'").Close()
	if HasCode(err, pgerrcode.InvalidParameterValue, pgerrcode.UndefinedObject) {
		return nil
	}
	return err
}

// Read runs work on one snapshot, with settings that end with the transaction.
func Read(ctx context.Context, conn *pgx.Conn, lockWait time.Duration, work func() error) error {
	begin := "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; " +
		applying(transactionSettings, true) + "; " + limitLockWait(lockWait)
	return pgx.BeginTxFunc(ctx, conn, pgx.TxOptions{BeginQuery: begin}, func(pgx.Tx) error { return work() })
}

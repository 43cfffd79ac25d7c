// Package pgdb handles the sink's connections to Postgres: their settings,
// transactions, advisory locks and error codes. It knows nothing of summaries.
package pgdb

import (
	"context"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/pgsink/internal/deadpeer"
)

// A Config is a DSN that has been read.
type Config struct {
	shared        *pgx.ConnConfig
	vouchedDirect bool
}

// ParseDSN returns the settings for each of the sink's connections. Its error never quotes the DSN.
func ParseDSN(dsn string) (Config, error) {
	config, err := pgx.ParseConfig(dsn)
	// The error is not passed on: pgx quotes the string, and cannot always tell which part is the password.
	if err != nil || isMisread(dsn, config) {
		return Config{}, fault.New(core.ErrInvalid, "the connection settings cannot be read; "+
			"check the PG variables and the files that they name, "+
			"and write a DSN as postgres://user@host/database or 'host=… dbname=…'")
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = 10 * time.Second
	}
	delete(config.RuntimeParams, "replication")
	config.DialFunc = deadpeer.After(30*time.Second, config.DialFunc)
	config.DefaultQueryExecMode = pgx.QueryExecModeDescribeExec // a named statement would outlive the transaction
	direct, isSet := config.RuntimeParams[DirectSetting]
	if isSet && direct != "on" {
		return Config{}, fault.New(core.ErrInvalid, "%s can only be on; otherwise leave it out", DirectSetting)
	}
	delete(config.RuntimeParams, DirectSetting)
	return Config{shared: config, vouchedDirect: isSet}, nil
}

// isMisread reports a mistyped URL, or one with a bare @ or / in its password. Part of
// the password would become a setting's, host's or database's name, which errors quote.
func isMisread(dsn string, config *pgx.ConnConfig) bool {
	for name := range config.RuntimeParams {
		if strings.ContainsAny(name, ":/@") {
			return true
		}
	}
	if !strings.HasPrefix(dsn, "postgres://") && !strings.HasPrefix(dsn, "postgresql://") {
		return false
	}
	_, rest, _ := strings.Cut(dsn, "://")
	rest, _, _ = strings.Cut(rest, "?")
	return strings.LastIndex(rest, "@") > strings.IndexAny(rest, "@/")
}

// Disconnect ends a session, which gives back its locks and its transaction whatever the error.
func Disconnect(conn *pgx.Conn) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	_ = conn.Close(ctx)
	// pgx cancels an interrupted statement in the background, which a process that exits would cut short.
	select {
	case <-conn.PgConn().CleanupDone():
	case <-ctx.Done():
	}
}

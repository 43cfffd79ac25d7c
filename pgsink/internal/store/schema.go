package store

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	schema "github.com/freqsql/freqsql/sql"
)

// SchemaVersion returns 0 where nothing is installed, and refuses a schema from a later release.
func SchemaVersion(ctx context.Context, conn *pgx.Conn) (int, error) {
	installed, err := pgdb.QueryOne[bool](ctx, conn,
		`SELECT EXISTS (SELECT FROM pg_tables WHERE (schemaname, tablename) = ('freqsql', 'migrations'))`)
	if err != nil || !installed {
		return 0, err
	}
	version, err := pgdb.QueryOne[int](ctx, conn, "SELECT coalesce(max(version), 0) FROM freqsql.migrations")
	if known := len(schema.Migrations()); version > known {
		return 0, plan.Refuse("the schema freqsql is at version %d, and this release knows %d; upgrade freqsql",
			version, known)
	}
	return version, err
}

// Migrate installs the schema or brings it up to date. The caller holds the setup lock, in a transaction.
func Migrate(ctx context.Context, conn *pgx.Conn) error {
	version, err := SchemaVersion(ctx, conn)
	if err != nil {
		return err
	}
	scripts := schema.Migrations()[version:]
	if version == 0 {
		scripts[0] = createSchema + scripts[0] + revokeDefaultGrants
	}
	for i, script := range scripts {
		if _, err := conn.Exec(ctx, script); err != nil {
			return err
		}
		if _, err := conn.Exec(ctx, "INSERT INTO freqsql.migrations VALUES ($1)", version+i+1); err != nil {
			return err
		}
	}
	return nil
}

// ErrOlderSink says that an upgrade of the schema must wait for a running sink to stop.
var ErrOlderSink = plan.Refuse("a sink of an earlier release is running, " +
	"and the schema freqsql cannot be upgraded under it; stop that sink first")

// Upgrade migrates a schema that is installed, and reports whether one is. A sink reads
// the version only before it takes the sink lock, so nothing is migrated while one holds that.
func Upgrade(ctx context.Context, conn *pgx.Conn) (installed bool, err error) {
	version, err := SchemaVersion(ctx, conn)
	if err != nil || version == 0 || version == len(schema.Migrations()) {
		return version > 0, err
	}
	return true, WithSetupLock(ctx, conn, func() error {
		version, err := SchemaVersion(ctx, conn)
		if err != nil || version == 0 || version == len(schema.Migrations()) {
			return err
		}
		const sinkWait = 500 * time.Millisecond // a sink that was just stopped takes a moment to let go
		isAlone := false
		err = pgdb.WithLock(ctx, conn, SinkLock, sinkWait, func() error {
			isAlone = true
			return migrateAlone(ctx, conn)
		})
		if !isAlone && pgdb.HasCode(err, pgerrcode.LockNotAvailable) {
			return ErrOlderSink
		}
		return err
	})
}

// migrateAlone keeps out an older sink that is idle or waiting. Such a sink reads the version, and then tries
// for the sink lock in a query of freqsql.summaries. The caller holds the sink lock and the setup lock.
func migrateAlone(ctx context.Context, conn *pgx.Conn) error {
	err := pgdb.Transact(ctx, conn, LongLockWait, func() error {
		if _, err := conn.Exec(ctx, "LOCK freqsql.migrations"); err != nil {
			return err
		}
		return Migrate(ctx, conn)
	})
	if err != nil {
		return fmt.Errorf("upgrading the schema freqsql: %w", err)
	}
	// A query that queued behind the migration must end while the sink lock is still ours.
	return pgdb.Transact(ctx, conn, LongLockWait, func() error {
		_, err := conn.Exec(ctx, "LOCK freqsql.summaries")
		return err
	})
}

// A schema of this name that holds someone else's objects is not ours to use.
const createSchema = `
DO $$ BEGIN
	IF EXISTS (SELECT FROM pg_depend
		WHERE refclassid = 'pg_namespace'::regclass AND refobjid = to_regnamespace('freqsql')) THEN
		RAISE 'a schema named freqsql exists and holds other objects; rename it';
	END IF;
END $$;
CREATE SCHEMA IF NOT EXISTS freqsql;`

// ALTER DEFAULT PRIVILEGES may have given our tables away, and a summary reveals its table's contents.
const revokeDefaultGrants = `
DO $$ DECLARE grantee text; BEGIN
	FOR grantee IN SELECT DISTINCT CASE a.grantee WHEN 0 THEN 'PUBLIC' ELSE a.grantee::regrole::text END
		FROM pg_class c, aclexplode(c.relacl) a
		WHERE c.relnamespace = 'freqsql'::regnamespace AND a.grantee <> c.relowner
	LOOP
		EXECUTE 'REVOKE ALL ON ALL TABLES IN SCHEMA freqsql FROM ' || grantee;
		EXECUTE 'REVOKE ALL ON ALL SEQUENCES IN SCHEMA freqsql FROM ' || grantee;
	END LOOP;
END $$;`

// DropSchema removes the schema freqsql. With no CASCADE, a user's view on ours is an error and is not lost.
const DropSchema = `
DROP VIEW IF EXISTS freqsql.results, freqsql.states, freqsql.status, freqsql.history;
DROP TABLE IF EXISTS freqsql.bucket_answers, freqsql.journal, freqsql.events, freqsql.answers, freqsql.panes,
	freqsql.groups, freqsql.summaries, freqsql.sink, freqsql.migrations;
DROP SCHEMA freqsql;`

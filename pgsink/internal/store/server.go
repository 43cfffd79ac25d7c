package store

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
)

// CheckServer refuses a server or a role with which no sink could run, or with which one would do harm.
func CheckServer(ctx context.Context, conn *pgx.Conn) error {
	var (
		version, slots, slotsUsed, senders               int
		walLevel, role, database                         string
		isStandby, replicates, creates, anyStandbyCounts bool
	)
	err := conn.QueryRow(ctx, `
		SELECT current_setting('server_version_num')::int, current_setting('wal_level'), pg_is_in_recovery(),
			current_setting('max_replication_slots')::int, current_setting('max_wal_senders')::int,
			(SELECT count(*) FROM pg_replication_slots WHERE slot_name <> `+SlotName+`),
			quote_ident(current_user), quote_ident(current_database()),
			EXISTS (SELECT FROM pg_roles WHERE rolname = current_user AND (rolsuper OR rolreplication)
				OR rolname = 'rds_replication' AND pg_has_role(oid, 'USAGE')),
			has_database_privilege(current_database(), 'CREATE') OR to_regnamespace('freqsql') IS NOT NULL,
			strpos(current_setting('synchronous_standby_names'), '*') > 0`).
		Scan(&version, &walLevel, &isStandby, &slots, &senders, &slotsUsed, &role, &database,
			&replicates, &creates, &anyStandbyCounts)
	switch {
	case err != nil:
		return err
	case version < 14_00_00:
		return plan.Refuse("the server is Postgres %d; want 14 or later", version/1_00_00)
	case isStandby:
		return plan.Refuse("the server is a standby; connect to its primary")
	case walLevel != "logical":
		return plan.Refuse("wal_level is %s; want logical, which takes a restart", walLevel).
			MendedBy("ALTER SYSTEM SET wal_level = logical")
	case slotsUsed >= slots:
		return plan.Refuse("all %d replication slots are taken; adding one takes a restart", slots).
			MendedBy("ALTER SYSTEM SET max_replication_slots = %d", slots+1)
	case senders == 0:
		return plan.Refuse("max_wal_senders is 0; raising it takes a restart").
			MendedBy("ALTER SYSTEM SET max_wal_senders = 10")
	case anyStandbyCounts:
		return plan.Refuse("synchronous_standby_names has a *, " +
			"so commits would wait for the sink as if it were a standby; list the standbys by name")
	case !replicates:
		return plan.Refuse("the role %s may not replicate", role).MendedBy("ALTER ROLE %s REPLICATION", role)
	case !creates:
		return plan.Refuse("the role %s may not create the schema freqsql", role).
			MendedBy("GRANT CREATE ON DATABASE %s TO %s", database, role)
	}
	return nil
}

// CheckMinorRelease returns a warning if the server is of a minor release whose logical decoding can be wrong.
func CheckMinorRelease(ctx context.Context, conn *pgx.Conn) (string, error) {
	version, err := pgdb.QueryOne[int](ctx, conn, "SELECT current_setting('server_version_num')::int")
	return minorReleaseWarning(version), err
}

// firstSoundMinor has the releases of May 2025.
var firstSoundMinor = map[int]int{14: 18, 15: 13, 16: 9, 17: 5}

func minorReleaseWarning(version int) string {
	major, minor := version/1_00_00, version%1_00_00
	if minor >= firstSoundMinor[major] {
		return ""
	}
	return fmt.Sprintf("Postgres %d.%d can leave changes or old values out of the stream, so counts may be wrong "+
		"although they read as certain; upgrade to %[1]d.%[3]d or later, and then rebuild the summaries",
		major, minor, firstSoundMinor[major])
}

package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/plan"
)

// A Fault is something on the server that harms the summaries, or that they harm.
type Fault struct {
	Problem string
	Mend    []string // statements, if any would put it right
}

func readFaults(ctx context.Context, conn *pgx.Conn, query string, args ...any) ([]Fault, error) {
	rows, _ := conn.Query(ctx, query, args...) // the rows carry the error
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Fault])
}

// OtherConsumers finds who else may be sent the tables of the schema freqsql. A subscriber stops for good at the
// first change to a table that it lacks. Dropping and making a publication in one transaction loses no change.
func OtherConsumers(ctx context.Context, conn *pgx.Conn) ([]Fault, error) {
	return readFaults(ctx, conn, `
		SELECT format('the publication %I has the tables of the schema freqsql, and a subscriber that lacks them '
				'stops for good at their first change', pubname),
			CASE WHEN puballtables THEN ARRAY[
				'BEGIN;', format('DROP PUBLICATION %I;', pubname),
				format('CREATE PUBLICATION %I %s WITH (publish = %L, publish_via_partition_root = %s%s);', pubname,
					CASE WHEN current_setting('server_version_num')::int >= 150000
						THEN (SELECT 'FOR TABLES IN SCHEMA ' || string_agg(quote_ident(nspname), ', ' ORDER BY nspname)
							FROM pg_namespace WHERE nspname !~ '^(pg_.*|information_schema|freqsql)$')
						ELSE (SELECT 'FOR TABLE ' || string_agg(format('%I.%I', schemaname, tablename), ', ')
							FROM pg_publication_tables t WHERE t.pubname = p.pubname AND schemaname <> 'freqsql') END,
					concat_ws(', ', CASE WHEN pubinsert THEN 'insert' END, CASE WHEN pubupdate THEN 'update' END,
						CASE WHEN pubdelete THEN 'delete' END, CASE WHEN pubtruncate THEN 'truncate' END),
					pubviaroot::text,
					CASE to_jsonb(p) ->> 'pubgencols' WHEN 's' THEN ', publish_generated_columns = stored' END),
				'COMMIT;']
			ELSE ARRAY[format('ALTER PUBLICATION %I DROP %s;', pubname, coalesce(
				(SELECT 'TABLE ' || string_agg(prrelid::regclass::text, ', ')
					FROM pg_publication_rel JOIN pg_class c ON c.oid = prrelid
					WHERE prpubid = p.oid AND relnamespace = 'freqsql'::regnamespace),
				'TABLES IN SCHEMA freqsql'))] END
		FROM pg_publication p
		WHERE pubname IN (SELECT pubname FROM pg_publication_tables WHERE schemaname = 'freqsql')
			AND pubname NOT IN ($1, $2)
		UNION ALL
		SELECT format('the replication slot %I uses %s, which sends every table, so its reader gets those of the '
			'schema freqsql too; have it leave that schema out', slot_name, plugin), NULL
		FROM pg_replication_slots WHERE database = current_database() AND plugin <> 'pgoutput'
		ORDER BY 1`, plan.InsertsPublication, plan.ChangesPublication)
}

// VirtualColumns finds the tables whose updates Postgres 18 rejects for as long as their changes are published.
func VirtualColumns(ctx context.Context, conn *pgx.Conn) ([]Fault, error) {
	return readFaults(ctx, conn, `
		SELECT format('%s has REPLICA IDENTITY FULL and the virtual generated column %I, so Postgres rejects its '
				'updates and deletes until that column is dropped, or no publication has its updates. '
				'A running sink takes it out of ours',
				prrelid::regclass, min(attname::text)),
			ARRAY[format('ALTER PUBLICATION %I DROP TABLE ONLY %s;', pubname, prrelid::regclass)]
		FROM pg_publication_rel JOIN pg_publication p ON p.oid = prpubid JOIN pg_class c ON c.oid = prrelid
			JOIN pg_attribute ON attrelid = prrelid
		WHERE pubname = $1 AND relreplident = 'f' AND attgenerated = 'v' AND NOT attisdropped
		GROUP BY pubname, prrelid ORDER BY 1`, plan.ChangesPublication)
}

// PartitionsWithoutIdentity finds the new partitions that keep a summary from following their table once they get rows.
func PartitionsWithoutIdentity(ctx context.Context, conn *pgx.Conn) ([]Fault, error) {
	return readFaults(ctx, conn, `
		WITH RECURSIVE tree AS (
			SELECT c.oid FROM freqsql.summaries JOIN pg_namespace n ON nspname = schema_name
			JOIN pg_class c ON (relnamespace, relname) = (n.oid, table_name)
			WHERE state <> 'failed' AND counts <> 'inserts'
			UNION SELECT inhrelid FROM pg_inherits JOIN tree ON inhparent = tree.oid WHERE NOT inhdetachpending)
		SELECT 'some new partitions are not followed, and may lack the replica identity that their summaries need',
			array_agg(format('ALTER TABLE %s REPLICA IDENTITY FULL;', oid::regclass) ORDER BY oid)
		FROM tree JOIN pg_class USING (oid)
		WHERE relkind = 'r' AND relreplident IN ('d', 'n') AND oid NOT IN (
			SELECT prrelid FROM pg_publication_rel JOIN pg_publication p ON p.oid = prpubid WHERE pubname = $1)
		HAVING count(*) > 0`, plan.ChangesPublication)
}

// WaitersFor finds the sessions that wait for those with an application_name, which are a scan's.
func WaitersFor(ctx context.Context, conn *pgx.Conn, applicationName string) ([]Fault, error) {
	return readFaults(ctx, conn, `
		SELECT format('process %s (%s) is waiting for a backfill''s snapshot, '
				'as CREATE INDEX CONCURRENTLY on any table '
				'does. It goes on when the scan ends, or at once if the sink is stopped', pid,
				concat_ws(', ', nullif(application_name, ''), 'role ' || usename)), NULL::text[]
		FROM pg_stat_activity
		WHERE pid IN (SELECT pid FROM pg_locks WHERE NOT granted)
			AND pg_blocking_pids(pid) && ARRAY(SELECT pid FROM pg_stat_activity WHERE application_name = $1)
		UNION ALL
		SELECT format('process %s is vacuuming, and cannot remove the rows that a backfill''s snapshot still sees. '
			'Vacuum again when the scan has ended', pid), NULL
		FROM pg_stat_progress_vacuum
		WHERE datname = current_database() AND EXISTS (
			SELECT FROM pg_stat_activity WHERE application_name = $1 AND datname = current_database())
		ORDER BY 1`, applicationName)
}

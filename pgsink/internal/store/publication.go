package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
)

// How long to wait for a table's lock. It blocks no reads or writes, but a vacuum holds it.
const (
	LongLockWait  = 10 * time.Second
	ShortLockWait = 200 * time.Millisecond
)

// publicationsQuery describes what the stream depends on. Any change in it means that changes may have been missed.
const publicationsQuery = `(
	SELECT coalesce(string_agg(
		concat_ws(' ', oid, pubinsert, pubupdate, pubdelete, pubtruncate, pubviaroot), ', ' ORDER BY pubname), '')
	FROM pg_publication WHERE pubname IN ('freqsql_inserts', 'freqsql_changes'))`

// CreatePublications makes those that are missing, and puts back the options of one that was altered.
func CreatePublications(ctx context.Context, conn *pgx.Conn) error {
	statements, err := pgdb.QueryAll[string](ctx, conn, `
		SELECT format(CASE WHEN oid IS NULL THEN 'CREATE PUBLICATION %s WITH' ELSE 'ALTER PUBLICATION %s SET' END
			|| ' (publish = %L, publish_via_partition_root = false%s)', name, publish,
			-- From 18, a generated column that is not published makes updates fail under REPLICA IDENTITY FULL.
			CASE WHEN current_setting('server_version_num')::int >= 180000
				THEN ', publish_generated_columns = stored' END)
		FROM (VALUES ($1, 'insert', true), ($2, 'update, delete, truncate', false)) wanted (name, publish, inserts)
		LEFT JOIN pg_publication p ON pubname = name
		WHERE (pubinsert, pubupdate, pubdelete, pubtruncate, pubviaroot, coalesce(to_jsonb(p) ->> 'pubgencols', 's'))
			IS DISTINCT FROM (inserts, NOT inserts, NOT inserts, NOT inserts, false, 's')`,
		plan.InsertsPublication, plan.ChangesPublication)
	if err != nil {
		return err
	}
	return pgdb.ExecEach(ctx, conn, statements)
}

// Prune stops publishing what no working summary reads, so that its owner is free to change it.
func Prune(ctx context.Context, conn *pgx.Conn) error {
	statements, err := pgdb.QueryAll[string](ctx, conn, `
		WITH RECURSIVE tree AS (
			SELECT c.oid, counts FROM freqsql.summaries JOIN pg_namespace n ON nspname = schema_name
			JOIN pg_class c ON (relnamespace, relname) = (n.oid, table_name) WHERE state <> 'failed'
			UNION SELECT inhrelid, counts FROM pg_inherits JOIN tree ON inhparent = tree.oid
			WHERE NOT inhdetachpending)
		SELECT format('ALTER PUBLICATION %I DROP TABLE ONLY %s', pubname, prrelid::regclass)
		FROM pg_publication_rel JOIN pg_publication p ON p.oid = prpubid
		WHERE pubname IN ($1, $2)
			AND NOT EXISTS (SELECT FROM tree WHERE oid = prrelid AND (pubname = $1 OR counts <> 'inserts'))`,
		plan.InsertsPublication, plan.ChangesPublication)
	if err != nil {
		return err
	}
	return pgdb.ExecEach(ctx, conn, statements)
}

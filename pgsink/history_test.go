package pgsink_test

import (
	"os"
	"testing"
	"time"

	"github.com/freqsql/freqsql/pgsink"
)

const (
	defaultedTable = `CREATE TABLE t (id serial PRIMARY KEY); INSERT INTO t DEFAULT VALUES;
		ALTER TABLE t ADD x text DEFAULT 'z'`
	numbersTable = `CREATE TABLE t (id int, x int)`
	// asTheFirstSchemaHadIt leaves in each shape only what the first version of the schema stored.
	asTheFirstSchemaHadIt = `UPDATE freqsql.summaries SET shape = shape - 'columns' - 'types'`
	// asTheSecondReleaseHadIt gives the column a hash of its whole catalog row in place of its definition.
	asTheSecondReleaseHadIt = `UPDATE freqsql.summaries
		SET shape = jsonb_set((shape #- '{columns,x,definition}') - 'types', '{columns,x,settings}', '"621d90b7"')`
	wideTable  = `CREATE TABLE t (id int, w int DEFAULT 1, x text DEFAULT lower('A'), y int, z text)`
	rewriteOfX = "ALTER TABLE t ALTER x TYPE text USING upper(x)"
)

// Each case has one '1' stored, one in the stream from before the DDL, and one from after.
func TestDDLNeverDiscardsHistory(t *testing.T) {
	const kept, keptWithGap, stopped = "1:3|NULL", "1:3|s", "1:1|NULL"
	cases := map[string]struct {
		setup string
		ddl   []string
		want  string
	}{
		"VACUUM FULL of a default": {defaultedTable, []string{"VACUUM FULL t"}, kept},
		"statistics, VACUUM FULL": {plainTable, []string{
			"ALTER TABLE t ALTER x SET STATISTICS 500", "VACUUM FULL t",
		}, kept},
		"no change, VACUUM FULL": {plainTable, []string{"ALTER TABLE t ALTER x TYPE text", "VACUUM FULL t"}, kept},
		"NOT NULL and TRUNCATE":  {plainTable, []string{"TRUNCATE t; ALTER TABLE t ALTER x SET NOT NULL"}, kept},
		"another column rewritten": {plainTable, []string{
			"ALTER TABLE t ALTER x TYPE text, ALTER id TYPE bigint",
		}, kept},
		"varchar":              {plainTable, []string{"ALTER TABLE t ALTER x TYPE varchar"}, kept},
		"varchar with a limit": {plainTable, []string{"ALTER TABLE t ALTER x TYPE varchar(9)"}, kept},
		"char":                 {plainTable, []string{"ALTER TABLE t ALTER x TYPE char(9)"}, kept},
		"a domain": {plainTable, []string{
			"CREATE DOMAIN d AS text; ALTER TABLE t ALTER x TYPE d",
		}, kept},
		"bigint":  {numbersTable, []string{"ALTER TABLE t ALTER x TYPE bigint"}, kept},
		"numeric": {numbersTable, []string{"ALTER TABLE t ALTER x TYPE numeric(9, 2)"}, kept},
		"renamed and back": {plainTable, []string{
			"ALTER TABLE t RENAME TO u", "ALTER TABLE u RENAME TO t",
		}, kept},
		"an old shape": {plainTable, []string{asTheFirstSchemaHadIt}, kept},
		"an old shape, varchar": {plainTable, []string{
			asTheFirstSchemaHadIt, "ALTER TABLE t ALTER x TYPE varchar(9)",
		}, kept},
		"an earlier column rewritten": {wideTable, []string{"ALTER TABLE t ALTER id TYPE bigint"}, kept},
		"an earlier column rewritten, and altered": {
			wideTable, []string{"ALTER TABLE t ALTER w TYPE bigint", "ALTER TABLE t ALTER w SET DEFAULT 2"}, kept},
		"an earlier column rewritten, and dropped": {
			wideTable, []string{"ALTER TABLE t ALTER w TYPE bigint", "ALTER TABLE t DROP w"}, kept},
		"a later column rewritten": {wideTable, []string{
			"ALTER TABLE t ALTER y TYPE bigint, ALTER x TYPE text",
		}, kept},
		"a later column's USING": {wideTable, []string{
			"ALTER TABLE t ALTER x TYPE text, ALTER y TYPE int USING -y",
		}, kept},
		"an option and TRUNCATE": {wideTable, []string{
			"TRUNCATE t; ALTER TABLE t ALTER x SET (n_distinct = 5)",
		}, kept},
		"a released shape": {wideTable, []string{asTheSecondReleaseHadIt}, kept},

		"a released shape, USING": {wideTable, []string{asTheSecondReleaseHadIt, rewriteOfX}, keptWithGap},
		"column replaced":         {plainTable, []string{"ALTER TABLE t DROP x, ADD x text"}, keptWithGap},
		"table replaced":          {plainTable, []string{"DROP TABLE t; " + plainTable}, "1:2|s"},
		"unpublished":             {plainTable, []string{"ALTER PUBLICATION freqsql_inserts DROP TABLE t"}, "1:2|s"},

		"integer": {plainTable, []string{"ALTER TABLE t ALTER x TYPE int USING ascii(x)"}, stopped},
		"an old shape, integer": {
			plainTable, []string{asTheFirstSchemaHadIt, "ALTER TABLE t ALTER x TYPE int USING ascii(x)"}, stopped,
		},
		"USING":               {plainTable, []string{rewriteOfX}, keptWithGap},
		"USING, among others": {wideTable, []string{rewriteOfX}, keptWithGap},
		"USING, partitioned":  {partitionedTable, []string{rewriteOfX}, keptWithGap},
	}
	shared := newRig(t, "SELECT")
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			r := &rig{DB: shared.cluster.Database(t), t: t, cluster: shared.cluster}
			r.Exec(c.setup)
			r.add(weekOf("s", "t"))
			r.Exec("INSERT INTO t (id, x) VALUES (5, '1')")
			r.once()
			r.Exec("INSERT INTO t (id, x) VALUES (6, '1')")
			for _, statement := range c.ddl {
				r.Exec(statement)
			}
			r.Exec("INSERT INTO t (id, x) VALUES (7, '1')")
			r.once()
			r.want("SELECT ("+counts("s")+"), ("+gaps+")", c.want)
			if c.want == stopped {
				r.want("SELECT state, message LIKE '%another type%pg rebuild%' FROM freqsql.status", "stale|t")
				r.must(r.client().Rebuild(t.Context(), "s"))
				r.Exec("INSERT INTO t (id, x) VALUES (8, 2)")
				r.once()
				r.want(counts("s"), "2:1")
			}
			r.want(stateOf("s"), "live")
		})
	}
}

// From 15.20, Postgres also touches the columns that come after the one whose type changes.
func TestHistoryOutlivesAWiderWeightBeforeTheCountedColumn(t *testing.T) {
	r := newRig(t, wideTable)
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "topk(x, 5, w)", Window: time.Hour})
	r.Exec("INSERT INTO t (x, w) VALUES ('a', 2)")
	r.once()
	r.Exec("ALTER TABLE t ALTER w TYPE bigint")
	r.Exec("INSERT INTO t (x, w) VALUES ('a', 3)")
	r.once()
	r.want(counts("s"), "a:5")
	r.want(gaps, "NULL")
}

func TestHistoryOutlivesAFailureAndRestartsDuringIt(t *testing.T) {
	r := newRig(t, plainTable)
	r.add(weekOf("week", "t"))
	r.add(pgsink.Definition{Name: "arrivals", Table: "t", Call: "topk(x, 5)", Count: pgsink.Inserts})
	r.once()
	r.Exec("INSERT INTO t (x) VALUES ('c'); DELETE FROM t")
	const bothStates = "SELECT string_agg(state, ' ') FROM freqsql.status"
	_, stop := r.start()
	r.await(counts("week"), "c:1")
	r.Exec("ALTER TABLE t RENAME TO u")
	r.await(bothStates, "failed failed")
	r.Exec("ALTER TABLE u RENAME TO t")
	r.await(bothStates, "live live")
	r.Exec("INSERT INTO t (x) VALUES ('c')")
	r.await(counts("week"), "c:2")

	r.Exec("ALTER TABLE t DROP x")
	r.await(bothStates, "failed failed")
	stop()
	r.once()
	r.Exec("ALTER TABLE t ADD x varchar")
	back := r.Text("SELECT clock_timestamp()")
	r.once()
	r.Exec("INSERT INTO t (x) VALUES ('c')")
	r.once()
	r.want(counts("week"), "c:3")
	r.want(counts("arrivals"), "c:3 a:2 b:1")
	r.want("SELECT bool_and(complete_since > '"+back+
		"' AND message LIKE '%it had failed%no column%') FROM freqsql.status", "t")
}

func TestChangesOutliveAPartitionThatIsPublishedLate(t *testing.T) {
	r := newRig(t, partitionedTable)
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "topk(x, 5)", Count: pgsink.Changes, Window: time.Hour})
	r.start()
	r.Exec(`INSERT INTO t VALUES (2, 'c'); CREATE TABLE t3 PARTITION OF t FOR VALUES FROM (20) TO (30);
		ALTER TABLE t3 REPLICA IDENTITY FULL`)
	r.await("SELECT count(*) FROM pg_publication_tables WHERE tablename = 't3' AND pubname = 'freqsql_changes'", "1")
	r.once()
	r.want(gaps, "NULL") // it was empty until it was published

	r.Exec("CREATE TABLE t4 PARTITION OF t FOR VALUES FROM (30) TO (40)")
	r.once()
	r.want(stateOf("s"), "live") // it lacks an identity, but has no rows yet
	r.Exec("INSERT INTO t VALUES (32, NULL)")
	r.await(stateOf("s"), "failed")
	r.Exec("ALTER TABLE t4 REPLICA IDENTITY FULL")
	r.await(stateOf("s"), "live")
	r.Exec("INSERT INTO t VALUES (31, 'c')")
	r.await(counts("s"), "c:2")
	r.want(gaps, "s")
}

func TestChangesAreCountedWhileANewPartitionIsLocked(t *testing.T) {
	r := newRig(t, partitionedTable)
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "topk(x, 5)", Count: pgsink.Changes})
	r.Exec("INSERT INTO t VALUES (2, 'c')")
	r.once()
	r.Exec("CREATE TABLE t3 PARTITION OF t DEFAULT; ALTER TABLE t3 REPLICA IDENTITY FULL")
	vacuum := r.begin("LOCK t3 IN SHARE UPDATE EXCLUSIVE MODE")
	r.Exec("INSERT INTO t VALUES (2, 'c')")
	r.once()
	r.want(counts("s"), "c:2")
	r.want(gaps, "NULL")
	r.Exec("INSERT INTO t VALUES (22, NULL)")
	r.once()
	r.want(gaps, "s")
	vacuum("COMMIT")
	r.once()
	r.Exec("INSERT INTO t VALUES (21, 'c'); DELETE FROM t3")
	r.once()
	r.want(counts("s"), "c:4")
}

func TestARebuildCompletesArrivalsAndRestartsAWindow(t *testing.T) {
	r := newRig(t, plainTable)
	r.add(weekOf("week", "t"))
	r.add(pgsink.Definition{Name: "arrivals", Table: "t", Call: "topk(x, 5)", Count: pgsink.Inserts})
	r.once()
	r.want(gaps, "NULL")
	r.must(r.client().Rebuild(t.Context(), "week"))
	r.once()
	r.want(gaps, "week")
	r.Exec("ALTER PUBLICATION freqsql_inserts DROP TABLE t; INSERT INTO t (x) VALUES ('c')")
	r.once()
	r.want(gaps, "arrivals week")
	r.must(r.client().Rebuild(t.Context(), "arrivals"))
	r.once()
	r.wantExact("arrivals")
	r.want(gaps, "week")
}

func TestHistoryOutlivesARestoreWithOtherOIDs(t *testing.T) {
	r := newRig(t, enumTable)
	r.add(weekOf("s", "t"))
	r.Exec("INSERT INTO t (x) VALUES ('a')")
	r.once()
	r.await("SELECT active FROM pg_replication_slots", "f")
	r.Exec("SELECT pg_drop_replication_slot(slot_name) FROM pg_replication_slots")
	r.Exec("DROP PUBLICATION freqsql_inserts, freqsql_changes; DROP TABLE t; DROP TYPE e; " + enumTable)
	r.once()
	r.Exec("INSERT INTO t (x) VALUES ('a')")
	r.once()
	r.want(counts("s"), "a:2")
	r.want(gaps, "s")
}

func TestTheMigrationDatesASummaryThatHadStartedAgain(t *testing.T) {
	dump, err := os.ReadFile("../testdata/postgres/v1.sql")
	if err != nil {
		t.Fatal(err)
	}
	r := newRig(t, string(dump))
	r.Exec(`UPDATE freqsql.summaries
		SET message = 'started again at 2026-03-04T05:06:07Z, because the table has changed' WHERE name = 'window'`)
	r.must(r.client().Drop(t.Context(), "cm"))
	r.want(gaps, "window")
	r.want("SELECT complete_since = '2026-03-04T05:06:07Z', gap_reason FROM freqsql.summaries WHERE name = 'window'",
		"t|it started again: the table has changed")
}

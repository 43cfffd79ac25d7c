package pgsink_test

import (
	"slices"
	"testing"
	"time"

	"github.com/freqsql/freqsql/pgsink"
)

const (
	enumTable = `CREATE TYPE e AS ENUM ('a', 'b'); CREATE TABLE t (id int, x e); ALTER TABLE t REPLICA IDENTITY FULL;
		INSERT INTO t (x) VALUES ('a'), ('a'), ('b');`
	partitionedTable = `CREATE TABLE t (id int, x text) PARTITION BY RANGE (id);
		CREATE TABLE t1 PARTITION OF t FOR VALUES FROM (0) TO (10); ALTER TABLE t1 REPLICA IDENTITY FULL;
		CREATE TABLE t2 (x text, id int); ALTER TABLE t2 REPLICA IDENTITY FULL;
		ALTER TABLE t ATTACH PARTITION t2 FOR VALUES FROM (10) TO (20);
		INSERT INTO t VALUES (1, 'a'), (11, 'a'), (12, 'b');`
)

// None of these sends a change for the rows that it alters.
func TestDDLRebuildsJustWhenItChangesTheCounts(t *testing.T) {
	for name, c := range map[string]struct {
		setup, ddl string
		rebuilds   int64
	}{
		"ALTER TYPE USING": {plainTable, "ALTER TABLE t ALTER x TYPE text USING upper(x)", 1},
		"another type": {plainTable,
			"ALTER TABLE t ALTER x TYPE int USING ascii(x); INSERT INTO t (x) VALUES (1)", 1},
		"column re-added": {plainTable,
			"ALTER TABLE t DROP x; INSERT INTO t DEFAULT VALUES; ALTER TABLE t ADD x text DEFAULT 'z'", 1},
		"columns swapped": {plainTable,
			"ALTER TABLE t ADD y text DEFAULT 'y'; ALTER TABLE t RENAME x TO z; ALTER TABLE t RENAME y TO x", 1},
		"table re-created": {plainTable, "DROP TABLE t; " + plainTable + "INSERT INTO t (x) VALUES ('c')", 1},
		"label renamed":    {enumTable, "ALTER TYPE e RENAME VALUE 'a' TO 'z'", 1},
		"identity lapsed": {plainTable, `ALTER TABLE t REPLICA IDENTITY DEFAULT; DELETE FROM t WHERE id = 1;
			ALTER TABLE t REPLICA IDENTITY FULL`, 1},
		"unpublished":    {plainTable, "ALTER PUBLICATION freqsql_changes DROP TABLE t; DELETE FROM t WHERE id = 1", 1},
		"leaf truncated": {partitionedTable, "TRUNCATE t1", 1},
		"leaf dropped":   {partitionedTable, "DROP TABLE t1", 1},
		"leaf detached":  {partitionedTable, "ALTER TABLE t DETACH PARTITION t2; INSERT INTO t2 VALUES ('c')", 1},
		"leaf attached": {partitionedTable, `CREATE TABLE t3 AS SELECT 21 id, 'c' x;
			ALTER TABLE t3 REPLICA IDENTITY FULL;
			ALTER TABLE t ATTACH PARTITION t3 DEFAULT`, 1},
		"leaf loaded while detached": {partitionedTable, `ALTER TABLE t DETACH PARTITION t1;
			INSERT INTO t1 VALUES (2, 'c');
			ALTER TABLE t ATTACH PARTITION t1 FOR VALUES FROM (0) TO (10)`, 1},
		"child inherits": {
			plainTable,
			"CREATE TABLE c () INHERITS (t); ALTER TABLE c REPLICA IDENTITY FULL; INSERT INTO c (x) VALUES ('c')", 1,
		},

		"leaf re-created": {partitionedTable, `DROP TABLE t1;
			CREATE TABLE t1 PARTITION OF t FOR VALUES FROM (0) TO (10); ALTER TABLE t1 REPLICA IDENTITY FULL`, 1},

		"empty leaf added": {partitionedTable,
			"CREATE TABLE t3 PARTITION OF t DEFAULT; ALTER TABLE t3 REPLICA IDENTITY FULL", 0},
		"other columns": {plainTable,
			"ALTER TABLE t DROP id, ADD y int DEFAULT random(); UPDATE t SET x = 'c' WHERE x = 'b'", 0},
		"SET NOT NULL":   {plainTable, "ALTER TABLE t ALTER x SET NOT NULL", 0},
		"VACUUM FULL":    {plainTable, "VACUUM FULL", 0},
		"label added":    {enumTable, "ALTER TYPE e ADD VALUE 'c'", 0},
		"row moved":      {partitionedTable, "UPDATE t SET id = 2, x = 'c' WHERE id = 11", 0},
		"root truncated": {partitionedTable, "TRUNCATE t; INSERT INTO t VALUES (11, 'c')", 0},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, c.setup)
			r.add(topOf("s"))
			r.once()
			r.Exec(c.ddl)
			if got := r.once().Backfills; got != c.rebuilds {
				t.Errorf("%d rebuilds, want %d", got, c.rebuilds)
			}
			r.wantExact("s")
			r.Exec("DELETE FROM t WHERE x = (SELECT max(x) FROM t)")
			r.once()
			r.wantExact("s")
		})
	}
}

func TestADroppedColumnFailsTheSummaryUntilItIsBack(t *testing.T) {
	r := newRig(t, plainTable)
	r.add(topOf("s"))
	r.add(pgsink.Definition{Name: "ids", Table: "t", Call: "topk(id, 1)"})
	r.start()
	r.await(counts("s"), "a:2 b:1")
	r.Exec("ALTER TABLE t DROP x; DELETE FROM t WHERE id = 1")
	r.await(counts("ids"), "2:1")
	r.wantFailed("s", `no column "x"`)
	r.Exec("ALTER TABLE t ADD x text DEFAULT 'c'")
	r.await(counts("s"), "c:2")
}

func TestANewPartitionWithNoIdentityBreaksNoWrite(t *testing.T) {
	r := newRig(t, partitionedTable)
	r.add(topOf("rows"))
	r.add(pgsink.Definition{Name: "inserts", Table: "t", Call: "topk(x, 5)", Count: pgsink.Inserts})
	sink, _ := r.start()
	r.await("SELECT string_agg(state, ' ') FROM freqsql.status", "live live")
	r.Exec("CREATE TABLE t3 PARTITION OF t DEFAULT; INSERT INTO t VALUES (21, 'c'); UPDATE t SET x = 'd' WHERE id = 21")
	r.await(counts("inserts"), "a:2 b:1 c:1")
	r.await(messageHas("rows", "ALTER TABLE public.t3 REPLICA IDENTITY FULL;"), "stale|t")
	r.Exec("UPDATE t SET x = 'e' WHERE id = 21; ALTER TABLE t3 REPLICA IDENTITY FULL")
	r.await(counts("rows"), "a:2 b:1 e:1")
	if n := sink.Stats().Backfills; n != 3 {
		t.Errorf("%d backfills; want none more for the inserts", n)
	}
}

func TestArrivalsOutliveTheirPartition(t *testing.T) {
	r := newRig(t, partitionedTable)
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "topk(x, 5)", Count: pgsink.Inserts})
	r.once()
	r.Exec("INSERT INTO t VALUES (2, 'c')")
	r.Exec("DROP TABLE t1")
	r.once()
	r.want(counts("s"), "a:2 b:1 c:1")
}

func TestArrivalsThatAreNotYetFlushedOutliveTheirPartition(t *testing.T) {
	r := newRig(t, partitionedTable, "wal_writer_delay=10s")
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "topk(x, 5)", Count: pgsink.Inserts})
	r.start()
	r.await(counts("s"), "a:2 b:1")
	r.Exec("SET LOCAL synchronous_commit = off; INSERT INTO t VALUES (2, 'c'); ALTER TABLE t DETACH PARTITION t1")
	r.await(counts("s"), "a:2 b:1 c:1")
}

func TestAPartitionThatComesAndGoesBetweenTwoChecksLeavesNoRows(t *testing.T) {
	r := newRig(t, partitionedTable)
	r.add(topOf("s"))
	sink, _ := r.start()
	r.await(counts("s"), "a:2 b:1")
	stores := sink.Stats().Stores
	r.Exec("INSERT INTO t VALUES (1, 'b')")
	for deadline := time.Now().Add(time.Minute); sink.Stats().Stores == stores && time.Now().Before(deadline); {
		time.Sleep(time.Millisecond) // right after a store, the next check is furthest off
	}
	r.Exec(`CREATE TABLE t3 PARTITION OF t DEFAULT; ALTER TABLE t3 REPLICA IDENTITY FULL;
		INSERT INTO t VALUES (21, 'c')`)
	time.Sleep(150 * time.Millisecond) // for the sink to read the insert, but not yet to check the catalog
	r.Exec("DROP TABLE t3; INSERT INTO t VALUES (1, 'd')")
	r.await(counts("s"), "a:2 b:2 d:1")
}

func TestATableThatLosesItsIdentityIsUnpublished(t *testing.T) {
	r := newRig(t, plainTable)
	r.add(topOf("s"))
	r.Exec("ALTER TABLE t REPLICA IDENTITY NOTHING")
	status, err := r.client().Status(t.Context())
	if err != nil || !slices.Equal(status.Unwritable, []string{"public.t"}) {
		t.Errorf("the status is %+v, %v", status, err)
	}
	r.start()
	r.await("SELECT count(*) FROM pg_publication_tables", "0")
	r.Exec("UPDATE t SET x = 'c'")
	r.wantFailed("s", "old values")
}

package pgsink_test

import (
	"fmt"
	"testing"

	"github.com/freqsql/freqsql/pgsink"
)

func TestATableIsReadAgainOnlyWhenItChanges(t *testing.T) {
	r := newRig(t, partitionedTable+"CREATE EXTENSION pg_stat_statements",
		"shared_preload_libraries=pg_stat_statements")
	for i := range 3 {
		r.add(topOf(fmt.Sprint("s", i)))
	}
	r.once()
	r.start()
	insert := func(n int) {
		r.Exec("INSERT INTO t VALUES (1, 'a')")
		r.await(counts("s0"), fmt.Sprintf("a:%d b:1", n))
	}
	insert(3)
	insert(4)
	const reads = "SELECT sum(calls) FROM pg_stat_statements WHERE query LIKE '%row_security_active(%'"
	before := r.Text(reads)
	if before == "NULL" {
		t.Fatal("the reads of the table are not seen")
	}
	insert(5)
	insert(6)
	r.want(reads, before)
}

func TestARunningSinkNoticesEachKindOfDDL(t *testing.T) {
	r := newRig(t, `CREATE TYPE e AS ENUM ('a', 'b'); CREATE SCHEMA app;
		CREATE TABLE app.t (id int NOT NULL, x e NOT NULL) PARTITION BY RANGE (id);
		CREATE TABLE app.t1 PARTITION OF app.t FOR VALUES FROM (0) TO (10);
		CREATE UNIQUE INDEX i ON app.t1 (id, x); ALTER TABLE app.t1 REPLICA IDENTITY USING INDEX i;
		CREATE TABLE app.t2 AS SELECT 11 id, 'b'::e x;
		ALTER TABLE app.t2 ALTER id SET NOT NULL, ALTER x SET NOT NULL, REPLICA IDENTITY FULL;
		INSERT INTO app.t VALUES (1, 'a')`)
	r.add(pgsink.Definition{Name: "s", Table: "app.t", Call: "topk(x, 5)"})
	r.start()
	r.await(counts("s"), "a:1")
	for _, step := range [][2]string{
		{"ALTER TYPE e RENAME VALUE 'a' TO 'z'", "z:1"},
		{"ALTER TABLE app.t ATTACH PARTITION app.t2 DEFAULT", "b:1 z:1"},
		{"ALTER PUBLICATION freqsql_changes DROP TABLE app.t2; DELETE FROM app.t2", "z:1"},
		{"ALTER SCHEMA app RENAME TO other", "NULL"},
		{"ALTER SCHEMA other RENAME TO app", "z:1"},
		{"ALTER TABLE app.t RENAME x TO y", "NULL"},
		{"ALTER TABLE app.t RENAME y TO x", "z:1"},
		{"DROP INDEX app.i", "NULL"},
		{"ALTER TABLE app.t1 REPLICA IDENTITY FULL", "z:1"},
	} {
		r.Exec(step[0])
		r.await(counts("s"), step[1])
		r.once() // by the check that this asks for, the table is remembered again
	}
}

func TestHeavyHittersOfAQueueAreRebuiltAsOftenAsIsCheap(t *testing.T) {
	r := newRig(t, `CREATE TABLE t (x text); ALTER TABLE t REPLICA IDENTITY FULL;
		INSERT INTO t SELECT 'hot' FROM generate_series(1, 100)`)
	r.add(pgsink.Definition{Name: "s", Table: "t", Call: "heavy_hitters(x, 0.1, 1, 'capacity=32')"})
	r.start()
	for round := range 3 {
		r.await("SELECT item, low, high, state FROM freqsql.results JOIN freqsql.status USING (summary)",
			fmt.Sprintf("hot|%d|%[1]d|live", 100+round))
		if round < 2 {
			r.Exec(`INSERT INTO t SELECT generate_series(1, 10000); DELETE FROM t WHERE x <> 'hot';
				INSERT INTO t VALUES ('hot')`)
		}
	}
}

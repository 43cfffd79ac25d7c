package pgtest_test

import (
	"os"
	"testing"

	"github.com/freqsql/freqsql/internal/testkit/pgtest"
)

func TestADatabaseOutlivesACrashAndNothingOutlivesTheCluster(t *testing.T) {
	cluster := pgtest.New(t, "work_mem=5MB")
	t.Run("database", func(t *testing.T) {
		db := cluster.Database(t)
		db.Exec("CREATE TABLE t (a text, b bool); INSERT INTO t VALUES ('', true), (NULL, false)")
		db.Exec("SELECT pg_create_logical_replication_slot($1, 'pgoutput')", db.Name)
		if err := cluster.Stop("immediate"); err != nil {
			t.Fatal(err)
		}
		if err := cluster.Restart(); err != nil {
			t.Fatal(err)
		}
		const want = "|t\nNULL|f"
		if plain, bound := db.Text("TABLE t"), db.Text("SELECT * FROM t LIMIT $1", 5); plain != want || bound != want {
			t.Errorf("got %q and %q, want %q", plain, bound, want)
		}
	})
	got := cluster.Database(t).Text(`SELECT current_setting('work_mem'), current_setting('listen_addresses'), count(*)
		FROM pg_replication_slots`)
	if got != "5MB||0" {
		t.Errorf("work_mem, addresses and slots are %q", got)
	}
	if err := cluster.Close(); err != nil {
		t.Fatal(err)
	}
	if _, err := os.Stat(cluster.Host()); !os.IsNotExist(err) {
		t.Errorf("the folder is still there: %v", err)
	}
}

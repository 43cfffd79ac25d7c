package pgsink_test

import (
	"os"
	"path/filepath"
	"testing"

	schema "github.com/freqsql/freqsql/sql"
)

func TestEveryVersionOfTheSchemaGoesOnFromWhatItStored(t *testing.T) {
	dumps, _ := filepath.Glob("../testdata/postgres/v*.sql")
	if len(dumps) != len(schema.Migrations()) {
		t.Fatalf("%d golden dumps for %d migrations", len(dumps), len(schema.Migrations()))
	}
	for _, path := range dumps {
		t.Run(filepath.Base(path), func(t *testing.T) {
			dump, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			r := newRig(t, string(dump))
			// Without the old server's oids and positions, the sink takes it for an upgrade in place.
			r.Exec(`UPDATE freqsql.sink SET position = NULL;
				UPDATE freqsql.summaries SET shape = '{}', start_lsn = '0/0'`)
			r.once()
			r.Exec("INSERT INTO t VALUES (1, 'a', '10.0.0.5')")
			if n := r.once().Backfills; n != 0 {
				t.Errorf("%d backfills", n)
			}
			r.want(counts("rows"), "1:a:3 b:1")
			r.want(counts("prefixes"), "10.0.0.0/24:5")
			r.want(counts("window"), "a:2 c:2")
			r.want("SELECT item, round(count) FROM freqsql.results WHERE summary = 'decayed' ORDER BY pos", "a|2\nc|1")
			r.want("SELECT count(*) > 0 FROM freqsql.events WHERE summary = 'rows'", "t")
			if got, err := r.client().Estimate(t.Context(), "cm", "a"); err != nil || got[0].Count.Int() != 3 {
				t.Errorf("the estimate is %v, %v", got, err)
			}
			if filepath.Base(path) >= "v3.sql" {
				r.want(counts("filtered"), `[1,"A"]:6`)
				r.want(counts("dated"), "a:3 b:1")
				r.want("SELECT (bucket AT TIME ZONE 'UTC')::date, item, count FROM freqsql.history "+
					"WHERE summary = 'daily' ORDER BY bucket", "2026-11-30|b|1\n2026-12-01|a|3")
			}
			if filepath.Base(path) >= "v4.sql" {
				r.must(r.client().Rebuild(t.Context(), "final"))
				r.once()
				r.want("SELECT item, count FROM freqsql.history WHERE summary = 'final' ORDER BY bucket", "b|1\na|1")
			}
			r.want("SELECT count(*) FROM freqsql.status WHERE state <> 'live'", "0")
		})
	}
}

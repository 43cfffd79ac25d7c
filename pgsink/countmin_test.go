package pgsink_test

import (
	"fmt"
	"os"
	"testing"

	"github.com/freqsql/freqsql/pgsink"
)

// The golden state is the first release's cm_state(x) of this table's rows.
func TestASummaryCarriesOnFromAReleasedCountMinTable(t *testing.T) {
	state, err := os.ReadFile("../testdata/states/v1/cm_released_default.bin")
	if err != nil {
		t.Fatal(err)
	}
	r := newRig(t, `CREATE TABLE t (x int); ALTER TABLE t REPLICA IDENTITY FULL;
		INSERT INTO t SELECT generate_series(1, 10000)`)
	r.add(pgsink.Definition{Name: "cm", Table: "t", Call: "cm_state(x)"})
	r.once()
	r.Exec(fmt.Sprintf(`UPDATE freqsql.groups SET state = '\x%x'`, state))
	r.Exec("INSERT INTO t SELECT 7 FROM generate_series(1, 1000); DELETE FROM t WHERE x > 9000")
	if n := r.once().Backfills; n != 0 {
		t.Errorf("%d backfills", n)
	}
	got, err := r.client().Estimate(t.Context(), "cm", "7")
	if err != nil || got[0].Count.Int() < 1001 || got[0].Count.Int() > 1011 {
		t.Errorf("the estimate is %v, %v; want 1001 or a little more", got, err)
	}
}

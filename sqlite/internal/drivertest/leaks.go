package drivertest

import (
	"context"
	"testing"
	"time"

	"github.com/freqsql/freqsql/internal/testkit/sqlscript"
	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
)

func (d Driver) failedAndInterruptedQueriesLeakNothing(t *testing.T) {
	before := sqlitehost.Live.Load()
	db := d.open(t)
	for _, failing := range []string{
		numbers(9000) + "SELECT topk(i, 5), topk(i, 5, iif(i = 7000, 'x', 1)) FROM n",
		numbers(9000) + "SELECT topk(i, 5, iif(i = 7000, abs(-9223372036854775807 - 1), 1)) FROM n",
		numbers(9000) + "SELECT topk(i, 0) FROM n GROUP BY i % 3",
		numbers(9) + "SELECT abs(-9223372036854775807 - pos) FROM summary_rows((SELECT topk(i, 5) FROM n))",
		numbers(120_000) + "SELECT topk(i, 5, iif(i = 110000, abs(-9223372036854775807 - 1), 1)) FROM n",
		numbers(9000) + "SELECT topk(i, iif(i = 7000, 6, 5)) FROM n",
		numbers(99) + "SELECT topk(i, 5, iif(i = 70, 'x', 1)) OVER (ORDER BY i ROWS 3 PRECEDING) FROM n",
		numbers(4000) +
			"SELECT summary_estimate((SELECT topk_state(i, 1) FROM n), i) + abs(-9223372036854775807 - (i = 9)) FROM n",
		"SELECT * FROM summary_rows('no state')",
	} {
		if _, err := sqlscript.Query(db, failing); err == nil {
			t.Errorf("%s did not fail", failing)
		}
	}
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if err := db.QueryRowContext(ctx, numbers(1e15)+"SELECT topk(i, 5) FROM n").Scan(new(string)); err == nil {
		t.Error("an endless query was not interrupted")
	}
	if got := query(t, db, "SELECT topk(7, 5)"); got != "[7=1]" {
		t.Errorf("the next query gave %s", got)
	}
	db.Close()
	if leaked := sqlitehost.Live.Load() - before; leaked != 0 {
		t.Errorf("%d objects outlived the connection", leaked)
	}
}

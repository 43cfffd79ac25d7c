package gms_test

import (
	"runtime"
	"strings"
	"testing"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/freqsql/freqsql/internal/testkit/sqlscript"
)

// The engine's reader blocks for good if Update fails with more than 512 rows to come.
func TestAnErrorUnderGroupByDoesNotHang(t *testing.T) {
	db := connect(t)
	fillNumbers(t, db)
	for call, want := range map[string]string{
		"topk(i, 0)":       "topk: k is 0",
		"topk(i, i + 1)":   "k must be constant",
		"topk(i, 1, 'x')":  "weight is 'x'",
		"summary_merge(i)": "summary_merge: state is 0",
		"topk(JSON_EXTRACT(CONCAT('{', i), '$'), 1)": "JSON",
	} {
		_, err := sqlscript.Query(db, "SELECT "+call+" FROM n GROUP BY i % 2")
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v; want %s", call, err, want)
		}
	}
	expect(t, db, "[0=3334, 1=3333]", "SELECT topk(i % 3, 2) FROM n")
}

func TestBoundParameters(t *testing.T) {
	db := connect(t)
	answer(t, db, "CREATE TABLE t (x VARCHAR(9), b BLOB)")
	answer(t, db, "INSERT INTO t VALUES ('a', x'ff'), ('a', x'ff'), ('A', x'fe')")
	expect(t, db, `["a"=2]`, "SELECT topk(x, ?) FROM t", 1)
	expect(t, db, `["a"=1, "A"=0.5]`, "SELECT topk(x, ?, ?, ?) FROM t", 2, 0.5, "capacity=8")
	expect(t, db, "2 | 1 | 2", "SELECT cm_estimate(x, ?), cm_estimate(x, ?), cm_estimate(b, ?) FROM t",
		"a", "A", []byte{0xff})
	state := []byte(answer(t, db, "SELECT topk_state(x, 2) FROM t"))
	expect(t, db, `["a"=2] | 1`, "SELECT summary_result(?, ?), summary_estimate(?, ?)", state, "k=1", state, "A")
	expect(t, db, "a | 2\nA | 1", "SELECT item, count FROM summary_rows(?)", state)
	for length := range state {
		for _, use := range []string{
			"SELECT summary_result(?)", "SELECT summary_merge(?)", "SELECT * FROM summary_rows(?)",
		} {
			if got, err := sqlscript.Query(db, use, state[:length]); err == nil {
				t.Errorf("%s on %d of %d bytes gave %q", use, length, len(state), got)
			}
		}
	}
}

// topOf returns topk(x, k) over rows of one column.
func topOf(t *testing.T, columnType sql.Type, k int64) sql.Aggregation {
	ctx := sql.NewEmptyContext()
	f, _ := registered(t).Analyzer.Catalog.Function(ctx, "", "topk")
	e, err := f.NewInstance(ctx,
		[]sql.Expression{expression.NewGetField(0, columnType, "x", true), expression.NewLiteral(k, types.Int64)})
	if err != nil {
		t.Fatal(err)
	}
	return e.(sql.Aggregation)
}

func filled(t *testing.T, ctx *sql.Context, a sql.Aggregation, row sql.Row, times int) sql.AggregationBuffer {
	b, err := a.NewBuffer(ctx)
	for i := 0; i < times && err == nil; i++ {
		err = b.Update(ctx, row)
	}
	if err == nil {
		_, err = b.Eval(ctx)
	}
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func TestRowsDoNotAllocate(t *testing.T) {
	const rows = 100_000
	ctx := sql.NewEmptyContext()
	for columnType, value := range map[sql.Type]any{
		types.Int32: int32(1000), types.Text: "Some text",
		types.CreateText(sql.Collation_utf8mb4_0900_ai_ci): "Some téxt",
	} {
		top := topOf(t, columnType, 10)
		allocations := testing.AllocsPerRun(1, func() { filled(t, ctx, top, sql.Row{value}, rows) })
		if allocations > rows/100 {
			t.Errorf("%d rows of %s made %v allocations", rows, columnType, allocations)
		}
	}
}

func TestLargeKOverSmallGroupsTakesLittleMemory(t *testing.T) {
	ctx, top, groups := sql.NewEmptyContext(), topOf(t, types.Text, 100_000), make([]sql.AggregationBuffer, 50_000)
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	for i := range groups {
		groups[i] = filled(t, ctx, top, sql.Row{"item"}, 3)
	}
	runtime.GC()
	runtime.ReadMemStats(&after)
	if perGroup := (int(after.HeapAlloc) - int(before.HeapAlloc)) / len(groups); perGroup > 500 {
		t.Errorf("each group holds %d bytes", perGroup)
	}
	runtime.KeepAlive(groups)
}

func TestLongGroupsKeepItemsAndWeightsTogether(t *testing.T) {
	db := connect(t)
	fillNumbers(t, db)
	answer(t, db, "CREATE TABLE t (g INT, x VARCHAR(9), w INT)")
	answer(t, db,
		"INSERT INTO t SELECT i % 2, IF(i % 101 = 0, NULL, CONCAT('k', i % 7)), IF(i % 13 = 0, NULL, i) FROM n")
	expect(t, db, answer(t, db, "SELECT x, count(*) FROM t WHERE x IS NOT NULL GROUP BY x ORDER BY x"),
		"SELECT item, count FROM summary_rows((SELECT topk(x, 9) FROM t)) ORDER BY item")
	want := answer(t, db, "SELECT g, x, CAST(sum(w) AS SIGNED) FROM t WHERE x IS NOT NULL GROUP BY g, x ORDER BY g, x")
	for _, weight := range []string{"w", "CAST(w AS CHAR)"} {
		expect(t, db, want, "SELECT g, item, count FROM (SELECT g, topk(x, 9, "+
			weight+") AS top FROM t GROUP BY g) s, LATERAL (SELECT * FROM summary_rows(s.top)) r ORDER BY g, item")
	}
}

func TestLongGroupsKeepTextOfEveryLength(t *testing.T) {
	db := connect(t)
	fillNumbers(t, db)
	answer(t, db, "CREATE TABLE t (x VARCHAR(30))")
	answer(t, db,
		"INSERT INTO t SELECT IF(i % 997 = 0, NULL, SUBSTRING('abcdefghijklmnopqrstuvwxyz', 1 + i % 3, i % 22)) FROM n")
	expect(t, db, answer(t, db, "SELECT x, count(*) FROM t WHERE x IS NOT NULL GROUP BY x ORDER BY x"),
		"SELECT item, count FROM summary_rows((SELECT topk(x, 99) FROM t)) ORDER BY item")
}

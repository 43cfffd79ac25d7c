package parallel_test

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"strings"
	"testing"

	sqle "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/memory"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/freqsql/freqsql/gms"
	"github.com/freqsql/freqsql/gms/internal/parallel"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

// A parallelRig is an engine that notes which way its aggregates run.
type parallelRig struct {
	*testing.T
	db      *memory.Database
	engine  *sqle.Engine
	ctx     *sql.Context
	builder sql.NodeExecBuilder
	started []*parallel.Iter
}

func newParallelRig(t *testing.T, earlier sql.NodeExecBuilder) *parallelRig {
	r := &parallelRig{T: t, db: memory.NewDatabase("db")}
	provider := memory.NewDBProvider(r.db)
	r.engine = sqle.NewDefault(provider)
	r.ctx = sql.NewContext(context.Background(), sql.WithSession(memory.NewSession(sql.NewBaseSession(), provider)))
	r.ctx.SetCurrentDatabase("db")
	base := r.engine.Analyzer.ExecBuilder
	base.PriorityBuilder = earlier
	if err := gms.Register(r.engine); err != nil {
		t.Fatal(err)
	}
	r.builder, base.PriorityBuilder = base.PriorityBuilder, r
	return r
}

func (r *parallelRig) Build(ctx *sql.Context, node sql.Node, row sql.Row) (sql.RowIter, error) {
	iter, err := r.builder.Build(ctx, node, row)
	if started, ok := iter.(*parallel.Iter); ok {
		r.started = append(r.started, started)
	}
	return iter, err
}

func (r *parallelRig) ranInParallel() bool {
	return len(r.started) > 0 && r.started[0].MergedPartitions()
}

func (r *parallelRig) try(query string) ([]sql.Row, error) {
	r.started = nil
	_, iter, _, err := r.engine.Query(r.ctx, query)
	if err != nil {
		return nil, err
	}
	return sql.RowIterToRows(r.ctx, iter)
}

// text runs a query, and spells out its values, their types and its warnings.
func (r *parallelRig) text(query string) string {
	r.Helper()
	rows, err := r.try(query)
	if err != nil {
		r.Fatalf("%s: %v", query, err)
	}
	var out strings.Builder
	for _, row := range rows {
		for _, value := range row {
			fmt.Fprintf(&out, "%T %[1]v\n", value)
		}
	}
	for _, warning := range r.ctx.Warnings() {
		fmt.Fprintln(&out, warning.Message)
	}
	return out.String()
}

// fill makes a table with a row for each key.
func (r *parallelRig) fill(name string, partitions int, keys []int64) {
	r.text("CREATE TABLE shape (id BIGINT, g VARCHAR(9) COLLATE utf8mb4_0900_ai_ci, x VARCHAR(30), " +
		"n INT, d DECIMAL(9,2), f DOUBLE, at DATETIME)")
	schema := r.db.Tables()["shape"].Schema(r.ctx).Copy()
	r.text("DROP TABLE shape")
	for _, column := range schema {
		column.Source = name
	}
	r.db.AddTable(name,
		memory.NewPartitionedTable(r.ctx, r.db.BaseDatabase, name, sql.NewPrimaryKeySchema(schema), nil, partitions))
	labels := []string{"'a'", "'A'", "'á'", "'b'", "NULL", "'B'", "'c'"}
	values := make([]string, len(keys))
	for i, key := range keys {
		values[i] = fmt.Sprintf("(%d, %s, '/item/%d', NULLIF(%d, 3), %d.25, %d.1, '2024-01-%02d')",
			i, labels[i%len(labels)], key, i%11-2, i%5, i%13, 1+i%28)
	}
	r.text("INSERT INTO " + name + " VALUES " + strings.Join(values, ", "))
}

func TestParallelAgreesWithSerial(t *testing.T) {
	r := newParallelRig(t, nil)
	r.fill("t", 7, synthetic.Zipf(1, 1500, 60, 1.1))
	r.fill("single", 1, synthetic.Zipf(1, 20, 5, 1.1))
	r.text("CREATE VIEW v AS SELECT g, topk(x, 2) AS top FROM t GROUP BY g")
	r.text("SET @least = 2")
	for query, isParallel := range map[string]bool{
		"SELECT topk(x, 5) FROM t": true,
		"SELECT topk(g, 5), heavy_hitters(x, 0.05, n), hhh_prefix(x, 0.1, 1, 'hierarchy=path') FROM t": true,
		"SELECT topk(x, 3, d), cm_estimate(g, 'A') FROM t AS u WHERE u.n > 1":                          true,
		"SELECT summary_result(topk_state(x, 3)) FROM t":                                               true,
		"SELECT topk(x, 3), count(*), sum(n), min(x) FROM t WHERE id < 0":                              true,
		"SELECT g, topk(x, 3) FROM t WHERE id < 0 GROUP BY g":                                          true,
		"SELECT g, topk(x, 3), count(*), count(n), sum(n), sum(d) FROM t GROUP BY g":                   true,
		"SELECT n, topk(x, 3), min(g), max(g), max(f), min(at), max(d) FROM t GROUP BY n":              true,
		"SELECT g, n, topk(x, 2) FROM t GROUP BY g, n HAVING count(*) > 20 ORDER BY n, g":              true,
		"SELECT id, topk(g, 2) FROM t GROUP BY id":                                                     true,
		"SELECT day(at) % 3 AS k, topk(upper(x), 2, n * 2 + 1) FROM t GROUP BY k":                      true,
		"SELECT topk(d / 3 + 1, 9) FROM t WHERE n / 3 + 1 BETWEEN 0.3333 AND 2.33333":                  true,
		"SELECT topk(x, 3) FROM t WHERE x LIKE '%1%' AND (n IN (1, 2, 4) OR g IS NULL)":                true,
		"SELECT topk(CASE WHEN n > 2 THEN left(x, 8) ELSE coalesce(g, '-') END, 3) FROM t":             true,
		// warns
		"SELECT topk(x, 3) FROM t WHERE x + n > 2":                                                               true,
		"SELECT topk(concat(lower(x), right(x, 1), substring(x, 2), substring_index(x, '/', -1)), 3) FROM t":     true,
		"SELECT topk(if(n <=> 1, length(x), ifnull(nullif(abs(-n), 2), floor(f) + ceil(d))), 9) FROM t":          true,
		"SELECT topk(date(at), 3, year(at) + month(at) + hour(at) + (id & 3) + id DIV 7) FROM t":                 true,
		"SELECT topk(g COLLATE utf8mb4_0900_bin, 9) FROM t WHERE n IS NOT NULL AND (n <= 1 XOR id >= 9) IS TRUE": true,
		"SELECT * FROM v": true,
		"WITH c AS (SELECT topk(x, 2) AS top FROM t) SELECT top FROM c": true,

		"SELECT count(*), sum(n) FROM t WHERE n > 0":                          false,
		"SELECT topk(x, 3, 'deletes=matched'), topk_distinct(g, x, 3) FROM t": true,
		"SELECT hhh_prefix(x, 0.1, 'hierarchy=path') FROM t GROUP BY n":       true,
		"SELECT topk(x, 3, abs(n), 'deletes=matched') FROM t":                 false,

		"SELECT topk(x, 3) FROM single":                                                   false,
		"SELECT topk(x, 3), sum(f) FROM t":                                                false,
		"SELECT topk(x, 3), sum(id + 9007199254740) FROM t":                               false,
		"SELECT topk(x, 3), avg(n) FROM t":                                                false,
		"SELECT topk(x, 3), count(DISTINCT n) FROM t":                                     false,
		"SELECT topk(x, 3), sum(DISTINCT n) FROM t":                                       false,
		"SELECT topk(x, 3) FROM t WHERE rand(id) < 0.5":                                   false,
		"SELECT topk(x, 3) FROM t WHERE x REGEXP '1$'":                                    false,
		"SELECT topk(x, 3, n + @least) FROM t":                                            false,
		"SELECT topk(md5(x), 3) FROM t":                                                   false,
		"SELECT topk(x, 3) FROM t GROUP BY md5(g)":                                        false,
		"SELECT topk(x, 3) FROM t WHERE n > (SELECT min(n) FROM single)":                  false,
		"SELECT topk(t.x, 3) FROM t JOIN single s ON s.id = t.n":                          false,
		"SELECT topk(x, 3) FROM (SELECT x FROM t LIMIT 100) few":                          false,
		"SELECT (SELECT topk(x, 1) FROM t WHERE t.n = s.id) FROM single s WHERE s.id < 3": false,
	} {
		r.text("SET freqsql_parallel = OFF")
		want := r.text(query)
		if len(r.started) > 0 {
			t.Errorf("%s: ran in parallel while turned off", query)
		}
		r.text("SET freqsql_parallel = ON")
		if got := r.text(query); got != want {
			t.Errorf("%s:\ngot  %.400s\nwant %.400s", query, got, want)
		}
		if r.ranInParallel() != isParallel {
			t.Errorf("%s: ran in parallel: %t, want %t", query, !isParallel, isParallel)
		}
	}
}

func TestParallelPastTheCapacity(t *testing.T) {
	r := newParallelRig(t, nil)
	keys := synthetic.Zipf(2, 5000, 2000, 1.1)
	r.fill("t", 23, keys)
	truth := map[string]int{}
	for _, x := range synthetic.Text(keys) {
		truth[x]++
	}
	const query = "SELECT topk(x, 20, 1, 'capacity=24') FROM t"
	want := r.text(query)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, cores := range []int{1, 2, 8} {
		runtime.GOMAXPROCS(cores)
		if got := r.text(query); got != want || !r.ranInParallel() {
			t.Errorf("%d cores: got %s, want %s in parallel", cores, got, want)
		}
	}
	rows, err := r.try(query)
	if err != nil {
		t.Fatal(err)
	}
	encoded, err := types.MarshallJson(r.ctx, rows[0][0].(sql.JSONWrapper))
	if err != nil {
		t.Fatal(err)
	}
	var entries []struct {
		Item      string
		Low, High int
	}
	if err := json.Unmarshal(encoded, &entries); err != nil {
		t.Fatal(err)
	}
	inexact := false
	for _, e := range entries {
		inexact = inexact || e.Low < e.High
		if truth[e.Item] < e.Low || truth[e.Item] > e.High {
			t.Errorf("%+v leaves out the true count %d", e, truth[e.Item])
		}
	}
	if !inexact {
		t.Errorf("no count is inexact in %s", encoded)
	}
}

func TestParallelRefusesBadInput(t *testing.T) {
	r := newParallelRig(t, nil)
	r.fill("t", 4, synthetic.Zipf(1, 1500, 60, 1.1))
	for _, query := range []string{
		"SELECT topk(x, 3, x) FROM t",
		"SELECT topk(x, 3, x) FROM t GROUP BY g",
		"SELECT topk(x, id + 1) FROM t WHERE id < 5",
	} {
		if _, err := r.try(query); err == nil || !strings.Contains(err.Error(), "topk") || len(r.started) == 0 {
			t.Errorf("%s: got %v after %d parallel runs, want an error of topk", query, err, len(r.started))
		}
	}
}

func TestParallelGlobalSwitchSurvivesRegister(t *testing.T) {
	r := newParallelRig(t, nil)
	r.text("SET GLOBAL freqsql_parallel = OFF")
	defer r.text("SET GLOBAL freqsql_parallel = ON")
	later := newParallelRig(t, nil)
	later.fill("t", 4, synthetic.Zipf(1, 50, 5, 1.1))
	later.text("SELECT topk(x, 1) FROM t")
	if len(later.started) > 0 {
		t.Error("a later session ran in parallel")
	}
	base := later.engine.Analyzer.ExecBuilder
	base.PriorityBuilder = later.builder
	if err := gms.Register(later.engine); err != nil || base.PriorityBuilder != later.builder {
		t.Errorf("a second Register gave %v and the builder %v", err, base.PriorityBuilder)
	}
}

func TestParallelDocs(t *testing.T) {
	page, err := os.ReadFile("../../../docs/mysql/parallel.md")
	if err != nil {
		t.Fatal(err)
	}
	blocks := regexp.MustCompile("(?s)```sql\n(.*?)```").FindAllStringSubmatch(string(page), -1)
	if len(blocks) != 2 {
		t.Fatalf("got %d blocks, want a query and the switch", len(blocks))
	}
	r := newParallelRig(t, nil)
	r.fill("t", 4, synthetic.Zipf(1, 50, 5, 1.1))
	r.text(blocks[0][1])
	if !r.ranInParallel() {
		t.Error("the query ran serially")
	}
	r.text(blocks[1][1])
	r.text(blocks[0][1])
	if r.ranInParallel() {
		t.Error("the switch did nothing")
	}
}

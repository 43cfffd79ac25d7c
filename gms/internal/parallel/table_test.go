package parallel_test

import (
	"context"
	"errors"
	"io"
	"runtime"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/dolthub/go-mysql-server/memory"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

// A scriptedTable is an embedder's table, whose rows come from a function.
type scriptedTable struct {
	partitions     int
	concurrent     bool
	row            func(partition, position int) (sql.Row, error)
	opened, closed atomic.Int64
}

func (*scriptedTable) Name() string                 { return "s" }
func (*scriptedTable) String() string               { return "s" }
func (*scriptedTable) Collation() sql.CollationID   { return sql.Collation_Default }
func (s *scriptedTable) ConcurrentPartitions() bool { return s.concurrent }

func (*scriptedTable) Schema(*sql.Context) sql.Schema {
	return sql.Schema{{Name: "x", Source: "s", Type: types.Text}}
}

func (s *scriptedTable) Partitions(*sql.Context) (sql.PartitionIter, error) {
	partitions := make([]sql.Partition, s.partitions)
	for i := range partitions {
		partitions[i] = memory.NewPartition([]byte(strconv.Itoa(i)))
	}
	return sql.PartitionsToPartitionIter(partitions...), nil
}

func (s *scriptedTable) PartitionRows(_ *sql.Context, p sql.Partition) (sql.RowIter, error) {
	s.opened.Add(1)
	partition, err := strconv.Atoi(string(p.Key()))
	return &scriptedRows{table: s, partition: partition}, err
}

type scriptedRows struct {
	table               *scriptedTable
	partition, position int
}

func (r *scriptedRows) Next(*sql.Context) (sql.Row, error) {
	r.position++
	return r.table.row(r.partition, r.position)
}

func (r *scriptedRows) Close(*sql.Context) error {
	r.table.closed.Add(1)
	return nil
}

// scriptedDatabase serves one table, which the memory database would refuse.
type scriptedDatabase struct{ table sql.Table }

func (scriptedDatabase) Name() string                                 { return "db" }
func (scriptedDatabase) GetTableNames(*sql.Context) ([]string, error) { return []string{"s"}, nil }

func (d scriptedDatabase) GetTableInsensitive(_ *sql.Context, name string) (sql.Table, bool, error) {
	return d.table, name == "s", nil
}

func newScriptedRig(t *testing.T, table sql.Table) *parallelRig {
	r := newParallelRig(t, nil)
	r.engine.Analyzer.Catalog.DbProvider = sql.NewDatabaseProvider(scriptedDatabase{table})
	return r
}

func threeRows(partition, position int) (sql.Row, error) {
	if position > 3 {
		return nil, io.EOF
	}
	return sql.Row{strconv.Itoa(partition % 2)}, nil
}

func TestParallelNeedsTheTablesConsent(t *testing.T) {
	willing := &scriptedTable{partitions: 4, concurrent: true, row: threeRows}
	answers := map[string]bool{}
	for _, table := range []sql.Table{
		willing, &scriptedTable{partitions: 4, row: threeRows}, struct{ sql.Table }{willing},
	} {
		r := newScriptedRig(t, table)
		answers[r.text("SELECT topk(x, 2) FROM s")] = true
		if want := table == sql.Table(willing); r.ranInParallel() != want {
			t.Errorf("%T: ran in parallel: %t, want %t", table, !want, want)
		}
	}
	if len(answers) != 1 {
		t.Errorf("the answers differ: %v", answers)
	}
}

// The other partitions never end, so the query returns only if their workers are stopped. The
// bubble fails the test if a goroutine is left.
func TestParallelStopsEveryWorker(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	for want, fail := range map[string]func(cancel func()) (sql.Row, error){
		"context canceled": func(cancel func()) (sql.Row, error) { cancel(); return sql.Row{"1"}, nil },
		"disk on fire":     func(func()) (sql.Row, error) { return nil, errors.New("disk on fire") },
		"out of cheese":    func(func()) (sql.Row, error) { panic("out of cheese") },
		"no weight":        func(func()) (sql.Row, error) { return sql.Row{"no weight"}, nil },
	} {
		table := &scriptedTable{partitions: 50, concurrent: true}
		r := newScriptedRig(t, table)
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := r.ctx.NewSubContext()
			defer cancel()
			r.ctx = ctx
			table.row = func(partition, position int) (sql.Row, error) {
				if partition == 1 && position == 1000 {
					return fail(cancel)
				}
				return sql.Row{"1"}, nil
			}
			if _, err := r.try("SELECT topk(x, 2, x) FROM s"); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
			if opened, closed := table.opened.Load(), table.closed.Load(); opened != closed || opened > 4 {
				t.Errorf("%s: opened %d partitions and closed %d", want, opened, closed)
			}
		})
	}
}

func TestParallelWaitsForASlowPartition(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	table := &scriptedTable{partitions: 500, concurrent: true}
	r := newScriptedRig(t, table)
	synctest.Test(t, func(t *testing.T) {
		slow, release := context.WithCancel(context.Background())
		table.row = func(partition, position int) (sql.Row, error) {
			if partition == 0 {
				<-slow.Done()
			}
			return threeRows(partition, position)
		}
		go func() {
			defer release()
			synctest.Wait()
			if opened := table.opened.Load(); opened != 3 {
				t.Errorf("%d partitions were opened while the first was stuck, want 3", opened)
			}
		}()
		if rows, err := r.try("SELECT count(x), topk(x, 2) FROM s"); err != nil || rows[0][0] != int64(1500) {
			t.Errorf("got %v and %v, want a count of 1500", rows, err)
		}
	})
}

// A hidingBuilder is an embedder's builder that shows no rows of the table "hidden".
type hidingBuilder struct{}

func (hidingBuilder) Build(_ *sql.Context, node sql.Node, _ sql.Row) (sql.RowIter, error) {
	if table, ok := node.(*plan.ResolvedTable); ok && table.Name() == "hidden" {
		return sql.RowsToRowIter(), nil
	}
	return nil, nil
}

func TestParallelKeepsAnEarlierBuilder(t *testing.T) {
	r := newParallelRig(t, hidingBuilder{})
	for table, want := range map[string]int64{"shown": 50, "hidden": 0} {
		r.fill(table, 4, synthetic.Zipf(1, 50, 5, 1.1))
		rows, err := r.try("SELECT count(x), topk(x, 1) FROM " + table + " WHERE id >= 0")
		if err != nil || rows[0][0] != want || r.ranInParallel() != (want > 0) {
			t.Errorf("%s: got %v and %v, in parallel: %t; want a count of %d",
				table, rows, err, r.ranInParallel(), want)
		}
	}
}

// Package parallel runs a query's aggregates over each partition of a table on a goroutine of its own,
// and merges the results. The engine itself runs nothing in parallel.
package parallel

import (
	"errors"
	"io"

	sqle "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/rowexec"
	"github.com/dolthub/go-mysql-server/sql/types"
)

const parallelVariable = "freqsql_parallel"

// Install makes the engine run a partial aggregate for each partition where that is safe.
// Calls must not overlap, since system variables are process-wide.
func Install(engine *sqle.Engine) {
	// Adding the variable again would undo a SET GLOBAL.
	if _, _, exists := sql.SystemVariables.GetGlobal(parallelVariable); !exists {
		sql.SystemVariables.AddSystemVariables([]sql.SystemVariable{&sql.MysqlSystemVariable{
			Name:    parallelVariable,
			Scope:   sql.GetMysqlScope(sql.SystemVariableScope_Both),
			Dynamic: true,
			Type:    types.NewSystemBoolType(parallelVariable),
			Default: int8(1),
		}})
	}
	base := engine.Analyzer.ExecBuilder
	if _, installed := base.PriorityBuilder.(*parallelBuilder); !installed {
		base.PriorityBuilder = &parallelBuilder{base: base, earlier: base.PriorityBuilder}
	}
}

func parallelEnabled(ctx *sql.Context) bool {
	value, err := ctx.GetSessionVariable(ctx, parallelVariable)
	if err != nil { // the session is older than the variable
		_, value, _ = sql.SystemVariables.GetGlobal(parallelVariable)
	}
	return value == int8(1)
}

// A parallelBuilder is offered every node before the engine builds it. A nil iterator declines.
type parallelBuilder struct {
	base    *rowexec.BaseBuilder
	earlier sql.NodeExecBuilder // the embedder's own, or nil; it keeps the first say
}

func (b *parallelBuilder) Build(ctx *sql.Context, node sql.Node, outer sql.Row) (sql.RowIter, error) {
	if b.earlier != nil {
		if iter, err := b.earlier.Build(ctx, node, outer); iter != nil || err != nil {
			return iter, err
		}
	}
	groupBy, ok := node.(*plan.GroupBy)
	if !ok || len(outer) > 0 || !parallelEnabled(ctx) {
		return nil, nil
	}
	split, ok := splitPlan(ctx, groupBy)
	if !ok {
		return nil, nil
	}
	partitions, err := listPartitions(ctx, split.table)
	if err != nil || len(partitions) < 2 {
		return nil, err
	}
	if claimed, err := b.claimedByEarlier(ctx, groupBy.Child); claimed || err != nil {
		return nil, err
	}
	serial := *b.base
	serial.PriorityBuilder = b.earlier
	return &parallelIter{split: split, partitions: partitions, serial: &serial}, nil
}

// claimedByEarlier reports whether the embedder's builder runs any of a chain of nodes. Workers
// read the table directly, and would miss whatever that builder adds or hides.
func (b *parallelBuilder) claimedByEarlier(ctx *sql.Context, node sql.Node) (bool, error) {
	if b.earlier == nil {
		return false, nil
	}
	iter, err := b.earlier.Build(ctx, node, nil)
	switch {
	case err != nil:
		return false, err
	case iter != nil:
		return true, iter.Close(ctx)
	case len(node.Children()) == 0:
		return false, nil
	}
	return b.claimedByEarlier(ctx, node.Children()[0])
}

func listPartitions(ctx *sql.Context, table sql.Table) ([]sql.Partition, error) {
	iter, err := table.Partitions(ctx)
	if err != nil {
		return nil, err
	}
	var partitions []sql.Partition
	for {
		partition, err := iter.Next(ctx)
		if errors.Is(err, io.EOF) {
			return partitions, iter.Close(ctx)
		}
		if err != nil {
			_ = iter.Close(ctx) // the first error says more
			return nil, err
		}
		partitions = append(partitions, partition)
	}
}

// errNeedsSerial says that the data, rather than the plan, rule out a parallel run.
var errNeedsSerial = errors.New("freqsql: this aggregate must run serially")

// A parallelIter stands in for a GroupBy and all below it. No goroutine outlives its first Next.
type parallelIter struct {
	split      *split
	partitions []sql.Partition
	serial     sql.NodeExecBuilder
	rows       sql.RowIter
}

func (it *parallelIter) Next(ctx *sql.Context) (sql.Row, error) {
	if it.rows == nil {
		rows, err := it.split.run(ctx, it.partitions)
		if errors.Is(err, errNeedsSerial) {
			rows, err = it.serial.Build(ctx, it.split.groupBy, nil)
		}
		if err != nil {
			return nil, err
		}
		it.rows = rows
	}
	return it.rows.Next(ctx)
}

func (it *parallelIter) Close(ctx *sql.Context) error {
	if it.rows == nil {
		return nil
	}
	return it.rows.Close(ctx)
}

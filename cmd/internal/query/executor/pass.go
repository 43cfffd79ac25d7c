package executor

import (
	"cmp"
	"context"
	"errors"
	"io"
	"runtime"
	"runtime/pprof"
	"slices"
	"strconv"
	"sync"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/query/formula"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/groupby"
	"github.com/freqsql/freqsql/udf"
)

// mostLanes is as many as there are workers to feed them.
const mostLanes = 8

// A pass is one reading of a job's table.
type pass struct {
	*Job
	types      []string
	calls      []*udf.Call // by aggregate; nil for SQLite's own
	isKey      []bool      // for each kept column, whether it is the one key, and so need not be kept twice
	keyColumns []int
	// candidates is nil, or has the only keys to count.
	candidates *groupby.Index

	lanes []*lane
	// laneOf has, without GROUP BY, the lane of each aggregate, or everyLane.
	laneOf    []int
	laneCount int
}

// everyLane is for count(DISTINCT), whose answer does not depend on the order of the rows.
const everyLane = -1

func leftToSQLite(cause error) error {
	if cause == nil {
		return nil
	}
	return fault.New(ErrLeftToSQLite, "%v", cause)
}

func newPass(j *Job, candidates *groupby.Index) (*pass, error) {
	p := &pass{Job: j, types: j.Table.Types(), candidates: candidates}
	if err := p.bindCalls(); err != nil {
		return nil, leftToSQLite(err)
	}
	for _, column := range j.Kept {
		p.isKey = append(p.isKey, slices.Equal(j.Keys, []Key{{Formula: formula.ColumnName(column)}}))
	}
	cores := min(runtime.GOMAXPROCS(0), mostLanes)
	lanes := cores
	if !p.isGrouped() {
		lanes = p.shareOutAggregates(cores)
	}
	p.laneCount = lanes
	for number := range lanes {
		p.lanes = append(p.lanes, newLane(p, number))
	}
	return p, nil
}

func (p *pass) isGrouped() bool { return len(p.Keys) > 0 }

func (p *pass) bindCalls() error {
	evaluator := formula.NewEvaluator(p.types)
	defer evaluator.Close()
	p.calls = make([]*udf.Call, len(p.Aggregates))
	for i, a := range p.Aggregates {
		if IsBuiltIn(a.Name) {
			continue
		}
		f := udf.Lookup(a.Name)
		constants := make([]core.Item, len(a.Args))
		var err error
		for arg, sql := range a.Args {
			if err == nil && f.Params[arg].Role.IsConstant() {
				constants[arg], err = evaluator.Constant(sql)
			}
		}
		if err != nil {
			return err
		}
		p.calls[i], err = f.Bind(constants, udf.Env{})
		if err != nil {
			return err
		}
	}
	return nil
}

// shareOutAggregates deals the costly aggregates out in turn, and returns the number of lanes. The first has the
// others.
func (p *pass) shareOutAggregates(cores int) (lanes int) {
	p.laneOf = make([]int, len(p.Aggregates))
	costly := 0
	for i, a := range p.Aggregates {
		switch {
		case a.Name == "count" && a.Distinct != nil:
			p.laneOf[i] = everyLane
			costly += cores
		case p.calls[i] != nil || a.Distinct != nil:
			p.laneOf[i] = costly % cores
			costly++
		}
	}
	return max(min(costly, cores), 1)
}

// read counts every row. onOverBudget says whether to go on once the groups have passed the budget.
func (p *pass) read(ctx context.Context, collector *frugalCollector, onOverBudget func() error) error {
	columns, err := p.Columns()
	if err != nil {
		return leftToSQLite(err)
	}
	p.keyColumns, err = (&Job{Keys: p.Keys}).Columns()
	if err != nil {
		return leftToSQLite(err)
	}
	isRead := func(column int) bool { return slices.Contains(columns, column) }
	scan := files.ScanWith(p.Table, isRead, p.restrictions(), func() files.Worker[*product] { return &worker{pass: p} })
	defer scan.Close()
	for {
		products, err := scan.Next(ctx)
		if errors.Is(err, io.EOF) {
			return leftToSQLite(p.inEveryLane((*lane).finish))
		}
		if err != nil {
			return err
		}
		err = p.count(products)
		bytes := p.memoryBytes()
		collector.follow(bytes)
		if err == nil && bytes > p.Budget {
			err = onOverBudget()
		}
		if err != nil {
			return leftToSQLite(err)
		}
	}
}

// restrictions returns none after an error, which the workers will meet too if there are rows.
func (p *pass) restrictions() []cell.Restriction {
	if p.Filter == "" {
		return nil
	}
	evaluator := formula.NewEvaluator(p.types)
	defer evaluator.Close()
	found, err := evaluator.Restrictions(p.Filter)
	if err != nil {
		return nil
	}
	return found
}

func (p *pass) count(products []*product) error {
	for _, made := range products {
		if made.err != nil {
			return made.err
		}
	}
	return p.inEveryLane(func(l *lane) error {
		for _, made := range products {
			if err := l.count(made); err != nil {
				return err
			}
		}
		return nil
	})
}

// inEveryLane does some work in all lanes side by side, and returns the error of the first that has one.
func (p *pass) inEveryLane(work func(*lane) error) error {
	failures := make([]error, len(p.lanes))
	try := func(number int) {
		defer fault.Recover(&failures[number])
		// The label lets a profile show how evenly the lanes share the work.
		pprof.Do(context.Background(), pprof.Labels("lane", strconv.Itoa(number)), func(context.Context) {
			failures[number] = work(p.lanes[number])
		})
	}
	var running sync.WaitGroup
	for number := 1; number < len(p.lanes); number++ {
		running.Go(func() { try(number) })
	}
	try(0)
	running.Wait()
	return cmp.Or(failures...)
}

func (p *pass) memoryBytes() (bytes int) {
	for _, l := range p.lanes {
		bytes += l.memoryBytes()
	}
	return bytes
}

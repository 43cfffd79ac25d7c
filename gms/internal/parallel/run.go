package parallel

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/rowexec"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"golang.org/x/sync/errgroup"
)

// cancelCheckRows is how many rows a worker reads between looks at its context.
const cancelCheckRows = 256

// A partitionResult is what one partition adds to the answer.
type partitionResult struct {
	groups   *groups
	warnings []*sql.Warning
}

// run aggregates the partitions on several goroutines, and merges their results in the order of
// the partitions, so that the answer depends on neither timing nor the number of cores.
func (s *split) run(ctx *sql.Context, partitions []sql.Partition) (sql.RowIter, error) {
	workers := runtime.GOMAXPROCS(0)
	tasks, taskCtx := ctx.NewErrgroup()
	tasks.SetLimit(workers + 1) // and the merger

	// Its capacity bounds the results that wait behind a slow partition.
	pending := make(chan chan partitionResult, workers)
	var total partitionResult
	goSafely(tasks, func() error {
		for range partitions {
			done, err := receive(taskCtx, pending)
			if err != nil {
				return err
			}
			next, err := receive(taskCtx, done)
			if err != nil {
				return err
			}
			if err := total.absorb(taskCtx, next); err != nil {
				return err
			}
		}
		return nil
	})
	for _, partition := range partitions {
		done := make(chan partitionResult, 1)
		select {
		case pending <- done:
		case <-taskCtx.Done():
		}
		if taskCtx.Err() != nil {
			break
		}
		goSafely(tasks, func() error {
			result, err := s.scan(taskCtx, partition)
			if err == nil {
				done <- result
			}
			return err
		})
	}
	if err := tasks.Wait(); err != nil {
		return nil, err
	}
	for _, warning := range total.warnings {
		ctx.Session.Warn(warning)
	}
	return total.groups, nil
}

func (s *partitionResult) absorb(ctx *sql.Context, later partitionResult) error {
	s.warn(later.warnings...)
	if s.groups == nil {
		s.groups = later.groups
		return nil
	}
	return s.groups.absorb(ctx, later.groups)
}

// warn keeps no more warnings than a session can count.
func (s *partitionResult) warn(warnings ...*sql.Warning) {
	room := math.MaxUint16 - len(s.warnings)
	s.warnings = append(s.warnings, warnings[:min(room, len(warnings))]...)
}

// A workerSession keeps a worker's warnings, because a session takes them without a lock.
type workerSession struct {
	sql.Session
	result *partitionResult
}

func (s workerSession) Warn(warning *sql.Warning) { s.result.warn(warning) }

// scan aggregates one partition.
func (s *split) scan(tableCtx *sql.Context, partition sql.Partition) (result partitionResult, err error) {
	if err := tableCtx.Err(); err != nil {
		return result, err
	}
	// Only expressions get the workerSession: a table may type-assert its session.
	ctx := tableCtx.WithContext(tableCtx.Context)
	ctx.Session = workerSession{tableCtx.Session, &result}

	stages := make([]stage, len(s.stages))
	for i, shared := range s.stages {
		stages[i] = shared
		stages[i].expressions, err = cloneAll(ctx, shared.expressions)
		if err != nil {
			return result, err
		}
	}
	result.groups, err = newGroups(ctx, s.groupBy)
	if err != nil {
		return result, err
	}
	rows, err := s.table.PartitionRows(tableCtx, partition)
	if err != nil {
		return result, err
	}
	defer func() {
		if closeErr := rows.Close(tableCtx); err == nil {
			err = closeErr
		}
	}()
	for read := 1; ; read++ {
		row, err := rows.Next(tableCtx)
		if errors.Is(err, io.EOF) {
			return result, nil
		}
		if err == nil {
			err = feed(ctx, row, stages, result.groups)
		}
		if err == nil && read%cancelCheckRows == 0 {
			err = cmp.Or(ctx.Err(), result.groups.deferredError())
		}
		if err != nil {
			return result, err
		}
	}
}

// feed takes a row through the stages and, if it passes, adds it to its group.
func feed(ctx *sql.Context, row sql.Row, stages []stage, into *groups) (err error) {
	for _, st := range stages {
		if st.filters {
			verdict, err := sql.EvaluateCondition(ctx, st.expressions[0], row)
			if err != nil || !sql.IsTrue(verdict) {
				return err
			}
		} else {
			row, err = rowexec.ProjectRow(ctx, st.expressions, row)
			if err != nil {
				return err
			}
		}
	}
	return into.add(ctx, row)
}

// cloneAll copies expressions for a worker: even arithmetic writes to itself as it runs.
func cloneAll(ctx *sql.Context, expressions []sql.Expression) (clones []sql.Expression, err error) {
	clones = make([]sql.Expression, len(expressions))
	for i, e := range expressions {
		clones[i], err = transform.Clone(ctx, e)
		if err != nil {
			return nil, err
		}
	}
	return clones, nil
}

func receive[T any](ctx *sql.Context, from <-chan T) (value T, err error) {
	select {
	case value = <-from:
	case <-ctx.Done():
		err = ctx.Err()
	}
	return value, err
}

// goSafely turns a panic into an error. The engine's errguard would send the client a stack trace.
func goSafely(tasks *errgroup.Group, task func() error) {
	tasks.Go(func() (err error) {
		defer func() {
			if cause := recover(); cause != nil {
				err = fmt.Errorf("freqsql: panic in a parallel aggregate: %v", cause)
			}
		}()
		return task()
	})
}

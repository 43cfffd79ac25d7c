package sqlitescan

import (
	"context"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

// A sink takes a batch with a column for each of the call's arguments, and then the grouping
// column, if there is one. The first is never a constant.
type sink func(columns []core.Column) error

// A groupSink takes a run of rows of one group.
type groupSink func(g *group, columns []core.Column) error

// A source is one job's work in a pass.
type source func(ctx context.Context, job int, take sink) error

// An aggregator has, for each group, one accumulator for each job. That counts the rows that the job
// reads or, when partitioning by hash, the job's part of the items.
type aggregator struct {
	call   *udf.Call
	jobs   int
	byHash bool
	spares sync.Pool // of *routedBatch

	whole    *group      // if the rows are not grouped
	groups   *groupTable // if they are
	groupers []*grouper  // by job
}

func newAggregator(call *udf.Call, jobs int, byHash bool) *aggregator {
	hasItems := slices.ContainsFunc(call.Function().Params, func(p udf.Param) bool { return p.Role == udf.Counted })
	return &aggregator{call: call, jobs: jobs, byHash: byHash && hasItems && jobs > 1, whole: newGroup(call, jobs)}
}

// groupBy must come before the first pass.
func (a *aggregator) groupBy(column string, order textOrder, most int) {
	a.whole = nil
	a.groups = &groupTable{
		column: column, order: order, most: most, byKey: map[core.Item]*group{},
		start: func() *group { return newGroup(a.call, a.jobs) },
	}
	for range a.jobs {
		a.groupers = append(a.groupers, &grouper{shared: a.groups})
	}
}

// pass runs every job to its end, or all of them to the first error.
func (a *aggregator) pass(ctx context.Context, read source) error {
	running, ctx := errgroup.WithContext(ctx)
	if a.byHash {
		a.exchange(ctx, running, read)
		return running.Wait()
	}
	for job := range a.jobs {
		running.Go(func() error {
			return a.readRuns(ctx, job, read, func(g *group, columns []core.Column) error {
				return g.parts[job].Add(columns)
			})
		})
	}
	return running.Wait()
}

// readRuns gives take all of a job's rows, in runs of one group each.
func (a *aggregator) readRuns(ctx context.Context, job int, read source, take groupSink) error {
	if a.whole != nil {
		return read(ctx, job, func(columns []core.Column) error { return take(a.whole, columns) })
	}
	grouper := a.groupers[job]
	if err := read(ctx, job, func(columns []core.Column) error { return grouper.add(columns, take) }); err != nil {
		return err
	}
	return grouper.table.Flush(take)
}

// answers merges the parts of every group, on as many cores as there are jobs.
func (a *aggregator) answers(ctx context.Context) ([]Answer, error) {
	groups := []*group{a.whole}
	if a.whole == nil {
		groups = a.groups.sorted()
	}
	answers := make([]Answer, len(groups))
	running, ctx := errgroup.WithContext(ctx)
	for job := range a.jobs {
		running.Go(func() error {
			for i := job; i < len(groups) && ctx.Err() == nil; i += a.jobs {
				var invalid int64
				for _, part := range groups[i].parts {
					invalid += part.InvalidRows()
				}
				result, err := a.result(groups[i].parts)
				if err != nil {
					return err
				}
				answers[i] = Answer{Value: groups[i].value, Result: result, InvalidRows: invalid}
				groups[i].parts = nil // frees the summaries as the answers grow
			}
			return ctx.Err()
		})
	}
	return answers, running.Wait()
}

func (a *aggregator) result(parts []*udf.Accumulator) (core.Item, error) {
	if a.byHash {
		whole, err := a.call.Join(parts)
		if err != nil {
			return core.Item{}, err
		}
		return whole.Result()
	}
	for _, part := range parts[1:] {
		if err := parts[0].Merge(part); err != nil {
			return core.Item{}, err
		}
	}
	return parts[0].Result()
}

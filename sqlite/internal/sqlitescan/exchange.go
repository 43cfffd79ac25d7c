package sqlitescan

import (
	"context"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
)

const (
	// A batch is large enough to be worth waking the goroutines that count it.
	routedBatchRows  = 16 << 10
	routedBatchBytes = 1 << 20
	// A job may run this many batches ahead of the slowest.
	batchesAhead = 4
)

// A routedBatch has some of one job's rows, divided into parts by the hash of the item.
type routedBatch struct {
	parts     [][]core.Column
	groups    []*group // of each run of rows
	ends      [][]int  // by part, where each run ends
	rows      int
	uncounted atomic.Int32 // parts
}

// endRun notes that the rows since the last run are of the given group.
func (b *routedBatch) endRun(g *group) {
	last := len(b.groups) - 1
	if last >= 0 && b.groups[last] == g {
		for part, columns := range b.parts {
			b.ends[part][last] = columns[0].Len()
		}
		return
	}
	b.groups = append(b.groups, g)
	for part, columns := range b.parts {
		b.ends[part] = append(b.ends[part], columns[0].Len())
	}
}

func (b *routedBatch) bytes() (total int) {
	for _, columns := range b.parts {
		for i := range columns {
			total += len(columns[i].Bytes)
		}
	}
	return total
}

// count adds the rows of one part to their groups.
func (b *routedBatch) count(part int) error {
	var run []core.Column
	start := 0
	for i, end := range b.ends[part] {
		run = columnar.SliceBatch(run, b.parts[part], start, end)
		if err := b.groups[i].parts[part].Add(run); err != nil {
			return err
		}
		start = end
	}
	return nil
}

// exchange starts the jobs, and a goroutine to count each part. Every batch goes to every part, and
// a part takes one from each job in turn. So rows are counted in a fixed order, and no wait is circular.
func (a *aggregator) exchange(ctx context.Context, running *errgroup.Group, read source) {
	inboxes := make([][]chan *routedBatch, a.jobs)
	for job := range a.jobs {
		outboxes := make([]chan *routedBatch, a.jobs)
		for part := range outboxes {
			outboxes[part] = make(chan *routedBatch, batchesAhead)
			inboxes[part] = append(inboxes[part], outboxes[part])
		}
		running.Go(func() error { return a.route(ctx, job, read, outboxes) })
	}
	for part := range a.jobs {
		running.Go(func() error { return a.count(part, inboxes[part]) })
	}
}

func (a *aggregator) route(ctx context.Context, job int, read source, outboxes []chan *routedBatch) error {
	defer func() {
		for _, outbox := range outboxes {
			close(outbox)
		}
	}()
	var filling *routedBatch
	send := func() error {
		full := filling
		filling = nil
		for _, outbox := range outboxes {
			select {
			case outbox <- full:
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		return nil
	}
	err := a.readRuns(ctx, job, read, func(g *group, columns []core.Column) error {
		if filling == nil {
			filling = a.emptyBatch(len(columns))
		}
		filling.rows += columns[0].Len()
		if err := a.call.Route(columns, filling.parts); err != nil {
			return err
		}
		filling.endRun(g)
		if filling.rows < routedBatchRows && filling.bytes() < routedBatchBytes {
			return nil
		}
		return send()
	})
	if err != nil || filling == nil {
		return err
	}
	return send()
}

func (a *aggregator) count(part int, inboxes []chan *routedBatch) error {
	for turn := 0; len(inboxes) > 0; {
		turn %= len(inboxes)
		batch, open := <-inboxes[turn]
		if !open {
			inboxes = slices.Delete(inboxes, turn, turn+1)
			continue
		}
		if err := batch.count(part); err != nil {
			return err
		}
		partsLeft := batch.uncounted.Add(-1)
		if partsLeft == 0 {
			a.spares.Put(batch)
		}
		turn++
	}
	return nil
}

func (a *aggregator) emptyBatch(columns int) *routedBatch {
	batch, ok := a.spares.Get().(*routedBatch)
	if !ok {
		batch = &routedBatch{ends: make([][]int, a.jobs)}
		for range a.jobs {
			batch.parts = append(batch.parts, make([]core.Column, columns))
		}
	}
	for _, part := range batch.parts {
		for i := range part {
			part[i].Reset()
		}
	}
	for part := range batch.ends {
		batch.ends[part] = batch.ends[part][:0]
	}
	batch.groups = batch.groups[:0]
	batch.rows = 0
	batch.uncounted.Store(int32(len(batch.parts)))
	return batch
}

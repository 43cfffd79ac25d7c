package files

import (
	"context"
	"errors"
	"io"
	"sync/atomic"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
)

// A Product is what a [Worker] has made of one batch.
type Product interface {
	// MemoryBytes is charged to the limit on reading ahead.
	MemoryBytes() int
}

// A Worker does more work on each batch, on the goroutine that parsed it and while it is in that core's cache.
type Worker[P Product] interface {
	// Process is given at least one row, in columns as from [Scan.Next]. It must not change them, and its
	// product may share their memory. spare is the zero value, or an earlier product whose memory it may reuse.
	// codes has an element for each column.
	Process(columns []core.Column, codes []columnar.Codes, rows int, spare P) P
	Close()
}

// A StagedScan yields what its workers have made of a table's batches, in file order.
type StagedScan[P Product] struct {
	scan     *Scan
	products []P
	stage    *stage
}

// ScanWith is [Table.Scan] with a worker for each goroutine that parses. Those call newWorker side by side.
// Rows that fail a restriction may be left out.
func ScanWith[P Product](
	t *Table, isRead func(column int) bool, restrictions []cell.Restriction, newWorker func() Worker[P],
) *StagedScan[P] {
	s := &stage{restrictions: restrictions, start: func() (processFunc, func()) {
		w := newWorker()
		return func(columns []core.Column, codes []columnar.Codes, rows int, spare Product) Product {
			reused, _ := spare.(P)
			return w.Process(columns, codes, rows, reused)
		}, w.Close
	}}
	if t.options.IsLive {
		t.sources[0].StopKeeping()
	}
	return &StagedScan[P]{scan: t.startScan(isRead, s), stage: s}
}

// Next returns the products of some batches, which are good until the next call, or io.EOF.
// Taking several at once is what makes it worth handing them on to other goroutines. Errors are as for [Scan.Next].
func (s *StagedScan[P]) Next(ctx context.Context) ([]P, error) {
	const mostBatches, mostBytes = maxQueuedBatches / 2, maxQueuedBytes / 4
	pass := s.scan.pass
	pass.pipeline.release()
	s.products = s.products[:0]
	for bytes := 0; len(s.products) < mostBatches && bytes < mostBytes; {
		b, err := pass.another(ctx)
		if errors.Is(err, io.EOF) && len(s.products) > 0 {
			break
		}
		if err != nil {
			return nil, err
		}
		if b.misfit != nil {
			return nil, b.misfit
		}
		if len(b.Lines) > 0 {
			s.products = append(s.products, b.product.(P))
		}
		bytes += b.bytes
	}
	return s.products, nil
}

// Close ends the scan, at its end or before. If the table reads on to settle itself, the workers do no more.
func (s *StagedScan[P]) Close() {
	s.stage.isClosed.Store(true)
	s.scan.Close()
}

type processFunc func(columns []core.Column, codes []columnar.Codes, rows int, spare Product) Product

// A stage is the part of a [StagedScan] that the pipeline knows.
type stage struct {
	start    func() (process processFunc, stop func())
	slots    []int // of each column, or NoPosition
	isClosed atomic.Bool

	restrictions []cell.Restriction
}

// A stageWorker starts its Worker at its first batch. It does nothing if there is no stage.
type stageWorker struct {
	stage   *stage
	columns []core.Column
	codes   []columnar.Codes
	run     processFunc
	stop    func()
}

func (s *stage) newWorker() *stageWorker { return &stageWorker{stage: s} }

func (w *stageWorker) process(b *queuedBatch) {
	isSound := b.Err == nil && b.misfit == nil && len(b.Lines) > 0
	if w.stage == nil || !isSound || w.stage.isClosed.Load() {
		return
	}
	if w.run == nil {
		w.run, w.stop = w.stage.start()
		w.columns = make([]core.Column, len(w.stage.slots))
		w.codes = make([]columnar.Codes, len(w.stage.slots))
	}
	b.takeColumns(w.columns, w.stage.slots)
	for column, slot := range w.stage.slots {
		if slot != cell.NoPosition {
			w.codes[column] = b.Columns[slot].Codes
		}
	}
	b.product = w.run(w.columns, w.codes, len(b.Lines), b.product)
}

func (w *stageWorker) close() {
	if w.stop != nil {
		w.stop()
	}
}

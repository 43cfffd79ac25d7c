package decoder

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"sync"

	"golang.org/x/sync/semaphore"
)

const (
	// maxDecoders is how many row groups are decoded side by side.
	maxDecoders = 4
	// A decoder runs ahead until it reaches either limit, which is far enough for most of a usual row group.
	queuedBatches = 32
	queuedBytes   = 4 << 20
)

// A Reader yields a file's rows in order. Its decoders take the row groups in turn, each on a goroutine.
type Reader struct {
	queues []queue    // by decoder
	groups []rowGroup // those that are read
	next   int        // among those
	spares sync.Pool
	stop   context.CancelFunc
}

type queue struct {
	batches chan *Batch
	room    *semaphore.Weighted
}

func roomFor(b *Batch) int64 { return int64(min(b.heldBytes(), queuedBytes)) }

// Read starts to read the fields at some positions, in the row groups that are wanted.
// The caller must close the result.
func (f *File) Read(positions []int, isWanted func(group int) bool) *Reader {
	ctx, stop := context.WithCancel(context.Background())
	r := &Reader{stop: stop}
	for i, group := range f.groups {
		if isWanted(i) {
			r.groups = append(r.groups, group)
		}
	}
	r.spares.New = func() any { return &Batch{Columns: make([]Column, len(positions))} }
	r.queues = make([]queue, min(runtime.GOMAXPROCS(0), maxDecoders, len(r.groups)))
	for first := range r.queues {
		r.queues[first] = queue{make(chan *Batch, queuedBatches), semaphore.NewWeighted(queuedBytes)}
		go r.decode(ctx, newGroupDecoder(f, positions), first)
	}
	return r
}

func (r *Reader) decode(ctx context.Context, d *groupDecoder, first int) {
	out := r.queues[first]
	for i := first; i < len(r.groups); i += len(r.queues) {
		group := r.groups[i]
		d.start(group)
		for d.rowsLeft > 0 {
			b := r.spares.Get().(*Batch)
			b.FirstRow = group.firstRow + group.Rows - d.rowsLeft
			err := d.fill(b)
			b.err, b.endsGroup = err, d.rowsLeft == 0
			if out.room.Acquire(ctx, roomFor(b)) != nil {
				return
			}
			select {
			case out.batches <- b:
			case <-ctx.Done():
				return
			}
			if err != nil {
				return
			}
		}
	}
}

// Next returns a batch, or io.EOF. It must not be called after an error.
func (r *Reader) Next() (*Batch, error) {
	if r.next == len(r.groups) {
		return nil, io.EOF
	}
	from := r.queues[r.next%len(r.queues)]
	b := <-from.batches
	from.room.Release(roomFor(b))
	if b.err != nil {
		return nil, fmt.Errorf("row group %d: %w", r.groups[r.next].number, b.err)
	}
	if b.endsGroup {
		r.next++
	}
	return b, nil
}

// Recycle takes back a batch that is no longer used. Any goroutine may call it at any time.
func (r *Reader) Recycle(b *Batch) { r.spares.Put(b) }

// Close ends the decoders without waiting for them.
func (r *Reader) Close() error {
	r.stop()
	return nil
}

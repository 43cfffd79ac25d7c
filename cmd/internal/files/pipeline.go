package files

import (
	"context"
	"io"
	"runtime"
	"sync"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
)

const (
	// maxWorkers is more than it takes to keep the one reader of the batches busy.
	maxWorkers = 8
	// maxQueuedBatches is how far the workers may run ahead in the source that the reader is at.
	maxQueuedBatches = 4 * maxWorkers
	// maxQueuedBytes limits all the batches that wait, and so how far later sources are read side by side with it.
	maxQueuedBytes = 24 << 20
)

// A pipeline parses the blocks of some sources on every core, and hands over the batches in order.
type pipeline struct {
	mu       sync.Mutex
	hasWork  sync.Cond // for the workers
	hasBatch sync.Cond // for the reader
	streams  []*stream // from the one that the reader is at
	bytes    int       // of the batches that are ready
	spares   []*queuedBatch
	held     []*queuedBatch // by the reader
	isClosed bool
}

func startPipeline(sources []*file, chosen *selection) *pipeline {
	p := &pipeline{}
	p.hasWork.L, p.hasBatch.L = &p.mu, &p.mu
	for _, s := range sources {
		p.streams = append(p.streams, &stream{selection: chosen, file: s})
	}
	workers := min(runtime.GOMAXPROCS(0), runtime.NumCPU(), maxWorkers)
	for range workers {
		go p.work(chosen.stage)
	}
	return p
}

// work cuts a block in its turn, and then parses it while other workers have theirs.
func (p *pipeline) work(stage *stage) {
	w := new(cell.Workspace)
	staged := stage.newWorker()
	defer staged.close()
	for {
		s, b := p.startTurn()
		if s == nil {
			return
		}
		next, err := s.cut(w, b)
		format := s.format // the stream lets go of it after the last block
		b.isLast = err != nil || next.End != nil
		p.endTurn(s, b.isLast || s.request.FirstBlockOnly)

		if err != nil {
			b.Err = err
		} else {
			if !b.isEmptySource {
				format.Parse(w, next, &b.Batch)
			}
			s.finish(b)
			staged.process(b)
		}
		p.deliver(s, b)
	}
}

// startTurn waits for the right to read a stream's next block, and queues the batch for it.
// It returns nil once the pipeline is closed.
func (p *pipeline) startTurn() (*stream, *queuedBatch) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for !p.isClosed {
		if s := p.readableStream(); s != nil {
			b := p.spareBatch()
			b.reuseFor(s.file.Source, len(s.slots))
			s.isTaken = true
			s.queue = append(s.queue, b)
			return s, b
		}
		p.hasBatch.Signal() // deliver may have put this off
		p.hasWork.Wait()
	}
	return nil, nil
}

// readableStream prefers the earliest, so few files are open at once.
func (p *pipeline) readableStream() *stream {
	for i, s := range p.streams {
		hasRoom := p.bytes < maxQueuedBytes
		if i == 0 {
			// The stream that the reader is at is exempt from the byte limit, which later streams may have used up.
			hasRoom = len(s.queue) < maxQueuedBatches && (hasRoom || len(s.queue) < maxWorkers/2)
		}
		// A later pipe may stay silent until its writer is done with the earlier ones.
		if i > 0 && (!hasRoom || s.file.IsPipe()) {
			return nil
		}
		if hasRoom && !s.isTaken && !s.isEnded {
			return s
		}
	}
	return nil
}

func (p *pipeline) spareBatch() *queuedBatch {
	last := len(p.spares) - 1
	if last < 0 {
		return new(queuedBatch)
	}
	b := p.spares[last]
	p.spares = p.spares[:last]
	return b
}

func (p *pipeline) endTurn(s *stream, isEnded bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	s.isTaken, s.isEnded = false, isEnded
	if isEnded || p.isClosed {
		s.close()
	}
	p.hasWork.Signal()
}

func (p *pipeline) deliver(s *stream, b *queuedBatch) {
	b.bytes = b.size()
	p.mu.Lock()
	defer p.mu.Unlock()
	b.isReady = true
	p.bytes += b.bytes
	// Waking the reader costs about as much as a batch, so it sleeps on while more are sure to come soon.
	moreAreComing := !s.file.IsPipe() && !s.isEnded && p.bytes < maxQueuedBytes
	if !moreAreComing || len(s.queue) >= maxQueuedBatches/4 {
		p.hasBatch.Signal()
	}
}

// next returns the next batch, which is good until the next call of release, or io.EOF.
func (p *pipeline) next(ctx context.Context) (*queuedBatch, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.streams) == 0 {
		return nil, io.EOF
	}
	s := p.streams[0]
	if err := p.awaitBatch(ctx, s); err != nil {
		return nil, err
	}
	b := s.queue[0]
	p.held = append(p.held, b)
	s.queue = s.queue[1:]
	if b.isLast {
		p.streams = p.streams[1:]
	}
	// Waking the workers for several blocks at once costs less than for each.
	if len(s.queue) <= maxQueuedBatches/2 {
		p.hasWork.Broadcast()
	}
	return b, nil
}

// release takes back the batches that the reader holds.
func (p *pipeline) release() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, b := range p.held {
		p.bytes -= b.bytes
		if b.bytes < maxQueuedBytes/4 { // one that held a huge row is not worth its memory
			p.spares = append(p.spares, b)
		}
	}
	clear(p.held)
	p.held = p.held[:0]
}

// awaitBatch gives up on cancellation, since a worker may be waiting for a pipe that stays silent.
func (p *pipeline) awaitBatch(ctx context.Context, s *stream) error {
	isReady := func() bool { return len(s.queue) > 0 && s.queue[0].isReady }
	if isReady() {
		return nil
	}
	stop := context.AfterFunc(ctx, func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.hasBatch.Signal()
	})
	defer stop()
	for !isReady() {
		if err := ctx.Err(); err != nil {
			return err
		}
		p.hasBatch.Wait()
	}
	return nil
}

// close ends the workers without waiting for them. One that is reading closes its stream itself.
func (p *pipeline) close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.isClosed = true
	for _, s := range p.streams {
		if !s.isTaken {
			s.close()
		}
	}
	p.hasWork.Broadcast()
}

package files

import (
	"context"
	"io"
	"runtime"
	"sync"
)

const (
	// maxWorkers is more than it takes to keep the one reader of the batches busy.
	maxWorkers = 8
	// queuedBatches is how far the workers may run ahead in the source that the reader is at.
	queuedBatches = 4 * maxWorkers
	// queuedBytes limits all the batches that wait, and so how far later sources are read side by side with it.
	queuedBytes = 24 << 20
)

// A pipeline parses the blocks of some sources on every core, and hands over the batches in order.
type pipeline struct {
	mu       sync.Mutex
	hasWork  sync.Cond // for the workers
	hasBatch sync.Cond // for the reader
	streams  []*stream // from the one that the reader is at
	bytes    int       // of the batches that are ready
	spares   []*batch
	current  *batch // which the reader holds
	isClosed bool
}

func startPipeline(sources []*source, chosen *selection) *pipeline {
	p := &pipeline{}
	p.hasWork.L, p.hasBatch.L = &p.mu, &p.mu
	for _, s := range sources {
		p.streams = append(p.streams, &stream{selection: chosen.forSource(s), source: s})
	}
	workers := min(runtime.GOMAXPROCS(0), runtime.NumCPU(), maxWorkers)
	for range workers {
		go new(worker).run(p)
	}
	return p
}

// startTurn waits for the right to read a stream's next block, and queues the batch for it.
// It returns nil once the pipeline is closed.
func (p *pipeline) startTurn() (*stream, *batch) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for !p.isClosed {
		if s := p.readableStream(); s != nil {
			b := p.spareBatch()
			b.reset(s.source, len(s.slots))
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
		hasRoom := p.bytes < queuedBytes
		if i == 0 {
			// The stream that the reader is at is exempt from the byte limit, which later streams may have used up.
			hasRoom = len(s.queue) < queuedBatches && (hasRoom || len(s.queue) < maxWorkers/2)
		}
		// A later pipe may stay silent until its writer is done with the earlier ones.
		if i > 0 && (!hasRoom || s.source.pipe != nil) {
			return nil
		}
		if hasRoom && !s.isTaken && !s.isEnded {
			return s
		}
	}
	return nil
}

func (p *pipeline) spareBatch() *batch {
	last := len(p.spares) - 1
	if last < 0 {
		return new(batch)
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

func (p *pipeline) deliver(s *stream, b *batch) {
	b.bytes = b.size()
	p.mu.Lock()
	defer p.mu.Unlock()
	b.isReady = true
	p.bytes += b.bytes
	// Waking the reader costs about as much as a batch, so it sleeps on while more are sure to come soon.
	moreAreComing := s.source.pipe == nil && !s.isEnded && p.bytes < queuedBytes
	if !moreAreComing || len(s.queue) >= queuedBatches/4 {
		p.hasBatch.Signal()
	}
}

// next returns the next batch, which is good until the next call, or io.EOF.
func (p *pipeline) next(ctx context.Context) (*batch, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.releaseCurrent()
	if len(p.streams) == 0 {
		return nil, io.EOF
	}
	s := p.streams[0]
	if err := p.awaitBatch(ctx, s); err != nil {
		return nil, err
	}
	p.current = s.queue[0]
	s.queue = s.queue[1:]
	if p.current.isLast {
		p.streams = p.streams[1:]
	}
	// Waking the workers for several blocks at once costs less than for each.
	if len(s.queue) <= queuedBatches/2 {
		p.hasWork.Broadcast()
	}
	return p.current, nil
}

func (p *pipeline) releaseCurrent() {
	b := p.current
	if b == nil {
		return
	}
	p.current = nil
	p.bytes -= b.bytes
	if b.bytes < queuedBytes/4 { // one that held a huge row is not worth its memory
		p.spares = append(p.spares, b)
	}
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

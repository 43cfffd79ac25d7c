package files

import (
	"context"
	"io"
	"runtime"
	"sync"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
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
		t, ok := p.startTurn()
		if !ok {
			return
		}
		next, err := p.cut(&t, w)
		b := t.batch
		if err != nil {
			b.Err = err
		} else {
			if !b.isEmptySource {
				t.format.Parse(w, next, &b.Batch)
			}
			t.stream.finish(b)
			staged.process(b)
		}
		p.deliver(t.stream, b)
	}
}

// A turn is a worker's right to a stream's next block.
type turn struct {
	stream *stream
	batch  *queuedBatch
	format cell.Format // which the stream lets go of after the last block
	part   *input.Part // nil if the worker has the stream to itself
}

// startTurn waits for a turn, and queues the batch for it. It fails once the pipeline is closed.
func (p *pipeline) startTurn() (t turn, ok bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for !p.isClosed {
		s := p.readableStream()
		if s == nil {
			p.hasBatch.Signal() // deliver may have put this off
			p.hasWork.Wait()
			continue
		}
		t = turn{stream: s, batch: p.spareBatch(), format: s.format}
		t.batch.reuseFor(s.file.Source, len(s.slots))
		s.queue = append(s.queue, t.batch)
		if s.parts == nil {
			s.isTaken = true
		} else {
			t.part = s.parts.Next()
			s.isEnded = t.part.IsLast
		}
		return t, true
	}
	return turn{}, false
}

// cut takes the turn's block, and ends the turn.
func (p *pipeline) cut(t *turn, w *cell.Workspace) (next input.Block, err error) {
	s, b := t.stream, t.batch
	w.Part = t.part
	if t.part == nil {
		next, err = s.cut(w, b)
		t.format = s.format
		b.isLast = err != nil || next.End != nil
		p.endTurn(s, b.isLast || s.request.FirstBlockOnly)
		return next, err
	}
	t.part.Fetch(w.Buffer)
	next = t.format.Cut(w, &b.Batch)
	t.part.EndTurn()
	b.isLast = next.End != nil
	if b.isLast {
		p.endTurn(s, true)
	}
	return next, nil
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
	} else {
		s.readInParts()
	}
	p.hasWork.Broadcast()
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

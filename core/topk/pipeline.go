package topk

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/counters"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/weights"
)

const (
	chunksInFlight = 4
	// Either goroutine polls this long before it sleeps, because waking it slows the other.
	pollTime = 50 * time.Microsecond
)

// A Pipeline is a [Summary] on two cores: the Parallel-Filter of Roy, Teubner
// and Alonso. The filter runs in the goroutine that adds, and the table in one
// of the pipeline's own, which also filters some rows if it has time to spare.
// Its answers and state are those of a Summary that was given the same rows.
//
// It is safe for concurrent use. A query travels down the same queue as the
// rows and stops nothing: it sees every add that has returned, and the first
// rows of one still running. Adds take turns, and copy what they keep.
//
// Make one with [NewPipeline], and end its goroutine with [Pipeline.Close].
type Pipeline struct {
	summary *Summary // the table's goroutine owns it until done is closed
	queue   chan message
	free    chan *counters.Chunk
	done    chan struct{}
	full    atomic.Pointer[error] // set once the table is past the limit on memory

	tableIsIdle atomic.Bool

	adding     sync.Mutex // guards the next two; after Close, summary too
	filter     counters.FilterStage
	tableShare int // of shareParts; see shareRows

	open   sync.RWMutex // held by queries while they use the queue
	closed bool         // written under both locks
}

// A message is a chunk to count, or else a function to run, after which visited is closed.
type message struct {
	chunk   *counters.Chunk
	visit   func(*Summary)
	visited chan struct{}
}

// NewPipeline starts an empty pipeline.
func NewPipeline(config Config) (*Pipeline, error) {
	if config.MatchedDeletes {
		return nil, fault.New(core.ErrInvalid,
			"MatchedDeletes is set, but a pipeline speeds up only rows that weigh 1; use a Summary")
	}
	s, err := New(config)
	if err != nil {
		return nil, err
	}
	p := &Pipeline{
		summary:    s,
		queue:      make(chan message, 4*chunksInFlight),
		free:       make(chan *counters.Chunk, chunksInFlight),
		done:       make(chan struct{}),
		filter:     s.counters().FilterStage(),
		tableShare: mostTableShare / 2,
	}
	for range chunksInFlight {
		p.free <- new(counters.Chunk)
	}
	go p.runTable()
	return p, nil
}

func (p *Pipeline) runTable() {
	defer close(p.done)
	for m := range p.queue {
		p.tableIsIdle.Store(false)
		if m.chunk != nil {
			p.countChunk(m.chunk)
		} else {
			m.visit(p.summary)
			close(m.visited)
		}
		p.tableIsIdle.Store(len(p.queue) == 0)
		pollUntil(func() bool { return len(p.queue) > 0 })
	}
}

func (p *Pipeline) countChunk(chunk *counters.Chunk) {
	p.summary.counters().AddChunk(chunk)
	_ = p.summary.recordRows(chunk.Rows, chunk.Counted, nil) // it returns the error it is given
	if err := p.summary.checkMemory(0); err != nil {
		p.full.Store(new(err))
	}
	p.free <- chunk
}

// pollUntil gives up after pollTime.
func pollUntil(isReady func() bool) {
	for start := time.Now(); !isReady() && time.Since(start) < pollTime; {
		runtime.Gosched()
	}
}

// AddInts counts each integer once.
func (p *Pipeline) AddInts(items []int64) error {
	words := keyset.Words(items)
	return p.addOnes(len(items), len(items), func(b *keyset.Batch, from, to int) { b.SetInts(words[from:to]) })
}

// AddStrings counts each text once.
func (p *Pipeline) AddStrings(items []string) error {
	if err := counters.CheckStrings(items); err != nil {
		return err
	}
	return p.addOnes(len(items), len(items), func(b *keyset.Batch, from, to int) { b.SetStrings(items[from:to]) })
}

// AddColumn is [Summary.AddColumn]. Weights bypass the filter, so a call with
// weights other than 1 waits for the table to count them.
func (p *Pipeline) AddColumn(items, weightColumn *core.Column) error {
	if err := weights.SameLength("weights", weightColumn, items.Len()); err != nil {
		return err
	}
	if err := keyset.CheckColumn(items); err != nil {
		return err
	}
	if !weights.AllOnes(weightColumn) {
		return p.addWeighted(items, weightColumn)
	}
	return p.addOnes(items.Len(), counters.NotNull(items), func(b *keyset.Batch, from, to int) {
		b.SetColumn(items, from, to)
	})
}

func errClosed() error {
	return fault.New(core.ErrInvalid, "the pipeline is closed; add rows before Close, or to its Snapshot")
}

func (p *Pipeline) addOnes(rows, counted int, fill counters.Fill) error {
	p.adding.Lock()
	defer p.adding.Unlock()
	if p.closed {
		return errClosed()
	}
	if err := p.full.Load(); err != nil {
		return *err
	}
	if err := p.filter.Admit(counted); err != nil {
		return err
	}
	if counted == rows && rows >= leastSharedRows {
		p.shareRows(rows, fill)
	} else {
		p.filterRows(0, rows, fill)
	}
	return nil
}

// filterRows filters and queues rows, and reports whether the table had to wait for the first of them.
func (p *Pipeline) filterRows(from, to int, fill counters.Fill) (tableWaited bool) {
	for next := from; next < to; {
		chunk := <-p.free
		p.filter.Filter(chunk, next, to, fill)
		if next == from {
			tableWaited = p.tableIsIdle.Load()
		}
		next += chunk.Rows
		p.queue <- message{chunk: chunk}
	}
	return tableWaited
}

func (p *Pipeline) addWeighted(items, weightColumn *core.Column) (err error) {
	p.adding.Lock()
	defer p.adding.Unlock()
	if p.closed {
		return errClosed()
	}
	p.send(func(s *Summary) {
		err = s.AddColumn(items, weightColumn)
		p.filter = s.counters().FilterStage()
	})
	return err
}

// send runs visit on the table's goroutine, behind the rows in the queue.
func (p *Pipeline) send(visit func(*Summary)) {
	visited := make(chan struct{})
	p.queue <- message{visit: visit, visited: visited}
	<-visited
}

// Close counts the rows still queued and ends the pipeline's goroutine. Queries
// go on working, and adds fail with [core.ErrInvalid]. Closing twice is harmless.
func (p *Pipeline) Close() {
	p.adding.Lock()
	defer p.adding.Unlock()
	if p.closed {
		return
	}
	p.open.Lock()
	defer p.open.Unlock()
	close(p.queue)
	<-p.done
	p.closed = true
	p.free = nil
}

package input

import (
	"errors"
	"io"
	"sync"
	"sync/atomic"

	"github.com/freqsql/freqsql/cmd/internal/query/spill"
)

// pipeMemoryBytes is how much of a pipe is kept before a temporary file is needed.
const pipeMemoryBytes = 16 << 20

var errPipeGone = errors.New("the piped input is needed a second time; save it to a file, and query that")

// A pipe is input that can be read only once. It keeps a copy of what arrives, so that another scan
// can start from the top, until it is told that there will be none.
type pipe struct {
	open           func() (io.ReadCloser, error)
	stoppedKeeping atomic.Bool

	// mu is held while waiting for input, which may never come.
	mu      sync.Mutex
	input   io.ReadCloser
	arrived int64
	kept    *spill.Buffer
	err     error // why no more will arrive
}

func newPipe(open func() (io.ReadCloser, error)) *pipe {
	return &pipe{open: open, kept: spill.New(pipeMemoryBytes)}
}

// readAt returns some bytes, and waits only if none at offset have arrived.
func (p *pipe) readAt(to []byte, offset int64) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if kept := p.kept.Size() - offset; kept > 0 {
		return p.kept.ReadAt(to[:min(int64(len(to)), kept)], offset)
	}
	if offset < p.arrived {
		return 0, errPipeGone
	}
	if p.input == nil && p.err == nil {
		input, err := p.open()
		if err != nil {
			return 0, err
		}
		widenPipe(input)
		p.input = input
	}
	if p.err != nil {
		return 0, p.err
	}
	n, err := p.input.Read(to)
	p.err = err
	if !p.stoppedKeeping.Load() {
		if _, err := p.kept.Write(to[:n]); err != nil {
			p.err = err
			return 0, err
		}
	}
	p.arrived += int64(n)
	return n, err
}

// awaitEnd keeps all the input, and returns its size.
func (p *pipe) awaitEnd() (int64, error) {
	p.mu.Lock()
	arrived := p.arrived
	p.mu.Unlock()
	rest, err := io.Copy(io.Discard, &pipeReader{pipe: p, offset: arrived})
	return arrived + rest, err
}

// ReadAt reads input that has arrived.
func (p *pipe) ReadAt(to []byte, offset int64) (int, error) {
	return io.ReadFull(&pipeReader{pipe: p, offset: offset}, to)
}

// close does not wait for a read that is blocked, but cleans up after it.
func (p *pipe) close() {
	go func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		if p.input != nil {
			p.input.Close()
		}
		p.kept.Close()
		p.err = io.ErrClosedPipe
	}()
}

// A pipeReader reads a pipe from its start.
type pipeReader struct {
	pipe   *pipe
	offset int64
}

func (r *pipeReader) Read(p []byte) (int, error) {
	n, err := r.pipe.readAt(p, r.offset)
	r.offset += int64(n)
	return n, err
}

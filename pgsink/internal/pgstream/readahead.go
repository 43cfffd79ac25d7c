package pgstream

import (
	"errors"
	"io"
	"sync"
	"time"
)

const (
	mostReadAhead = 4 << 20
	// Less than this waits for the next tick.
	worthWaking = 256 << 10
)

var errTick = errors.New("tick")

// A readAhead keeps the socket empty while its user is busy storing. The socket
// itself holds only a few hundred messages, after which the server would stall.
type readAhead struct {
	source io.Reader
	ticker *time.Ticker // nil until start, up to which reads go straight through
	taken  []byte
	unread []byte // the rest of taken

	mutex       sync.Mutex
	waiting     []byte
	err         error
	ready, room chan struct{}
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (r *readAhead) start() {
	r.ticker = time.NewTicker(TickEvery)
	r.ready = make(chan struct{}, 1)
	r.room = make(chan struct{}, 1)
	go r.fill()
}

func (r *readAhead) fill() {
	chunk := make([]byte, 64<<10)
	for {
		n, err := r.source.Read(chunk)
		r.mutex.Lock()
		r.waiting = append(r.waiting, chunk[:n]...)
		r.err = err
		size := len(r.waiting)
		r.mutex.Unlock()
		if err != nil || size >= worthWaking {
			signal(r.ready)
		}
		switch {
		case err != nil:
			return
		case size >= mostReadAhead:
			<-r.room
		case n < len(chunk)/4: // the server sends each message by itself, and would spend its time waking us
			nap()
		}
	}
}

// Read gives errTick at intervals, whether or not there is data.
func (r *readAhead) Read(p []byte) (int, error) {
	if r.ticker == nil {
		return r.source.Read(p)
	}
	for len(r.unread) == 0 {
		select {
		case <-r.ticker.C:
			signal(r.ready)
			return 0, errTick
		case <-r.ready:
		}
		r.mutex.Lock()
		r.taken, r.waiting = r.waiting, r.taken[:0]
		r.unread = r.taken
		err := r.err
		r.mutex.Unlock()
		if len(r.taken) >= mostReadAhead {
			signal(r.room)
		}
		if err != nil {
			signal(r.ready)
			if len(r.unread) == 0 {
				return 0, err
			}
		}
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

// drain returns when the source has failed or ended.
func (r *readAhead) drain() {
	defer r.ticker.Stop()
	for {
		r.unread = nil
		if _, err := r.Read(nil); err != nil && !errors.Is(err, errTick) {
			return
		}
	}
}

package web

import (
	"context"
	"encoding/json"
	"net/http"
	"sync"
	"time"

	"github.com/freqsql/freqsql/pgsink"
)

const (
	poolSize = 2
	// poolTimeout bounds the wait for a connection, and then the read.
	poolTimeout = 10 * time.Second
	cacheFor    = 500 * time.Millisecond
	// maxPendingReads bounds the different reads that wait or are under way.
	maxPendingReads = 64
)

var errBusy = refuse(http.StatusServiceUnavailable, "too many look-ups and spans are waiting; try again shortly")

// A pool reads on demand. Equal requests at about the same time share one read.
type pool struct {
	idle chan *connection
	// waiting has an element for each read that has not finished.
	waiting chan struct{}
	closing context.Context
	stop    context.CancelFunc

	mu      sync.Mutex
	answers map[readKey]*sharedAnswer
}

type readKey struct {
	path string
	query
}

type sharedAnswer struct {
	done chan struct{}
	body []byte
	err  error
}

func newPool(dsn string) *pool {
	p := &pool{
		idle: make(chan *connection, poolSize), waiting: make(chan struct{}, maxPendingReads),
		answers: map[readKey]*sharedAnswer{},
	}
	p.closing, p.stop = context.WithCancel(context.Background())
	for range poolSize {
		p.idle <- &connection{dsn: dsn}
	}
	return p
}

// readShared returns the JSON of what read gives for a request about one summary.
func readShared[T any](
	p *pool, r *http.Request, q query, read func(context.Context, *pgsink.Client, query) (T, error),
) ([]byte, error) {
	if q.summary == "" {
		return nil, errNoSummary
	}
	answer, err := p.share(readKey{r.URL.Path, q}, func(ctx context.Context, c *pgsink.Client) ([]byte, error) {
		value, err := read(ctx, c, q)
		if err != nil {
			return nil, err
		}
		return json.Marshal(value)
	})
	if err != nil {
		return nil, err
	}
	select {
	case <-answer.done:
		return answer.body, answer.err
	case <-r.Context().Done():
		return nil, r.Context().Err()
	}
}

type encodedRead func(context.Context, *pgsink.Client) ([]byte, error)

// share starts the read unless it has an answer, or one under way.
// The read outlives the request, since others may wait for it.
func (p *pool) share(q readKey, read encodedRead) (*sharedAnswer, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if answer := p.answers[q]; answer != nil {
		return answer, nil
	}
	select {
	case p.waiting <- struct{}{}:
	default:
		return nil, errBusy
	}
	answer := &sharedAnswer{done: make(chan struct{})}
	p.answers[q] = answer
	go func() {
		answer.body, answer.err = p.run(read)
		<-p.waiting
		close(answer.done)
		time.AfterFunc(cacheFor, func() { p.forget(q) })
	}()
	return answer, nil
}

func (p *pool) run(read encodedRead) (body []byte, err error) {
	select {
	case conn := <-p.idle:
		defer func() { p.idle <- conn }()
		err = conn.read(p.closing, poolTimeout, func(ctx context.Context, c *pgsink.Client) (err error) {
			body, err = read(ctx, c)
			return err
		})
		return body, err
	case <-time.After(poolTimeout):
		return nil, errBusy
	case <-p.closing.Done():
		return nil, p.closing.Err()
	}
}

func (p *pool) forget(q readKey) {
	p.mu.Lock()
	defer p.mu.Unlock()
	delete(p.answers, q)
}

func (p *pool) close() {
	p.stop()
	for range poolSize {
		(<-p.idle).close()
	}
}

package decoder

import (
	"fmt"
	"io"
	"runtime"
	"sync"
)

// A Reader yields a file's rows in order. Its decoders take the row groups in turn, each on a goroutine.
type Reader struct {
	decoded []chan *Batch // by decoder
	group   int
	groups  int
	current *Batch
	spares  sync.Pool
	closed  chan struct{}
}

// Read starts to read the fields at some positions. The caller must close the result.
func (f *File) Read(positions []int) *Reader {
	r := &Reader{groups: len(f.groups), closed: make(chan struct{})}
	r.spares.New = func() any { return &Batch{Columns: make([]Column, len(positions))} }
	decoders := min(runtime.GOMAXPROCS(0), maxDecoders, len(f.groups))
	for first := range decoders {
		out := make(chan *Batch, queuedBatches)
		r.decoded = append(r.decoded, out)
		go r.decode(newGroupDecoder(f, positions), f.groups, first, decoders, out)
	}
	return r
}

func (r *Reader) decode(d *groupDecoder, groups []rowGroup, first, step int, out chan<- *Batch) {
	for group := first; group < len(groups); group += step {
		d.start(groups[group])
		for d.rowsLeft > 0 {
			b := r.spares.Get().(*Batch)
			err := d.fill(b)
			b.err, b.endsGroup = err, d.rowsLeft == 0
			select {
			case out <- b:
			case <-r.closed:
				return
			}
			if err != nil {
				return
			}
		}
	}
}

// Next returns a batch that is good until the next call, or io.EOF. It must not be called after an error.
func (r *Reader) Next() (*Batch, error) {
	if r.current != nil {
		r.spares.Put(r.current)
		r.current = nil
	}
	if r.group == r.groups {
		return nil, io.EOF
	}
	r.current = <-r.decoded[r.group%len(r.decoded)]
	if r.current.err != nil {
		return nil, fmt.Errorf("row group %d: %w", r.group+1, r.current.err)
	}
	if r.current.endsGroup {
		r.group++
	}
	return r.current, nil
}

// Close ends the decoders without waiting for them.
func (r *Reader) Close() error {
	close(r.closed)
	return nil
}

package grouping

import (
	"bufio"
	"bytes"
	"cmp"
	"container/heap"
	"encoding/binary"
	"errors"
	"io"
	"slices"
)

// A runReader is at one piece of a run that was written out. It reads the piece's rows only when their turn comes.
type runReader struct {
	pieces   *bufio.Reader
	number   int
	key      []byte
	rowBytes int
	header   [pieceHeaderBytes]byte
}

// advance reads the next piece up to its rows, or returns io.EOF.
func (r *runReader) advance() error {
	if _, err := io.ReadFull(r.pieces, r.header[:]); err != nil {
		return err
	}
	keyBytes := int(binary.LittleEndian.Uint32(r.header[:]))
	r.rowBytes = int(binary.LittleEndian.Uint32(r.header[4:]))
	r.key = slices.Grow(r.key[:0], keyBytes)[:keyBytes]
	_, err := io.ReadFull(r.pieces, r.key)
	return err
}

// A merge is a heap of runs, by their keys and then in the order that they were written.
type merge struct {
	runs []*runReader
	rows []byte
}

func (m *merge) Len() int      { return len(m.runs) }
func (m *merge) Swap(i, j int) { m.runs[i], m.runs[j] = m.runs[j], m.runs[i] }
func (m *merge) Push(run any)  { m.runs = append(m.runs, run.(*runReader)) }

func (m *merge) Less(i, j int) bool {
	a, b := m.runs[i], m.runs[j]
	return cmp.Or(bytes.Compare(a.key, b.key), a.number-b.number) < 0
}

func (m *merge) Pop() any {
	last := m.runs[len(m.runs)-1]
	m.runs = m.runs[:len(m.runs)-1]
	return last
}

// newMerge takes the offsets at which the runs start, and that at which the last ends.
func newMerge(spilled io.ReaderAt, bounds []int64) (*merge, error) {
	const bufferBytes = 8 << 10
	m := &merge{}
	for i, start := range bounds[:len(bounds)-1] {
		if start == bounds[i+1] {
			continue
		}
		r := &runReader{
			pieces: bufio.NewReaderSize(io.NewSectionReader(spilled, start, bounds[i+1]-start), bufferBytes), number: i,
		}
		if err := r.advance(); err != nil {
			return nil, err
		}
		heap.Push(m, r)
	}
	return m, nil
}

// next returns the rows of the next piece, which are good until the next call, or io.EOF.
func (m *merge) next() ([]byte, error) {
	if len(m.runs) == 0 {
		return nil, io.EOF
	}
	r := m.runs[0]
	m.rows = slices.Grow(m.rows[:0], r.rowBytes)[:r.rowBytes]
	if _, err := io.ReadFull(r.pieces, m.rows); err != nil {
		return nil, err
	}
	switch err := r.advance(); {
	case errors.Is(err, io.EOF):
		heap.Pop(m)
	case err != nil:
		return nil, err
	default:
		heap.Fix(m, 0)
	}
	return m.rows, nil
}

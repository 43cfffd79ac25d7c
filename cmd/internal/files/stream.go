package files

import (
	"fmt"
	"io"
)

// A stream is one source as one scan reads it. The workers take turns to cut its next block.
type stream struct {
	*selection
	file *file

	// The pipeline's mutex guards these.
	isTaken bool           // a worker is reading
	isEnded bool           // every block has been read
	queue   []*queuedBatch // in order, ready or not

	// These belong to the worker whose turn it is.
	text   *openText // nil for a binary format
	format Format    // nil until the source is open, and for an empty one
}

// cut returns the next block, and opens the source for the first.
func (s *stream) cut(w *workspace, to *queuedBatch) (block, error) {
	if s.format != nil {
		return s.format.Cut(w, &to.batch), nil
	}
	r := s.requestFor(s.file.source)
	found, err := s.open(r, to)
	if err != nil {
		return block{}, err
	}
	if to.isEmptySource {
		return block{end: io.EOF}, nil
	}
	found = found.inFormat(s.logFormat)
	to.notes = append(to.notes, found.notes...)
	s.format = found.newFormat()
	return s.format.Open(r, w, &to.batch)
}

// open finds out how the source is written, unless it is empty. It gives the request the source's text.
func (s *stream) open(r *request, to *queuedBatch) (*fileLayout, error) {
	if binary := binaryFormatOf(r.source, r.options); binary != nil {
		found, err := s.file.decideLayout(func() (*fileLayout, error) { return binary.plainLayout(), nil })
		if err == nil && found.format != binary {
			return nil, fmt.Errorf("%s: %w", r.source, errChanged)
		}
		return found, err
	}
	text, err := r.source.readText(r.options, r.meter)
	if err != nil {
		return nil, err
	}
	s.text, r.text = text, text.blockReader
	if text.hadHole {
		to.addRemark(leadingNULs, 1)
	}
	if s.allowsEmpty && text.isBlank() {
		to.isEmptySource = true
		return nil, nil
	}
	return s.file.decideLayout(func() (*fileLayout, error) { return detectLayout(r.source, text.sample, r.options) })
}

// close also lets go of the buffers, since a table may have very many files.
func (s *stream) close() {
	if closer, ok := s.format.(io.Closer); ok {
		closer.Close()
	}
	if s.text != nil {
		s.text.Close()
	}
	s.text, s.format = nil, nil
}

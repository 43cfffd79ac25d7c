package files

import (
	"fmt"
	"io"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// A stream is one source as one scan reads it. The workers take turns to cut its next block.
type stream struct {
	*selection
	file *file

	// The pipeline's mutex guards these.
	isTaken bool           // a worker is reading
	isEnded bool           // every block has been read
	queue   []*queuedBatch // in order, ready or not
	parts   *input.Parts   // nil unless the rest of the source is read in parts, and so is never taken

	// These belong to the worker whose turn it is.
	text   *input.Text // nil for a binary format
	format cell.Format // nil until the source is open, and for an empty one
}

// cut returns the next block, and opens the source for the first.
func (s *stream) cut(w *cell.Workspace, to *queuedBatch) (input.Block, error) {
	if s.format != nil {
		return s.format.Cut(w, &to.Batch), nil
	}
	r := s.requestFor(s.file.Source)
	found, err := s.open(r, to)
	if err != nil {
		return input.Block{}, err
	}
	if to.isEmptySource {
		return input.Block{End: io.EOF}, nil
	}
	found = found.inFormat(s.logFormat)
	to.format = found.format
	to.Notes = append(to.Notes, found.Notes...)
	s.format = found.NewFormat()
	return s.format.Open(r, w, &to.Batch)
}

// readInParts follows the first block, if the source allows it.
func (s *stream) readInParts() {
	if _, cutsLines := s.format.(cell.LineFormat); cutsLines {
		s.parts = s.text.ReadInParts(s.request.BlockBytes)
	}
}

// open finds out how the source is written, unless it is empty. It gives the request the source's text.
func (s *stream) open(r *cell.Request, to *queuedBatch) (*fileLayout, error) {
	if binary := binaryFormatOf(r.Source, r.Options); binary != nil {
		found, err := s.file.decideLayout(func() (*fileLayout, error) { return binary.plainLayout(), nil })
		if err == nil && found.format != binary {
			return nil, fmt.Errorf("%s: %w", r.Source, errChanged)
		}
		return found, err
	}
	text, err := r.Source.OpenText(r.Options, r.Meter)
	if err != nil {
		return nil, err
	}
	s.text, r.Text = text, text.BlockReader
	if text.HadHole {
		to.AddRemark(cell.LeadingNULs, 1)
	}
	if s.allowsEmpty && text.IsBlank() {
		to.isEmptySource = true
		return nil, nil
	}
	return s.file.decideLayout(func() (*fileLayout, error) {
		return detectLayout(r.Source, text.Sample, r.Options, s.logLayout)
	})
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

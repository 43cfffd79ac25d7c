package files

import (
	"fmt"
	"io"
	"slices"
)

const noPosition = -1

// A header is the names of a source's columns.
type header struct {
	names     []string
	line      int   // 0 if the names are not in the file
	positions []int // for each slot, among the names, or noPosition
	// allowsIndex says that a row which repeats the header can be told by its first field, without unescaping it.
	allowsIndex bool
	plainStarts [256]bool
}

// A stream is one source as one scan reads it. The workers take turns to read its next block.
type stream struct {
	*selection
	source *source

	// The scan's mutex guards these.
	isTaken bool     // a worker is reading
	isEnded bool     // every block has been read
	queue   []*batch // in order, ready or not

	// These belong to the worker whose turn it is.
	blocks    *blockReader
	array     *arrayReader   // nil unless the source is a JSON array
	parquet   *parquetStream // nil unless the source is Parquet
	closers   []io.Closer
	remainder <-chan remainder // of the last block read
	w3c       w3cHeader        // after the last block read

	// These are fixed once the stream is open.
	form   textForm
	layout *layout
	header header
}

// A remainder is the lines at the end of a block that belong to a row which goes on in the next.
type remainder struct {
	block
	parsedBytes int // how long it was when it was last found to be unfinished
}

// open finds out how the source is written, and returns its first block of rows.
func (s *stream) open(w *worker, to *batch) (block, error) {
	content, err := s.source.open()
	if err != nil {
		return block{}, err
	}
	s.closers = append(s.closers, content)
	unpacked, err := decompress(meteredReader{content, s.meter})
	if err != nil {
		return block{}, fmt.Errorf("%s: %w", s.source, err)
	}
	s.closers = append(s.closers, unpacked)
	text, err := s.skipHole(unpacked, to)
	if err != nil {
		return block{}, fmt.Errorf("%s: %w", s.source, err)
	}
	s.blocks, err = decode(text, s.options.encoding)
	if err != nil {
		return block{}, fmt.Errorf("%s: %w", s.source, err)
	}
	if s.allowsEmpty && s.blocks.isBlank() {
		s.layout, to.isEmptySource = &layout{format: formatEmpty}, true
		return block{end: io.EOF}, nil
	}
	s.blocks.mayLeaveOut = s.options.mayLeaveOut
	s.source.decideLayout.Do(func() { s.source.layout, s.source.layoutErr = detectLayout(s.source, s.blocks.sample, s.options) })
	if s.source.layoutErr != nil {
		return block{}, s.source.layoutErr
	}
	s.form, s.layout = s.blocks.textForm, s.source.layout.inFormat(s.logFormat)
	s.w3c = newW3CHeader()
	to.notes = append(to.notes, s.layout.notes...)

	if s.layout.format == formatJSONArray {
		s.array = newArrayReader(s.blocks)
	}
	first := s.nextBlock(w)
	switch s.layout.format {
	case formatJSONL, formatJSONArray:
		return first, nil
	case formatW3C:
		return first, nil
	case formatAccess:
		s.setHeader(accessNames, 0)
	case formatLines:
		s.setHeader([]string{lineColumn}, 0)
	default:
		first, err = w.delimited.readHeader(s, first, to)
		if err != nil {
			return block{}, err
		}
	}
	to.header = &s.header
	return first, nil
}

func (s *stream) nextBlock(w *worker) block {
	if s.array != nil {
		return s.array.next(w, s.blockBytes)
	}
	b := s.blocks.next(w.buffer, s.blockBytes)
	w.buffer = b.text
	if s.layout.format == formatW3C {
		w.w3c.header = s.w3c
		s.w3c.applyBlock(s, b)
	}
	return b
}

func (s *stream) setHeader(names []string, line int) {
	s.header = header{names: names, line: line, allowsIndex: !needsUnescaping(names[0])}
	s.header.plainStarts = plainStartsOf(names[0], s.layout.separator)
	positions := make(map[string]int, len(names))
	for position, name := range columnNames(names) {
		positions[FoldCase(name)] = position
	}
	for _, slot := range s.slots {
		position, found := positions[slot.foldedName]
		if !found {
			position = noPosition
		}
		s.header.positions = append(s.header.positions, position)
	}
}

func (s *stream) close() {
	for _, closer := range slices.Backward(s.closers) {
		closer.Close()
	}
	s.parquet = nil
	s.blocks, s.array, s.closers = nil, nil, nil
}

package files

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/files/internal/parquet"
)

const formatParquet = "parquet"

// A parquetStream is a Parquet source as one scan reads it. A row's number, from 1, stands for its line.
type parquetStream struct {
	file     *parquet.File
	reader   *parquet.Reader
	slots    []int // of each column that is read
	rowsRead int64
	// bytesLeft is the part of the file that the progress bar has not been told of.
	bytesLeft int64
}

// isParquet leaves a source that cannot be read to the readers of text, which report it.
func (s *stream) isParquet() bool {
	switch {
	case s.parquet != nil || s.blocks != nil:
		return s.parquet != nil
	case s.options.input != "":
		return s.options.input == formatParquet
	}
	content, err := s.source.open()
	if err != nil {
		return false
	}
	defer content.Close()
	// One byte at a time, so as not to wait for a pipe whose start already differs.
	var next [1]byte
	for _, want := range []byte(parquet.Signature) {
		_, err := io.ReadFull(content, next[:])
		if err != nil || next[0] != want {
			return false
		}
	}
	return true
}

// takeParquetTurn makes a batch of the next rows, which the reader has decoded ahead.
func (s *stream) takeParquetTurn(p *pipeline, b *batch) {
	err := s.readParquet(b)
	b.isLast = err != nil
	p.endTurn(s, b.isLast || s.firstBlockOnly)
	if err != nil && !errors.Is(err, io.EOF) {
		b.err = fmt.Errorf("%s: %w", s.source, err)
	}
	s.finish(b)
	p.deliver(s, b)
}

func (s *stream) readParquet(to *batch) error {
	if s.parquet == nil {
		return s.openParquet(to)
	}
	p := s.parquet
	decoded, err := p.reader.Next()
	if err != nil {
		return err
	}
	to.lines = slices.Grow(to.lines, decoded.Rows)[:decoded.Rows]
	for row := range to.lines {
		to.lines[row] = int(p.rowsRead) + row + 1
	}
	for i, slot := range p.slots {
		from := &decoded.Columns[i]
		if from.HasEscapes {
			to.notes = append(to.notes, fmt.Sprintf(`%s: column %q has values that are not UTF-8; their other bytes are written as \xNN`,
				s.source, s.header.names[s.header.positions[slot]]))
		}
		if len(s.options.skipLines) > 0 {
			from.Words = withoutSkipped(from.Words, to.lines, s.options)
			from.Present = withoutSkipped(from.Present, to.lines, s.options)
		}
		to.columns[slot].takeParquet(from, s.options)
	}
	if len(s.options.skipLines) > 0 {
		to.lines = slices.DeleteFunc(to.lines, s.options.skips)
	}
	for slot, position := range s.header.positions {
		if position == noPosition {
			for range to.lines {
				to.columns[slot].add("", absent)
			}
		}
	}
	share := int64(float64(p.bytesLeft) * float64(decoded.Rows) / float64(p.file.Rows-p.rowsRead))
	s.meter.Add(share)
	p.bytesLeft -= share
	p.rowsRead += int64(decoded.Rows)
	return nil
}

func withoutSkipped[T byte | uint64](values []T, lines []int, o *Options) []T {
	kept := values[:0]
	for row, value := range values {
		if !o.skips(lines[row]) {
			kept = append(kept, value)
		}
	}
	return kept
}

// openParquet makes a batch of no rows, with the names and types of the footer. Guessing thus reads no column.
func (s *stream) openParquet(to *batch) error {
	content, size, err := s.openAtRandom()
	if err != nil {
		return err
	}
	file, err := parquet.Open(content, size)
	if err != nil {
		return err
	}
	if len(file.Fields) > maxColumns {
		return fmt.Errorf("there are more than %d columns; write a file with fewer", maxColumns)
	}
	s.layout = &layout{format: formatParquet}
	s.source.decideLayout.Do(func() { s.source.layout = s.layout })
	var names []string
	for _, f := range file.Fields {
		names = append(names, f.Name)
	}
	s.setHeader(names, 0)
	to.header = &s.header

	s.parquet = &parquetStream{file: file, bytesLeft: size}
	var positions []int
	for slot, position := range s.header.positions {
		if position != noPosition {
			to.columns[slot].declared = declaredTypes[file.Fields[position].Kind]
			s.parquet.slots = append(s.parquet.slots, slot)
			positions = append(positions, position)
		}
	}
	if !s.firstBlockOnly {
		s.parquet.reader = file.Read(positions)
		s.closers = append(s.closers, s.parquet.reader)
	}
	return nil
}

var declaredTypes = [...]Type{
	parquet.Integer: Integer, parquet.Real: Real, parquet.WholeDigits: Integer, parquet.DecimalDigits: Real, parquet.Text: Text,
}

// openAtRandom waits for the end of a pipe, since a Parquet file is read from its footer.
func (s *stream) openAtRandom() (io.ReaderAt, int64, error) {
	if pipe := s.source.pipe; pipe != nil {
		size, err := pipe.awaitEnd()
		return pipe, size, err
	}
	file, err := os.Open(s.source.path)
	if err != nil {
		return nil, 0, err
	}
	s.closers = append(s.closers, file)
	return file, s.source.size, nil
}

// takeParquet exchanges its buffers for those of a decoded column, so that no value is copied.
func (c *cellColumn) takeParquet(from *parquet.Column, o *Options) {
	if from.Kind == parquet.Integer || from.Kind == parquet.Real {
		c.values.Words, from.Words = from.Words, c.values.Words
		c.takeNumbers(declaredTypes[from.Kind], from.Present, o)
		return
	}
	c.spans, from.Words = from.Words, c.spans
	c.text, from.Text = from.Text, c.text
	byPresence := [2]origin{absent, jsonNumber}
	if from.Kind == parquet.Text {
		byPresence[1] = verbatim
	}
	c.origins = slices.Grow(c.origins, len(c.spans))[:len(c.spans)]
	for row, present := range from.Present {
		c.origins[row] = byPresence[present&1]
	}
}

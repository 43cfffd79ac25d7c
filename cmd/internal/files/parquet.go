package files

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/files/internal/parquet"
)

// formatParquet is the value of --input.
const formatParquet = "parquet"

// parquetSignature is how a Parquet file starts.
const parquetSignature = parquet.Signature

// newParquet returns the format. A row's number, from 1, stands for its line.
func newParquet() Format { return new(parquetFormat) }

type parquetFormat struct {
	*request
	header *header

	content  randomReader
	file     *parquet.File
	reader   *parquet.Reader // nil if only the footer is wanted
	slots    []int           // of each column that is read
	rowsRead int64
	// bytesLeft is the part of the file that the progress bar has not been told of.
	bytesLeft int64
}

// Open makes a batch of no rows, with the names and types of the footer. Guessing thus reads no column.
func (f *parquetFormat) Open(r *request, _ *workspace, to *batch) (block, error) {
	f.request = r
	if err := f.readFooter(to); err != nil {
		return block{}, fmt.Errorf("%s: %w", f.source, err)
	}
	return block{}, nil
}

// Cut fills the batch itself, since the reader has decoded the rows ahead, on goroutines of its own.
func (f *parquetFormat) Cut(_ *workspace, to *batch) block {
	err := f.readRows(to)
	if err != nil && !errors.Is(err, io.EOF) {
		to.err = fmt.Errorf("%s: %w", f.source, err)
	}
	return block{end: err}
}

// Parse has nothing left to do.
func (f *parquetFormat) Parse(*workspace, block, *batch) {}

func (f *parquetFormat) Close() error {
	var err error
	if f.reader != nil {
		err = f.reader.Close()
	}
	if f.content != nil {
		err = errors.Join(err, f.content.Close())
	}
	return err
}

func (f *parquetFormat) readRows(to *batch) error {
	decoded, err := f.reader.Next()
	if err != nil {
		return err
	}
	to.lines = slices.Grow(to.lines, decoded.Rows)[:decoded.Rows]
	for row := range to.lines {
		to.lines[row] = int(f.rowsRead) + row + 1
	}
	for i, slot := range f.slots {
		from := &decoded.Columns[i]
		if from.HasEscapes {
			to.notes = append(to.notes, fmt.Sprintf(`%s: column %q has values that are not UTF-8; their other bytes are written as \xNN`,
				f.source, f.header.names[f.header.positions[slot]]))
		}
		if len(f.options.skipLines) > 0 {
			from.Words = withoutSkipped(from.Words, to.lines, f.options)
			from.Present = withoutSkipped(from.Present, to.lines, f.options)
		}
		takeColumn(&to.columns[slot], from, f.options)
	}
	if len(f.options.skipLines) > 0 {
		to.lines = slices.DeleteFunc(to.lines, f.options.skips)
	}
	for slot, position := range f.header.positions {
		if position == noPosition {
			for range to.lines {
				to.columns[slot].add("", absent)
			}
		}
	}
	share := int64(float64(f.bytesLeft) * float64(decoded.Rows) / float64(f.file.Rows-f.rowsRead))
	f.meter.Add(share)
	f.bytesLeft -= share
	f.rowsRead += int64(decoded.Rows)
	return nil
}

func withoutSkipped[T byte | uint64](values []T, lines []int, o *readOptions) []T {
	kept := values[:0]
	for row, value := range values {
		if !o.skips(lines[row]) {
			kept = append(kept, value)
		}
	}
	return kept
}

func (f *parquetFormat) readFooter(to *batch) error {
	content, size, err := f.source.openAtRandom()
	if err != nil {
		return err
	}
	f.content = content
	file, err := parquet.Open(content, size)
	if err != nil {
		return err
	}
	if len(file.Fields) > maxColumns {
		return fmt.Errorf("there are more than %d columns; write a file with fewer", maxColumns)
	}
	var names []string
	for _, field := range file.Fields {
		names = append(names, field.Name)
	}
	f.header = newHeader(names, 0, f.slotNames)
	to.header = f.header

	f.file, f.bytesLeft = file, size
	var positions []int
	for slot, position := range f.header.positions {
		if position != noPosition {
			to.columns[slot].declared = declaredTypes[file.Fields[position].Kind]
			f.slots = append(f.slots, slot)
			positions = append(positions, position)
		}
	}
	if !f.firstBlockOnly {
		f.reader = file.Read(positions)
	}
	return nil
}

var declaredTypes = [...]Type{
	parquet.Integer: Integer, parquet.Real: Real, parquet.WholeDigits: Integer, parquet.DecimalDigits: Real, parquet.Text: Text,
}

// takeColumn exchanges a column's buffers for those of a decoded one, so that no value is copied.
func takeColumn(c *cellColumn, from *parquet.Column, o *readOptions) {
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

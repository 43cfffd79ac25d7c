// Package parquet reads the columns of a Parquet file as cells, or as numbers where it stores those.
package parquet

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/cmd/internal/files/parquet/internal/decoder"
	"github.com/freqsql/freqsql/internal/columnar"
)

// Name is the value of --input.
const Name = "parquet"

// Signature is how a Parquet file starts.
const Signature = decoder.Signature

// New returns the format. A row's number, from 1, stands for its line.
func New() cell.Format { return new(format) }

type format struct {
	*cell.Request
	header *cell.Header

	content  input.RandomReader
	file     *decoder.File
	reader   *decoder.Reader // nil if only the footer is wanted
	slots    []int           // of each column that is read
	rowsRead int64
	// bytesLeft is the part of the file that the progress bar has not been told of.
	bytesLeft int64
}

// Open makes a batch of no rows, with the names and types of the footer. Guessing thus reads no column.
func (f *format) Open(r *cell.Request, _ *cell.Workspace, to *cell.Batch) (input.Block, error) {
	f.Request = r
	if err := f.readFooter(to); err != nil {
		return input.Block{}, fmt.Errorf("%s: %w", f.Source, err)
	}
	return input.Block{}, nil
}

// A turn is the rows that a worker has cut and is about to parse.
type turn struct{ decoded *decoder.Batch }

// Cut takes rows that the reader has decoded ahead, on goroutines of its own.
func (f *format) Cut(w *cell.Workspace, to *cell.Batch) input.Block {
	decoded, err := f.reader.Next()
	cell.ParserOf[turn](w).decoded = decoded
	switch {
	case err == nil:
		f.meterUpTo(decoded.FirstRow + int64(decoded.Rows))
	case errors.Is(err, io.EOF):
		f.meterUpTo(f.file.Rows)
	default:
		to.Err = fmt.Errorf("%s: %w", f.Source, err)
	}
	return input.Block{End: err}
}

// Parse moves the decoded rows into the batch.
func (f *format) Parse(w *cell.Workspace, _ input.Block, to *cell.Batch) {
	for _, slot := range f.slots {
		kind := f.file.Fields[f.header.Positions[slot]].Kind
		to.Columns[slot].Declared, to.Columns[slot].IsAlwaysDeclared = declaredTypes[kind], isAlwaysDeclared(kind)
	}
	taken := cell.ParserOf[turn](w)
	if taken.decoded != nil {
		f.takeRows(to, taken.decoded)
		f.reader.Recycle(taken.decoded)
		taken.decoded = nil
	}
}

func (f *format) Close() error {
	var err error
	if f.reader != nil {
		err = f.reader.Close()
	}
	if f.content != nil {
		err = errors.Join(err, f.content.Close())
	}
	return err
}

func (f *format) meterUpTo(row int64) {
	if row == f.rowsRead {
		return
	}
	share := int64(float64(f.bytesLeft) * float64(row-f.rowsRead) / float64(f.file.Rows-f.rowsRead))
	f.Meter.Add(share)
	f.bytesLeft -= share
	f.rowsRead = row
}

func (f *format) takeRows(to *cell.Batch, decoded *decoder.Batch) {
	lines, first := slices.Grow(to.Lines, decoded.Rows)[:decoded.Rows], int(decoded.FirstRow)+1
	for row := range lines {
		lines[row] = first + row
	}
	to.Lines = lines
	for i, slot := range f.slots {
		from := &decoded.Columns[i]
		if from.HasEscapes {
			to.Notes = append(to.Notes,
				fmt.Sprintf(`%s: column %q has values that are not UTF-8; their other bytes are written as \xNN`,
					f.Source, f.header.Names[f.header.Positions[slot]]))
		}
		if len(f.Options.SkipLines) > 0 {
			from.Words = withoutSkipped(from.Words, to.Lines, f.Options)
			from.Present = withoutSkipped(from.Present, to.Lines, f.Options)
			from.Codes = withoutSkipped(from.Codes, to.Lines, f.Options)
		}
		takeColumn(&to.Columns[slot], from, f.Options)
	}
	if len(f.Options.SkipLines) > 0 {
		to.Lines = slices.DeleteFunc(to.Lines, f.Options.Skips)
	}
	for slot, position := range f.header.Positions {
		if position == cell.NoPosition {
			for range to.Lines {
				to.Columns[slot].Add("", cell.Absent)
			}
		}
	}
}

func withoutSkipped[T byte | int32 | uint64](values []T, lines []int, o *input.Options) []T {
	kept := values[:0]
	for row, value := range values {
		if !o.Skips(lines[row]) {
			kept = append(kept, value)
		}
	}
	return kept
}

func (f *format) readFooter(to *cell.Batch) error {
	content, size, err := f.Source.OpenAtRandom()
	if err != nil {
		return err
	}
	f.content = content
	file, err := decoder.Open(content, size)
	if err != nil {
		return err
	}
	if len(file.Fields) > cell.MaxColumns {
		return fmt.Errorf("there are more than %d columns; write a file with fewer", cell.MaxColumns)
	}
	var names []string
	for _, field := range file.Fields {
		names = append(names, field.Name)
	}
	f.header = cell.NewHeader(names, 0, f.SlotNames)
	to.Header = f.header

	f.file, f.bytesLeft = file, size
	var positions []int
	for slot, position := range f.header.Positions {
		if position != cell.NoPosition {
			f.slots = append(f.slots, slot)
			positions = append(positions, position)
		}
	}
	if !f.FirstBlockOnly {
		f.reader = file.Read(positions, func(group int) bool {
			isWanted := f.mayHaveWantedRows(group)
			to.LeavesOutRows = to.LeavesOutRows || !isWanted
			return isWanted
		})
	}
	return nil
}

var declaredTypes = [...]cell.Type{
	decoder.Integer: cell.Integer, decoder.Real: cell.Real, decoder.WholeDigits: cell.Integer,
	decoder.DecimalDigits: cell.Real, decoder.Text: cell.Text,
}

// isAlwaysDeclared is false for the kinds that are text if a value has too many digits.
func isAlwaysDeclared(kind decoder.Kind) bool {
	return kind != decoder.WholeDigits && kind != decoder.DecimalDigits
}

// takeColumn exchanges a column's buffers for those of a decoded one, so that no value is copied.
func takeColumn(c *cell.Column, from *decoder.Column, o *input.Options) {
	if from.Entries > 0 {
		c.Codes.OfRow, from.Codes = from.Codes, c.Codes.OfRow
		c.Codes.Entries = from.Entries
	}
	if from.Kind == decoder.Integer || from.Kind == decoder.Real {
		c.Values.Words, from.Words = from.Words, c.Values.Words
		c.TakeNumbers(declaredTypes[from.Kind], from.Present, o)
		return
	}
	c.Spans, from.Words = from.Words, c.Spans
	c.IsTidy = from.IsTidy
	if from.Entries > 0 {
		c.ShareText(from.SharedText, from.DictionaryShare)
	} else {
		c.Text, from.Text = from.Text, c.Text
	}
	byPresence := [2]cell.Origin{cell.Absent, cell.JSONNumber}
	if from.Kind == decoder.Text {
		byPresence[1] = cell.Verbatim
	}
	c.Origins = slices.Grow(c.Origins, len(c.Spans))[:len(c.Spans)]
	if bytes.IndexByte(from.Present, 0) < 0 {
		columnar.Fill(c.Origins, byPresence[1])
		return
	}
	for row, present := range from.Present {
		c.Origins[row] = byPresence[present&1]
	}
}

// Package grouping sorts rows for GROUP BY, in the order that SQLite's own sort gives: by their keys,
// and within a group as they came.
//
// SQLite compares each row with many others. Here a hash table finds a row's group, and only the
// distinct keys are compared, which is several times as fast where they are few. Rows are gathered
// into runs that fit in memory; each run is written out group by group, and the runs are merged.
package grouping

import (
	"context"
	"errors"
	"io"

	"github.com/freqsql/freqsql/cmd/internal/query/spill"
	"github.com/freqsql/freqsql/core"
)

const (
	runBytes         = 8 << 20
	spillMemoryBytes = 4 << 20
	batchRows        = 2048
	batchBytes       = 1 << 20
)

// A Key is a column to group by. Besides NULL, it must hold only one kind of value, and no text with a NUL.
type Key struct {
	Column     int
	Descending bool
}

// Rows yields batches of integers, reals and text with a rowid for each row, and then io.EOF. A batch has
// at least one row and is good until the next call. A column with no rows is not read.
type Rows interface {
	Next(ctx context.Context) (columns []core.Column, rowids []uint64, err error)
}

// A Sorter yields the rows of its input group by group.
type Sorter struct {
	input    Rows
	keys     []Key
	runBytes int

	read    []int // the columns that the input has rows in
	spilled *spill.Buffer
	merge   *merge // nil until the input has been read
	columns []core.Column
	rowids  []uint64
}

// NewSorter reads nothing yet. The caller must close the result.
func NewSorter(input Rows, keys []Key) *Sorter {
	return &Sorter{input: input, keys: keys, runBytes: runBytes, spilled: spill.New(spillMemoryBytes)}
}

// Next implements [Rows]. The first call reads all of the input.
func (s *Sorter) Next(ctx context.Context) (columns []core.Column, rowids []uint64, err error) {
	if s.merge == nil {
		if err := s.readInput(ctx); err != nil {
			return nil, nil, err
		}
	}
	s.rowids = s.rowids[:0]
	for _, i := range s.read {
		s.columns[i].Reset()
	}
	for size := 0; len(s.rowids) < batchRows && size < batchBytes; {
		rows, err := s.merge.next()
		if errors.Is(err, io.EOF) && len(s.rowids) > 0 {
			break
		}
		if err != nil {
			return nil, nil, err
		}
		size += len(rows)
		s.decodeRows(rows)
	}
	return s.columns, s.rowids, nil
}

func (s *Sorter) readInput(ctx context.Context) error {
	pending := newRun()
	ends := []int64{0}
	var key []byte
	for {
		columns, rowids, err := s.input.Next(ctx)
		isLast := errors.Is(err, io.EOF)
		if err != nil && !isLast {
			return err
		}
		if s.columns == nil {
			s.learnColumns(columns)
		}
		for row, rowid := range rowids {
			key = appendKey(key[:0], columns, s.keys, row)
			pending.rows = appendRow(pending.rows, columns, s.read, row, rowid)
			pending.endRow(key)
		}
		if isLast || pending.size() >= s.runBytes {
			if err := pending.flush(s.spilled); err != nil {
				return err
			}
			ends = append(ends, s.spilled.Size())
		}
		if isLast {
			s.merge, err = newMerge(s.spilled, ends)
			return err
		}
	}
}

func (s *Sorter) learnColumns(columns []core.Column) {
	s.columns = make([]core.Column, len(columns))
	for i := range columns {
		if columns[i].Len() > 0 {
			s.read = append(s.read, i)
		}
	}
}

// Close frees the temporary file, if there is one.
func (s *Sorter) Close() { s.spilled.Close() }

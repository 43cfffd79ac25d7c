package filetable

import (
	"context"
	"io"
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/query/grouping"
	"github.com/freqsql/freqsql/core"
)

// A Column is a name and a declared type, which is empty for a column that may hold any kind of value.
type Column struct{ Name, Type string }

// A Source has the rows of a [Table].
type Source interface {
	// Columns may change between statements.
	Columns() []Column
	// Open starts a scan, which need only have the columns for which isRead is true.
	Open(isRead func(column int) bool) Rows
}

// Rows is one scan of a source.
type Rows interface {
	grouping.Rows
	Close()
}

// OfFiles returns the source that reads a table of files.
func OfFiles(t *files.Table) Source { return fileSource{t} }

type fileSource struct{ files *files.Table }

func (s fileSource) Columns() []Column {
	columns := make([]Column, len(s.files.Columns))
	for i, column := range s.files.Columns {
		columns[i] = Column{column.Name, column.Type.String()}
	}
	return columns
}

func (s fileSource) Open(isRead func(column int) bool) Rows {
	return &fileRows{Scan: s.files.Scan(isRead)}
}

// fileRows numbers the rows of a scan from 1.
type fileRows struct {
	*files.Scan
	rowsRead uint64
	rowids   []uint64
}

func (r *fileRows) Next(ctx context.Context) ([]core.Column, []uint64, error) {
	columns, rows, err := r.Scan.Next(ctx)
	if err != nil {
		return nil, nil, err
	}
	r.rowids = slices.Grow(r.rowids[:0], rows)[:rows]
	for row := range r.rowids {
		r.rowids[row] = r.rowsRead + uint64(row) + 1
	}
	r.rowsRead += uint64(rows)
	return columns, r.rowids, nil
}

// A Batch is some rows in memory. A column that is not read may be empty.
type Batch struct {
	Columns []core.Column
	Rowids  []uint64
}

// Batches returns a scan of rows that are in memory.
func Batches(batches ...Batch) Rows { return &memoryRows{batches} }

type memoryRows struct{ rest []Batch }

func (r *memoryRows) Next(context.Context) ([]core.Column, []uint64, error) {
	for len(r.rest) > 0 {
		b := r.rest[0]
		r.rest = r.rest[1:]
		if len(b.Rowids) > 0 {
			return b.Columns, b.Rowids, nil
		}
	}
	return nil, nil, io.EOF
}

func (r *memoryRows) Close() {}

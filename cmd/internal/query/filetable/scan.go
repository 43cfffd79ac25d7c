package filetable

// #include "filetable.h"
import "C"

import (
	"errors"
	"io"
	"runtime"
	"unsafe"

	"github.com/freqsql/freqsql/cmd/internal/query/grouping"
)

// A request is what one query plan asks of a scan.
type request struct {
	table       *Table
	columnsUsed uint64 // SQLite's mask, in which the last bit stands for all from the 64th on
	filters     []filter
	keys        []grouping.Key
}

// A scan is the Go half of a cursor.
type scan struct {
	*request
	source  Rows
	sorter  *grouping.Sorter // nil for file order
	batches grouping.Rows    // the last stage
	pinned  runtime.Pinner   // holds the batch that C is reading
}

func (r *request) start() *scan {
	isRead := func(column int) bool { return r.columnsUsed>>min(column, 63)&1 != 0 }
	s := &scan{request: r, source: r.table.source.Open(isRead)}
	s.batches = s.source
	if len(r.filters) > 0 {
		s.batches = &filteredRows{input: s.source, filters: r.filters}
	}
	if len(r.keys) > 0 {
		s.sorter = grouping.NewSorter(s.batches, r.keys)
		s.batches = s.sorter
	}
	return s
}

// noBytes stands in for the bytes of a column of empty texts, since SQLite reads a null pointer as NULL.
var noBytes = []byte{0}

func (s *scan) next(batch *C.ft_batch) error {
	s.pinned.Unpin()
	columns, rowids, err := s.batches.Next(s.table.ctx)
	if errors.Is(err, io.EOF) {
		return nil
	}
	if err != nil {
		return err
	}
	views := unsafe.Slice(batch.columns, len(columns))
	for i := range columns {
		column := &columns[i]
		bytes := column.Bytes
		if len(bytes) == 0 {
			bytes = noBytes
		}
		// C's memory holds these as numbers, so that Go's collector does not look at what they replace.
		setPointer(unsafe.Pointer(&views[i].kinds), pin(s, column.Kinds))
		setPointer(unsafe.Pointer(&views[i].words), pin(s, column.Words))
		setPointer(unsafe.Pointer(&views[i].bytes), pin(s, bytes))
	}
	setPointer(unsafe.Pointer(&batch.rowids), pin(s, rowids))
	batch.rows = C.longlong(len(rowids))
	return nil
}

func setPointer(at unsafe.Pointer, address uintptr) { *(*uintptr)(at) = address }

// pin returns the address of some values, which stays good until the next batch, or 0 if there are none.
func pin[T any](s *scan, values []T) uintptr {
	if len(values) == 0 {
		return 0
	}
	s.pinned.Pin(&values[0])
	return uintptr(unsafe.Pointer(&values[0]))
}

func (s *scan) close() {
	s.pinned.Unpin()
	s.source.Close()
	if s.sorter != nil {
		s.sorter.Close()
	}
}

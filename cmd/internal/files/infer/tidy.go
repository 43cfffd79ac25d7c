package infer

import (
	"bytes"
	"slices"
	"unsafe"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
)

// ReadTidyText outlines and converts a column whose format says that it is tidy. It looks at no text.
func ReadTidyText(column *cell.Column) Outline {
	rows := len(column.Spans)
	kinds := slices.Grow(column.Values.Kinds[:0], rows)[:rows]
	columnar.Fill(kinds, core.KindText)
	origins := unsafe.Slice((*byte)(unsafe.SliceData(column.Origins)), rows)
	nulls := bytes.Count(origins, []byte{byte(cell.Absent)})
	if nulls > 0 {
		kindOf := [...]core.Kind{cell.Absent: core.KindNull, cell.Verbatim: core.KindText}
		for row, from := range column.Origins {
			kinds[row] = kindOf[from]
		}
	}
	column.UseSpansAsValues(kinds)
	return Outline{values: rows - nulls}
}

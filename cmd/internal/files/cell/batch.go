package cell

import (
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// A NewKey is a key of JSON that the table did not have when the scan began.
type NewKey struct {
	Key  string
	Line int
}

// A Batch is one parsed block: its rows, and the findings that update the table.
type Batch struct {
	Source  *input.Source
	Lines   []int    // of each row
	Columns []Column // by slot

	Header     *Header // in the first batch of a source that has one
	NewKeys    []NewKey
	LikeHeader []int // the rows that repeat the header
	Notes      Notes
	Remarks    []Remark
	Unfit      UnfitTally
	firstFault string // of the first bad row that was left out
	Err        error  // what is wrong after the last row

	IsASCII bool // known to be, which spares looking
	// LeavesOutRows says, in the first batch of a source, that rows which fail a Restriction will not come.
	LeavesOutRows bool
}

// Reset empties the batch for a block of a source, and keeps its buffers.
func (b *Batch) Reset(s *input.Source, slots int) {
	columns := b.Columns
	if columns == nil {
		columns = make([]Column, slots)
	}
	*b = Batch{Source: s, Lines: b.Lines, Columns: columns, NewKeys: b.NewKeys[:0], LikeHeader: b.LikeHeader}
	b.DropRows()
}

// DropRows undoes the parsing of a block.
func (b *Batch) DropRows() {
	b.Lines, b.LikeHeader, b.Err = b.Lines[:0], b.LikeHeader[:0], nil
	b.Remarks, b.firstFault = nil, ""
	for i := range b.Columns {
		b.Columns[i].reset()
	}
}

func (b *Batch) DropLastRow() {
	last := len(b.Lines) - 1
	b.Lines = b.Lines[:last]
	if n := len(b.LikeHeader); n > 0 && b.LikeHeader[n-1] == last {
		b.LikeHeader = b.LikeHeader[:n-1]
	}
	for i := range b.Columns {
		c := &b.Columns[i]
		c.Spans, c.Origins = c.Spans[:last], c.Origins[:last]
	}
}

// StopAt records why a block has no more rows, unless it has simply ended.
func (b *Batch) StopAt(line int, err error) {
	if !input.IsEnd(err) {
		b.Err = b.Source.At(line).Fault(err)
	}
}

func (b *Batch) Place(row int) input.Place { return input.Place{Source: b.Source, Line: b.Lines[row]} }

// Size is about the memory that the batch holds on to.
func (b *Batch) Size() int {
	const overhead = 1 << 10
	size := overhead + 8*cap(b.Lines) + 24*cap(b.Remarks)
	for i := range b.Columns {
		size += b.Columns[i].size()
	}
	for _, k := range b.NewKeys {
		size += len(k.Key)
	}
	return size
}

func (b *Batch) AddRemark(kind remarkKind, line int) {
	b.Remarks = append(b.Remarks, Remark{kind, line, line})
}

// DropRemarksFrom is for lines that are left to the next batch, which will remark on them again.
func (b *Batch) DropRemarksFrom(line int) {
	b.Remarks = slices.DeleteFunc(b.Remarks, func(r Remark) bool { return r.Line >= line })
}
